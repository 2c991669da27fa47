//! A problem being solved: its state, its clock and the choice of each step.

use std::fmt;

use ndarray::{Array1, Array2, ArrayD, ArrayViewD, IxDyn};

use crate::error::Fault;
use crate::field::Field;
use crate::inspection::Fastest;
use crate::pointwise::write_primitive;
use crate::splitting::{Problem, Setback, Step, Stepper};
use crate::{Grid, RunError, SetupError, SolverBuilder, System};

/// How often a step is shortened before the run gives up.
const MAX_RETAKES: u64 = 12;

/// A step may stretch by this share to land on the end, rather than leave a sliver of round-off:
/// Lax–Friedrichs and its relatives dissipate as much in a sliver as in a whole step.
const STRETCH: f64 = 1e-10;

/// The speed of the cleaning waves as a share of the fastest wave's. At 1 the two resonate.
const CLEANING_SPEED: f64 = 0.7;

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time reached.
    pub time: f64,
    /// The steps taken.
    pub steps: u64,
    /// How often the safeguard put first-order HLL at a face, over all stages of those steps.
    pub safeguarded_faces: u64,
    /// How often a step was discarded and tried again shorter.
    pub retaken_steps: u64,
}

/// A system on a grid, advanced in time.
pub struct Solver {
    problem: Problem,
    stepper: Stepper,
    /// The conserved variables, which are always admissible.
    state: Field,
    fastest: Fastest,
    progress: Progress,
    cfl: f64,
    max_step: f64,
}

impl Solver {
    /// Begins to set up a solver: the default scheme with outflow on every side.
    pub fn builder(system: System, grid: Grid) -> SolverBuilder {
        SolverBuilder::new(system, grid)
    }

    pub(crate) fn new(
        problem: Problem,
        state: Field,
        progress: Progress,
        cfl: f64,
        max_step: f64,
    ) -> Result<Self, SetupError> {
        let mut stepper = Stepper::new(&problem)?;
        let fastest = stepper.inspect(&problem, &state);
        let fastest = fastest.map_err(|fault| problem.inadmissible(fault))?;
        Ok(Self { problem, stepper, state, fastest, progress, cfl, max_step })
    }

    /// Takes steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As [`step_towards`](Solver::step_towards).
    pub fn advance_to(&mut self, end: f64) -> Result<(), RunError> {
        while self.progress.time != end {
            self.step_towards(end)?;
        }
        Ok(())
    }

    /// Takes one step, as long as the CFL number allows but not past `end`; none if that is now.
    ///
    /// # Errors
    /// If a state becomes inadmissible, or `end` has passed, is not finite or is out of reach.
    pub fn step_towards(&mut self, end: f64) -> Result<(), RunError> {
        let time = self.progress.time;
        if !(end.is_finite() && end >= time) {
            return Err(RunError::End { time, end });
        } else if end == time {
            return Ok(());
        }
        let mut allowed = self.problem.crossing_time(self.fastest, self.cfl).min(self.max_step);
        let cleaning_rate = self.start_cleaning();
        for retakes in 0..=MAX_RETAKES {
            let lands = allowed * (1.0 + STRETCH) >= end - time;
            if !lands && (time + allowed == time || end - allowed == end) {
                break;
            }
            let duration = if lands { end - time } else { allowed };
            let (reversed, cleaning_courant) =
                (self.progress.steps % 2 == 1, cleaning_rate * duration);
            let step = Step { time, duration, fastest: self.fastest, reversed, cleaning_courant };
            allowed = match self.stepper.attempt(&self.problem, &self.state, step) {
                Ok(outcome) => {
                    std::mem::swap(&mut self.state, &mut self.stepper.next);
                    self.fastest = outcome.fastest;
                    self.progress.time = if lands { end } else { time + duration };
                    self.progress.steps += 1;
                    self.progress.safeguarded_faces += outcome.safeguarded_faces;
                    self.progress.retaken_steps += retakes;
                    return Ok(());
                }
                Err(Setback::TooFast(fastest)) => self.problem.crossing_time(fastest, self.cfl),
                Err(Setback::Inadmissible(Fault { cell, violation })) => {
                    if !self.problem.scheme.safeguard || retakes == MAX_RETAKES {
                        let place = self.problem.grid.place(cell);
                        return Err(RunError::Inadmissible { time, place, violation });
                    }
                    0.5 * duration
                }
            };
        }
        Err(RunError::Stalled { time, step: allowed, end })
    }

