//! How diffusion joins a step.
//!
//! Let `D` be its rate, and let the rest of a step take a state `V` to `W`. That rest must see the state of the half step, and
//! its own predictor adds only its own share. So `V` is the state `U` with what diffusion adds in half a step.
//!
//! | Diffusion | `V` | The new state |
//! |---|---|---|
//! | Mild | `U + D(U) Δt/2` | `W + D(W + V − U) Δt/2` |
//! | Stiff | From a super-step of first order | A super-step of second order for `dU/dt = D + (W − V)/Δt` |
//!
//! Both are of second order, and keep a state in which diffusion balances the rest. Strang's splitting would not: it disturbs
//! such a state at each wall. For that, the first super-step needs an estimate of the rest too, and so takes it twice.

use super::super_step::{SuperStep, Weights};
use crate::diffusion::{Divergence, Findings, Form, Stage};
use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::problem::Problem;
use crate::terms::diffusive;
use crate::{SetupError, System};

/// The room that the plans of the patches take for each line of cells along x, in values.
const VALUES_PER_LINE: f64 = 48.0;

/// The greatest rate times Δt that a mild step bears, whatever the waves do.
const MILD_REACH: f64 = 2.0;

/// The share of a reach that is used. At its very end the shortest waves would not decay.
const SAFETY: f64 = 0.9;

/// A step may be stretched a little to land on its end.
const STRETCH: f64 = 1.002;

/// Up to so many mild steps are cheaper than one super-step.
const CHEAPER: f64 = 2.0;

/// The first steps grow to the length of a mild one in so many.
const SHORT_STEPS: f64 = 4.0;

/// The longest super-step. More stages would follow a boundary or a coefficient that varies in time too coarsely.
const LONGEST: SuperStep = SuperStep::second_order(20);

/// The most values that the diffusion of a `system` holds on a `part`: two states, four increments, the plans, and the
/// geometry of each cell along x.
pub(crate) fn most_values(system: &System, part: &Part) -> f64 {
    let (cells, variables) = (part.cells() as f64, system.variables().len());
    let lines = cells / part.ranges()[0].len() as f64;
    let values = cells * (2 * system.rows() + 4 * variables) as f64
        + lines * VALUES_PER_LINE
        + 3.0 * part.extents()[0].cells as f64;
    // Collisions may come with Maxwell's walls.
    if system.has_diffusion() || system.collides() { values } else { 0.0 }
}

pub(crate) struct Diffusion {
    pub(super) divergence: Divergence,
    /// The rate of the fastest mode of the run's state, and of any equilibrium.
    stiffness: f64,
    /// That of the equilibrium alone.
    pub(super) least_stiffness: f64,
    /// `V`, and the length of the step if it is that of the run's state for a mild one.
    pub(super) predicted: Field,
    prepared: Option<f64>,
    spare: Field,
    /// Those of the latest stage, the one before and the first; and room for the next.
    increments: [Field; 4],
    /// Where levels meet, the correction of a super-step's flux would pile up in one cell, and grow. So they take none.
    is_always_mild: bool,
}

impl Diffusion {
    /// That of a `problem` in a `state` at this `time`, if it has any. Collective.
    pub(super) fn new(
        problem: &Problem,
        state: &Field,
        time: f64,
    ) -> Result<Option<Self>, SetupError> {
        let domain = problem.domain(&problem.system);
        if !diffusive::has_any(domain) {
            return Ok(None);
        }
        let Some(mut divergence) =
            Divergence::new(domain, &problem.inspection, &diffusive::laws(domain))?
        else {
            return Ok(None);
        };
        if problem.bodies.count > 0 {
            divergence.keep_fluxes_at_solids();
        }
        let (rows, cells) = (problem.system.rows(), problem.part.cells());
        let (predicted, spare) = (Field::zeros(rows, cells)?, Field::zeros(rows, cells)?);
        let mut diffusion = Self {
            divergence,
            stiffness: 0.0,
            least_stiffness: 0.0,
            predicted,
            prepared: None,
            spare,
            increments: Default::default(),
            is_always_mild: problem.is_refined,
        };
        if problem.part.has_blocks() {
            return Ok(Some(diffusion));
        }
        diffusion.reopen(problem, state, time).map_err(|Fault { cell, violation }| {
            SetupError::Diffusion { place: problem.part.grid.place(cell), violation }
        })?;
        Ok(Some(diffusion))
    }

