//! Setting up a solver.

use std::num::NonZeroUsize;

use hllx_core::{Axis, VectorWidth};
use ndarray::{ArrayD, ArrayViewD};

use crate::boundary::Ends;
use crate::field::Field;
use crate::problem::Problem;
use crate::team::Team;
use crate::{Boundary, Grid, Progress, Scheme, SetupError, Solver, System};

/// The settings of a [`Solver`]. Giving the initial data finishes it.
///
/// Each finishing method fails if the grid, the scheme or a boundary does not suit the model, or
/// the initial data is inadmissible.
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder {
    system: System,
    grid: Grid,
    scheme: Scheme,
    boundaries: [Option<[Boundary; 2]>; 3],
    threads: Option<NonZeroUsize>,
    width: VectorWidth,
    max_step: f64,
}

impl SolverBuilder {
    pub(crate) fn new(system: System, grid: Grid) -> Self {
        Self {
            system,
            grid,
            scheme: Scheme::default(),
            boundaries: Default::default(),
            threads: None,
            width: VectorWidth::default(),
            max_step: f64::INFINITY,
        }
    }

    /// The numerical method, in place of the default [`Scheme`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The condition on every side, in place of outflow.
    pub fn boundary(self, boundary: Boundary) -> Self {
        let axes = self.grid.axes().iter();
        axes.fold(self, |builder, &axis| builder.ends(axis, boundary.clone(), boundary.clone()))
    }

    /// The conditions at the two ends of one axis.
    pub fn ends(mut self, axis: Axis, lower: Boundary, upper: Boundary) -> Self {
        self.boundaries[axis.index()] = Some([lower, upper]);
        self
    }

    /// The most threads to use, in place of one for each core. Small grids use fewer.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The vector instructions to use, in place of the widest.
    pub fn vector_width(self, width: VectorWidth) -> Self {
        Self { width, ..self }
    }

    /// A limit on the time step besides the CFL condition.
    pub fn max_step(self, max_step: f64) -> Self {
        Self { max_step, ..self }
    }

    /// Starts from the primitive state `left` for `x < split` and `right` beyond. A cell that the
    /// jump cuts holds the mean of the conserved states.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn jump(self, split: f64, left: &[f64], right: &[f64]) -> Result<Solver, SetupError> {
        self.finish(Progress::default(), |problem| problem.jump(split, left, right))
    }

    /// Starts from the cell averages, to fourth order, of the primitive state that `state_at` writes
    /// for a point `[x, y, z]`. Variables that it leaves alone are 0. Cells in which it jumps are
    /// sampled more finely.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn averages(
        self,
        state_at: impl Fn([f64; 3], &mut [f64]) + Sync,
    ) -> Result<Solver, SetupError> {
        self.finish(Progress::default(), |problem| problem.average(&state_at))
    }

    /// Starts from a field of primitive states, in the [shape](Grid::shape) of the grid.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn field(self, primitive: ArrayViewD<'_, f64>) -> Result<Solver, SetupError> {
        self.finish(Progress::default(), |problem| problem.convert(&primitive))
    }

    /// Continues, to the same bits, a solver with these settings from its
    /// [`conserved`](Solver::conserved) state and its [`progress`](Solver::progress).
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn resume(self, conserved: ArrayD<f64>, progress: Progress) -> Result<Solver, SetupError> {
        if !progress.time.is_finite() {
            return Err(SetupError::Time(progress.time));
        }
        self.finish(progress, |problem| {
            problem.check_shape(conserved.shape())?;
            let mut field = Field::zeros(conserved.shape()[0], problem.grid.cells())?;
            field.view_mut().iter_mut().zip(conserved).for_each(|(to, from)| *to = from);
            Ok(field)
        })
    }

    fn finish(
        self,
        progress: Progress,
        initial: impl FnOnce(&Problem) -> Result<Field, SetupError>,
    ) -> Result<Solver, SetupError> {
        let max_step = self.max_step;
        if max_step.is_nan() || max_step <= 0.0 {
            return Err(SetupError::MaxStep(max_step));
        }
        let cfl = self.scheme.stable_cfl()?;
        let problem = self.into_problem()?;
        let state = initial(&problem)?;
        Solver::new(problem, state, progress, cfl, max_step)
    }

    fn into_problem(self) -> Result<Problem, SetupError> {
        let Self { system, grid, scheme, boundaries, threads, width, .. } = self;
        let mut ends = Vec::new();
        for (axis, boundaries) in Axis::ALL.into_iter().zip(boundaries) {
            if !grid.axes().contains(&axis) {
                boundaries.map_or(Ok(()), |_| Err(SetupError::StrayBoundary(axis)))?;
            } else if axis.index() < system.dimensions() {
                ends.push(Ends::new(&system, axis, &boundaries.unwrap_or_default())?);
            } else {
                return Err(SetupError::Direction(axis));
            }
        }
        let method = scheme.flux.method(system.own_fluxes())?;
        let values = grid.cells().saturating_mul(system.variables().len());
        let team = Team::new(threads, values)?;
        let swept = system.swept(grid.axes().len());
        let with_split_forces = swept.is_pulled().then(|| system.swept(0));
        let (scalar, remark) = (None, None);
        Ok(Problem {
            system: swept,
            with_split_forces,
            grid,
            scheme,
            method,
            ends,
            scalar,
            remark,
            width,
            team,
        })
    }
}
