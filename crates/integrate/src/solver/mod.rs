//! A problem being solved: its state, its clock and the choice of each step.

pub(crate) mod builder;
pub(crate) mod pairs;

use std::fmt;

use ndarray::{Array1, Array2, ArrayD, ArrayViewD, IxDyn};

use crate::mesh::part::Part;
use crate::problem::Problem;
use crate::step::control::Run;
use crate::step::origin::Origin;
use crate::terms::scalar_law::Remark;
use crate::{Grid, Progress, RunError, Scheme};

/// A system on a grid, advanced in time.
pub struct Solver {
    run: Run,
}

impl Solver {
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
    /// both. If the default scheme breaks down on a system with products, the call repeats the run so far with
    /// more dissipation, and [warns](Solver::warnings).
    ///
    /// # Errors
    /// If a cell or a driven boundary becomes inadmissible, or `end` has passed, is not finite or is out of reach.
    pub fn step_towards(&mut self, end: f64) -> Result<(), RunError> {
        step_observed(self, end, |_| {})
    }

    /// The scheme that runs. It differs from the one asked for where that left the choice open.
    pub fn scheme(&self) -> Scheme {
        self.run.problem.scheme
    }

    /// Why the data called for another [`scheme`](Solver::scheme), if they did. A source may become stiff, and call
    /// for that, at any time.
    pub fn note(&self) -> Option<&str> {
        match &self.run.problem.remark {
            Some(Remark::Adapted(note)) => Some(note),
            _ => None,
        }
    }

    /// What may make the result so far wrong: a scheme that does not suit the data, a source too
    /// stiff for its front or for the scheme, an equilibrium that is none, or growth without bound. This reads the whole state.
    pub fn warnings(&self) -> Vec<String> {
        let unsuited = match &self.run.problem.remark {
            Some(Remark::Unsuited(warning)) => Some(warning.clone()),
            _ => None,
        };
        unsuited
            .into_iter()
            .chain(self.run.fallback_warning())
            .chain(self.run.watch.warnings(self.run.now(), self.progress()))
            .collect()
    }

    /// How far the run has come.
    pub fn progress(&self) -> Progress {
        self.run.progress
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.run.problem.part.grid
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        self.run.problem.system.variables()
    }

    /// How many threads share a step.
    pub fn threads(&self) -> usize {
        self.run.problem.threads.size()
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
        primitive_with_fields(self).slice_axis_move(ndarray::Axis(0), variables.into())
    }

    /// The primitive variable of this `name`, if there is one: `[x]`, `[y, x]` or `[z, y, x]`.
    pub fn variable(&self, name: &str) -> Option<ArrayD<f64>> {
        let index = self.variables().iter().position(|variable| variable == name)?;
        Some(self.primitive_rows(index, 1).remove_axis(ndarray::Axis(0)))
    }

    /// The integral of each conserved variable over the cells that are not solid. In a
    /// [geometry](crate::Geometry) with a radius these are whole rings or shells.
    pub fn totals(&self) -> Array1<f64> {
        totals_of(self, |value| value)
    }

    fn primitive_rows(&self, first: usize, count: usize) -> ArrayD<f64> {
        let Run { problem, state, .. } = &self.run;
        let mut rows = Array2::zeros((count, problem.part.cells()));
        problem.write_primitive(state.view(), first, rows.view_mut());
        rows.into_shape_with_order(problem.part.shape(count)).expect("the rows are contiguous")
    }

    fn shape(&self) -> IxDyn {
        IxDyn(&self.run.problem.part.shape(self.variables().len()))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { system, part, scheme, .. } = &self.run.problem;
        let mut fields = f.debug_struct("Solver");
        fields.field("system", system).field("grid", &part.grid).field("scheme", scheme);
        fields.field("progress", &self.run.progress).finish_non_exhaustive()
    }
}

/// [`Solver::step_towards`], which shows the solver to `observe` after each step, and so also between the two of a pair.
///
/// # Errors
/// As [`step_towards`](Solver::step_towards).
pub fn step_observed(
    solver: &mut Solver,
    end: f64,
    mut observe: impl FnMut(&Solver),
) -> Result<(), RunError> {
    let time = solver.run.progress.time;
    if !(end.is_finite() && end >= time) {
        return Err(RunError::End { time, end });
    }
    for _ in 0..=usize::from(solver.run.is_at_last_pair(end)) {
        if solver.run.progress.time != end {
            solver.run.step_or_fall_back(end)?;
            observe(solver);
        }
    }
    Ok(())
}

/// Where a `solver` started, if it may fall back.
pub fn into_origin(solver: Solver) -> Option<Origin> {
    solver.run.origin
}

/// Lets a `solver` that has resumed fall back as far as the `origin` of its run.
pub fn set_origin(solver: &mut Solver, origin: Origin) {
    solver.run.origin = Some(origin);
}

