//! Some cells of a reach with their ghost layers, as the rows that a compiled scheme reads.
//!
//! A window shows one line, or several side by side in its *lanes*, which are neighbours along x. Its points run
//! through the lanes of one cell, and then through those of the next. Cells are counted from the start of the reach.

use std::ops::Range;

use hllx_core::internal::lanes::MAX_LANES;

use crate::mesh::index_box::{Cell, IndexBox, with_index};
use crate::mesh::patch::Rows;
use crate::sides::ghosts::{Ghost, Ghosts, Reach};

/// A point of a window that lies beyond its reach.
#[derive(Clone, Copy)]
pub(crate) struct GhostPoint {
    pub(crate) point: usize,
    pub(crate) lane: usize,
    cell: isize,
    ghost: Ghost,
}

impl GhostPoint {
    /// The cell that it stands for.
    pub(crate) fn original(&self) -> usize {
        self.ghost.original
    }
}

/// A reach in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    pub(crate) state: Rows<'a>,
    pub(crate) axis: usize,
    /// That of the first lane.
    pub(crate) reach: Reach,
    pub(crate) lanes: usize,
    /// One for each lane, or one for all.
    pub(crate) ghosts: &'a [Ghosts],
    /// The length of the axis, if it is periodic.
    pub(crate) period: Option<usize>,
}

impl Lines<'_> {
    fn ghosts(&self, lane: usize) -> &Ghosts {
        &self.ghosts[lane.min(self.ghosts.len() - 1)]
    }

    /// A `cell` of the first lane, in the grid.
    pub(crate) fn cell(&self, cell: usize) -> Cell {
        with_index(self.reach.first, self.axis, self.reach.first[self.axis] + cell.cast_signed())
    }
}

pub(crate) struct Window<'a> {
    lines: Lines<'a>,
    cells: Range<isize>,
    /// Those of them that lie in the reach.
    inside: Range<usize>,
    /// Each of these stands for so many lanes.
    outside: &'a [GhostPoint],
    width: usize,
}

/// Calls `each` with the places of the `lanes` of so many `cells` that lie a `stride` apart, and with their points.
/// Each kind of run has its own loop, so that short ones have a known length.
#[inline(always)]
pub(crate) fn for_each_run(
    (cells, stride, lanes): (usize, usize, usize),
    mut each: impl FnMut(Range<usize>, Range<usize>),
) {
    let run = |first: usize, length: usize| first..first + length;
    match lanes {
        _ if stride == lanes => each(0..cells * lanes, 0..cells * lanes),
        1 => (0..cells).for_each(|k| each(run(k * stride, 1), run(k, 1))),
        _ => {
            (0..cells).for_each(|k| each(run(k * stride, MAX_LANES), run(k * MAX_LANES, MAX_LANES)))
        }
    }
}

/// Writes a `function` of each difference. As arguments the runs are known not to overlap the result.
#[inline(always)]
fn differences(to: &mut [f64], [below, above]: [&[f64]; 2], function: impl Fn(f64) -> f64) {
    to.iter_mut()
        .zip(below.iter().zip(above))
        .for_each(|(to, (below, above))| *to = function(above - below));
}

impl<'a> Window<'a> {
    /// That of some `cells`, which may pass the ends of the `lines`. It lists its ghosts in `outside`.
    pub(crate) fn new(
        lines: Lines<'a>,
        cells: Range<isize>,
        outside: &'a mut Vec<GhostPoint>,
    ) -> Self {
        let (lanes, length) = (lines.lanes, lines.reach.length);
        let inside = cells.start.max(0)..cells.end.min(length.cast_signed());
        outside.clear();
        for cell in (cells.start..inside.start).chain(inside.end..cells.end) {
            outside.extend(lines.ghosts.iter().enumerate().map(|(lane, ghosts)| {
                let (point, ghost) =
                    (cell.abs_diff(cells.start) * lanes + lane, ghosts.at(length, cell));
                GhostPoint { point, lane, cell, ghost }
            }));
        }
        let inside = inside.start.cast_unsigned()..inside.end.cast_unsigned();
        Self { inside, width: lanes / lines.ghosts.len(), lines, cells, outside }
    }

    pub(crate) fn points(&self) -> usize {
        self.cells.len() * self.lines.lanes
    }

    /// The point of the first lane in a `cell` that it shows.
    fn point(&self, cell: usize) -> usize {
        self.cells.start.abs_diff(cell.cast_signed()) * self.lines.lanes
    }

    pub(crate) fn lanes(&self) -> usize {
        self.lines.lanes
    }

