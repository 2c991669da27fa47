//! The part that a finer level holds: some blocks, and a *rim* of ghost cells around them.
//!
//! The rim is stored with the blocks, and a sweep advances those of its rows that later sweeps read. So it is interpolated from the
//! coarser level only once in a step, as in AMRClaw.

use std::ops::Range;
use std::sync::Arc;

use super::copying::Overlap;
use super::grid::Grid;
use super::index_box::{IndexBox, with_index};
use super::part::{Blocks, Part};
use super::region::Region;

/// The layers of the rim. They hold the three that the parabola reads, and are whole cells of the coarser level.
pub(crate) const RIM: usize = 4;

impl Grid {
    /// The same with its cells halved so many `times`.
    pub(crate) fn refined(&self, times: usize) -> Self {
        let mut grid = self.clone();
        grid.extents.iter_mut().for_each(|extent| extent.cells <<= times);
        grid
    }
}

impl Part {
    /// All the cells of any `level` of its grid, as one box.
    #[must_use]
    pub fn on_level(&self, level: usize) -> Self {
        let mut grid = self.grid.refined(level);
        grid.extents.iter_mut().for_each(|extent| extent.cells >>= self.level);
        Self { level, ..Self::new(grid, None) }
    }

    /// Its boxes in pieces that each make at most about so many `cells` of a finer `level`. A piece comes with the places of its own
    /// cells, and as a part of that level.
    pub fn subdivided(
        &self,
        level: usize,
        cells: usize,
    ) -> impl Iterator<Item = (Range<usize>, Self)> {
        let (times, axes) = (level - self.level, self.axes().len());
        let most = (cells >> (times * axes)).max(1);
        let runs = self.held.runs(0..self.cells());
        let runs = runs.flat_map(move |(first, run)| {
            let piece = move |start: usize| {
                (
                    with_index(first, 0, first[0] + (start - run.start).cast_signed()),
                    start..run.end.min(start + most),
                )
            };
            (run.start..run.end).step_by(most).map(piece)
        });
        runs.map(move |(first, run)| {
            let own = IndexBox::at(first).with(0, first[0]..first[0] + run.len().cast_signed());
            let fine = (0..times).fold(own, |own, _| own.refined(axes));
            let ranges =
                [0, 1, 2].map(|k| fine.lower[k].cast_unsigned()..fine.upper[k].cast_unsigned());
            (run, Self { ranges, held: Arc::new(Region::of([fine])), ..self.on_level(level) })
        })
    }

    /// The cells of its level that lie at a side.
    #[must_use]
    pub fn at_sides(&self) -> Self {
        let all = self.grid.all();
        let inner = (0..self.axes().len()).fold(all, |inner, k| inner.with(k, 1..all.upper[k] - 1));
        self.only(Region::of([all]).without([inner]))
    }

    /// Some blocks of its level, which make up this `interior`, with so many `layers` of rim.
    pub(crate) fn of_blocks(
        &self,
        interior: Region,
        layers: usize,
        is_periodic: [bool; 3],
    ) -> Self {
        let blocks = Arc::new(Blocks { interior, is_periodic });
        let mut part = Self { blocks: Some(Arc::clone(&blocks)), ..self.whole() };
        part.held = Arc::new(match layers {
            0 => blocks.interior.clone(),
            _ => Region::of(part.grown(blocks.interior.boxes(), [layers; 3])),
        });
        part
    }

    /// Just these `cells` of its level.
    pub(crate) fn only(&self, cells: Region) -> Self {
        self.of_blocks(cells, 0, [false; 3])
    }

    /// The same for some that are counted in the whole.
    #[must_use]
    pub fn of_cells(&self, cells: &[usize]) -> Self {
        self.only(Region::of(cells.iter().map(|&cell| IndexBox::at(self.grid.all().cell(cell)))))
    }

    /// How often the cells of the coarsest grid have been halved to make its own.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Whether it is no single box. A field on it is then a plain list of cells.
    pub fn has_blocks(&self) -> bool {
        self.blocks.is_some()
    }

    /// Its cells but for any rim.
    pub(crate) fn interior(&self) -> &Region {
        self.blocks.as_ref().map_or(&self.held, |blocks| &blocks.interior)
    }

    /// Some `boxes` with so many more `layers` along each axis, as far as the grid goes on. They are cut where they come round.
    pub(crate) fn grown(
        &self,
        boxes: impl IntoIterator<Item = IndexBox>,
        layers: [usize; 3],
    ) -> impl Iterator<Item = IndexBox> {
        let is_periodic = self.blocks.as_ref().map_or([false; 3], |blocks| blocks.is_periodic);
        self.grown_round(boxes, layers, is_periodic)
    }

    /// The same where each axis `is_periodic` or not.
    pub(crate) fn grown_round(
        &self,
        boxes: impl IntoIterator<Item = IndexBox>,
        layers: [usize; 3],
        is_periodic: [bool; 3],
    ) -> impl Iterator<Item = IndexBox> {
        let grow = move |cells: IndexBox, holds: [bool; 3]| {
            (0..3).filter(|&k| holds[k]).fold(cells, |cells, k| cells.grown([k], layers[k]))
        };
        let bounds = grow(self.grid.all(), is_periodic);
        let grown = boxes.into_iter().map(move |cells| grow(cells, [true; 3]).intersection(bounds));
        grown.flat_map(|cells| self.by_period(cells)).map(|(piece, shift)| piece.shifted(shift))
    }

    /// Lists the `overlaps` of its fields with a patch of some `cells`, and returns how many of those it holds.
    pub(crate) fn overlaps(&self, cells: IndexBox, overlaps: &mut Vec<Overlap>) -> usize {
        let mut found = 0;
        overlaps.clear();
        for (piece, shift) in self.by_period(cells) {
            let (image, cells) = (piece.shifted(shift), cells.shifted(shift));
            for held in self.held.meeting(image) {
                let common = held.0.intersection(image);
                overlaps.push(Overlap::new(common, held, (cells, 0)));
                found += common.count();
            }
        }
        found
    }

    /// Its cell below or above a `cell` along `axis`, if it has that. The axis may come round.
    pub(crate) fn next_to(
        &self,
        cell: usize,
        (axis, end): (usize, usize),
        is_periodic: bool,
    ) -> Option<usize> {
        let (own, start) = self.held.holder(cell);
        let cell = own.cell(cell - start);
        let next = with_index(cell, axis, cell[axis] + [-1, 1][end]);
        match own.contains(next) {
            true => Some(start + own.place(next)),
            false => self.held.place(if is_periodic { self.grid.wrapped(next) } else { next }),
        }
    }
}
