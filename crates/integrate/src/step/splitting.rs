//! One time step as a sequence of sweeps, source terms and diffusion.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use crate::engine::inspection::Fastest;
use crate::engine::register::{Interface, Register, Registers};
use crate::engine::stepper::{self, Outcome, Task};
use crate::engine::transport::Transport;
use crate::error::Fault;
use crate::mesh::field::Field;
use crate::mesh::region::Region;
use crate::problem::Problem;
use crate::problem::bodies::WallFace;
use crate::problem::mild::MildSource;
use crate::problem::pointwise::{Visit, Visitor};
use crate::scheme::{Discretisation, Staged};
use crate::step::cleaning::Cleaning;
use crate::step::diffusion::{Diffusion, Span};
use crate::step::passive::PassiveSides;
use crate::terms::arguments::Arguments;
use crate::{BoundaryFault, SetupError, System, scheme, terms};

/// A source term or an earlier sweep may speed the waves up within a step. A sweep that would
/// start past this share of the stable Courant number is not attempted, and a source may not end a step past it.
pub(super) const MAX_COURANT: f64 = 1.1;

/// The share of it that speeds which depend on time may reach in the middle of a step. A step is
/// stretched by up to 1e-3 to land on its end.
const FORESEEN_COURANT: f64 = 1.002;

impl Problem {
    /// Along each axis, the speed beyond which a cell runs away in a sweep that starts with the waves `before`, in a
    /// step that starts with those of the cells and the driven boundaries, `at_start`.
    fn runaway(&self, before: Fastest, at_start: Fastest) -> [f64; 3] {
        let before = if self.is_driven() { before.max(at_start) } else { before };
        // A scalar law has one wave, so there the mildest overshoot would count as a runaway.
        // So would any rise in speeds that depend on time.
        let watches =
            self.scheme.safeguard && self.scalar.is_none() && self.system.time_row().is_none();
        if watches { self.with_unseen(before).waves } else { [f64::INFINITY; 3] }
    }

    fn check_courant(&self, fastest: Fastest, step: &Step) -> Result<(), Setback> {
        let is_too_fast = self.stable_time(fastest, MAX_COURANT) < step.duration;
        if is_too_fast { Err(Setback::TooFast(fastest)) } else { Ok(()) }
    }
}

/// A step to attempt.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) time: f64,
    pub(crate) duration: f64,
    /// The time after it.
    pub(crate) end: f64,
    /// Whether it advances the equilibrium, whose boundaries stay as they are at time 0.
    pub(crate) is_drift: bool,
    /// The fastest waves at the start.
    pub(crate) fastest: Fastest,
    /// Whether the sweeps run from the last axis to the first. Two steps in opposite orders are
    /// Strang's (1968) second-order splitting, at the cost of first-order splitting.
    pub(crate) reversed: bool,
    pub(crate) cleaning: Cleaning,
    /// Into how many pieces each half of the source term is cut.
    pub(crate) source_pieces: u32,
    /// Whether to use [`Problem::with_split_forces`].
    pub(crate) splits_forces: bool,
    /// Whether its stages take the source, which is [mild](MildSource).
    pub(crate) stages_source: bool,
    pub(crate) staging: Staging,
    /// How often this step has been halved.
    pub(crate) halvings: i32,
}

/// Which stages a step takes, for the [balance](super::balance) of an equilibrium.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Staging {
    All,
    First,
    /// All, and each but the last goes on less the drift that the first has shown.
    LessDrift,
}

impl Step {
    /// The times of the sides at its start and at its end.
    fn times_of_sides(&self) -> [f64; 2] {
        if self.is_drift { [0.0; 2] } else { [self.time, self.end] }
    }
}

/// A step that has succeeded.
pub(crate) struct Advance {
    pub(crate) outcome: Outcome,
    /// Whether it has had to go without the equilibrium.
    pub(crate) is_unbalanced: bool,
}

/// Why a step must be shorter.
pub(crate) enum Setback {
    Inadmissible(Fault),
    /// These waves arose within the step.
    TooFast(Fastest),
    /// The diffusion has grown too stiff for the method of the step.
    TooStiff,
    /// No shorter step would help for long.
    Boundary(Box<BoundaryFault>),
}

impl From<Fault> for Setback {
    fn from(fault: Fault) -> Self {
        Self::Inadmissible(fault)
    }
}