    /// That of a `cell` of the grid, if it shows that.
    pub(crate) fn point_of(&self, cell: Cell) -> Option<usize> {
        let shown = self.shown();
        shown.contains(cell).then(|| self.point(self.inside.start) + shown.place(cell))
    }

    /// The cells of the grid that it shows.
    pub(crate) fn shown(&self) -> IndexBox {
        let (lower, axis) = (self.lines.cell(self.inside.start), self.lines.axis);
        let upper = [lower[0] + self.lines.lanes.cast_signed(), lower[1] + 1, lower[2] + 1];
        IndexBox { lower, upper }.with(axis, lower[axis]..self.lines.cell(self.inside.end)[axis])
    }

    /// A `row` of the state in a `cell` of the reach.
    pub(crate) fn value(&self, row: usize, lane: usize, cell: usize) -> f64 {
        self.lines.state.from(row, self.lines.cell(cell))[lane]
    }

    /// Those in the grid of a `cell` of the reach.
    pub(crate) fn indices(&self, lane: usize, cell: usize) -> Cell {
        let first = self.lines.cell(cell);
        with_index(first, 0, first[0] + lane.cast_signed())
    }

    /// Writes a row of the state.
    pub(crate) fn write_state(&self, row: usize, to: &mut [f64]) {
        self.write_row((self.lines.state, row), 0, to);
    }