/// Whether the next step towards `end` may differ from that towards a later time. It need not
/// reach `end`, since it may be taken again at a part of its length.
pub fn is_cut_by(solver: &Solver, end: f64) -> bool {
    solver.run.is_cut_by(end)
}

/// [`Solver::primitive_view`] with the fields too.
pub fn primitive_with_fields(solver: &mut Solver) -> ArrayViewD<'_, f64> {
    primitive_and_maps(solver).0
}

/// The same, and its [maps](maps_of).
pub fn primitive_and_maps(solver: &mut Solver) -> (ArrayViewD<'_, f64>, ArrayViewD<'_, f64>) {
    let Run { problem, state, stepper, .. } = &mut solver.run;
    problem.write_primitive(state.view(), 0, stepper.engine.next.view_mut());
    let Run { problem, stepper, .. } = &solver.run;
    (stepper.engine.next.shaped(IxDyn(&problem.part.shape(problem.system.rows()))), maps_of(solver))
}

/// The primitive variables of these `cells` alone, which are counted in the whole grid, as
/// `[variable, cell]`.
pub fn primitive_in(solver: &Solver, cells: &[usize]) -> Array2<f64> {
    let problem = &solver.run.problem;
    let conserved = problem.part.states(&solver.run.state, cells);
    let mut primitive = Array2::zeros((solver.variables().len(), cells.len()));
    problem.write_primitive(conserved.view(), 0, primitive.view_mut());
    primitive
}

/// [`Solver::totals`] of a `function` of each variable.
pub fn totals_of(solver: &Solver, function: impl Fn(f64) -> f64) -> Array1<f64> {
    solver.run.problem.totals(&solver.run.state, 0..solver.variables().len(), function)
}

/// The maps over time of a `solver`: those of greatest values, and then those of first times. They mean nothing in a solid.
pub fn maps_of(solver: &Solver) -> ArrayViewD<'_, f64> {
    solver.run.maps.shaped(IxDyn(&solver.run.problem.part.shape(solver.run.maps.rows())))
}

/// Gives one of those the `values` that it had when the run was saved which this `solver` has just resumed.
pub fn restore_map(solver: &mut Solver, map: usize, values: &ArrayViewD<'_, f64>) {
    let Run { maps, origin, .. } = &mut solver.run;
    for maps in [maps].into_iter().chain(origin.as_mut().map(|origin| &mut origin.maps)) {
        maps.row_mut(map).iter_mut().zip(values).for_each(|(to, &from)| *to = from);
    }
}

/// Each integral, each least and greatest value, and the force on each body along each axis. Collective.
pub fn sums_of(solver: &Solver) -> Vec<f64> {
    let Run { problem, state, progress, forces, .. } = &solver.run;
    [&problem.sums((state, progress.time))[..], forces].concat()
}

/// Whether a cell, counted with x running fastest, is solid.
pub fn is_solid(solver: &Solver, cell: usize) -> bool {
    solver.run.problem.solids.contains(cell)
}

/// What this process holds of the grid of a `solver`.
pub fn part_of(solver: &Solver) -> &Part {
    &solver.run.problem.part
}

#[cfg(test)]
mod tests {
    use hllx_euler::Euler;

    use super::*;
    use crate::engine::register::Register;
    use crate::{Integrator, Splitting, System};

    /// A finer level corrects a coarser one by these fluxes, so they must be all that a step has done.
    #[test]
    fn the_kept_fluxes_add_up_to_the_step() {
        for splitting in [Splitting::Strang, Splitting::None] {
            for integrator in [Integrator::Hancock, Integrator::Ssprk3] {
                let mut scheme = Scheme::default();
                (scheme.splitting, scheme.integrator) = (Some(splitting), integrator);
                let grid = Grid::new([(0.0..1.0, 19), (0.0..2.0, 12)]).unwrap();
                let state = ArrayD::from_shape_fn(grid.shape(4), |index| {
                    1.0 + 0.4 * ((index[0] + 3 * index[1] + index[2].pow(2)) as f64).sin()
                });
                let system = System::new(Euler::new(1.4).unwrap().in_2d());
                let builder = Solver::builder(system, grid.clone()).scheme(scheme);
                let mut solver = builder.field(state.view()).unwrap();
                let (cells, old) = (grid.all(), solver.conserved().to_owned());
                solver.run.stepper.registers =
                    Vec::from([0, 1].map(|axis| Register::new(axis, cells, 4)));
                solver.step_towards(1.0).unwrap();

                let change = &solver.conserved() - old;
                for (cell, k) in cells.cells().flat_map(|cell| (0..4).map(move |k| (cell, k))) {
                    let kept = solver.run.stepper.registers.iter().map(|kept| kept.of(cell));
                    let inflow: f64 = kept.map(|kept| kept[4 + k] - kept[8 + k]).sum();
                    let [x, y, _] = cell.map(isize::cast_unsigned);
                    assert!((inflow - change[[k, y, x]]).abs() < 1e-14, "{scheme:?} at {cell:?}");
                }
            }
        }
    }
}