    /// Takes up the new blocks of a `problem`. Collective.
    pub(super) fn refit(&mut self, problem: &Problem) -> Result<(), SetupError> {
        self.divergence.plan(problem.domain(&problem.system));
        let mut fields = [&mut self.predicted, &mut self.spare].into_iter();
        let (rows, part) = (problem.system.rows(), &problem.part);
        part.all_fit(fields.try_for_each(|field| field.refit(rows, part.cells())))
    }

    /// Finds the stiffness of a `state` at a `time`, which is not the result of the last step.
    pub(crate) fn reopen(
        &mut self,
        problem: &Problem,
        state: &Field,
        time: f64,
    ) -> Result<(), Fault> {
        if let Some(equilibrium) = &problem.equilibrium {
            self.least_stiffness = 0.0;
            self.least_stiffness = self.open(problem, &equilibrium.state, [0.0; 2])?;
        }
        self.stiffness = self.open(problem, state, [time, 0.0])?;
        Ok(())
    }

    /// Adds the fluxes of a mild step's opening or closing to any that came `before` at the interfaces.
    fn end_stage(&mut self, problem: &Problem, before: usize, span: Span) {
        for interface in &mut self.divergence.interfaces {
            let spacing = problem.part.extents()[interface.axis].spacing();
            interface.end_stage(before, 0.5 * span.duration / spacing);
        }
    }

    /// The length of the step after so many `steps`, if nothing else would keep it below what is `wanted`.
    ///
    /// By the time `t` only wavenumbers up to `1/√(νt)` are left. For an error in time as small as that in space a step
    /// may then grow as `Δx √(t/ν)`, which is by about one mild step in each. A jump in the data starts with a few
    /// still shorter ones, in which it does not overshoot.
    pub(super) fn limit(&self, steps: u64, wanted: f64) -> f64 {
        let mild = SAFETY * MILD_REACH / self.stiffness;
        let count = 1.0 + steps as f64;
        let growth = (count / SHORT_STEPS).max(count - SHORT_STEPS);
        let longest = wanted.min(mild * growth.min(LONGEST.reach() / MILD_REACH));
        if longest <= CHEAPER * mild || self.is_always_mild { longest.min(mild) } else { longest }
    }

    /// The method for a step of this `duration`, unless it is mild.
    pub(super) fn super_step(&self, duration: f64) -> Option<SuperStep> {
        let reach = self.stiffness * duration / (SAFETY * STRETCH);
        (reach > MILD_REACH).then(|| SuperStep::reaching(reach, true))
    }

    /// Predicts a mild step of this `duration` from a `state` at a `time`, and returns the stiffness of that state.
    fn open(
        &mut self,
        problem: &Problem,
        state: &Field,
        [time, duration]: [f64; 2],
    ) -> Result<f64, Fault> {
        let (domain, weights) =
            (problem.domain(&problem.system), [0.5 * duration, 0.0, 0.0, 0.0, 0.0]);
        self.prepared = None;
        self.divergence.run(
            domain,
            &Stage { form: Form::Opening, fields: &[state], weights, time },
            &mut self.predicted,
        );
        Ok(self.divergence.conclude(domain)?.stiffness.max(self.least_stiffness))
    }

    /// Whether the method for a step of this `duration` bears such a `stiffness`.
    fn bears(&self, stiffness: f64, duration: f64) -> bool {
        stiffness * duration <= self.super_step(duration).map_or(MILD_REACH, SuperStep::reach)
    }

    /// Whether it bears that which a `state` would have at another `time`.
    pub(super) fn foresee(
        &mut self,
        problem: &Problem,
        state: &Field,
        [time, duration]: [f64; 2],
    ) -> Result<bool, Fault> {
        self.open(problem, state, [time, 0.0]).map(|stiffness| self.bears(stiffness, duration))
    }

    /// Takes up the `state` after a step of this `duration`, unless that has become too stiff for its method. The `next` step
    /// will start at this time, and is likely to be so long: the pass that finds the stiffness also predicts that.
    pub(super) fn accept(
        &mut self,
        problem: &Problem,
        state: &Field,
        duration: f64,
        next: [f64; 2],
    ) -> Result<bool, Fault> {
        let stiffness = self.open(problem, state, next)?;
        let is_stable = self.bears(stiffness, duration);
        if is_stable {
            // Other levels change the state between its steps.
            (self.stiffness, self.prepared) =
                (stiffness, Some(next[1]).filter(|_| !problem.is_refined));
        }
        Ok(is_stable)
    }

