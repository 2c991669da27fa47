//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are transposed into rows, a bundle at a time, so that one kernel serves
//! every direction and every cache line that is fetched is used whole.

use hllx_core::Axis;
use ndarray::{Array2, Array3, ArrayView2, ArrayView3, ArrayViewMut2, ArrayViewMut3, s};

use crate::block::{row_of, row_of_mut};
use crate::error::Fault;
use crate::line::{LineSolver, Outcome};
use crate::team::{Team, pieces};
use crate::tile::Sweep;
use crate::{Grid, Scheme};

/// The most lines that a thread takes at a time.
const BUNDLE: usize = 32;

/// The values in a cache line.
const RUN: usize = 8;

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
        let bundle = if bundle > RUN { bundle - bundle % RUN } else { bundle };
        Self { length, stride, sheets: lines / stride, bundle }
    }
}

/// The working memory of one thread.
pub(crate) struct Sweeper {
    lines: Lines,
    /// `[variable, line, cell]`.
    bundle: Array3<f64>,
}

struct Lines {
    solver: LineSolver,
    /// The copy of a line that is advanced in place.
    start: Array2<f64>,
    spare: Array2<f64>,
    outcome: Outcome,
    fault: Option<Fault>,
}

impl Sweeper {
    pub(crate) fn new(grid: &Grid, threads: usize, variables: usize, scheme: &Scheme) -> Self {
        let layouts: Vec<_> =
            grid.axes().iter().map(|&axis| Layout::new(grid, axis, threads)).collect();
        let most = |layouts: &[Layout], of: fn(&Layout) -> usize| {
            layouts.iter().map(of).fold(0, usize::max)
        };
        let longest = most(&layouts, |layout| layout.length);
        // An odd number of cache lines keeps the rows of a bundle in different cache sets.
        let padded = (most(&layouts[1..], |layout| layout.length).div_ceil(RUN) | 1) * RUN;
        let lines = Lines {
            solver: LineSolver::new(&Team::SOLO, variables, scheme),
            start: Array2::zeros((variables, longest)),
            spare: Array2::zeros((variables, longest)),
            outcome: Outcome::default(),
            fault: None,
        };
        let bundle =
            Array3::zeros((variables, most(&layouts[1..], |layout| layout.bundle), padded));
        Self { lines, bundle }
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
        let cells = s![.., ..to.dim().2];
        let (mut copy, mut spare) = (self.start.slice_mut(cells), self.spare.slice_mut(cells));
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
    from: Option<ArrayView2<'_, f64>>,
    to: ArrayViewMut2<'_, f64>,
) -> Result<Outcome, Fault> {
    let Layout { length, stride, sheets, bundle } = Layout::new(grid, sweep.axis, team.size());
    let shape = (to.nrows(), sheets, length, stride);
    let from = from.map(|from| from.into_shape_with_order(shape).expect("a field is contiguous"));
    let to = to.into_shape_with_order(shape).expect("a field is contiguous");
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
            let lines = to.dim().2;
            let mut rows = sweeper.bundle.slice_mut(s![.., ..lines, ..length]);
            match &from {
                Some(from) => {
                    transpose(from.slice(s![.., sheet, .., first..first + lines]), rows.view_mut())
                }
                None => transpose(to.view(), rows.view_mut()),
            }
            let cell_in_grid = |line, cell| (sheet * length + cell) * stride + first + line;
            sweeper.lines.advance(sweep, None, rows.view_mut(), cell_in_grid);
            transpose(rows.view(), to.view_mut());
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

/// Exchanges the last two axes, in patches that are whole cache lines on both sides.
fn transpose(from: ArrayView3<'_, f64>, mut to: ArrayViewMut3<'_, f64>) {
    for (from, mut to) in from.outer_iter().zip(to.outer_iter_mut()) {
        let (rows, columns) = from.dim();
        let whole = rows - rows % RUN;
        for first in (0..columns).step_by(BUNDLE) {
            let patch = first..columns.min(first + BUNDLE);
            for row in (0..whole).step_by(RUN) {
                let run: [_; RUN] = std::array::from_fn(|k| &row_of(&from, row + k)[patch.clone()]);
                for (offset, column) in patch.clone().enumerate() {
                    let values: [_; RUN] = std::array::from_fn(|k| run[k][offset]);
                    row_of_mut(&mut to, column)[row..row + RUN].copy_from_slice(&values);
                }
            }
            for column in patch {
                (whole..rows).for_each(|row| to[(column, row)] = from[(row, column)]);
            }
        }
    }
}
