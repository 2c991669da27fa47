//! Which parts hold the cells of a list.

use std::ops::Range;

use super::part::Part;

impl Part {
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