/// The fastest waves of the driven boundaries at the times that the `step` samples, if it suits them.
fn foresee_boundaries(problem: &Problem, state: &Field, step: &Step) -> Result<Fastest, Setback> {
    let pieces = if problem.is_driven() { step.source_pieces } else { 0 };
    let middles = (0..pieces).map(|piece| (f64::from(piece) + 0.5) / f64::from(pieces));
    let end = (problem.is_driven() && problem.scheme.has_stages()).then_some(1.0);
    middles.chain(end).try_fold(Fastest::default(), |all, share| {
        let driven = problem.driven_waves(state, step.time + share * step.duration);
        let driven = driven.map_err(Setback::Boundary)?;
        if problem.stable_time(driven, FORESEEN_COURANT) < step.duration {
            return Err(Setback::TooFast(driven));
        }
        Ok(all.max(driven))
    })
}

/// The transports of a `system` in this `problem`, whose stages take any `mild` source.
fn transports(problem: &Problem, system: &System, mild: Option<&MildSource>) -> Vec<Transport> {
    let coupling = &problem.sources.coupling;
    let staged = match mild {
        Some(mild) => Some(Staged::Mild(Arc::clone(&mild.rates))),
        None => coupling.clone().filter(|_| problem.scheme.has_stages()).map(Staged::Stiff),
    };
    let law = problem.scalar.as_ref().map(|law| (law, problem.kept_range().is_some()));
    let along = |&axis| {
        let direction = system.direction(axis);
        Arc::new(Discretisation {
            equations: Arc::clone(problem.equations(axis)),
            physics: direction.physics.boxed_clone().into(),
            order: direction.order.clone(),
            variables: system.model_variables,
            swept_fields: direction.swept_fields.clone(),
            is_convex: problem.scalar.iter().all(|law| law.inflections[axis.index()].is_empty()),
            method: problem.method,
            reconstruction: problem.scheme.reconstruction,
            is_one_step: !problem.scheme.has_stages(),
            terms: terms::along(problem.domain(system), axis, law),
            coupling: coupling.clone().filter(|_| !problem.scheme.has_stages()),
            staged: staged.clone(),
        })
    };
    let schemes: Vec<_> = problem.part.axes().iter().map(along).collect();
    Transport::all(problem.domain(system), &problem.inspection, &schemes)
}

fn axes_with_bodies(problem: &Problem) -> usize {
    if problem.bodies.count > 0 { problem.part.axes().len() } else { 0 }
}

fn registers(problem: &Problem, passive_sides: &PassiveSides) -> Vec<Register> {
    let at_bodies = (0..axes_with_bodies(problem)).map(|axis| {
        let faces = problem.bodies.faces_in(&problem.part).filter(|face| face.axis == axis);
        Register::beside_solids(axis, faces.map(|face| face.cell), problem.system.variables().len())
    });
    at_bodies.chain(passive_sides.registers(problem)).collect()
}

/// The working memory of a step.
pub(crate) struct Stepper {
    /// It holds the result of the last attempt. The state before it is kept until that succeeds.
    pub(crate) engine: stepper::Stepper,
    /// The equilibrium after the same step, if there is one.
    pub(super) drifted: Field,
    /// The same after the first stage, at fifth order.
    pub(super) first_stage: Field,
    /// Those of a step, those [with split forces](Problem::with_split_forces), and those that take a mild source.
    transports: [Vec<Transport>; 3],
    mild: Option<MildSource>,
    pub(crate) visitors: Vec<Visitor>,
    pub(crate) passive_sides: PassiveSides,
    /// Those of cells are one along each axis for any bodies, and then those of the passive sides.
    pub(crate) registers: Registers,
    /// All that has passed each of their interfaces in the last attempt, as `[row, cell]`.
    pub(crate) passed: Vec<Array2<f64>>,
    pub(crate) diffusion: Option<Diffusion>,
}

