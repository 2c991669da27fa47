//! The results of several levels: states on any of them, and sums over the cells that no finer ones cover.

use ndarray::{Array1, Array2};

use super::excerpt::Excerpt;
use super::hierarchy::Hierarchy;
use super::interpolation::{Interpolator, Parents};
use super::medium::Sample;
use crate::SetupError;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::problem::Problem;

/// The longest sides of a piece of a result that is found at once, in one, two and three dimensions.
const SIDES: [isize; 3] = [1 << 16, 1 << 8, 1 << 6];

impl Hierarchy {
    /// The state on a `part` of any level, which is this rank's alone. Where that level has no blocks it is interpolated. Collective,
    /// though it may fail on one rank alone.
    fn sample(&self, part: Part) -> Result<Sample, SetupError> {
        let (level, axes, base) = (part.level(), part.axes().len(), &self.base().problem);
        let (run, bounds) = (&self.levels[level].run, part.held().bounds());
        let lacking = part.held().without(self.levels[level].interior().boxes_within(bounds));
        let mut joined = base.part.all_fit(Excerpt::blank(base, part.clone(), Field::default()))?;
        joined.take(run.source());
        if base.part.anywhere(!lacking.is_empty()) {
            let (parents, coarse) = (
                lacking.boxes().map(|own| own.coarsened(axes)),
                &self.levels[level - 1].run.problem,
            );
            let stencils = coarse.part.grown_round(parents.clone(), [1; 3], base.periodic_axes());
            let coarse = self.sample(coarse.part.only(Region::of(stencils)))?;
            let children = part.only(Region::of(parents.map(|own| own.refined(axes))));
            let (Sample { problem, mut state }, _) =
                self.medium.sample(coarse.source(), children)?;
            problem.set_time(&mut state, self.base().progress.time);
            let parents = Parents::at_present(coarse.source(), (&problem, problem.part.held()));
            Interpolator::default()
                .run(&parents, (&problem, &mut state))
                .map_err(|fault| problem.inadmissible(fault))?;
            joined.take((&problem, &state));
        }
        let mut problem = run.problem.on(part);
        Ok(Sample { state: joined.settle(&mut problem), problem })
    }

    /// The primitive variables and the fields in the cells that this rank has of a `part`, as `[row, cell]`. Collective, and each rank may
    /// ask for any cells of the same level.
    pub(crate) fn primitive_on(&self, part: &Part) -> Result<Array2<f64>, SetupError> {
        let (Problem { system, part: shared, .. }, side) =
            (&self.base().problem, SIDES[part.axes().len() - 1]);
        let (rows, mut values) = (system.rows(), Vec::new());
        let room = values.try_reserve_exact(rows.saturating_mul(part.cells()));
        shared.all_fit(room.map_err(|_| SetupError::OutOfMemory))?;
        values.resize(rows * part.cells(), 0.0);
        let mut pieces = Vec::from_iter(
            part.held().boxes().flat_map(|own| own.cut(move |_, first| (first / side + 1) * side)),
        );
        let key = |piece: &IndexBox| piece.lower.map(|index| index / side);
        pieces.sort_by_key(key);
        let (mut groups, mut found) = (pieces.chunk_by(|a, b| key(a) == key(b)).peekable(), Ok(()));
        // A rank that has done, or has failed, still lends its cells.
        while shared.anywhere(found.is_ok() && groups.peek().is_some()) {
            let pieces = groups.next().filter(|_| found.is_ok()).unwrap_or_default();
            let sample = self.sample(part.only(Region::of(pieces.iter().copied())));
            found = found.and(sample.and_then(|Sample { problem, state }| {
                let mut primitive = Field::zeros(rows, problem.part.cells())?;
                let overlaps = Overlap::all(problem.part.held(), part.held());
                problem.write_primitive(state.view(), 0, primitive.view_mut());
                let rows = values.chunks_mut(part.cells().max(1)).zip(primitive.all_rows());
                rows.for_each(|(to, from)| copy_row(&overlaps, to, from));
                Ok(())
            }));
        }
        found?;
        Ok(Array2::from_shape_vec((rows, part.cells()), values).expect("each cell has its rows"))
    }

    /// The borders of the finer levels across x and y, in the middle layer of z.
    pub(crate) fn outlines(&self) -> Vec<[[f64; 2]; 2]> {
        let mut lines = Vec::new();
        for level in self.levels.iter().filter(|level| level.run.problem.part.axes().len() > 1) {
            let (grid, borders) = (
                &level.run.problem.part.grid,
                level.borders.iter().filter(|border| border.axis < 2),
            );
            let at = |axis: usize, index: isize| {
                grid.extents()[axis].lower + index as f64 * grid.extents()[axis].spacing()
            };
            for border in borders {
                let shown = border.cells[1]
                    .boxes()
                    .filter(|own| own.range(2).contains(&(grid.all().upper[2] / 2)));
                lines.extend(shown.map(|own| {
                    let face = [own.lower, own.upper][border.end][border.axis];
                    let line = own.with(border.axis, face..face);
                    [line.lower, line.upper].map(|corner| [0, 1].map(|axis| at(axis, corner[axis])))
                }));
            }
        }
        lines
    }

    /// Whether each cell of a `level` is a leaf. It is empty if all are.
    fn leaf_marks(&self, level: usize) -> Vec<bool> {
        if !self.is_refined() {
            return Vec::new();
        }
        let (held, leaves) = (self.levels[level].run.problem.part.held(), self.leaves(level));
        let mut marks = vec![false; held.count()];
        copy_row(&Overlap::all(&leaves, held), &mut marks, &vec![true; leaves.count()]);
        marks
    }

    /// The integral over the fluid of a `function` of each variable. Collective.
    pub(crate) fn totals(&self, function: impl Fn(f64) -> f64) -> Array1<f64> {
        let of_level = |level: usize| {
            let (run, marks) = (&self.levels[level].run, self.leaf_marks(level));
            let variables = 0..run.problem.system.variables().len();
            run.problem
                .totals(&run.state, variables, &function, |cell| marks.get(cell) != Some(&false))
        };
        (1..self.depth()).fold(of_level(0), |sum, level| sum + of_level(level))
    }

    /// Each integral, each least and greatest value, and the force on each body along each axis. Collective.
    pub(crate) fn sums(&self) -> Vec<f64> {
        let of_level = |level: usize| {
            let (run, marks) = (&self.levels[level].run, self.leaf_marks(level));
            run.problem
                .sums((&run.state, run.progress.time), |cell| marks.get(cell) != Some(&false))
        };
        let (mut sums, integrals) = (of_level(0), self.base().problem.observer.integrals());
        for level in 1..self.depth() {
            for (place, (sum, more)) in sums.iter_mut().zip(of_level(level)).enumerate() {
                *sum = match place.checked_sub(integrals).map(|end| end % 2) {
                    Some(end) if !sum.is_nan() && !more.is_nan() => {
                        [sum.min(more), sum.max(more)][end]
                    }
                    _ => *sum + more,
                };
            }
        }
        sums.extend(self.levels.iter().flat_map(|level| &level.run.forces));
        sums
    }
}