    /// Writes a row of any state, but for so many `spared` cells at both ends. Its ghosts follow the same rules.
    #[inline]
    pub(crate) fn write_row(&self, (rows, row): (Rows<'_>, usize), spared: usize, to: &mut [f64]) {
        let cells = self.cells.start + spared.cast_signed()..self.cells.end - spared.cast_signed();
        let first = cells.start.max(0).cast_unsigned();
        let count = self.inside.end.min(cells.end.cast_unsigned()) - first;
        let (line, stride) = (rows.from(row, self.lines.cell(first)), rows.stride(self.lines.axis));
        let inner = &mut to[self.point(first)..];
        for_each_run((count, stride, self.lines.lanes), |places, points| {
            inner[points].copy_from_slice(&line[places]);
        });
        for &GhostPoint { point, lane, ghost, cell } in self.outside {
            if cells.contains(&cell) {
                let (to, ghosts) = (&mut to[point..][..self.width], self.lines.ghosts(lane));
                ghosts.write(ghost, row, &line[(ghost.original - first) * stride + lane..], to);
            }
        }
    }

    /// Writes the coordinate `along` an axis of each cell, given that `of` an index. A ghost has that of its original.
    pub(crate) fn write_coordinates(
        &self,
        along: usize,
        to: &mut [f64],
        of: impl Fn(isize) -> f64,
    ) {
        let of = |lane: usize, cell: usize| of(self.indices(lane, cell)[along]);
        let inner = to[self.point(self.inside.start)..].chunks_mut(self.lines.lanes);
        for (cell, to) in self.inside.clone().zip(inner) {
            to.iter_mut().enumerate().for_each(|(lane, to)| *to = of(lane, cell));
        }
        self.ghost_points().for_each(|ghost| to[ghost.point] = of(ghost.lane, ghost.original()));
    }

    /// Writes −1 for each ghost in which a `row` has changed its sign, and 1 for any other cell.
    pub(crate) fn write_parities(&self, row: usize, to: &mut [f64]) {
        to.fill(1.0);
        let is_reversed = |at: &GhostPoint| self.lines.ghosts(at.lane).reverses(at.ghost, row);
        self.ghost_points().filter(is_reversed).for_each(|ghost| to[ghost.point] = -1.0);
    }

    /// Writes what the lower or the upper `half` of each cell has, given that `of` a cell of the reach and a half.
    /// In a mirror image the halves change places, and take the factor `mirrored`.
    pub(crate) fn write_halves(
        &self,
        half: usize,
        mirrored: f64,
        to: &mut [f64],
        of: impl Fn(usize, usize) -> f64,
    ) {
        let inner = to[self.point(self.inside.start)..].chunks_mut(self.lines.lanes);
        self.inside.clone().zip(inner).for_each(|(cell, to)| to.fill(of(cell, half)));
        self.write_ghost_halves(half, mirrored, to, |_, cell, half| of(cell, half));
    }

    fn write_ghost_halves(
        &self,
        half: usize,
        mirrored: f64,
        to: &mut [f64],
        of: impl Fn(usize, usize, usize) -> f64,
    ) {
        for GhostPoint { point, lane, ghost, .. } in self.ghost_points() {
            to[point] = match ghost.is_mirrored() {
                true => mirrored * of(lane, ghost.original, 1 - half),
                false => of(lane, ghost.original, half),
            };
        }
    }

    /// Writes a `function` of the [`rise`](Self::rise) of a `row` across the lower or the upper `face` of each cell.
    pub(crate) fn write_rises(
        &self,
        row: usize,
        face: usize,
        to: &mut [f64],
        function: impl Fn(f64) -> f64,
    ) {
        let Lines { state, axis, reach: Reach { length, .. }, lanes, .. } = self.lines;
        let faces = (self.inside.start + face).max(1)..(self.inside.end + face).min(length);
        let (line, stride) =
            (state.from(row, self.lines.cell(faces.start - 1)), state.stride(axis));
        let inner = &mut to[self.point(faces.start - face)..];
        for_each_run((faces.len(), stride, lanes), |places, points| {
            if !places.is_empty() {
                differences(
                    &mut inner[points],
                    [&line[places.clone()], &line[stride..][places]],
                    &function,
                );
            }
        });

        let irregular = [0, length].into_iter().chain(self.seams());
        for cell in irregular.filter_map(|irregular| irregular.checked_sub(face)) {
            for lane in (0..lanes).filter(|_| self.inside.contains(&cell)) {
                to[self.point(cell) + lane] = function(self.rise(row, lane, cell + face));
            }
        }
        self.write_ghost_halves(face, -1.0, to, |lane, cell, face| {
            function(self.rise(row, lane, cell + face))
        });
    }

    /// The faces inside the reach at which a periodic line comes round.
    fn seams(&self) -> impl Iterator<Item = usize> {
        let Lines { reach, axis, period, .. } = self.lines;
        period.into_iter().flat_map(move |period| {
            let offset = reach.first[axis].rem_euclid(period.cast_signed()).cast_unsigned();
            (period - offset..reach.length).step_by(period)
        })
    }

    /// The rise of a `row`, such as a potential, between the two cells at a `face`. At an end it is that at the next
    /// face. Where a periodic line comes round it may jump, like that of a uniform pull, and is continued across.
    pub(crate) fn rise(&self, row: usize, lane: usize, face: usize) -> f64 {
        let (length, value) = (self.lines.reach.length, |cell| self.value(row, lane, cell));
        let inner =
            |face: usize| (0 < face && face < length).then(|| value(face) - value(face - 1));
        let (seam, near) = match inner(face) {
            Some(rise) if self.seams().all(|seam| seam != face) => return rise,
            Some(rise) => (rise, [inner(face + 1), inner(face - 1)]),
            None => return inner(face.min(length - 1).max(1)).unwrap_or(0.0),
        };
        let near = [near[0].or(near[1]), near[1].or(near[0])].map(|near| near.unwrap_or(seam));
        let jumps = seam.abs() > 2.0 * near[0].abs().max(near[1].abs());
        if jumps { 0.5 * (near[0] + near[1]) } else { seam }
    }

    /// One for each lane.
    fn ghost_points(&self) -> impl Iterator<Item = GhostPoint> {
        let spread = |&ghost: &GhostPoint| {
            (0..self.width).map(move |k| GhostPoint {
                point: ghost.point + k,
                lane: ghost.lane + k,
                ..ghost
            })
        };
        self.outside.iter().flat_map(spread)
    }

    /// The ghosts beyond an outflow, each with how many cells above the last one it lies. A single cell has none.
    pub(crate) fn beyond_outflows(&self) -> impl Iterator<Item = (GhostPoint, f64)> {
        let is_open = |ghost: &GhostPoint| {
            self.lines.reach.length > 1
                && self.lines.ghosts(ghost.lane).is_outflow(usize::from(ghost.cell > 0))
        };
        self.ghost_points()
            .filter(is_open)
            .map(|ghost| (ghost, (ghost.cell - ghost.original().cast_signed()) as f64))
    }

    /// The point of each driven face, with its side and its position.
    pub(crate) fn driven_faces(&self) -> impl Iterator<Item = (usize, usize, [f64; 3])> {
        self.end_faces()
            .filter_map(|(point, side, ghosts)| Some((point, side, ghosts.driven_at(side)?)))
    }

    /// The point of each face that ends a reach, with its side and the ghosts of its lane.
    pub(crate) fn end_faces(&self) -> impl Iterator<Item = (usize, usize, &Ghosts)> {
        let faces = [(0, 0), (1, self.lines.reach.length)].into_iter();
        faces.filter(|&(_, face)| self.cells.contains(&face.cast_signed())).flat_map(
            move |(side, face)| {
                (0..self.lines.lanes)
                    .map(move |lane| (self.point(face) + lane, side, self.lines.ghosts(lane)))
            },
        )
    }
}
