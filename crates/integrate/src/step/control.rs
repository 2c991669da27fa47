//! The choice of each step: its length, and what to try if it fails.

use hllx_core::Requirement;

use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::problem::Problem;
use crate::problem::observables::Scratch;
use crate::step::cleaning::Cleaning;
use crate::step::diffusion::Diffusion;
use crate::step::passive::PassiveSides;
use crate::step::splitting::{Advance, Setback, Staging, Step, Stepper};
use crate::watch::{Moment, Watch};
use crate::{Progress, RunError, SetupError};

/// How often a step that fails is halved before the run gives up.
const MAX_HALVINGS: i32 = 12;

/// The same for the first few steps with products. Beside a phase that is all but absent, those of a jump in the data
/// are bearable only in a step as short as its share of the volume, until that has spread.
const MAX_EARLY_HALVINGS: i32 = 40;
const EARLY_STEPS: u64 = 16;

/// The same if a source cannot be followed. It has taken thousands of substeps by then, and a run that went on in ever
/// shorter steps would never end.
const MAX_SOURCE_HALVINGS: i32 = 4;

/// A step may stretch by this share to land on the end, rather than leave a sliver of round-off:
/// Lax–Friedrichs and its relatives dissipate as much in a sliver as in a whole step.
const STRETCH: f64 = 1e-10;

/// The round-off in the clock grows with the steps, and the share with it, but only to this.
const MOST_STRETCH: f64 = 1e-3;

/// The pieces of each half of the source term in a step that no wave limits. Such a step may span the
/// whole run, and one piece would sample the source too thinly to find a pulse in it. Speeds and
/// boundaries that depend on time are sampled as often.
const PIECES_AT_REST: u32 = 32;

/// A state, and all that it takes to advance it.
pub(crate) struct Run {
    pub(crate) problem: Problem,
    pub(crate) stepper: Stepper,
    /// The conserved variables, which are always admissible.
    pub(crate) state: Field,
    pub(crate) fastest: Fastest,
    pub(crate) progress: Progress,
    pub(crate) cfl: f64,
    pub(crate) max_step: f64,
    pub(crate) watch: Watch,
    /// A row for each map over time, and the memory in which each thread updates those.
    pub(crate) maps: Field,
    scratch: Vec<Scratch>,
    /// Those on the bodies in the latest step, and 0 before the first.
    pub(crate) forces: Vec<f64>,
}

/// What a run finds from the state that it starts or goes on from.
pub(crate) struct Launch {
    pub(crate) stepper: Stepper,
    pub(crate) fastest: Fastest,
    pub(crate) watch: Watch,
}

/// `max_step`, or less if a `diffusion` needs that after so many `steps`, in a state with these `fastest` waves.
fn longest_step(
    problem: &Problem,
    diffusion: Option<&Diffusion>,
    (fastest, steps): (Fastest, u64),
    [cfl, max_step]: [f64; 2],
) -> f64 {
    diffusion.map_or(max_step, |diffusion| {
        diffusion.limit(steps, problem.crossing_time(fastest, cfl).min(max_step))
    })
}

impl Launch {
    /// It settles the `problem` and the `progress`, and works in the field `next`.
    pub(crate) fn new(
        problem: &mut Problem,
        state: &Field,
        progress: &mut Progress,
        mut next: Field,
        [cfl, max_step]: [f64; 2],
    ) -> Result<Self, SetupError> {
        let fastest = problem.visit(None).run(&mut problem.visitors(), Some(state), &mut next);
        let fastest = fastest.map_err(|fault| problem.inadmissible(fault))?;
        let time = progress.time;
        if let (Some((axis, end)), 0) = (problem.share_discharges(state, &[time]), progress.steps) {
            return Err(SetupError::ShutInlet(axis, end == 1));
        }
        let fastest = match problem.driven_waves(state, time) {
            Err(fault) if progress.steps == 0 => return Err(SetupError::Boundary(fault)),
            driven => fastest.max(driven.unwrap_or_default()),
        };
        problem.settle(state, progress)?;
        let diffusion = Diffusion::new(problem, state, time)?;
        let max_step =
            longest_step(problem, diffusion.as_ref(), (fastest, progress.steps), [cfl, max_step]);
        let start = Moment { problem, state, fastest, time, cfl, max_step };
        let mut watch = Watch::new(start);
        if progress.is_coupled || watch.calls_for_coupling(progress.steps, start) {
            problem.couple();
        }
        progress.is_coupled = problem.sources.coupling.is_some();
        watch.look(progress.steps, Moment { problem, state, fastest, time, cfl, max_step });
        let mut stepper =
            Stepper::new(problem, PassiveSides::new(problem, state), next, diffusion)?;
        watch.open_plasma = stepper.passive_sides.warning(problem, state);
        watch.unsteady = stepper.judge_equilibrium(problem, cfl, max_step);
        Ok(Self { stepper, fastest, watch })
    }
}