    /// Writes `V` for a mild step from a `state`, over a `span` of time. It may be there already, if that is the run's.
    pub(super) fn predict_mild(
        &mut self,
        problem: &Problem,
        (state, is_own): (&Field, bool),
        span: Span,
    ) -> Result<(), Fault> {
        if self.prepared.take().is_none_or(|prepared| !is_own || prepared != span.duration) {
            self.open(problem, state, [span.at(0.0), span.duration])?;
        }
        self.end_stage(problem, 0, span);
        Ok(())
    }

    /// Makes `W`, which is `transported`, the state after that step, and returns its fastest waves.
    pub(super) fn finish_mild(
        &mut self,
        problem: &Problem,
        state: &Field,
        transported: &mut Field,
        span: Span,
    ) -> Result<Fastest, Fault> {
        let (domain, weights) =
            (problem.domain(&problem.system), [0.5 * span.duration, 0.0, 0.0, 0.0, 0.0]);
        let stage = Stage {
            form: Form::Closing,
            fields: &[state, &self.predicted, transported],
            weights,
            time: span.at(1.0),
        };
        self.divergence.run(domain, &stage, &mut self.spare);
        self.end_stage(problem, 1, span);
        std::mem::swap(transported, &mut self.spare);
        self.divergence.conclude(domain).map(|Findings { fastest, .. }| fastest)
    }

    /// Writes `V` for a stiff step from a `state`, which the rest of the step alone has taken to an `estimate`.
    pub(super) fn predict_stiff(
        &mut self,
        problem: &Problem,
        [state, estimate]: [&Field; 2],
        span: Span,
    ) -> Result<(), Fault> {
        let method = SuperStep::reaching(0.5 * self.stiffness * span.duration / SAFETY, false);
        self.prepared = None;
        self.integrate(problem, [state, state, estimate], (method, 0.5), span)?;
        self.predicted.view_mut().assign(&state.view());
        for (k, &row) in self.divergence.diffused().iter().enumerate() {
            self.predicted
                .row_mut(row)
                .iter_mut()
                .zip(self.increments[0].row(k))
                .for_each(|(value, gain)| *value += gain);
        }
        Ok(())
    }

    /// Makes `W`, which is `transported`, the state after that step by this `method`.
    pub(super) fn finish_stiff(
        &mut self,
        problem: &Problem,
        state: &Field,
        transported: &mut Field,
        (method, span): (SuperStep, Span),
    ) -> Result<(), Fault> {
        let predicted = std::mem::take(&mut self.predicted);
        let found = self.integrate(problem, [state, &predicted, transported], (method, 1.0), span);
        for (k, &row) in self.divergence.diffused().iter().enumerate() {
            let gains =
                state.row(row).iter().zip(predicted.row(row)).zip(self.increments[0].row(k));
            transported.row_mut(row).iter_mut().zip(gains).for_each(
                |(value, ((start, predicted), gain))| *value += gain - (predicted - start),
            );
        }
        self.predicted = predicted;
        found
    }

    /// Leaves in the first increment what diffusion adds in this `share` of a `span`, from the `states` `U`, `V` and `W`.
    fn integrate(
        &mut self,
        problem: &Problem,
        [u, v, w]: [&Field; 3],
        (method, share): (SuperStep, f64),
        span: Span,
    ) -> Result<(), Fault> {
        let (domain, rows) = (problem.domain(&problem.system), self.divergence.diffused().len());
        for field in &mut self.increments {
            field.reshape(rows, problem.part.cells()).expect("the memory limit counts these");
            field.view_mut().fill(0.0);
        }
        let [latest, before, first, next] = &mut self.increments;
        for (done, Weights { rate, earlier: [a, b, c], share: reached }) in
            method.weights().enumerate()
        {
            let stage = Stage {
                form: Form::Increment,
                fields: &[u, v, w, latest, before, first],
                weights: [rate * share * span.duration, a, b, c, reached * share],
                time: span.at(reached * share),
            };
            self.divergence.run(domain, &stage, next);
            std::mem::swap(before, next);
            std::mem::swap(latest, before);
            if done == 0 {
                first.view_mut().assign(&latest.view());
            }
        }
        self.divergence.conclude(domain).map(drop)
    }
}

/// The length of a step, and the times that its sides and coefficients start and end at.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) duration: f64,
    pub(super) times: [f64; 2],
}

impl Span {
    fn at(self, share: f64) -> f64 {
        self.times[0] + share * (self.times[1] - self.times[0])
    }
}
