//! A problem being solved: its state, its clock and the choice of each step.

use std::fmt;

use ndarray::{Array1, Array2, ArrayD, ArrayViewD, IxDyn};

use crate::mesh::field::Field;
use crate::pointwise::Visitor;
use crate::problem::Problem;
use crate::scalar::Remark;
use crate::splitting::Stepper;
use crate::stepping::Run;
use crate::watch::{Moment, Watch};
use crate::{Grid, RunError, Scheme, SetupError, SolverBuilder, System};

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
    /// For a scalar law, the least and the greatest value of its initial and boundary data. A run
    /// that resumes without them takes those of its state.
    pub data_range: Option<[f64; 2]>,
    /// For a scalar law whose fields or driven boundaries can carry it beyond that range, the range that it has reached.
    pub reached_range: Option<[f64; 2]>,
    /// For MHD between walls, whether the initial field crosses the lower and the upper end of x, y
    /// and z. A run that resumes without this judges by its state.
    pub tied_walls: Option<[[bool; 2]; 3]>,
}

/// A system on a grid, advanced in time.
pub struct Solver {
    run: Run,
}

impl Solver {
    /// Begins to set up a solver: the default scheme with outflow on every side.
    pub fn builder(system: System, grid: Grid) -> SolverBuilder {
        SolverBuilder::new(system, grid)
    }

    pub(crate) fn new(
        mut problem: Problem,
        state: Field,
        mut progress: Progress,
        cfl: f64,
        max_step: f64,
    ) -> Result<Self, SetupError> {
        let (mut next, rows) =
            (Field::zeros(problem.system.rows(), problem.grid.cells())?, problem.system.rows());
        let mut visitors = problem.team.workers(|| Visitor::new(rows));
        let fastest = problem.visit(None).run(
            &problem.team,
            &mut visitors,
            Some(state.view()),
            next.view_mut(),
        );
        let fastest = fastest.map_err(|fault| problem.inadmissible(fault))?;
        let time = progress.time;
        let fastest = match problem.driven_waves(&state, time) {
            Err(fault) if progress.steps == 0 => return Err(SetupError::Boundary(fault)),
            driven => fastest.max(driven.unwrap_or_default()),
        };
        problem.settle(&state, &mut progress)?;
        let mut stepper = Stepper::new(&problem, &state, next, visitors)?;
        let mut watch = Watch::new(Moment { problem: &problem, state: &state, fastest, time, cfl });
        watch.open_plasma = stepper.passive_sides.warning(&problem, &state);
        watch.unsteady = stepper.judge_equilibrium(&mut problem, cfl, max_step);
        let run = Run { problem, stepper, state, fastest, progress, cfl, max_step, watch };
        Ok(Self { run })
    }

    /// Takes steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As [`step_towards`](Solver::step_towards).
    pub fn advance_to(&mut self, end: f64) -> Result<(), RunError> {
        while self.run.progress.time != end {
            self.step_towards(end)?;
        }
        Ok(())
    }

    /// Takes one step, as long as the CFL number allows but not past `end`; none if that is now.
    ///
    /// Where the axes are split, the last two steps to `end` are equally long, and one call takes
    /// both.
    ///
    /// # Errors
    /// If a cell or a driven boundary becomes inadmissible, or `end` has passed, is not finite or is out of reach.
    pub fn step_towards(&mut self, end: f64) -> Result<(), RunError> {
        self.step_observed(end, |_| {})
    }

    /// The same, which shows the solver to `observe` after each step, and so also between the two of a pair.
    ///
    /// # Errors
    /// As [`step_towards`](Solver::step_towards).
    #[doc(hidden)]
    pub fn step_observed(
        &mut self,
        end: f64,
        mut observe: impl FnMut(&Self),
    ) -> Result<(), RunError> {
        let time = self.run.progress.time;
        if !(end.is_finite() && end >= time) {
            return Err(RunError::End { time, end });
        }
        for _ in 0..=usize::from(self.run.is_at_last_pair(end)) {
            if self.run.progress.time != end {
                self.run.step(end)?;
                observe(self);
            }
        }
        Ok(())
    }

    /// Whether the next step towards `end` may differ from that towards a later time. It need not
    /// reach `end`, since it may be taken again at a part of its length.
    #[doc(hidden)]
    pub fn is_cut_by(&self, end: f64) -> bool {
        self.run.is_cut_by(end)
    }

    /// The scheme that runs. It differs from the one asked for where that left the choice open.
    pub fn scheme(&self) -> Scheme {
        self.run.problem.scheme
    }