impl Run {
    pub(crate) fn new(
        mut problem: Problem,
        state: Field,
        mut progress: Progress,
        limits @ [cfl, max_step]: [f64; 2],
    ) -> Result<Self, SetupError> {
        let (maps, scratch) = problem.first_maps(&state, progress.time)?;
        let next = Field::zeros(problem.system.rows(), problem.part.cells())?;
        let Launch { stepper, fastest, watch } =
            Launch::new(&mut problem, &state, &mut progress, next, limits)?;
        let forces = vec![0.0; problem.bodies.count * problem.part.axes().len()];
        Ok(Self {
            problem,
            stepper,
            state,
            fastest,
            progress,
            cfl,
            max_step,
            watch,
            maps,
            scratch,
            forces,
        })
    }

    /// That of a finer level, whose `part` has no blocks so far, at this `cfl` number.
    pub(crate) fn finer(&self, part: Part, cfl: f64) -> Result<Self, SetupError> {
        let problem = self.problem.on(part);
        let [state, next] = [(); 2].map(|()| Field::zeros(problem.system.rows(), 0));
        let (state, time) = (state?, self.progress.time);
        let (diffusion, sides) =
            (Diffusion::new(&problem, &state, time)?, self.stepper.passive_sides.on(&problem));
        let (maps, scratch) = problem.first_maps(&state, time)?;
        Ok(Self {
            stepper: Stepper::new(&problem, sides, next?, diffusion)?,
            problem,
            state,
            fastest: Fastest::default(),
            progress: Progress { time, ..Progress::default() },
            watch: Watch::default(),
            maps,
            scratch,
            forces: Vec::new(),
            cfl,
            max_step: f64::INFINITY,
        })
    }

    /// Lets the maps take in the state.
    pub(crate) fn update_maps(&mut self) {
        let now = (&self.state, self.progress.time);
        self.problem.update_maps(now, &mut self.maps, &mut self.scratch);
    }

    /// Whether the next two steps are the pair that reaches `end`.
    pub(crate) fn is_at_last_pair(&self, end: f64) -> bool {
        self.opens_last_pair(self.allowed(), end)
    }

    /// Whether the next step is first tried at a length that `end` decides. No other step depends on it.
    pub(crate) fn is_cut_by(&self, end: f64) -> bool {
        let allowed = self.allowed();
        self.opens_last_pair(allowed, end) || self.reach(allowed, end) >= end - self.progress.time
    }