impl Stepper {
    pub(super) fn new(
        problem: &Problem,
        passive_sides: PassiveSides,
        next: Field,
        diffusion: Option<Diffusion>,
    ) -> Result<Self, SetupError> {
        let (system, split) = (&problem.system, problem.with_split_forces.as_ref());
        let mild = MildSource::of(problem);
        let transports = [
            Some(transports(problem, system, None)),
            split.map(|system| transports(problem, system, None)),
            mild.as_ref().map(|mild| transports(problem, system, Some(mild))),
        ]
        .map(Option::unwrap_or_default);
        let kinds = (&transports[0][..], problem.splits_source(split.unwrap_or(system)));
        let drifted = if problem.equilibrium.is_some() { problem.part.cells() } else { 0 };
        Ok(Self {
            registers: Registers {
                cells: registers(problem, &passive_sides),
                interfaces: Vec::new(),
            },
            passed: Vec::new(),
            engine: stepper::Stepper::new(problem.domain(system), kinds, next)?,
            drifted: Field::zeros(system.rows(), drifted)?,
            first_stage: Field::zeros(
                system.rows(),
                if problem.scheme.is_fifth_order() { drifted } else { 0 },
            )?,
            transports,
            mild,
            visitors: problem.visitors(),
            passive_sides,
            diffusion,
        })
    }

    /// Takes up a `problem` whose scheme has changed, as it does when its source is coupled.
    pub(crate) fn renew(&mut self, problem: &Problem) {
        (self.drifted, self.first_stage) = Default::default();
        let (sides, next) = (self.passive_sides.on(problem), std::mem::take(&mut self.engine.next));
        *self = Self::new(problem, sides, next, self.diffusion.take())
            .expect("the patches fit in memory");
    }

    /// Takes up the new blocks of a `problem`. Collective.
    pub(crate) fn refit(&mut self, problem: &Problem) -> Result<(), SetupError> {
        let (rows, cells) = (problem.system.rows(), problem.part.cells());
        self.passive_sides = self.passive_sides.on(problem);
        self.registers.cells = registers(problem, &self.passive_sides);
        self.engine.refit(problem.domain(&problem.system))?;
        if problem.equilibrium.is_some() {
            problem.part.all_fit(self.drifted.refit(rows, cells))?;
        }
        self.diffusion.iter_mut().try_for_each(|diffusion| diffusion.refit(problem))
    }

    /// From now on it notes what [passes](Self::passed) its share of these `faces`, which are each an axis, an end and some cells.
    pub(crate) fn follow_faces(
        &mut self,
        problem: &Problem,
        faces: &[((usize, usize), &Arc<Region>)],
    ) {
        let interfaces = |rows: &dyn Fn(usize) -> usize| {
            Vec::from_iter(faces.iter().map(|&(end, cells)| {
                Interface::new(end, problem.part.share_of(cells), rows(end.0))
            }))
        };
        let (domain, variables) =
            (problem.domain(&problem.system), problem.system.variables().len());
        self.registers.interfaces = interfaces(&|axis| variables + domain.noted_components(axis));
        if let Some(Diffusion { divergence, .. }) = &mut self.diffusion {
            divergence.interfaces = interfaces(&|_| divergence.diffused().len());
        }
    }

    /// Advances `state` into the engine, less the drift of the equilibrium.
    pub(crate) fn advance(
        &mut self,
        problem: &Problem,
        state: &Field,
        mut step: Step,
    ) -> Result<Advance, Setback> {
        step.fastest = step.fastest.max(foresee_boundaries(problem, state, &step)?);
        self.foresee(problem, state, &step)?;
        if self.is_mild(problem, (state, false), &step) {
            // A source that empties a cell, or that has grown stiff meanwhile, needs its own substeps.
            match self.balance(problem, state, Step { stages_source: true, ..step }) {
                Ok(_) if !self.is_mild(problem, (state, true), &step) => {}
                Err(Setback::Inadmissible(_)) => {}
                found => return found,
            }
        }
        self.balance(problem, state, step)
    }

    /// Whether the stages of a `step` can take the source from this `state`, or could if it `is_done`. Collective.
    fn is_mild(
        &mut self,
        problem: &Problem,
        (state, is_done): (&Field, bool),
        step: &Step,
    ) -> bool {
        let Some(mild) = self.mild.as_mut().filter(|_| !step.splits_forces) else { return false };
        // A step from rest could pass over a pulse.
        !(step.source_pieces > 1 && mild.reads_time())
            && mild.holds(
                problem,
                [state, if is_done { &self.engine.next } else { state }],
                [step.time, step.duration],
            )
    }