    /// Sets the speed of the cleaning waves, and returns how many of the smallest cells they cross
    /// in a unit of time.
    fn start_cleaning(&mut self) -> f64 {
        let rate = self.problem.crossing_time(self.fastest, 1.0).recip() * CLEANING_SPEED;
        let spacings = self.problem.grid.extents().iter().map(|extent| extent.spacing());
        self.problem.system.set_cleaning_speed(rate * spacings.fold(f64::INFINITY, f64::min));
        rate
    }

    /// How far the run has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.problem.grid
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        self.problem.system.variables()
    }

    /// How many threads share a step.
    pub fn threads(&self) -> usize {
        self.problem.team.size()
    }

    /// The cell averages of the conserved variables, in the [shape](Grid::shape) of the grid.
    pub fn conserved(&self) -> ArrayViewD<'_, f64> {
        self.state.shaped(self.shape())
    }

    /// The primitive variables, in the [shape](Grid::shape) of the grid.
    pub fn primitive(&self) -> ArrayD<f64> {
        self.primitive_rows(0, self.variables().len())
    }

    /// [`primitive`](Solver::primitive) in the solver's working memory, which saves a copy of the state.
    pub fn primitive_view(&mut self) -> ArrayViewD<'_, f64> {
        let Problem { system, width, .. } = &self.problem;
        write_primitive(system, *width, self.state.view(), 0, self.stepper.next.view_mut());
        self.stepper.next.shaped(self.shape())
    }

    /// The primitive variable of this `name`, if there is one: `[x]`, `[y, x]` or `[z, y, x]`.
    pub fn variable(&self, name: &str) -> Option<ArrayD<f64>> {
        let index = self.variables().iter().position(|variable| variable == name)?;
        Some(self.primitive_rows(index, 1).remove_axis(ndarray::Axis(0)))
    }

    /// The integral of each conserved variable over the grid.
    pub fn totals(&self) -> Array1<f64> {
        let volume: f64 = self.grid().extents().iter().map(|extent| extent.spacing()).product();
        self.state
            .view()
            .rows()
            .into_iter()
            .map(|row| compensated_sum(row.iter()) * volume)
            .collect()
    }

    fn primitive_rows(&self, first: usize, count: usize) -> ArrayD<f64> {
        let Problem { system, width, grid, .. } = &self.problem;
        let mut rows = Array2::zeros((count, grid.cells()));
        write_primitive(system, *width, self.state.view(), first, rows.view_mut());
        rows.into_shape_with_order(grid.shape(count)).expect("the rows are contiguous")
    }

    fn shape(&self) -> IxDyn {
        IxDyn(&self.grid().shape(self.variables().len()))
    }
}

/// Neumaier's (1974) sum, whose error does not grow with the number of cells.
fn compensated_sum<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    let (sum, lost) = values.fold((0.0_f64, 0.0), |(sum, lost), &value| {
        let (large, small) = if sum.abs() >= value.abs() { (sum, value) } else { (value, sum) };
        (sum + value, lost + ((large - (sum + value)) + small))
    });
    sum + lost
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { system, grid, scheme, .. } = &self.problem;
        let mut fields = f.debug_struct("Solver");
        fields.field("system", system).field("grid", grid).field("scheme", scheme);
        fields.field("progress", &self.progress).finish_non_exhaustive()
    }
}