    pub(crate) fn now(&self) -> Moment<'_> {
        let &Self { ref problem, ref state, fastest, progress, cfl, .. } = self;
        Moment {
            problem,
            state,
            fastest,
            time: progress.time,
            cfl,
            max_step: self.longest_step(fastest, progress.steps, self.max_step),
        }
    }

    fn longest_step(&self, fastest: Fastest, steps: u64, max_step: f64) -> f64 {
        longest_step(
            &self.problem,
            self.stepper.diffusion.as_ref(),
            (fastest, steps),
            [self.cfl, max_step],
        )
    }

    fn allowed(&self) -> f64 {
        self.now().step()
    }

    /// The longest step that may land on `end`. Each step so far has rounded the time by at most half
    /// a unit in its last place.
    fn reach(&self, allowed: f64, end: f64) -> f64 {
        let round_off = 0.5 * f64::EPSILON * end.abs() * self.progress.steps as f64;
        (allowed * (1.0 + STRETCH)).max(allowed + round_off.min(MOST_STRETCH * allowed))
    }

    /// Two steps with their sweeps in opposite orders cancel each other's splitting error only if
    /// they are equally long. So a run ends with such a pair.
    fn opens_last_pair(&self, allowed: f64, end: f64) -> bool {
        self.problem.is_split()
            && !self.problem.part.has_blocks()
            && self.progress.steps.is_multiple_of(2)
            && 2.0 * self.reach(allowed, end) >= end - self.progress.time
    }

    /// The length of a step of at most `allowed` towards `end`, and the time after it.
    fn fit(&self, allowed: f64, end: f64) -> Result<(f64, f64), RunError> {
        let time = self.progress.time;
        let (left, reach) = (end - time, self.reach(allowed, end));
        let half_way = time + 0.5 * left;
        if self.opens_last_pair(allowed, end) && time < half_way && half_way < end {
            Ok((0.5 * left, half_way))
        } else if reach >= left {
            Ok((left, end))
        } else if time + allowed == time || end - allowed == end {
            Err(RunError::Stalled { time, step: allowed, end })
        } else if self.problem.part.has_blocks() {
            // A finer level reaches the time of the coarser one in equal steps.
            let duration = left / (left / reach).ceil();
            Ok((duration, time + duration))
        } else {
            Ok((allowed, time + allowed))
        }
    }

    /// How often the next step may be halved to meet a `requirement`.
    fn most_halvings(&self, requirement: Requirement) -> i32 {
        let has_products = self.problem.system.has_path_products();
        match requirement {
            Requirement::Integrable => MAX_SOURCE_HALVINGS,
            _ if has_products && self.progress.steps < EARLY_STEPS => MAX_EARLY_HALVINGS,
            _ => MAX_HALVINGS,
        }
    }

    /// Shows the state to the watch, and couples the source if that finds it stiff.
    pub(crate) fn look(&mut self) {
        let max_step = self.longest_step(self.fastest, self.progress.steps, self.max_step);
        let &mut Self { ref mut problem, ref state, fastest, progress, cfl, .. } = self;
        let now = Moment { problem, state, fastest, time: progress.time, cfl, max_step };
        if self.watch.calls_for_coupling(progress.steps, now) {
            problem.couple();
            self.progress.is_coupled = true;
            self.stepper.renew(problem);
        }
        let now = Moment { problem, state, fastest, time: progress.time, cfl, max_step };
        self.watch.look(progress.steps, now);
    }

    /// Attempts a `step`, and finds the fastest waves of its result with those of the driven boundaries.
    fn attempt(&mut self, step: Step) -> Result<Advance, Setback> {
        self.problem
            .share_discharges(&self.state, &[step.time + 0.5 * step.duration, step.time, step.end]);
        let mut advance = self.stepper.advance(&self.problem, &self.state, step)?;
        self.problem.share_discharges(&self.stepper.engine.next, &[step.end]);
        // The next step reports a boundary that has failed by now.
        let driven = self.problem.driven_waves(&self.stepper.engine.next, step.end);
        advance.outcome.fastest = advance.outcome.fastest.max(driven.unwrap_or_default());
        let next = [
            step.end,
            self.longest_step(advance.outcome.fastest, self.progress.steps + 1, self.max_step),
        ];
        if let Some(diffusion) = &mut self.stepper.diffusion
            && !diffusion.accept(&self.problem, &self.stepper.engine.next, step.duration, next)?
        {
            return Err(Setback::TooStiff);
        }
        Ok(advance)
    }

    /// Takes one step towards a later `end`. The state before it is then in the engine's field for results.
    pub(crate) fn step(&mut self, end: f64) -> Result<(), RunError> {
        let (time, mut allowed) = (self.progress.time, self.allowed());
        // The waves and any diffusion would allow one step for the run so far and this one. What follows must not count.
        let crossing = self.problem.crossing_time(self.fastest, self.cfl);
        let longest = self.longest_step(self.fastest, self.progress.steps, crossing);
        let is_at_rest = longest > time.abs() + allowed.min(end - time);
        let mut step = Step {
            time,
            duration: 0.0,
            end: time,
            is_drift: false,
            fastest: self.fastest,
            reversed: self.progress.steps % 2 == 1,
            cleaning: Cleaning::start(&mut self.problem, self.fastest),
            source_pieces: if is_at_rest { PIECES_AT_REST } else { 1 },
            splits_forces: false,
            stages_source: false,
            staging: Staging::All,
            halvings: 0,
        };
        let mut retakes = 0;
        loop {
            (step.duration, step.end) = self.fit(allowed, end)?;
            let times = [time, time + 0.5 * step.duration, step.end];
            self.problem.widen_range(&self.state, times, &mut self.progress.reached_range);
            match self.attempt(step) {
                Ok(Advance { outcome, is_unbalanced }) => {
                    std::mem::swap(&mut self.state, &mut self.stepper.engine.next);
                    self.fastest = outcome.fastest;
                    self.progress.time = step.end;
                    self.progress.steps += 1;
                    self.progress.safeguarded_faces += outcome.safeguarded_faces;
                    self.progress.retaken_steps += retakes;
                    self.watch.split_steps += u64::from(step.splits_forces);
                    self.watch.unbalanced_steps += u64::from(is_unbalanced);
                    if let Some(scalar) = &mut self.problem.scalar {
                        scalar.follow(
                            &self.problem.part,
                            &self.state,
                            &mut self.progress.reached_range,
                        );
                    }
                    if !self.forces.is_empty() {
                        self.forces = self.stepper.forces(&self.problem, step.duration);
                    }
                    self.stepper.engine.review_rounds(self.problem.domain(&self.problem.system));
                    return Ok(());
                }
                // Waves that a source creates slow down with the step, so halving may be enough.
                Err(Setback::TooFast(fastest)) => {
                    allowed =
                        self.problem.crossing_time(fastest, self.cfl).max(0.5 * step.duration);
                }
                Err(Setback::TooStiff) => allowed = 0.5 * step.duration,
                Err(Setback::Boundary(fault)) => return Err(RunError::Boundary(fault)),
                Err(Setback::Inadmissible(Fault { cell, violation })) => {
                    let most = self.most_halvings(violation.requirement);
                    if !self.problem.scheme.safeguard || step.halvings >= most {
                        let place = self.problem.part.grid.place(cell);
                        return Err(RunError::Inadmissible { time, place, violation });
                    } else if self.problem.with_split_forces.is_some() && !step.splits_forces {
                        step.splits_forces = true;
                    } else {
                        (allowed, step.halvings) = (0.5 * step.duration, step.halvings + 1);
                    }
                }
            }
            retakes += 1;
        }
    }
}
