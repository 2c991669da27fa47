//! One sweep over a grid of two or three dimensions, whose lines are shared among the threads.
//!
//! Lines along y and z are copied a bundle at a time, so that every cache line that is fetched is used whole. They
//! then run side by side in the lanes of a vector, and nothing is transposed.

use hllx_core::Axis;
use hllx_core::lanes::MAX_LANES;
use ndarray::{ArrayView2, ArrayView3, ArrayViewMut2, ArrayViewMut3, Ix4, ShapeBuilder, s};

use crate::SetupError;
use crate::error::Fault;
use crate::field::{Field, pitch, row_of, row_of_mut};
use crate::layout::{Layout, MOST_LINES};
use crate::line::{LineSolver, Outcome, Sweep};
use crate::problem::Problem;
use crate::ranks::{Halo, Halos};
use crate::still::are_same;
use crate::team::{Team, pieces};

/// The lines that a thread takes at a time: `[variable, cell, line]`.
struct Bundle<'a> {
    /// Where they start, if not in `to`.
    from: Option<ArrayView3<'a, f64>>,
    to: ArrayViewMut3<'a, f64>,
    /// The first cell of the first line, and how far on that of each other lies.
    origin: usize,
    spacing: usize,
}

impl Bundle<'_> {
    /// The first so many lines, and the rest.
    fn split_at(self, lines: usize) -> [Self; 2] {
        let Self { from, to, origin, spacing } = self;
        let (from, to) =
            (from.map(|from| from.split_at(LINES, lines)).unzip(), to.split_at(LINES, lines));
        [
            Self { from: from.0, to: to.0, origin, spacing },
            Self { from: from.1, to: to.1, origin: origin + lines * spacing, spacing },
        ]
    }
}

const LINES: ndarray::Axis = ndarray::Axis(2);
const GROUPS: ndarray::Axis = ndarray::Axis(1);

/// The working memory of one thread.
pub(crate) struct Sweeper {
    solver: LineSolver,
    outcome: Outcome,
    fault: Option<Fault>,
    /// For each axis, the copies of some lines, and room for them between Runge–Kutta stages. One set for all would
    /// need the longest lines as often as the most numerous.
    buffers: Vec<[Field; 2]>,
}

impl Sweeper {
    /// One for each thread.
    pub(crate) fn for_team(problem: &Problem, halos: &Halos) -> Result<Vec<Self>, SetupError> {
        let Problem { system, grid, scheme, team, .. } = problem;
        let buffers = |thread: usize, axis: Axis| {
            let layout = Layout::new(grid, axis, team.size());
            let length = halos.along(axis).map_or(layout.length, Halo::length);
            // Lines side by side share their padding, and may need this much more of it.
            let length = length + usize::from(!layout.is_direct());
            let field = |lines: usize| {
                let is_needed = lines > 0 && thread < layout.takers;
                Field::zeros(system.rows() * lines.max(1), if is_needed { length } else { 0 })
            };
            let [copies, spare] = layout.buffered_lines(scheme);
            Ok([field(copies)?, field(spare)?])
        };
        let sweeper = |thread| {
            let buffers = grid
                .axes()
                .iter()
                .map(|&axis| buffers(thread, axis))
                .collect::<Result<_, SetupError>>()?;
            Ok(Self {
                solver: LineSolver::new(&Team::SOLO),
                outcome: Outcome::default(),
                fault: None,
                buffers,
            })
        };
        (0..team.size()).map(sweeper).collect()
    }

    /// Advances lines that are rows already, and have no halo.
    fn advance_rows(
        &mut self,
        sweep: &Sweep<'_>,
        Bundle { from, mut to, origin, spacing }: Bundle<'_>,
    ) {
        let ([copy, spare], mut latest) =
            (&mut self.buffers[sweep.sides.axis.index()], Outcome::default());
        for line in 0..to.len_of(LINES) {
            let repeats = line > 0
                && match &from {
                    Some(from) => {
                        are_twins(sweep, [line - 1, line].map(|line| from.index_axis(LINES, line)))
                    }
                    None => are_twins(sweep, [copy.view(), to.index_axis(LINES, line)]),
                };
            if repeats {
                let (done, next) = to.multi_slice_mut((s![.., .., line - 1], s![.., .., line]));
                copy_rows(done.view(), next);
            } else {
                let end = to.index_axis_mut(LINES, line);
                if from.is_none() {
                    copy_rows(end.view(), copy.view_mut());
                }
                let start = from.as_ref().map_or(copy.view(), |from| from.index_axis(LINES, line));
                let buffers = [end, spare.view_mut()];
                match self.solver.advance(
                    (&Team::SOLO, sweep),
                    (origin + line * spacing, 1),
                    start,
                    buffers,
                ) {
                    Ok(outcome) => latest = outcome,
                    Err(fault) => fault.record(&mut self.fault),
                }
            }
            self.outcome.merge(latest);
        }
    }

