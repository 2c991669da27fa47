//! What all parts of a grid find together. Every function here is collective, and its result does not
//! depend on how the grid is cut.

use ndarray::Array2;

use super::index_box::IndexBox;
use super::region::Region;
use crate::SetupError;
use crate::mesh::field::Field;
use crate::mesh::part::Part;

impl Part {
    /// Replaces each of the `values` by the greatest over all parts.
    pub fn maximise(&self, values: &mut [f64]) {
        self.ranks().inspect(|ranks| ranks.maximise(values));
    }

    /// The sum of a `count` over all parts.
    pub fn count_all(&self, count: usize) -> usize {
        let mut count = [count as i64];
        self.ranks().inspect(|ranks| ranks.add(&mut count));
        count[0] as usize
    }

    /// Whether something `holds` in any part.
    pub fn anywhere(&self, holds: bool) -> bool {
        let mut holds = [f64::from(holds)];
        self.maximise(&mut holds);
        holds[0] > 0.0
    }

    /// What each part has `made`, unless any has lacked the memory.
    pub(crate) fn all_fit<T>(&self, made: Result<T, SetupError>) -> Result<T, SetupError> {
        if self.anywhere(made.is_err()) { Err(SetupError::OutOfMemory) } else { made }
    }

    /// The `records` of all parts, in the order of those.
    pub(crate) fn pool<const N: usize>(&self, records: Vec<[isize; N]>) -> Vec<[isize; N]> {
        let Some(ranks) = self.ranks() else { return records };
        let mut counts = vec![0; self.sharers()];
        counts[self.rank()] = records.len() as i64;
        ranks.add(&mut counts);
        let sum = |counts: &[i64]| counts.iter().sum::<i64>() as usize;
        let mut all = vec![[0; N]; sum(&counts)];
        let own = all[sum(&counts[..self.rank()])..].iter_mut().zip(records);
        own.for_each(|(to, record)| *to = record.map(|number| number as i64));
        ranks.add(all.as_flattened_mut());
        all.into_iter().map(|record| record.map(|number| number as isize)).collect()
    }

    /// The cells that any part has among its `own`.
    pub(crate) fn unite(&self, own: Region) -> Region {
        if !self.is_shared() {
            return own;
        }
        let corners = self.pool(own.boxes().flat_map(IndexBox::corners).collect());
        Region::of(corners.as_chunks().0.iter().copied().map(IndexBox::between))
    }

    /// The least and the greatest of the `ends` of all parts. A zero is positive.
    pub fn widest(&self, [least, most]: [f64; 2]) -> [f64; 2] {
        let mut ends = [-least, most];
        self.maximise(&mut ends);
        [0.0 - ends[0], ends[1] + 0.0]
    }

    /// The greatest `key` that any part has, in the order of a dictionary.
    pub fn greatest<const N: usize>(&self, mut key: Option<[f64; N]>) -> Option<[f64; N]> {
        let mut best = [f64::NEG_INFINITY; N];
        for place in 0..N {
            key.inspect(|key| best[place] = key[place]);
            self.maximise(&mut best[place..=place]);
            key.take_if(|key| key[place] < best[place]);
        }
        Some(best).filter(|best| best[0] > f64::NEG_INFINITY)
    }

    /// The first of the cells that the parts have `found`, counted in the whole.
    pub fn first(&self, found: Option<usize>) -> Option<usize> {
        let key = found.map(|cell| [-(self.in_whole(cell) as f64)]);
        self.greatest(key).map(|[cell]| -cell as usize)
    }

    /// The first cell with the least of some `values` and the last with the greatest, counted in the whole.
    pub fn extreme_cells(&self, values: &[f64]) -> [usize; 2] {
        let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        let (least, most) = ((0..values.len()).min_by(order), (0..values.len()).max_by(order));
        [(least, -1.0), (most, 1.0)].map(|(cell, sign): (_, f64)| {
            let key = cell.map(|cell| {
                // The order of `total_cmp`, in two halves that a float holds exactly.
                let bits = values[cell].to_bits();
                let bits = if values[cell].is_sign_negative() { !bits } else { bits | 1 << 63 };
                [bits >> 32, bits & 0xffff_ffff, self.in_whole(cell) as u64]
                    .map(|k| sign * k as f64)
            });
            self.greatest(key).map_or(0, |[_, _, cell]| (sign * cell) as usize)
        })
    }

    /// So many `rows` of some `cells`, which are counted in the whole, as `[row, cell]`. The part that has
    /// a cell gives its `value` in a row.
    pub fn collect(
        &self,
        rows: usize,
        cells: &[usize],
        value: impl Fn(usize, usize) -> f64,
    ) -> Array2<f64> {
        let cells: Vec<_> = cells.iter().map(|&cell| self.in_part(cell)).collect();
        let bits = |row| cells.iter().map(move |cell| cell.map(|cell| (row, cell)));
        let bits =
            (0..rows).flat_map(bits).map(|at| at.map_or(0.0, |(row, cell)| value(row, cell)));
        let mut bits: Vec<_> = bits.map(|value| value.to_bits().cast_signed()).collect();
        self.ranks().inspect(|ranks| ranks.add(&mut bits));
        let value =
            |(row, cell)| f64::from_bits(i64::cast_unsigned(bits[row * cells.len() + cell]));
        Array2::from_shape_fn((rows, cells.len()), value)
    }

    /// [Collects](Self::collect) all rows of a `field`.
    pub(crate) fn states(&self, field: &Field, cells: &[usize]) -> Array2<f64> {
        let field = field.view();
        self.collect(field.nrows(), cells, |row, cell| field[(row, cell)])
    }

    /// The largest magnitude of each variable of a `field`.
    pub(crate) fn largest(&self, field: &Field) -> Vec<f64> {
        let mut largest = field.largest();
        self.maximise(&mut largest);
        largest
    }

    /// The least and the greatest of the `values` of all ranks. Collective.
    pub(crate) fn range_of(&self, values: impl Iterator<Item = f64>) -> [f64; 2] {
        let none = [f64::INFINITY, f64::NEG_INFINITY];
        self.widest(values.fold(none, |[least, most], value| [least.min(value), most.max(value)]))
    }
}
