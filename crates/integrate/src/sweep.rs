//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are transposed into rows, a bundle at a time, so that one kernel serves
//! every direction and every cache line that is fetched is used whole.

use hllx_core::Axis;
use hllx_core::lanes::MAX_LANES;
use ndarray::{ArrayView2, ArrayViewMut2, Ix4, s};

use crate::block::{row_of, row_of_mut};
use crate::error::Fault;
use crate::field::Field;
use crate::line::{LineSolver, Outcome};
use crate::team::{Team, pieces};
use crate::tile::Sweep;
use crate::transpose::{gather, scatter};
use crate::{Grid, SetupError};

/// The most lines that a thread takes at a time.
const BUNDLE: usize = 16;

/// How the cells of a grid fall into lines along one axis.
#[derive(Clone, Copy)]
struct Layout {
    /// The cells of a line.
    length: usize,
    /// How far apart they lie in a field, which is also how many lines run side by side.
    stride: usize,
    /// How many such sheets of lines there are.
    sheets: usize,
    /// How many lines a thread takes at a time.
    bundle: usize,
}

impl Layout {
    fn new(grid: &Grid, axis: Axis, threads: usize) -> Self {
        let length = grid.extents()[axis.index()].cells;
        let stride = grid.extents()[..axis.index()].iter().map(|extent| extent.cells).product();
        let lines = grid.cells() / length;
        // Several bundles for each thread balance the load and keep the buffers small.
        let bundle = (lines / (4 * threads)).clamp(1, BUNDLE);
        let bundle = if bundle > MAX_LANES { bundle - bundle % MAX_LANES } else { bundle };
        Self { length, stride, sheets: lines / stride, bundle }
    }
}

/// The working memory of one thread.
pub(crate) struct Sweeper {
    lines: Lines,
    /// A row for each line of each variable, and one to spare.
    bundle: Field,
}

struct Lines {
    solver: LineSolver,
    /// The copy of a line that is advanced in place.
    start: Field,
    spare: Field,
    outcome: Outcome,
    fault: Option<Fault>,
}

impl Sweeper {
    pub(crate) fn new(grid: &Grid, threads: usize, variables: usize) -> Result<Self, SetupError> {
        let (mut longest, mut widest) = (0, 0);
        for &axis in &grid.axes()[1..] {
            let Layout { length, bundle, .. } = Layout::new(grid, axis, threads);
            (longest, widest) = (longest.max(length), widest.max(bundle));
        }
        let line = || Field::zeros(variables, longest.max(grid.extents()[0].cells));
        let solver = LineSolver::new(&Team::SOLO, variables);
        let lines = Lines {
            solver,
            start: line()?,
            spare: line()?,
            outcome: Outcome::default(),
            fault: None,
        };
        Ok(Self { lines, bundle: Field::zeros(variables * (widest + 1), longest)? })
    }
}

impl Lines {
    /// Advances `start`, or else `end`, into `end`. `in_grid` finds a cell of the line in the grid.
    fn advance(
        &mut self,
        sweep: &Sweep<'_>,
        start: Option<ArrayView2<'_, f64>>,
        end: ArrayViewMut2<'_, f64>,
        in_grid: impl Fn(usize) -> usize,
    ) {
        let (mut copy, spare) =
            (self.start.shaped_mut(end.raw_dim()), self.spare.shaped_mut(end.raw_dim()));
        if start.is_none() {
            for variable in 0..end.nrows() {
                row_of_mut(&mut copy, variable).copy_from_slice(row_of(&end.view(), variable));
            }
        }
        let start = start.as_ref().map_or(copy.view(), |start| start.view());
        match self.solver.advance(&Team::SOLO, sweep, start, end, spare) {
            Ok(outcome) => self.outcome.merge(outcome),
            Err(fault) => Fault { cell: in_grid(fault.cell), ..fault }.record(&mut self.fault),
        }
    }
}

/// Advances every line of `from`, or else of `to`, into `to`.
pub(crate) fn sweep_grid(
    team: &Team,
    sweepers: &mut [Sweeper],
    sweep: &Sweep<'_>,
    grid: &Grid,
    from: Option<&Field>,
    to: &mut Field,
) -> Result<Outcome, Fault> {
    let Layout { length, stride, sheets, bundle } = Layout::new(grid, sweep.axis, team.size());
    let shape = Ix4(sweep.system.variables().len(), sheets, length, stride);
    let (from, to) = (from.map(|from| from.shaped(shape)), to.shaped_mut(shape));
    if sweep.axis == Axis::X {
        let bundles = pieces(to.remove_axis(ndarray::Axis(3)), 1, bundle);
        team.share(sweepers, bundles, |sweeper, (first, mut to)| {
            for (line, end) in (first..).zip(to.axis_iter_mut(ndarray::Axis(1))) {
                let start = from.as_ref().map(|from| from.slice(s![.., line, .., 0]));
                sweeper.lines.advance(sweep, start, end, |cell| line * length + cell);
            }
        });
    } else {
        let bundles = pieces(to, 1, 1).flat_map(|(sheet, lines)| {
            pieces(lines.remove_axis(ndarray::Axis(1)), 2, bundle).map(move |piece| (sheet, piece))
        });
        team.share(sweepers, bundles, |sweeper, (sheet, (first, mut to))| {
            let (variables, _, lines) = to.dim();
            let mut rows = sweeper.bundle.bundle_mut((variables, lines + 1, length));
            let from =
                from.as_ref().map(|from| from.slice(s![.., sheet, .., first..first + lines]));
            gather(sweep.width, from.unwrap_or(to.view()), rows.slice_mut(s![.., 1.., ..]));
            // Each line moves up into the row that the one before it has left, which saves a copy.
            for line in 0..lines {
                let (end, start) = rows.multi_slice_mut((s![.., line, ..], s![.., line + 1, ..]));
                let in_grid = |cell| (sheet * length + cell) * stride + first + line;
                sweeper.lines.advance(sweep, Some(start.view()), end, in_grid);
            }
            scatter(sweep.width, rows.slice(s![.., ..lines, ..]), to.view_mut());
        });
    }
    let (mut outcome, mut first) = (Outcome::default(), None);
    for Sweeper { lines, .. } in sweepers {
        outcome.merge(std::mem::take(&mut lines.outcome));
        if let Some(fault) = lines.fault.take() {
            fault.record(&mut first);
        }
    }
    first.map_or(Ok(outcome), Err)
}