    /// Advances any other lines: side by side where they are neighbours with the same solids, and else one by one.
    fn advance_copies(&mut self, sweep: &Sweep<'_>, bundle: Bundle<'_>) {
        let length = sweep.halo.map_or(bundle.to.dim().1, Halo::length);
        let is_like_first = |line: usize| {
            let solids = [line - line % MAX_LANES, line]
                .map(|line| sweep.solids_along(bundle.origin + line));
            (0..length).all(|cell| solids[0](cell) == solids[1](cell))
        };
        let abreast = if sweep.sides.grid.stride(sweep.sides.axis) > 1 {
            bundle.to.len_of(LINES) / MAX_LANES * MAX_LANES
        } else {
            0
        };
        let abreast =
            if sweep.solids.is_empty() || (0..abreast).all(is_like_first) { abreast } else { 0 };
        let [mut groups, mut rest] = bundle.split_at(abreast);
        // Which fault comes first must not depend on which lines share a group.
        if !self.advance_groups(sweep, &mut groups, MAX_LANES) {
            self.advance_groups(sweep, &mut groups, 1);
        }
        self.advance_groups(sweep, &mut rest, 1);
    }

    /// Advances a `bundle` in groups of so many `lanes`. If there are several and one fails, it changes nothing and
    /// returns false.
    fn advance_groups(&mut self, sweep: &Sweep<'_>, bundle: &mut Bundle<'_>, lanes: usize) -> bool {
        let ((rows, cells, lines), origin, spacing) =
            (bundle.to.dim(), bundle.origin, bundle.spacing);
        if lines == 0 {
            return true;
        }
        let (own, length) =
            sweep.halo.map_or((0..cells, cells), |halo| (halo.own(), halo.length()));
        let ([copies, spare], own) =
            (&mut self.buffers[sweep.sides.axis.index()], own.start * lanes..own.end * lanes);
        let mut copies = groups_in(copies, (rows, lines / lanes + 1, length * lanes));
        let spare_groups = usize::from(sweep.sides.scheme.has_stages());
        let mut spare =
            groups_in(spare, (rows, 1, spare_groups * length * lanes)).remove_axis(GROUPS);

        let start = bundle.from.as_ref().map_or(bundle.to.view(), |from| from.view());
        gather(start, copies.slice_mut(s![.., 1.., own.clone()]));
        let (mut outcome, mut latest) = (Outcome::default(), Outcome::default());
        for group in 0..lines / lanes {
            let first = origin + group * lanes * spacing;
            sweep.halo.inspect(|halo| {
                halo.write((first, lanes), copies.index_axis_mut(GROUPS, group + 1))
            });
            if group > 0
                && are_twins(sweep, [group, group + 1].map(|row| copies.index_axis(GROUPS, row)))
            {
                let (done, next) =
                    copies.multi_slice_mut((s![.., group - 1, ..], s![.., group, ..]));
                copy_rows(done.view(), next);
            } else {
                // Each group moves up into the rows that the one before it has left, which saves a copy.
                let (end, start) =
                    copies.multi_slice_mut((s![.., group, ..], s![.., group + 1, ..]));
                match self.solver.advance(
                    (&Team::SOLO, sweep),
                    (first, lanes),
                    start.view(),
                    [end, spare.view_mut()],
                ) {
                    Ok(outcome) => latest = outcome,
                    Err(_) if lanes > 1 => return false,
                    Err(fault) => fault.record(&mut self.fault),
                }
            }
            outcome.merge(latest);
        }
        scatter(copies.slice_mut(s![.., ..-1, own]), bundle.to.view_mut());
        self.outcome.merge(outcome);
        true
    }
}

/// The memory of a `buffer` as `[variable, group, point]`.
fn groups_in(buffer: &mut Field, shape: (usize, usize, usize)) -> ArrayViewMut3<'_, f64> {
    let pitch = if shape.2 > 0 { pitch(shape.2) } else { 0 };
    let layout = shape.strides((shape.1 * pitch, pitch, 1));
    ArrayViewMut3::from_shape(layout, buffer.values_mut()).expect("the groups fit the buffer")
}

