//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are taken a bundle at a time, so that every cache line that is fetched is used
//! whole. In a plain sweep they go [abreast](crate::abreast). Otherwise they are transposed into rows, for
//! the same code as lines along x.

use hllx_core::Axis;
use ndarray::{ArrayView2, ArrayViewMut2, ArrayViewMut3, Ix4, s};

use crate::abreast::{Abreast, Bundle, GROUP};
use crate::block::{MAX_GHOSTS, ROW_LENGTH, row_of, row_of_mut};
use crate::error::Fault;
use crate::field::Field;
use crate::layout::Layout;
use crate::line::{LineSolver, Outcome};
use crate::problem::Problem;
use crate::ranks::{Halo, Halos};
use crate::still::are_same;
use crate::team::{Team, pieces};
use crate::tile::Sweep;
use crate::transpose::{gather, scatter};
use crate::{Grid, SetupError};

/// The working memory of one thread.
pub(crate) struct Sweeper {
    lines: Lines,
    /// It is made once it is needed.
    abreast: Option<Abreast>,
    /// For each axis. One set for all would need the longest lines as often as the most numerous.
    buffers: Vec<Buffers>,
}

struct Buffers {
    /// A row for each line of each variable of a bundle, and one to spare. Lines that are rows
    /// already need only that one. It also has room for the bundle [abreast](Abreast::advance).
    lines: Field,
    /// A line between Runge–Kutta stages.
    spare: Field,
}

struct Lines {
    solver: LineSolver,
    outcome: Outcome,
    fault: Option<Fault>,
    /// The safeguarded faces of the latest line.
    latest_faces: u64,
}

impl Sweeper {
    /// One for each thread.
    pub(crate) fn for_team(problem: &Problem, halos: &Halos) -> Result<Vec<Self>, SetupError> {
        let Problem { system, grid, scheme, team, .. } = problem;
        let variables = system.rows();
        let buffers = |thread: usize, axis: Axis| {
            let layout = Layout::new(grid, axis, team.size());
            let field =
                |rows, cells| Field::zeros(rows, if thread < layout.takers { cells } else { 0 });
            let [lines, spare] = layout.buffered_lines(scheme);
            let length = halos.along(axis).map_or(layout.length, Halo::length);
            let lines = match layout.is_direct() {
                true => field(variables, length),
                false => {
                    let length = length + 2 * MAX_GHOSTS;
                    field(variables * lines + ROW_LENGTH / length, length)
                }
            };
            Ok(Buffers { lines: lines?, spare: field(variables, spare * length)? })
        };
        let sweeper = |thread| {
            let solver = LineSolver::new(&Team::SOLO, system);
            let lines = Lines { solver, outcome: Outcome::default(), fault: None, latest_faces: 0 };
            let buffers = grid.axes().iter().map(|&axis| buffers(thread, axis));

            Ok(Self { lines, abreast: None, buffers: buffers.collect::<Result<_, SetupError>>()? })
        };
        (0..team.size()).map(sweeper).collect()
    }
}

impl Lines {
    /// Advances `start`, which holds the line from the cell `first` of the part on, into `end`.
    fn advance(
        &mut self,
        sweep: &Sweep<'_>,
        start: ArrayView2<'_, f64>,
        end: ArrayViewMut2<'_, f64>,
        spare: &mut Field,
        first: usize,
    ) {
        match self.solver.advance(&Team::SOLO, sweep, first, start, end, spare.view_mut()) {
            Ok(outcome) => {
                self.outcome.merge(outcome);
                self.latest_faces = outcome.safeguarded_faces;
            }
            Err(fault) => fault.record(&mut self.fault),
        }
    }

    /// Gives the `line` of `lines`, which are `[variable, line, cell]`, the result of the one before it.
    fn repeat(&mut self, lines: &mut ArrayViewMut3<'_, f64>, line: usize) {
        let (done, next) = lines.multi_slice_mut((s![.., line - 1, ..], s![.., line, ..]));
        copy_line(done.view(), next);
        self.outcome.safeguarded_faces += self.latest_faces;
    }
}

impl Sweeper {
    /// Advances lines along x, which are `[variable, line, cell]` and begin with the line `first`.
    fn advance_rows(
        &mut self,
        sweep: &Sweep<'_>,
        first: usize,
        Bundle { from, mut to }: Bundle<'_>,
    ) {
        let Buffers { lines: copy, spare } = &mut self.buffers[sweep.axis.index()];
        let ((_, count, length), across) = (to.dim(), ndarray::Axis(1));
        for line in 0..count {
            let repeats = line > 0
                && match &from {
                    Some(from) => {
                        are_twins(sweep, [line - 1, line].map(|line| from.index_axis(across, line)))
                    }
                    None => are_twins(sweep, [copy.view(), to.index_axis(across, line)]),
                };
            if repeats {
                self.lines.repeat(&mut to, line);
                continue;
            }
            let end = to.index_axis_mut(across, line);
            let start = match &from {
                Some(from) => from.index_axis(across, line),
                None => {
                    copy_line(end.view(), copy.view_mut());
                    copy.view()
                }
            };
            self.lines.advance(sweep, start, end, spare, (first + line) * length);
        }
    }