    /// The forces on the bodies in the step of this `duration` that has just been accepted. Collective.
    pub(super) fn forces(&self, problem: &Problem, duration: f64) -> Vec<f64> {
        let variables = problem.system.variables().len();
        problem.bodies.forces(&problem.part, |&WallFace { cell, axis, end, .. }, row| {
            let passed = self.registers.cells[axis].of(cell)[(1 + end) * variables + row];
            let face = (problem.part.grid.all().place(cell), axis, end);
            let diffused = self
                .diffusion
                .as_ref()
                .map_or(0.0, |diffusion| diffusion.divergence.flux_at_solid(face, row));
            passed * (problem.part.extents()[axis].spacing() / duration) + diffused
        })
    }

    /// Tests that speeds which depend on time allow the `step` in the middle of each of its pieces. So must a diffusion, if
    /// there are several.
    fn foresee(&mut self, problem: &Problem, state: &Field, step: &Step) -> Result<(), Setback> {
        for piece in 0..step.source_pieces {
            let time = step.time
                + (f64::from(piece) + 0.5) / f64::from(step.source_pieces) * step.duration;
            if problem.system.time_row().is_some() {
                let fastest = problem.visit(Some(time)).run(
                    &mut self.visitors,
                    Some(state),
                    &mut self.engine.next,
                )?;
                if problem.stable_time(fastest, FORESEEN_COURANT) < step.duration {
                    return Err(Setback::TooFast(fastest));
                }
            }
            if let Some(diffusion) = self.diffusion.as_mut().filter(|_| step.source_pieces > 1)
                && !diffusion.foresee(problem, state, [time, step.duration])?
            {
                return Err(Setback::TooStiff);
            }
        }
        Ok(())
    }

    /// Advances `state` into `next`, with any [diffusion](super::diffusion) around the rest of the step.
    pub(super) fn attempt(
        &mut self,
        problem: &Problem,
        state: &Field,
        step: Step,
    ) -> Result<Outcome, Setback> {
        let mut diffusion = self.diffusion.take();
        let outcome = match &mut diffusion {
            Some(diffusion) => self.diffuse(diffusion, problem, state, step),
            None => self.transport(problem, (state, 0), step),
        };
        self.diffusion = diffusion;
        self.passed = self.registers.interfaces.iter().map(|own| own.passed().clone()).collect();
        for Diffusion { divergence, .. } in self.diffusion.iter() {
            for (passed, interface) in self.passed.iter_mut().zip(&divergence.interfaces) {
                for (&row, diffused) in divergence.diffused().iter().zip(interface.passed().rows())
                {
                    passed.row_mut(row).scaled_add(1.0, &diffused);
                }
            }
        }
        outcome
    }

    fn diffuse(
        &mut self,
        diffusion: &mut Diffusion,
        problem: &Problem,
        state: &Field,
        step: Step,
    ) -> Result<Outcome, Setback> {
        let span = Span { duration: step.duration, times: step.times_of_sides() };
        let mut outcome;
        if let Some(method) = diffusion.super_step(step.duration) {
            self.transport(problem, (state, 1), step)?;
            diffusion.predict_stiff(problem, [state, &self.engine.next], span)?;
            outcome = self.transport(problem, (&diffusion.predicted, 1), step)?;
            diffusion.finish_stiff(problem, state, &mut self.engine.next, (method, span))?;
            outcome.fastest =
                problem.visit(None).run(&mut self.visitors, None, &mut self.engine.next)?;
        } else {
            diffusion.predict_mild(problem, (state, !step.is_drift), span)?;
            outcome = self.transport(problem, (&diffusion.predicted, 1), step)?;
            outcome.fastest = diffusion.finish_mild(problem, state, &mut self.engine.next, span)?;
        }
        Ok(outcome)
    }

    /// Advances `state` into `next` without that: half of any split source, each transport, and the other half. The state comes with
    /// how many layers of any rim are read afterwards.
    fn transport(
        &mut self,
        problem: &Problem,
        state: (&Field, usize),
        step: Step,
    ) -> Result<Outcome, Setback> {
        loop {
            if let Some(outcome) = self.transport_within_layers(problem, state, step)? {
                return Ok(outcome);
            }
        }
    }