    /// Why the data called for another [`scheme`](Solver::scheme), if they did.
    pub fn note(&self) -> Option<&str> {
        match &self.run.problem.remark {
            Some(Remark::Adapted(note)) => Some(note),
            _ => None,
        }
    }

    /// What may make the result so far wrong: a scheme that does not suit the data, a source too
    /// stiff for its front, an equilibrium that is none, or growth without bound. This reads the whole state.
    pub fn warnings(&self) -> Vec<String> {
        let unsuited = match &self.run.problem.remark {
            Some(Remark::Unsuited(warning)) => Some(warning.clone()),
            _ => None,
        };
        unsuited
            .into_iter()
            .chain(self.run.watch.warnings(self.run.now(), self.progress()))
            .collect()
    }

    /// How far the run has come.
    pub fn progress(&self) -> Progress {
        self.run.progress
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.run.problem.grid
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        self.run.problem.system.variables()
    }

    /// How many threads share a step.
    pub fn threads(&self) -> usize {
        self.run.problem.team.size()
    }

    /// The cell averages of the conserved variables, in the [shape](Grid::shape) of the grid.
    pub fn conserved(&self) -> ArrayViewD<'_, f64> {
        self.run.state.shaped(self.shape())
    }

    /// The primitive variables, in the [shape](Grid::shape) of the grid.
    pub fn primitive(&self) -> ArrayD<f64> {
        self.primitive_rows(0, self.variables().len())
    }

    /// [`primitive`](Solver::primitive) in the solver's working memory, which saves a copy of the state.
    pub fn primitive_view(&mut self) -> ArrayViewD<'_, f64> {
        let variables = ..self.variables().len();
        self.primitive_with_fields().slice_axis_move(ndarray::Axis(0), variables.into())
    }

    /// The same with all the [rows](System::rows) of a state.
    #[doc(hidden)]
    pub fn primitive_with_fields(&mut self) -> ArrayViewD<'_, f64> {
        let Problem { system, width, kernels, .. } = &self.run.problem;
        kernels.write_primitive(
            (system, *width),
            self.run.state.view(),
            0,
            self.run.stepper.engine.next.view_mut(),
        );
        self.run.stepper.engine.next.shaped(IxDyn(&self.grid().shape(system.rows())))
    }

    /// The primitive variables of these `cells` alone, which are counted in the whole grid, as
    /// `[variable, cell]`.
    #[doc(hidden)]
    pub fn primitive_in(&self, cells: &[usize]) -> Array2<f64> {
        let problem = &self.run.problem;
        let conserved = problem.grid.states(&self.run.state, cells);
        let mut primitive = Array2::zeros((self.variables().len(), cells.len()));
        problem.kernels.write_primitive(
            (&problem.system, problem.width),
            conserved.view(),
            0,
            primitive.view_mut(),
        );
        primitive
    }

    /// The primitive variable of this `name`, if there is one: `[x]`, `[y, x]` or `[z, y, x]`.
    pub fn variable(&self, name: &str) -> Option<ArrayD<f64>> {
        let index = self.variables().iter().position(|variable| variable == name)?;
        Some(self.primitive_rows(index, 1).remove_axis(ndarray::Axis(0)))
    }

    /// The integral of each conserved variable over the cells that are not solid. In a
    /// [geometry](crate::Geometry) with a radius these are whole rings or shells.
    pub fn totals(&self) -> Array1<f64> {
        self.totals_of(|value| value)
    }

    /// The same for a `function` of each.
    #[doc(hidden)]
    pub fn totals_of(&self, function: impl Fn(f64) -> f64) -> Array1<f64> {
        self.run.problem.totals(&self.run.state, 0..self.variables().len(), function)
    }

    /// Whether a cell, counted with x running fastest, is solid.
    #[doc(hidden)]
    pub fn is_solid(&self, cell: usize) -> bool {
        self.run.problem.solids.contains(cell)
    }

    fn primitive_rows(&self, first: usize, count: usize) -> ArrayD<f64> {
        let Problem { system, width, grid, kernels, .. } = &self.run.problem;
        let mut rows = Array2::zeros((count, grid.cells()));
        kernels.write_primitive((system, *width), self.run.state.view(), first, rows.view_mut());
        rows.into_shape_with_order(grid.shape(count)).expect("the rows are contiguous")
    }

    fn shape(&self) -> IxDyn {
        IxDyn(&self.grid().shape(self.variables().len()))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { system, grid, scheme, .. } = &self.run.problem;
        let mut fields = f.debug_struct("Solver");
        fields.field("system", system).field("grid", grid).field("scheme", scheme);
        fields.field("progress", &self.run.progress).finish_non_exhaustive()
    }
}