    /// Advances lines along y or z, which are `[variable, cell, line]` and begin at the cell `origin`.
    fn advance_columns(
        &mut self,
        sweep: &Sweep<'_>,
        layout: Layout,
        origin: usize,
        mut bundle: Bundle<'_>,
    ) {
        let has_additions = sweep.system.rows() > sweep.order().len();
        let can_go_abreast = layout.bundle >= GROUP
            && sweep.has_like_lines()
            && !has_additions
            && !sweep.halo.is_some_and(Halo::allows_repairs);
        let Some(passes) = sweep.plain_passes().filter(|_| can_go_abreast) else {
            return self.transpose(sweep, origin, bundle);
        };
        let copy = self.buffers[sweep.axis.index()].lines.values_mut();
        let abreast = self.abreast.get_or_insert_with(|| Abreast::new(sweep.order().len()));
        let fastest = abreast.advance((sweep, passes), (origin, &mut bundle), copy);
        self.lines.outcome.merge(Outcome { fastest, safeguarded_faces: 0 });
        for (first, mut to) in pieces(bundle.to, 2, GROUP) {
            if self.abreast.as_ref().is_some_and(|abreast| abreast.has_left(first / GROUP)) {
                let from = bundle
                    .from
                    .as_ref()
                    .map(|from| from.slice(s![.., .., first..first + to.dim().2]));
                self.transpose(sweep, origin + first, Bundle { from, to: to.view_mut() });
            }
        }
    }

    /// The same, one line at a time.
    fn transpose(&mut self, sweep: &Sweep<'_>, origin: usize, mut bundle: Bundle<'_>) {
        let (count, fill) = (bundle.to.dim().2, |rows: ArrayViewMut3<'_, f64>| {
            gather(sweep.width, bundle.start(), rows);
        });
        let rows = self.advance_copies(sweep, (origin, 1), count, fill);
        scatter(sweep.width, rows.view(), bundle.to.view_mut());
    }

    /// Advances lines along x as [`advance_rows`](Self::advance_rows) does, if they have a halo.
    fn advance_cut_rows(&mut self, sweep: &Sweep<'_>, first: usize, mut bundle: Bundle<'_>) {
        let (_, count, length) = bundle.to.dim();
        let fill = |mut rows: ArrayViewMut3<'_, f64>| rows.assign(&bundle.start());
        let rows = self.advance_copies(sweep, (first * length, length), count, fill);
        bundle.to.assign(&rows);
    }

    /// Advances the `count` lines that `fill` writes as `[variable, line, cell]`, and returns them so. The
    /// first begins at the cell `origin`, and each other one `spacing` further on.
    fn advance_copies(
        &mut self,
        sweep: &Sweep<'_>,
        (origin, spacing): (usize, usize),
        count: usize,
        fill: impl FnOnce(ArrayViewMut3<'_, f64>),
    ) -> ArrayViewMut3<'_, f64> {
        let own = sweep.halo.map_or(0..sweep.grid.count(sweep.axis), Halo::own);
        let length = sweep.halo.map_or(own.len(), Halo::length);
        let Buffers { lines: rows, spare } = &mut self.buffers[sweep.axis.index()];
        let mut rows = rows.bundle_mut((sweep.system.rows(), count + 1, length));
        fill(rows.slice_mut(s![.., 1.., own.clone()]));
        sweep.halo.inspect(|halo| halo.write(origin, rows.slice_mut(s![.., 1.., ..])));
        // Each line moves up into the row that the one before it has left, which saves a copy.
        for line in 0..count {
            let starts = [line, line + 1].map(|row| rows.index_axis(ndarray::Axis(1), row));
            if line > 0 && are_twins(sweep, starts) {
                self.lines.repeat(&mut rows, line);
                continue;
            }
            let (end, start) = rows.multi_slice_mut((s![.., line, ..], s![.., line + 1, ..]));
            self.lines.advance(sweep, start.view(), end, spare, origin + line * spacing);
        }
        rows.slice_move(s![.., ..count, own])
    }
}

/// Whether the second of two lines may copy the result of the first.
fn are_twins(sweep: &Sweep<'_>, [first, second]: [ArrayView2<'_, f64>; 2]) -> bool {
    let is_same = |row| are_same(row_of(&first, row), row_of(&second, row));
    sweep.skips && sweep.has_like_lines() && (0..first.nrows()).all(is_same)
}

fn copy_line(from: ArrayView2<'_, f64>, mut to: ArrayViewMut2<'_, f64>) {
    for variable in 0..from.nrows() {
        row_of_mut(&mut to, variable).copy_from_slice(row_of(&from, variable));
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
    let layout = Layout::new(grid, sweep.axis, team.size());
    let Layout { length, stride, sheets, bundle, .. } = layout;
    let shape = Ix4(sweep.system.rows(), sheets, length, stride);
    let (from, to) = (from.map(|from| from.shaped(shape)), to.shaped_mut(shape));
    let sweepers = &mut sweepers[..layout.takers];
    if layout.has_rows() {
        let bundles = pieces(to.remove_axis(ndarray::Axis(3)), 1, bundle);
        team.share(sweepers, bundles, |sweeper, (first, mut to)| {
            let from =
                from.as_ref().map(|from| from.slice(s![.., first..first + to.dim().1, .., 0]));
            let advance =
                if layout.is_cut { Sweeper::advance_cut_rows } else { Sweeper::advance_rows };
            advance(sweeper, sweep, first, Bundle { from, to: to.view_mut() });
        });
    } else {
        let bundles = pieces(to, 1, 1).flat_map(|(sheet, lines)| {
            pieces(lines.remove_axis(ndarray::Axis(1)), 2, bundle).map(move |piece| (sheet, piece))
        });
        team.share(sweepers, bundles, |sweeper, (sheet, (first, mut to))| {
            let from =
                from.as_ref().map(|from| from.slice(s![.., sheet, .., first..first + to.dim().2]));
            let origin = sheet * length * stride + first;
            sweeper.advance_columns(sweep, layout, origin, Bundle { from, to: to.view_mut() });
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