    /// The same, unless the ghost layers turn out too shallow. They are then made deeper.
    fn transport_within_layers(
        &mut self,
        problem: &Problem,
        (state, read_layers): (&Field, usize),
        step: Step,
    ) -> Result<Option<Outcome>, Setback> {
        let split = problem.with_split_forces.as_ref().filter(|_| step.splits_forces);
        let system = split.unwrap_or(&problem.system);
        let mut outcome = Outcome { fastest: step.fastest, safeguarded_faces: 0 };
        let splits_source = problem.splits_source(system) && !step.stages_source;
        if splits_source {
            outcome.fastest = self.kick(problem, system, &step, Some(state))?;
        }
        let form = if step.stages_source { 2 } else { usize::from(split.is_some()) };
        let (transports, largest) = (&self.transports[form], OnceLock::new());
        let times = step.times_of_sides();
        let for_terms = Arguments {
            damping: step.cleaning.decay(step.duration),
            range: problem.kept_range().unwrap_or_default(),
        };
        let start = if splits_source { &self.engine.next } else { state };
        self.passive_sides.start(problem, start);
        let mut stages = problem.scheme.integrator.stages();
        if step.staging == Staging::First {
            (stages.shares, stages.gathered) = (&[1.0], &[]);
        }
        let take_off_drift = |stage: &mut Field, share: f64| {
            if let (Some(equilibrium), Staging::LessDrift) = (&problem.equilibrium, step.staging) {
                equilibrium.take_off(system, (&self.first_stage, share), stage);
            }
        };
        for place in 0..transports.len() {
            problem.check_courant(outcome.fastest, &step)?;
            let transport =
                &transports[if step.reversed { transports.len() - 1 - place } else { place }];
            let task = Task {
                domain: problem.domain(system),
                transport,
                stages,
                between_stages: &take_off_drift,
                step: scheme::Step {
                    for_equations: system.cleaning_speed,
                    dt_over_dx: step.duration,
                    ends_step: f64::from(place + 1 == transports.len()),
                    is_halved: f64::from(step.halvings > 0),
                    span: [step.time, step.duration],
                    times: [step.time, step.end, times[0]],
                    weights: problem.weights(outcome.fastest.max(step.fastest)),
                    runaway: problem.runaway(outcome.fastest, step.fastest),
                    for_terms: for_terms.listed(),
                    ..scheme::Step::default()
                },
                times,
                state,
                is_first: place == 0 && !splits_source,
                largest: &largest,
                halvings: step.halvings,
                later: match step.reversed {
                    true => (0..transport.axes.start, read_layers),
                    false => (transport.axes.end..problem.part.axes().len(), read_layers),
                },
            };
            let found = self.engine.advance(&task, &mut self.registers)?;
            let Some(found) = found else { return Ok(None) };
            outcome.fastest = Fastest::default();
            outcome.merge(found);
            let at_sides = &self.registers.cells[axes_with_bodies(problem)..];
            self.passive_sides.observe(problem, (&self.engine.next, at_sides), &transport.axes);
        }
        if step.is_drift {
            self.passive_sides.keep_as_drifts();
        } else if !self.passive_sides.is_empty() {
            let result = &mut self.engine.next;
            self.passive_sides.correct(problem, result, step.time + 0.5 * step.duration);
            outcome.fastest = problem.visit(None).run(&mut self.visitors, None, result)?;
        }
        if splits_source {
            outcome.fastest = self.kick(problem, system, &step, None)?;
        } else if system.has_source
            || system.is_pulled()
            || system.has_fields()
            || problem.is_driven()
        {
            // A jump in a field or at a side makes waves that can be faster than those of either side.
            problem.check_courant(outcome.fastest, &step)?;
        }
        Ok(Some(outcome))
    }

    /// The first half of the source term, on `from`, or else the second, on the result of the sweeps.
    fn kick(
        &mut self,
        problem: &Problem,
        system: &System,
        step: &Step,
        mut from: Option<&Field>,
    ) -> Result<Fastest, Setback> {
        let half = 0.5 * step.duration;
        let start = if from.is_some() { step.time } else { step.time + half };
        let (length, mut fastest) = (half / f64::from(step.source_pieces), step.fastest);
        for piece in 0..step.source_pieces {
            let source = Some((start + f64::from(piece) * length, length));
            let visit = Visit { problem, system, source, time: None };
            fastest = visit.run(&mut self.visitors, from.take(), &mut self.engine.next)?;
            problem.check_courant(fastest, step)?;
        }
        Ok(fastest)
    }
}
