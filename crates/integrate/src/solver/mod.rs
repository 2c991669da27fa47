//! A problem being solved: its state, its clock and the choice of each step.

pub(crate) mod builder;
pub(crate) mod pairs;

use std::fmt;
use std::ops::Range;

use ndarray::{Array1, Array2, ArrayD, ArrayViewD, IxDyn};

use crate::levels::hierarchy::Hierarchy;
use crate::levels::origin::Origin;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::problem::Problem;
use crate::step::control::Run;
use crate::terms::scalar_law::Remark;
use crate::{Grid, Progress, RunError, Scheme, SetupError};

/// A system on a grid, advanced in time.
///
/// If it is [refined](crate::Refinement), its grid, its steps and its arrays are those of the coarsest level, which holds the means of the finer ones.
pub struct Solver {
    levels: Hierarchy,
}

impl Solver {
    /// Takes steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As [`step_towards`](Solver::step_towards).
    pub fn advance_to(&mut self, end: f64) -> Result<(), RunError> {
        while self.levels.base().progress.time != end {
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
        self.levels.base().problem.scheme
    }

    /// Why the data called for another [`scheme`](Solver::scheme), if they did. A source may become stiff, and call
    /// for that, at any time.
    pub fn note(&self) -> Option<&str> {
        match &self.levels.base().problem.remark {
            Some(Remark::Adapted(note)) => Some(note),
            _ => None,
        }
    }

    /// What may make the result so far wrong: a scheme that does not suit the data, a source too
    /// stiff for its front or for the scheme, an equilibrium that is none, or growth without bound. This reads the whole state.
    pub fn warnings(&self) -> Vec<String> {
        let unsuited = match &self.levels.base().problem.remark {
            Some(Remark::Unsuited(warning)) => Some(warning.clone()),
            _ => None,
        };
        unsuited
            .into_iter()
            .chain(self.levels.base().fallback_warning())
            .chain(self.levels.base().watch.warnings(self.levels.base().now(), self.progress()))
            .collect()
    }

    /// How far the run has come.
    pub fn progress(&self) -> Progress {
        self.levels.base().progress
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.levels.base().problem.part.grid
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        self.levels.base().problem.system.variables()
    }

    /// How many threads share a step.
    pub fn threads(&self) -> usize {
        self.levels.base().problem.threads.size()
    }

    /// The cell averages of the conserved variables, in the [shape](Grid::shape) of the grid.
    pub fn conserved(&self) -> ArrayViewD<'_, f64> {
        self.levels.base().state.shaped(self.shape())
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

    /// The primitive variables on all of a `level`, which has `2^level` cells along each axis for each of the grid's. Where that
    /// level has no blocks they are interpolated.
    ///
    /// # Errors
    /// If there is no such level, or it does not fit into memory.
    pub fn primitive_on(&self, level: usize) -> Result<ArrayD<f64>, SetupError> {
        if level >= self.levels.levels.len() {
            return Err(SetupError::Refinement("the grid has no such level"));
        } else if level == 0 {
            return Ok(self.primitive());
        }
        let (mut rows, _) = sample(self, &part_of(self).on_level(level))?;
        rows.slice_axis_inplace(ndarray::Axis(0), (..self.variables().len()).into());
        Ok(rows)
    }

    /// How many cells each level has, from the coarsest on. Those under finer ones count too.
    pub fn cells_on_levels(&self) -> Vec<usize> {
        let finer =
            self.levels.levels[1..].iter().map(|level| level.run.problem.part.interior().count());
        [self.grid().cells()].into_iter().chain(finer).collect()
    }

    /// The integral of each conserved variable over the cells that are not solid. In a
    /// [geometry](crate::Geometry) with a radius these are whole rings or shells.
    pub fn totals(&self) -> Array1<f64> {
        totals_of(self, |value| value)
    }

    fn primitive_rows(&self, first: usize, count: usize) -> ArrayD<f64> {
        let Run { problem, state, .. } = self.levels.base();
        let mut rows = Array2::zeros((count, problem.part.cells()));
        problem.write_primitive(state.view(), first, rows.view_mut());
        rows.into_shape_with_order(problem.part.shape(count)).expect("the rows are contiguous")
    }

    fn shape(&self) -> IxDyn {
        IxDyn(&self.levels.base().problem.part.shape(self.variables().len()))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { system, part, scheme, .. } = &self.levels.base().problem;
        let mut fields = f.debug_struct("Solver");
        fields.field("system", system).field("grid", &part.grid).field("scheme", scheme);
        fields.field("progress", &self.levels.base().progress).finish_non_exhaustive()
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
    let time = solver.levels.base().progress.time;
    if !(end.is_finite() && end >= time) {
        return Err(RunError::End { time, end });
    }
    for _ in 0..=usize::from(solver.levels.base().is_at_last_pair(end)) {
        if solver.levels.base().progress.time != end {
            solver.levels.step_or_fall_back(end)?;
            observe(solver);
        }
    }
    Ok(())
}

/// Where a `solver` started, if it may fall back.
pub fn into_origin(mut solver: Solver) -> Option<Origin> {
    solver.levels.origin.take()
}

/// Lets a `solver` that has resumed fall back as far as the `origin` of its run.
pub fn set_origin(solver: &mut Solver, origin: Origin) {
    solver.levels.origin = Some(origin);
}

/// Whether the next step towards `end` may differ from that towards a later time. It need not
/// reach `end`, since it may be taken again at a part of its length.
pub fn is_cut_by(solver: &Solver, end: f64) -> bool {
    solver.levels.base().is_cut_by(end)
}

/// [`Solver::primitive_view`] with the fields too.
pub fn primitive_with_fields(solver: &mut Solver) -> ArrayViewD<'_, f64> {
    primitive_and_maps(solver).0
}

/// The same, and its [maps](maps_of).
pub fn primitive_and_maps(solver: &mut Solver) -> (ArrayViewD<'_, f64>, ArrayViewD<'_, f64>) {
    let Run { problem, state, stepper, .. } = solver.levels.base_mut();
    problem.write_primitive(state.view(), 0, stepper.engine.next.view_mut());
    let Run { problem, stepper, .. } = solver.levels.base();
    (stepper.engine.next.shaped(IxDyn(&problem.part.shape(problem.system.rows()))), maps_of(solver))
}

/// The primitive variables of these `cells` alone, which are counted in the whole grid, as
/// `[variable, cell]`.
pub fn primitive_in(solver: &Solver, cells: &[usize]) -> Array2<f64> {
    let problem = &solver.levels.base().problem;
    let conserved = problem.part.states(&solver.levels.base().state, cells);
    let mut primitive = Array2::zeros((solver.variables().len(), cells.len()));
    problem.write_primitive(conserved.view(), 0, primitive.view_mut());
    primitive
}

/// [`Solver::totals`] of a `function` of each variable.
pub fn totals_of(solver: &Solver, function: impl Fn(f64) -> f64) -> Array1<f64> {
    solver.levels.totals(function)
}

/// The maps over time of a `solver`, in its part of the finest grid: those of greatest values, and then those of first times. They mean nothing in a solid.
pub fn maps_of(solver: &Solver) -> ArrayViewD<'_, f64> {
    let (maps, finest) = (solver.levels.all_maps(), solver.levels.levels.len() - 1);
    maps.shaped(IxDyn(&solver.levels.mapped(finest).shape(maps.rows())))
}