/// Copies `lines`, which are `[variable, cell, line]`, into `groups`, which are `[variable, group, point]`.
fn gather(lines: ArrayView3<'_, f64>, mut groups: ArrayViewMut3<'_, f64>) {
    if lines.len_of(LINES) == groups.len_of(GROUPS) {
        return groups.assign(&lines.permuted_axes([0, 2, 1]));
    }
    for (lines, mut groups) in lines.outer_iter().zip(groups.outer_iter_mut()) {
        let mut groups = cells_of(groups.outer_iter_mut().filter_map(|group| group.into_slice()));
        for (cell, across) in lines.outer_iter().filter_map(|across| across.to_slice()).enumerate()
        {
            groups
                .iter_mut()
                .zip(across.as_chunks().0)
                .for_each(|(group, lanes)| group[cell] = *lanes);
        }
    }
}

/// The inverse of [`gather`].
fn scatter(mut groups: ArrayViewMut3<'_, f64>, mut lines: ArrayViewMut3<'_, f64>) {
    if lines.len_of(LINES) == groups.len_of(GROUPS) {
        return lines.assign(&groups.permuted_axes([0, 2, 1]));
    }
    for (mut lines, mut groups) in lines.outer_iter_mut().zip(groups.outer_iter_mut()) {
        let groups = cells_of(groups.outer_iter_mut().filter_map(|group| group.into_slice()));
        for (cell, across) in
            lines.outer_iter_mut().filter_map(|across| across.into_slice()).enumerate()
        {
            across
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&groups)
                .for_each(|(lanes, group)| *lanes = group[cell]);
        }
    }
}

/// The cells of each of the `groups` of a bundle, and then none.
fn cells_of<'a>(
    mut groups: impl Iterator<Item = &'a mut [f64]>,
) -> [&'a mut [[f64; MAX_LANES]]; MOST_LINES / MAX_LANES] {
    std::array::from_fn(|_| groups.next().unwrap_or_default().as_chunks_mut().0)
}

/// Whether the second of two groups may copy the result of the first.
fn are_twins(sweep: &Sweep<'_>, [first, second]: [ArrayView2<'_, f64>; 2]) -> bool {
    let is_same = |row| are_same(row_of(&first, row), row_of(&second, row));
    sweep.skips
        && sweep.solids.is_empty()
        && sweep.sides.ends.are_even()
        && (0..first.nrows()).all(is_same)
}

fn copy_rows(from: ArrayView2<'_, f64>, mut to: ArrayViewMut2<'_, f64>) {
    for variable in 0..from.nrows() {
        row_of_mut(&mut to, variable).copy_from_slice(row_of(&from, variable));
    }
}

/// Advances every line of `from`, or else of `to`, into `to`.
pub(crate) fn sweep_grid(
    team: &Team,
    sweepers: &mut [Sweeper],
    sweep: &Sweep<'_>,
    from: Option<&Field>,
    to: &mut Field,
) -> Result<Outcome, Fault> {
    let layout = Layout::new(sweep.sides.grid, sweep.sides.axis, team.size());
    let Layout { length, stride, sheets, bundle, .. } = layout;
    let shape = Ix4(sweep.sides.system.rows(), sheets, length, stride);
    // Lines that are rows lie side by side in one sheet, as those across them do in each.
    let (axes, spacing) =
        if layout.has_rows() { ([0, 3, 2, 1], length) } else { ([0, 1, 2, 3], 1) };
    let from =
        from.map(|from| from.shaped(shape).permuted_axes(Ix4(axes[0], axes[1], axes[2], axes[3])));
    let to = to.shaped_mut(shape).permuted_axes(axes);
    let bundles = pieces(to, 1, 1).flat_map(|(sheet, lines)| {
        pieces(lines.remove_axis(ndarray::Axis(1)), 2, bundle).map(move |piece| (sheet, piece))
    });
    let sweepers = &mut sweepers[..layout.takers];
    team.share(sweepers, bundles, |sweeper, (sheet, (first, mut to))| {
        let from =
            from.as_ref().map(|from| from.slice(s![.., sheet, .., first..first + to.dim().2]));
        let origin = sheet * length * stride + first * spacing;
        let advance =
            if layout.is_direct() { Sweeper::advance_rows } else { Sweeper::advance_copies };
        advance(sweeper, sweep, Bundle { from, to: to.view_mut(), origin, spacing });
    });
    let (mut outcome, mut first) = (Outcome::default(), None);
    for sweeper in sweepers {
        outcome.merge(std::mem::take(&mut sweeper.outcome));
        if let Some(fault) = sweeper.fault.take() {
            fault.record(&mut first);
        }
    }
    first.map_or(Ok(outcome), Err)
}
