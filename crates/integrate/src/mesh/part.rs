//! The cells of a grid that one rank holds.

use std::ops::Range;
use std::sync::Arc;

use hllx_core::Axis;

use super::index_box::IndexBox;
use super::partition::Partition;
use super::ranks::Ranks;
use super::region::Region;
use super::territories::Territories;
use crate::{Extent, Grid, Place};

/// A box of the cells of a grid, or some blocks of them. A cell is counted within the part, with x running fastest in each
/// box, unless it is said to be counted in the whole. Its *indices* are always those in the whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub(crate) grid: Grid,
    pub(super) ranges: [Range<usize>; 3],
    /// How the coarsest level is cut, if this is a part of that.
    pub(super) partition: Option<Partition>,
    pub(super) territories: Territories,
    /// The cells of all ranks, and those of this one, which lie in its territory.
    pub(super) stored: Arc<Region>,
    pub(super) held: Arc<Region>,
    pub(super) blocks: Option<Arc<Blocks>>,
    pub(super) level: usize,
}

#[derive(Debug, PartialEq)]
pub(super) struct Blocks {
    /// Those of all ranks.
    pub(super) interior: Arc<Region>,
    pub(super) is_periodic: [bool; 3],
}

impl Part {
    /// What this one of the `ranks` holds of a `grid`, which is all of it if there are none.
    ///
    /// There may be fewer [parts](Self::sharers) than ranks. The ranks left over must not use theirs.
    pub fn new(grid: Grid, ranks: Option<&'static dyn Ranks>) -> Self {
        let partition = ranks.map(|ranks| Partition::new(grid.all().lengths(), ranks.count()));
        let territories = match partition {
            Some(partition) => Territories::new(ranks, partition.boxes()),
            None => Territories::new(None, [grid.all()]),
        };
        let stored = Arc::new(Region::of([grid.all()]));
        Self { partition, ..Self::in_territory((grid, 0), territories, stored) }
    }

    /// What this rank holds of the cells that are `stored` on a `level` with this `grid`.
    pub(super) fn in_territory(
        (grid, level): (Grid, usize),
        territories: Territories,
        stored: Arc<Region>,
    ) -> Self {
        let (own, partition, blocks) = (territories.own(), None, None);
        let held = if territories.count() > 1 {
            Arc::new(stored.within(own))
        } else {
            Arc::clone(&stored)
        };
        Self { grid, ranges: own.ranges(), partition, territories, stored, held, blocks, level }
    }

    /// The whole grid, as the part of a rank that is alone.
    #[must_use]
    pub fn whole(&self) -> Self {
        Self { level: self.level, ..Self::new(self.grid.clone(), None) }
    }

    /// The grid of which it is a part.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Those of the grid.
    pub fn extents(&self) -> &[Extent] {
        self.grid.extents()
    }

