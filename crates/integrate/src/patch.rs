//! Some cells of a reach with their ghost layers, as the rows that a compiled scheme reads.
//!
//! A reach holds one line, or several side by side in its *lanes*. Its points run through the lanes of one cell,
//! and then through those of the next.

use std::ops::Range;

use ndarray::ArrayView2;

use crate::field::row_of;
use crate::ghosts::{Ghost, Ghosts};

/// A point of a patch that lies beyond its reach.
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

/// The cells of a reach.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    /// `[row, point]`.
    pub(crate) states: ArrayView2<'a, f64>,
    pub(crate) lanes: usize,
    /// One for each lane, or one for all.
    pub(crate) ghosts: &'a [Ghosts],
}

impl Lines<'_> {
    /// The cells of each line.
    pub(crate) fn length(&self) -> usize {
        self.states.ncols() / self.lanes
    }

    fn ghosts(&self, lane: usize) -> &Ghosts {
        &self.ghosts[lane.min(self.ghosts.len() - 1)]
    }
}

pub(crate) struct Patch<'a> {
    lines: Lines<'a>,
    cells: Range<isize>,
    /// The points of the reach that it holds, and the first of those among its own.
    inside: Range<usize>,
    first_inside: usize,
    /// Each of these stands for so many lanes.
    outside: &'a [GhostPoint],
    width: usize,
}

impl<'a> Patch<'a> {
    /// That of some `cells`, which may pass the ends of the `lines`. It lists its ghosts in `outside`.
    pub(crate) fn new<'b: 'a>(
        lines: Lines<'b>,
        cells: Range<isize>,
        outside: &'a mut Vec<GhostPoint>,
    ) -> Self {
        let (lanes, length) = (lines.lanes, lines.length());
        let inside = cells.start.max(0)..cells.end.min(length.cast_signed());
        outside.clear();
        for cell in (cells.start..inside.start).chain(inside.end..cells.end) {
            outside.extend(lines.ghosts.iter().enumerate().map(|(lane, ghosts)| {
                let (point, ghost) =
                    (cell.abs_diff(cells.start) * lanes + lane, ghosts.at(length, cell));
                GhostPoint { point, lane, cell, ghost }
            }));
        }
        Self {
            first_inside: inside.start.abs_diff(cells.start) * lanes,
            inside: inside.start.cast_unsigned() * lanes..inside.end.cast_unsigned() * lanes,
            width: lanes / lines.ghosts.len(),
            lines: Lines { states: lines.states.reborrow(), lanes, ghosts: lines.ghosts },
            cells,
            outside,
        }
    }

    pub(crate) fn points(&self) -> usize {
        self.cells.len() * self.lines.lanes
    }

    /// The first point of the reach that it has.
    pub(crate) fn first_point(&self) -> usize {
        self.inside.start
    }

    /// Its own point for one of the reach, or for one of the faces above that, if it has it.
    pub(crate) fn point_of(&self, point: usize) -> Option<usize> {
        let own = (point + self.first_inside).checked_sub(self.inside.start)?;
        (own < self.points()).then_some(own)
    }

    /// A `row` of the state in a `cell` of the reach.
    pub(crate) fn value(&self, row: usize, lane: usize, cell: usize) -> f64 {
        self.lines.states[(row, cell * self.lines.lanes + lane)]
    }

    /// Writes a row of the state.
    pub(crate) fn write_state(&self, row: usize, to: &mut [f64]) {
        let line = row_of(&self.lines.states, row);
        self.write_inside(line, to);
        for &GhostPoint { point, lane, ghost, .. } in self.outside {
            let (to, ghosts) = (&mut to[point..][..self.width], self.lines.ghosts(lane));
            ghosts.write(ghost, row, &line[ghost.original * self.lines.lanes + lane..], to);
        }
    }

    /// Writes the values of a `line` of the reach, and leaves the ghosts alone.
    pub(crate) fn write_inside(&self, line: &[f64], to: &mut [f64]) {
        to[self.first_inside..][..self.inside.len()].copy_from_slice(&line[self.inside.clone()]);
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
        let lanes = self.lines.lanes;
        let inner = to[self.first_inside..][..self.inside.len()].chunks_mut(lanes);
        (self.inside.start / lanes..).zip(inner).for_each(|(cell, to)| to.fill(of(cell, half)));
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
        let (line, lanes, length) =
            (row_of(&self.lines.states, row), self.lines.lanes, self.lines.length());
        let faces = (self.inside.start + face * lanes).max(lanes)
            ..(self.inside.end + face * lanes).min(line.len());
        let pairs =
            line[faces.start - lanes..].iter().zip(&line[faces.start..faces.end.max(faces.start)]);
        let inner =
            to[self.first_inside + faces.start - face * lanes - self.inside.start..].iter_mut();
        inner.zip(pairs).for_each(|(to, (below, above))| *to = function(above - below));

        let irregular = [0, length].into_iter().chain(self.lines.ghosts[0].seams(length));
        for cell in irregular.filter_map(|irregular| irregular.checked_sub(face)) {
            for lane in (0..lanes).filter(|_| self.inside.contains(&(cell * lanes))) {
                let point = self.first_inside + cell * lanes + lane - self.inside.start;
                to[point] = function(self.rise(row, lane, cell + face));
            }
        }
        self.write_ghost_halves(face, -1.0, to, |lane, cell, face| {
            function(self.rise(row, lane, cell + face))
        });
    }

    /// The rise of a `row`, such as a potential, between the two cells at a `face`. At an end it is that at the next
    /// face. Where a periodic line comes round it may jump, like that of a uniform pull, and is continued across.
    pub(crate) fn rise(&self, row: usize, lane: usize, face: usize) -> f64 {
        let (length, ghosts) = (self.lines.length(), self.lines.ghosts(lane));
        let value = |cell: usize| self.value(row, lane, cell);
        let inner =
            |face: usize| (0 < face && face < length).then(|| value(face) - value(face - 1));
        let (seam, near) = match inner(face) {
            Some(rise) if ghosts.seams(length).all(|seam| seam != face) => return rise,
            Some(rise) => (rise, [inner(face + 1), inner(face - 1)]),
            None if ghosts.are_periodic() => {
                (value(0) - value(length - 1), [inner(1), inner(length - 1)])
            }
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
            self.lines.length() > 1
                && self.lines.ghosts(ghost.lane).is_outflow(usize::from(ghost.cell > 0))
        };
        self.ghost_points()
            .filter(is_open)
            .map(|ghost| (ghost, (ghost.cell - ghost.original().cast_signed()) as f64))
    }

    /// The point of each driven face, with its side and its position.
    pub(crate) fn driven_faces(&self) -> impl Iterator<Item = (usize, usize, [f64; 3])> {
        let faces = (0..self.lines.lanes).flat_map(|lane| [(lane, 0), (lane, 1)]);
        faces.filter_map(|(lane, side)| {
            let position = self.lines.ghosts(lane).driven_at(side)?;
            Some((self.point_of(side * self.lines.states.ncols() + lane)?, side, position))
        })
    }
}
