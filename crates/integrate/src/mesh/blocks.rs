//! The part that a finer level holds: some blocks, and a *rim* of ghost cells around them.
//!
//! The rim is stored with the blocks, and a sweep advances those of its rows that later sweeps read. So it is interpolated from the
//! coarser level only once in a step, as in AMRClaw. Each cell of both is held by one rank.

use std::ops::Range;
use std::sync::Arc;

use super::copying::Overlap;
use super::grid::Grid;
use super::index_box::{Cell, IndexBox, with_index};
use super::part::{Blocks, Part};
use super::region::Region;
use super::territories::Territories;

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

    /// The box that this rank has of a uniform grid, with its cells halved so many `times`.
    #[must_use]
    pub fn refined(&self, times: usize) -> Self {
        let (grid, axes) = (self.grid.refined(times), self.axes().len());
        let refined = |own: IndexBox| (0..times).fold(own, |own, _| own.refined(axes));
        let stored = Arc::new(Region::of([grid.all()]));
        Self::in_territory((grid, self.level + times), self.territories.map(refined), stored)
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
            let (ranges, held) = (fine.ranges(), Arc::new(Region::of([fine])));
            (run, Self { ranges, held, ..self.on_level(level) })
        })
    }

    /// The cells of its level that lie at a side.
    #[must_use]
    pub fn at_sides(&self) -> Self {
        let all = self.grid.all();
        let inner = (0..self.axes().len()).fold(all, |inner, k| inner.with(k, 1..all.upper[k] - 1));
        self.only(Region::of([all]).without([inner]))
    }

    /// Some `blocks` of its level, of which these cells are `stored` in these `territories`.
    fn with(&self, blocks: Blocks, stored: Arc<Region>, territories: Territories) -> Self {
        let part = Self::in_territory((self.grid.clone(), self.level), territories, stored);
        Self { blocks: Some(Arc::new(blocks)), ..part }
    }

    /// This rank's share of some blocks of its level, which make up this `interior`, and of their rim.
    pub(crate) fn of_blocks(&self, interior: Region, is_periodic: [bool; 3]) -> Self {
        let stored = Region::of(self.grown_round(interior.boxes(), [RIM; 3], is_periodic));
        let territories = match stored.is_empty() {
            true => self.territories.clone(),
            false => self.territories.balanced(self.grid.all(), &stored),
        };
        self.with(Blocks { interior: interior.into(), is_periodic }, stored.into(), territories)
    }

    /// Its share of just these `cells` of its level, in the same territory.
    pub(crate) fn among(&self, cells: Arc<Region>) -> Self {
        let blocks = Blocks { interior: Arc::clone(&cells), is_periodic: [false; 3] };
        self.with(blocks, cells, self.territories.clone())
    }

    /// Just these `cells` of its level, as the part of a rank that is alone.
    pub(crate) fn only(&self, cells: impl Into<Arc<Region>>) -> Self {
        let (cells, alone) = (cells.into(), Territories::new(None, [self.grid.all()]));
        self.with(Blocks { interior: Arc::clone(&cells), is_periodic: [false; 3] }, cells, alone)
    }

    /// The same for the cells of all ranks.
    #[must_use]
    pub fn gathered(&self) -> Self {
        self.only(Arc::clone(&self.stored))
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

    /// The cells of all ranks but for any rim.
    pub(crate) fn interior(&self) -> &Arc<Region> {
        self.blocks.as_ref().map_or(&self.stored, |blocks| &blocks.interior)
    }

    /// Some `boxes` with so many more `layers` along each axis, as far as the grid goes on. They are cut where they come round.
    pub(crate) fn grown(
        &self,
        boxes: impl IntoIterator<Item = IndexBox>,
        layers: [usize; 3],
    ) -> impl Iterator<Item = IndexBox> {
        self.grown_round(boxes, layers, self.is_periodic())
    }

    /// Whether its rim comes round each axis.
    pub(super) fn is_periodic(&self) -> [bool; 3] {
        self.blocks.as_ref().map_or([false; 3], |blocks| blocks.is_periodic)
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
        let boxes = boxes.into_iter().filter(|cells| cells.count() > 0);
        let grown = boxes.map(move |cells| grow(cells, [true; 3]).intersection(bounds));
        grown.flat_map(|cells| self.by_period(cells)).map(|(piece, shift)| piece.shifted(shift))
    }

    /// Cuts some `cells` where they come round an axis. Each piece has its shift into the grid.
    pub(crate) fn by_period(
        &self,
        cells: IndexBox,
    ) -> impl Iterator<Item = (IndexBox, Cell)> + use<> {
        let periods = self.grid.all().upper;
        let shift = move |axis: usize, index: isize| match (0..periods[axis]).contains(&index) {
            true => 0,
            false => index.rem_euclid(periods[axis]) - index,
        };
        let pieces = cells.cut(move |axis, index| periods[axis] - shift(axis, index));
        pieces.map(move |piece| (piece, std::array::from_fn(|axis| shift(axis, piece.lower[axis]))))
    }

    /// Lists the `overlaps` of a field on a `region` of its level with a patch of some `cells`, and returns how many of those it holds.
    pub(crate) fn overlaps(
        &self,
        region: &Region,
        cells: IndexBox,
        overlaps: &mut Vec<Overlap>,
    ) -> usize {
        let mut found = 0;
        for (piece, shift) in self.by_period(cells) {
            let (image, cells) = (piece.shifted(shift), cells.shifted(shift));
            for held in region.meeting(image) {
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
