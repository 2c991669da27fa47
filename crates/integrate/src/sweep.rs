//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are transposed into rows, a bundle at a time, so that one kernel serves
//! every direction and every cache line that is fetched is used whole.

use hllx_core::Axis;
use hllx_core::lanes::MAX_LANES;
use ndarray::{ArrayView3, ArrayViewMut3, Ix2, Ix4, s};

use crate::block::{row_of, row_of_mut};
use crate::error::Fault;
use crate::field::Field;
use crate::line::{LineSolver, Outcome};
use crate::team::{Team, pieces};
use crate::tile::Sweep;
use crate::transpose::transpose;
use crate::{Grid, SetupError};

/// The most lines that a thread takes at a time.
static B: std::sync::LazyLock<usize> =
    std::sync::LazyLock::new(|| std::env::var("HLLX_B").map_or(32, |s| s.parse().unwrap()));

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
        let bundle = (lines / (4 * threads)).clamp(1, *B);
        let bundle = if bundle > MAX_LANES { bundle - bundle % MAX_LANES } else { bundle };
        Self { length, stride, sheets: lines / stride, bundle }
    }
}

/// The working memory of one thread.
pub(crate) struct Sweeper {
    lines: Lines,
    /// A row for each line of each variable.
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
        Ok(Self { lines, bundle: Field::zeros(variables * widest, longest)? })
    }
}

impl Lines {
    /// Advances each line of `from`, or else of `to`, into `to`; both are `[variable, line, cell]`.
    /// `cell_in_grid` takes a line and a cell.
    fn advance(
        &mut self,
        sweep: &Sweep<'_>,
        from: Option<ArrayView3<'_, f64>>,
        mut to: ArrayViewMut3<'_, f64>,
        cell_in_grid: impl Fn(usize, usize) -> usize,
    ) {
        let shape = Ix2(to.dim().0, to.dim().2);
        let (mut copy, mut spare) = (self.start.shaped_mut(shape), self.spare.shaped_mut(shape));
        for (line, end) in to.axis_iter_mut(ndarray::Axis(1)).enumerate() {
            let start = match &from {
                Some(from) => from.index_axis(ndarray::Axis(1), line),
                None => {
                    for variable in 0..end.nrows() {
                        row_of_mut(&mut copy, variable)
                            .copy_from_slice(row_of(&end.view(), variable));
                    }
                    copy.view()
                }
            };
            match self.solver.advance(&Team::SOLO, sweep, start, end, spare.view_mut()) {
                Ok(outcome) => self.outcome.merge(outcome),
                Err(fault) => {
                    Fault { cell: cell_in_grid(line, fault.cell), ..fault }.record(&mut self.fault);
                }
            }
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
        team.share(sweepers, bundles, |sweeper, (first, to)| {
            let from = from.map(|from| from.slice_move(s![.., first..first + to.dim().1, .., 0]));
            sweeper.lines.advance(sweep, from, to, |line, cell| (first + line) * length + cell);
        });
    } else {
        let bundles = pieces(to, 1, 1).flat_map(|(sheet, lines)| {
            pieces(lines.remove_axis(ndarray::Axis(1)), 2, bundle).map(move |piece| (sheet, piece))
        });
        team.share(sweepers, bundles, |sweeper, (sheet, (first, mut to))| {
            let (variables, _, lines) = to.dim();
            let mut rows = sweeper.bundle.bundle_mut((variables, lines, length));
            let from =
                from.as_ref().map(|from| from.slice(s![.., sheet, .., first..first + lines]));
            transpose(sweep.width, from.unwrap_or(to.view()), rows.view_mut());
            let cell_in_grid = |line, cell| (sheet * length + cell) * stride + first + line;
            sweeper.lines.advance(sweep, None, rows.view_mut(), cell_in_grid);
            transpose(sweep.width, rows.view(), to.view_mut());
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