    pub(crate) fn axes(&self) -> &'static [Axis] {
        self.grid.axes()
    }

    /// Those that share the grid, if any do.
    pub fn ranks(&self) -> Option<&'static dyn Ranks> {
        self.territories.ranks
    }

    /// The number of this part.
    pub fn rank(&self) -> usize {
        self.ranks().map_or(0, |ranks| ranks.rank())
    }

    /// How many ranks have a part.
    pub fn sharers(&self) -> usize {
        self.territories.count()
    }

    /// Whether those are several.
    pub(crate) fn is_shared(&self) -> bool {
        self.sharers() > 1
    }

    /// Whether any rank may have a neighbour along `axis`.
    pub(crate) fn is_cut(&self, axis: usize) -> bool {
        self.partition.map_or(self.is_shared(), |partition| partition.parts[axis] > 1)
    }

    /// This rank's share of some `cells`.
    pub(crate) fn share_of(&self, cells: &Arc<Region>) -> Arc<Region> {
        if self.is_shared() { Arc::new(cells.within(self.own())) } else { Arc::clone(cells) }
    }

    /// The indices along x, y and z of its cells, or of all that its blocks may have.
    pub fn ranges(&self) -> &[Range<usize>; 3] {
        &self.ranges
    }

    /// The same as a box.
    pub(crate) fn own(&self) -> IndexBox {
        IndexBox::of(&self.ranges)
    }

    pub(crate) fn held(&self) -> &Region {
        &self.held
    }

    /// What all ranks hold together.
    pub(crate) fn stored(&self) -> &Region {
        &self.stored
    }

    /// The indices of each of its boxes, with the first cell of that.
    pub fn boxes(&self) -> impl Iterator<Item = ([Range<usize>; 3], usize)> {
        self.held.placed().map(|(own, start)| (own.ranges(), start))
    }

    /// The number of its cells.
    pub fn cells(&self) -> usize {
        self.held.count()
    }

    /// The shape of a field on it with this many `variables`.
    pub fn shape(&self, variables: usize) -> Vec<usize> {
        if self.blocks.is_some() {
            return vec![variables, self.cells()];
        }
        let cells = self.ranges[..self.axes().len()].iter().rev().map(Range::len);
        [variables].into_iter().chain(cells).collect()
    }

    /// The cells of a line along `axis`.
    pub(crate) fn count(&self, axis: Axis) -> usize {
        self.ranges[axis.index()].len()
    }

    /// How far apart neighbours along `axis` lie in a field.
    pub(crate) fn stride(&self, axis: Axis) -> usize {
        self.ranges[..axis.index()].iter().map(Range::len).product()
    }

    /// Its cells with this `index` along `axis`.
    pub(crate) fn layer(&self, axis: Axis, index: usize) -> impl Iterator<Item = usize> + use<> {
        let index = index.cast_signed();
        let layer = self.grid.all().with(axis.index(), index..index + 1);
        // One box needs no list.
        let mut boxes = self.held.meeting(layer);
        let (first, others) = (boxes.next(), Vec::from_iter(boxes));
        first.into_iter().chain(others).flat_map(move |(own, start)| {
            own.intersection(layer).cells().map(move |cell| start + own.place(cell))
        })
    }

    /// The cells beside the lower or the upper `end` of `axis`.
    pub(crate) fn beside(&self, axis: Axis, end: usize) -> impl Iterator<Item = usize> + use<> {
        self.layer(axis, [0, self.grid.length(axis.index()) - 1][end])
    }

    /// The middle of the face on the lower or the upper `end` of `axis`, in line with a `cell`.
    pub(crate) fn side(&self, cell: usize, axis: Axis, end: usize) -> [f64; 3] {
        self.grid.side_at(self.indices(cell), axis, end)
    }

    /// Those of a `cell` along x, y and z.
    pub fn indices(&self, cell: usize) -> [usize; 3] {
        self.held.cell(cell).map(isize::cast_unsigned)
    }

    /// The same for a `cell` that is counted in the whole.
    pub fn whole_indices(&self, cell: usize) -> [usize; 3] {
        self.grid.indices(cell)
    }

    /// The cell with these `indices`, if this part has it.
    pub fn cell_with(&self, indices: [usize; 3]) -> Option<usize> {
        self.held.place(indices.map(usize::cast_signed))
    }

    /// A `cell`, counted in the whole.
    pub fn in_whole(&self, cell: usize) -> usize {
        self.grid.all().place(self.indices(cell).map(usize::cast_signed))
    }

    /// The inverse of [`in_whole`](Self::in_whole), if this part has the cell.
    pub fn in_part(&self, cell: usize) -> Option<usize> {
        self.cell_with(self.whole_indices(cell))
    }

    /// The centre of a `cell`, with 0 along an axis that the grid lacks.
    pub fn centre(&self, cell: usize) -> [f64; 3] {
        self.grid.centre_at(self.indices(cell))
    }

    /// A `cell`, as errors name it.
    pub fn place(&self, cell: usize) -> Place {
        self.grid.place(self.in_whole(cell))
    }

    /// The [relative volume](Grid::relative_volumes) of each of some `cells`.
    pub(crate) fn volumes(&self, cells: Range<usize>) -> impl Iterator<Item = f64> {
        self.held.runs(cells).flat_map(|(first, run)| {
            let first = first[0].cast_unsigned();
            self.grid.relative_volumes(first..first + run.len())
        })
    }

    /// At most `count` cells from all over the grid, counted in the whole.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let cells = self.grid.cells();
        // Multiples of the golden ratio spread evenly without lining up with the rows of the grid.
        let golden =
            move |k: usize| ((k as f64 * 0.618_033_988_749_895).fract() * cells as f64) as usize;
        (0..count.min(cells)).map(move |k| if count < cells { golden(k) } else { k })
    }
}
