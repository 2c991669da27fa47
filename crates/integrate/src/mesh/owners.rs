//! Which parts hold the cells of a box.

use std::ops::Range;

use super::index_box::{Cell, IndexBox};
use super::part::Part;

impl Part {
    /// Cuts some `cells` where they come round an axis that this part spans. Each piece has its shift into the grid.
    pub(crate) fn by_period(&self, cells: IndexBox) -> impl Iterator<Item = (IndexBox, Cell)> {
        let (periods, parts) = (self.grid.all().upper, self.parts());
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
            let within = index.rem_euclid(self.grid.length(axis).cast_signed()).cast_unsigned();
            let place = self.partition.map_or(0, |partition| partition.place_of(axis, within));
            let end =
                self.partition.map_or(self.grid.length(axis), |all| all.range(axis, place).end);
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
        let line = axes.fold(self.own(), |line, axis| line.with(axis, self.grid.all().range(axis)));
        self.by_owner(line).filter(|&(rank, _)| rank != self.rank())
    }

    /// Cuts some `cells` of the whole into runs that each lie in one row of one part, and gives each with
    /// its rank.
    pub fn runs(&self, mut cells: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        std::iter::from_fn(move || {
            let (start, indices) = (cells.start, self.whole_indices(cells.start));
            let (rank, end) = match self.partition {
                _ if cells.is_empty() => return None,
                None => (0, self.grid.length(0)),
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
