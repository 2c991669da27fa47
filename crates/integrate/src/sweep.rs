//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are transposed into rows, a bundle at a time, so that one kernel serves
//! every direction and every cache line that is fetched is used whole.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_core::lanes::MAX_LANES;
use ndarray::{ArrayView2, ArrayViewMut2, Ix4, s};

use crate::block::{row_of, row_of_mut};
use crate::error::Fault;
use crate::field::Field;
use crate::line::{LineSolver, Outcome};
use crate::problem::Problem;
use crate::team::{Team, pieces};
use crate::tile::Sweep;
use crate::transpose::{gather, scatter};
use crate::{Grid, Scheme, SetupError};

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
    /// How many threads can take a bundle at once. No others need buffers.
    takers: usize,
}

impl Layout {
    fn new(grid: &Grid, axis: Axis, threads: usize) -> Self {
        let length = grid.extents()[axis.index()].cells;
        let stride = grid.stride(axis);
        let lines = grid.cells() / length;
        // Several bundles for each thread balance the load and keep the buffers small.
        let bundle = (lines / 4 / threads).clamp(1, BUNDLE);
        let bundle = if bundle > MAX_LANES { bundle - bundle % MAX_LANES } else { bundle };
        let bundle = if stride > 1 { bundle.min(stride) } else { bundle };
        Self { length, stride, sheets: lines / stride, bundle, takers: threads.min(lines) }
    }

    /// Lines along x are rows already, and so are those of a grid that is one cell wide.
    fn has_rows(self) -> bool {
        self.stride == 1
    }

    /// How many lines fit into [`Buffers::lines`] and into [`Buffers::spare`].
    fn buffered_lines(self, scheme: &Scheme) -> [usize; 2] {
        [if self.has_rows() { 1 } else { self.bundle + 1 }, usize::from(scheme.has_stages())]
    }
}

impl Scheme {
    pub(crate) fn has_stages(&self) -> bool {
        !self.integrator.later_stages().is_empty()
    }

    /// How many states the sweeps over `grid` hold in buffers, when so many `threads` share them.
    #[doc(hidden)]
    pub fn buffered_states(&self, grid: &Grid, threads: NonZeroUsize) -> f64 {
        if grid.axes().len() == 1 {
            return if self.has_stages() { grid.cells() as f64 } else { 0.0 };
        }
        let along = |&axis: &Axis| {
            let layout = Layout::new(grid, axis, threads.get());
            let [lines, spare] = layout.buffered_lines(self);
            layout.takers as f64 * (lines + spare) as f64 * layout.length as f64
        };
        grid.axes().iter().map(along).sum()
    }
}

/// The working memory of one thread.
pub(crate) struct Sweeper {
    lines: Lines,
    /// For each axis. One set for all would need the longest lines as often as the most numerous.
    buffers: Vec<Buffers>,
}

struct Buffers {
    /// A row for each line of each variable of a bundle, and one to spare. Lines that are rows
    /// already need only that one.
    lines: Field,
    /// A line between Runge–Kutta stages.
    spare: Field,
}

struct Lines {
    solver: LineSolver,
    outcome: Outcome,
    fault: Option<Fault>,
}

impl Sweeper {
    /// One for each thread.
    pub(crate) fn for_team(problem: &Problem) -> Result<Vec<Self>, SetupError> {
        let Problem { system, grid, scheme, team, .. } = problem;
        let variables = system.rows();
        let buffers = |thread: usize, axis: Axis| {
            let layout = Layout::new(grid, axis, team.size());
            let counts =
                if thread < layout.takers { layout.buffered_lines(scheme) } else { [0; 2] };
            let [lines, spare] = counts.map(|count| match count {
                0 => Field::zeros(variables, 0),
                _ => Field::zeros(variables * count, layout.length),
            });
            Ok(Buffers { lines: lines?, spare: spare? })
        };
        let sweeper = |thread| {
            let solver = LineSolver::new(&Team::SOLO, system);
            let lines = Lines { solver, outcome: Outcome::default(), fault: None };
            let buffers = grid.axes().iter().map(|&axis| buffers(thread, axis));
            Ok(Self { lines, buffers: buffers.collect::<Result<_, SetupError>>()? })
        };
        (0..team.size()).map(sweeper).collect()
    }
}

impl Lines {
    /// Advances `start` into `end`. `in_grid` finds a cell of the line in the grid.
    fn advance(
        &mut self,
        sweep: &Sweep<'_>,
        start: ArrayView2<'_, f64>,
        end: ArrayViewMut2<'_, f64>,
        spare: &mut Field,
        in_grid: impl Fn(usize) -> usize,
    ) {
        match self.solver.advance(&Team::SOLO, sweep, in_grid(0), start, end, spare.view_mut()) {
            Ok(outcome) => self.outcome.merge(outcome),
            Err(fault) => Fault { cell: in_grid(fault.cell), ..fault }.record(&mut self.fault),
        }
    }
}

fn copied<'a>(line: ArrayView2<'_, f64>, copy: &'a mut Field) -> ArrayView2<'a, f64> {
    let mut rows = copy.view_mut();
    for variable in 0..line.nrows() {
        row_of_mut(&mut rows, variable).copy_from_slice(row_of(&line, variable));
    }
    copy.view()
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
    let layout = Layout::new(grid, sweep.axis, team.size());
    let Layout { length, stride, sheets, bundle, .. } = layout;
    let shape = Ix4(sweep.system.rows(), sheets, length, stride);
    let (from, to) = (from.map(|from| from.shaped(shape)), to.shaped_mut(shape));
    let sweepers = &mut sweepers[..layout.takers];
    if layout.has_rows() {
        let bundles = pieces(to.remove_axis(ndarray::Axis(3)), 1, bundle);
        team.share(sweepers, bundles, |sweeper, (first, mut to)| {
            let Buffers { lines: copy, spare } = &mut sweeper.buffers[sweep.axis.index()];
            for (line, end) in (first..).zip(to.axis_iter_mut(ndarray::Axis(1))) {
                let start = match &from {
                    Some(from) => from.slice(s![.., line, .., 0]),
                    None => copied(end.view(), copy),
                };
                sweeper.lines.advance(sweep, start, end, spare, |cell| line * length + cell);
            }
        });
    } else {
        let bundles = pieces(to, 1, 1).flat_map(|(sheet, lines)| {
            pieces(lines.remove_axis(ndarray::Axis(1)), 2, bundle).map(move |piece| (sheet, piece))
        });
        team.share(sweepers, bundles, |sweeper, (sheet, (first, mut to))| {
            let (variables, _, lines) = to.dim();
            let Buffers { lines: rows, spare } = &mut sweeper.buffers[sweep.axis.index()];
            let mut rows = rows.bundle_mut((variables, lines + 1, length));
            let from =
                from.as_ref().map(|from| from.slice(s![.., sheet, .., first..first + lines]));
            gather(sweep.width, from.unwrap_or(to.view()), rows.slice_mut(s![.., 1.., ..]));
            // Each line moves up into the row that the one before it has left, which saves a copy.
            for line in 0..lines {
                let (end, start) = rows.multi_slice_mut((s![.., line, ..], s![.., line + 1, ..]));
                let in_grid = |cell| (sheet * length + cell) * stride + first + line;
                sweeper.lines.advance(sweep, start.view(), end, spare, in_grid);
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
