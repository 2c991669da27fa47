//! Which rank holds which cells.

use std::ops::Range;

use super::index_box::{Cell, IndexBox};
use super::ranks::Ranks;
use crate::Grid;

/// What a face of a part costs in a step, in updates of a cell. A cut across x also shortens the rows
/// that the vectors run along, and one across y those of the sweep along z.
const FACE_COSTS: [f64; 3] = [1.5, 1.1, 1.0];

/// A grid cut into nearly equal parts, which are numbered with x running fastest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partition {
    pub(super) ranks: &'static dyn Ranks,
    cells: [usize; 3],
    pub(super) parts: [usize; 3],
}

impl PartialEq for Partition {
    fn eq(&self, other: &Self) -> bool {
        (self.cells, self.parts) == (other.cells, other.parts)
    }
}

impl Partition {
    /// The cells along `axis` of the part at this `place` on it.
    pub(super) fn range(&self, axis: usize, place: usize) -> Range<usize> {
        let start =
            |place: usize| place as u128 * self.cells[axis] as u128 / self.parts[axis] as u128;
        start(place) as usize..start(place + 1) as usize
    }

    /// The place along `axis` of the part that holds the cell with this `index`.
    pub(super) fn place_of(&self, axis: usize, index: usize) -> usize {
        (((index as u128 + 1) * self.parts[axis] as u128 - 1) / self.cells[axis] as u128) as usize
    }

    /// The place along each axis of the part of a `rank`.
    pub(super) fn places(&self, rank: usize) -> [usize; 3] {
        let [x, y, z] = self.parts;
        [rank % x, rank / x % y, rank / x / y % z]
    }

    pub(super) fn rank_at(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.parts[1] + y) * self.parts[0] + x
    }

    fn part(&self, rank: usize) -> [Range<usize>; 3] {
        let places = self.places(rank);
        [0, 1, 2].map(|axis| self.range(axis, places[axis]))
    }
}

/// The parts along each axis, no more than there are `ranks`, with which a step takes least time.
fn cheapest(cells: [usize; 3], ranks: usize) -> [usize; 3] {
    let cost = |parts: &[usize; 3]| {
        let sides = [0, 1, 2].map(|axis| cells[axis].div_ceil(parts[axis]) as f64);
        let faces = |axis: usize| (parts[axis] - 1).min(2) as f64 * FACE_COSTS[axis] / sides[axis];
        sides.iter().product::<f64>() * (1.0 + (0..3).map(faces).sum::<f64>())
    };
    let across =
        |x: usize| (1..=cells[1].min(ranks / x)).map(move |y| [x, y, cells[2].min(ranks / x / y)]);
    let count = |parts: &[usize; 3]| parts.iter().product::<usize>();
    let all = (1..=cells[0].min(ranks)).flat_map(across);
    let best = all.min_by(|a, b| cost(a).total_cmp(&cost(b)).then(count(b).cmp(&count(a))));
    best.unwrap_or([1; 3])
}

impl Grid {
    /// The part of the grid that this one of the `ranks` holds. Its [`extents`](Self::extents) stay those
    /// of the whole. Its [`cells`](Self::cells) and its [`shape`](Self::shape) are the part's, and a cell is
    /// counted within the part unless it is said to be counted in the whole.
    ///
    /// There may be fewer [parts](Self::parts) than ranks. The ranks left over must not use the grid.
    #[doc(hidden)]
    pub fn shared_among(self, ranks: &'static dyn Ranks) -> Self {
        let cells = [0, 1, 2].map(|axis| self.length(axis));
        let partition = Partition { ranks, cells, parts: cheapest(cells, ranks.count()) };
        Self { part: partition.part(ranks.rank()), partition: Some(partition), ..self }
    }

    /// The grid of which this is a part.
    #[doc(hidden)]
    pub fn whole(&self) -> Self {
        Self { part: [0, 1, 2].map(|axis| 0..self.length(axis)), partition: None, ..self.clone() }
    }