/// Gives one of those the `values` that it had when the run was saved which this `solver` has just resumed.
pub fn restore_map(solver: &mut Solver, map: usize, values: &ArrayViewD<'_, f64>) {
    let restore = |maps: &mut Field| {
        maps.row_mut(map).iter_mut().zip(values).for_each(|(to, &from)| *to = from)
    };
    restore(solver.levels.all_maps_mut());
    solver.levels.origin.iter_mut().for_each(|origin| restore(&mut origin.maps));
}

/// Each integral, each least and greatest value, and the force on each body along each axis. Collective.
pub fn sums_of(solver: &Solver) -> Vec<f64> {
    solver.levels.sums()
}

/// The primitive variables with the fields, and the maps, on a `part` of any level of a refined `solver`. Collective, and each rank
/// may ask for any cells of the same level.
///
/// # Errors
/// If they do not fit into memory, or a field has no value there.
pub fn sample(solver: &Solver, part: &Part) -> Result<(ArrayD<f64>, ArrayD<f64>), SetupError> {
    let shaped = |rows: Array2<f64>| {
        let shape = part.shape(rows.nrows());
        rows.into_shape_with_order(shape).expect("the rows are contiguous")
    };
    let (primitive, maps) = (solver.levels.primitive_on(part), solver.levels.maps_on(part));
    Ok((shaped(primitive?), shaped(maps)))
}

/// This rank's share of the cells of each level of a `solver`: all those of its blocks, or just the `leaves` that no finer ones cover.
pub fn levels_of(solver: &Solver, leaves: bool) -> Vec<Part> {
    let levels = solver.levels.levels.iter().map(|level| &level.run.problem.part).enumerate();
    levels
        .map(|(level, part)| {
            part.among(if leaves {
                solver.levels.leaves(level).into()
            } else {
                part.interior().clone()
            })
        })
        .collect()
}

/// Where each finer level of a `solver` ends, as lines from one point `[x, y]` to another. In three dimensions they lie in the middle layer.
pub fn outlines_of(solver: &Solver) -> Vec<[[f64; 2]; 2]> {
    solver.levels.outlines()
}

/// The length of the list that holds all levels of a refined `solver`, without the maps.
pub fn stored_length(solver: &Solver) -> usize {
    solver.levels.stored_length()
}

/// Some `places` of that list, or else of a `map` on all of the finest level. Only the first rank gets them. Collective.
pub fn stored_levels(solver: &Solver, map: Option<usize>, places: Range<usize>) -> Vec<f64> {
    match map {
        Some(map) => solver.levels.stored_map(map, places),
        None => solver.levels.stored(places),
    }
}

/// How many cells the steps of a `solver` have advanced, on all levels.
pub fn cell_updates(solver: &Solver) -> f64 {
    match solver.levels.is_refined() {
        true => solver.levels.updates as f64,
        false => solver.progress().steps as f64 * solver.grid().cells() as f64,
    }
}

/// Whether a cell, counted with x running fastest, is solid.
pub fn is_solid(solver: &Solver, cell: usize) -> bool {
    solver.levels.base().problem.solids.contains(cell)
}

/// What this process holds of the grid of a `solver`.
pub fn part_of(solver: &Solver) -> &Part {
    &solver.levels.base().problem.part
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
                solver.levels.base_mut().stepper.registers.cells =
                    Vec::from([0, 1].map(|axis| Register::new(axis, cells, 4)));
                solver.step_towards(1.0).unwrap();

                let change = &solver.conserved() - old;
                for (cell, k) in cells.cells().flat_map(|cell| (0..4).map(move |k| (cell, k))) {
                    let kept = solver
                        .levels
                        .base()
                        .stepper
                        .registers
                        .cells
                        .iter()
                        .map(|kept| kept.of(cell));
                    let inflow: f64 = kept.map(|kept| kept[4 + k] - kept[8 + k]).sum();
                    let [x, y, _] = cell.map(isize::cast_unsigned);
                    assert!((inflow - change[[k, y, x]]).abs() < 1e-14, "{scheme:?} at {cell:?}");
                }
            }
        }
    }
}