    /// Those that share the grid, if any do.
    #[doc(hidden)]
    pub fn ranks(&self) -> Option<&'static dyn Ranks> {
        self.partition.map(|partition| partition.ranks)
    }

    /// Into how many parts it is cut along x, y and z.
    #[doc(hidden)]
    pub fn parts(&self) -> [usize; 3] {
        self.partition.map_or([1; 3], |partition| partition.parts)
    }

    /// The indices along x, y and z of the cells of this part.
    #[doc(hidden)]
    pub fn part(&self) -> &[Range<usize>; 3] {
        &self.part
    }

    /// The number of this part.
    pub(crate) fn rank(&self) -> usize {
        self.ranks().map_or(0, |ranks| ranks.rank())
    }

    /// The cells of this part.
    pub(crate) fn own(&self) -> IndexBox {
        IndexBox::of(&self.part)
    }

    /// Those of the whole.
    pub(crate) fn all(&self) -> IndexBox {
        IndexBox::of(&[0, 1, 2].map(|axis| 0..self.length(axis)))
    }

    /// The cell of the grid that a `cell` is, if it comes round from the other end.
    pub(crate) fn wrapped(&self, cell: Cell) -> Cell {
        std::array::from_fn(|axis| cell[axis].rem_euclid(self.length(axis).cast_signed()))
    }

    /// Cuts some `cells` where they come round an axis that this part spans. Each piece has its shift into the grid.
    pub(crate) fn by_period(&self, cells: IndexBox) -> impl Iterator<Item = (IndexBox, Cell)> {
        let (periods, parts) = (self.all().upper, self.parts());
        let shift = move |axis: usize, index: isize| {
            (parts[axis] == 1).then(|| index.rem_euclid(periods[axis]) - index)
        };
        let end = move |axis, index| shift(axis, index).map_or(isize::MAX, |by| periods[axis] - by);
        cells.cut(end).map(move |piece| {
            (piece, std::array::from_fn(|axis| shift(axis, piece.lower[axis]).unwrap_or(0)))
        })
    }

    /// Cuts some `cells` into pieces that each lie in one part, and gives each with its rank.
    pub(crate) fn by_owner(&self, cells: IndexBox) -> impl Iterator<Item = (usize, IndexBox)> {
        // The place of the part that holds an index along an axis, and where that part ends.
        let holder = move |axis: usize, index: isize| {
            let within = index.rem_euclid(self.length(axis).cast_signed()).cast_unsigned();
            let place = self.partition.map_or(0, |partition| partition.place_of(axis, within));
            let end = self.partition.map_or(self.length(axis), |all| all.range(axis, place).end);
            (place, index + (end - within).cast_signed())
        };
        cells.cut(move |axis, index| holder(axis, index).1).map(move |piece| {
            let places = std::array::from_fn(|axis| holder(axis, piece.lower[axis]).0);
            (self.partition.map_or(0, |partition| partition.rank_at(places)), piece)
        })
    }

    /// The other parts that lie in line with this one along these `axes`, each with its rank.
    pub(crate) fn parts_in_line(
        &self,
        axes: Range<usize>,
    ) -> impl Iterator<Item = (usize, IndexBox)> {
        let line = axes.fold(self.own(), |line, axis| line.with(axis, self.all().range(axis)));
        self.by_owner(line).filter(|&(rank, _)| rank != self.rank())
    }

    /// The cells of the whole along an `axis`, which it need not have.
    pub(crate) fn length(&self, axis: usize) -> usize {
        self.extents().get(axis).map_or(1, |extent| extent.cells)
    }

    /// The cell with these `indices`, counted in the whole.
    pub(crate) fn whole_cell(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.length(1) + y) * self.length(0) + x
    }

    /// The indices of a `cell` that is counted in the whole.
    #[doc(hidden)]
    pub fn whole_indices(&self, cell: usize) -> [usize; 3] {
        let (x, y) = (self.length(0), self.length(1));
        [cell % x, cell / x % y, cell / x / y]
    }

    /// A `cell` of this part, counted in the whole.
    #[doc(hidden)]
    pub fn in_whole(&self, cell: usize) -> usize {
        self.whole_cell(self.indices(cell))
    }

    /// The inverse of [`in_whole`](Self::in_whole), if this part has the cell.
    #[doc(hidden)]
    pub fn in_part(&self, cell: usize) -> Option<usize> {
        self.cell_with(self.whole_indices(cell))
    }

    /// The cell with these `indices`, if this part has it.
    #[doc(hidden)]
    pub fn cell_with(&self, indices: [usize; 3]) -> Option<usize> {
        self.part.iter().zip(indices).rev().try_fold(0, |cell, (range, index)| {
            range.contains(&index).then(|| cell * range.len() + index - range.start)
        })
    }

    /// Cuts some `cells` of the whole into runs that each lie in one row of one part, and gives each with
    /// its rank.
    #[doc(hidden)]
    pub fn runs(&self, mut cells: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        std::iter::from_fn(move || {
            let (start, indices) = (cells.start, self.whole_indices(cells.start));
            let (rank, end) = match self.partition {
                _ if cells.is_empty() => return None,
                None => (0, self.length(0)),
                Some(partition) => {
                    let places = [0, 1, 2].map(|axis| partition.place_of(axis, indices[axis]));
                    (partition.rank_at(places), partition.range(0, places[0]).end)
                }
            };
            cells.start = cells.end.min(start + end - indices[0]);
            Some((rank, start..cells.start))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_as_near_to_cubes_as_the_ranks_allow() {
        assert_eq!(cheapest([128; 3], 2), [1, 1, 2]);
        assert_eq!(cheapest([128; 3], 8), [2, 2, 2]);
        assert_eq!(cheapest([1000, 10, 1], 4), [4, 1, 1]);
        assert_eq!(cheapest([100, 100, 1], 7), [1, 7, 1]);
    }

    #[test]
    fn ranks_are_left_over_only_where_they_would_not_help() {
        assert_eq!(cheapest([5, 1, 1], 8), [5, 1, 1]);
        assert_eq!(cheapest([1, 1, 1], 8), [1, 1, 1]);
        let parts = cheapest([2048; 3], 10_007);
        assert!(parts.iter().product::<usize>() > 9900 && parts.iter().all(|&parts| parts < 70));
    }
}
