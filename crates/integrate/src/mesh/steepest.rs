//! The steepest jump of each variable.

use crate::mesh::part::Part;
use crate::mesh::thin_halo::ThinHalo;

impl Part {
    /// The two neighbouring cells between which each of the `variables` differs most, unless it is uniform.
    /// They are counted in the whole, and come in order and each once. Collective.
    pub fn steepest_pairs(&self, variables: &[&[f64]]) -> Vec<[usize; 2]> {
        let value = |row: usize, cell: usize| variables[row][cell];
        let halo = |&axis| ThinHalo::touching((self, axis), variables.len(), false, value);
        let halos: Vec<_> = self.axes().iter().map(halo).collect();
        let steepest = |row| self.steepest(row, variables[row], &halos);
        let mut pairs: Vec<_> = (0..variables.len()).filter_map(steepest).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Of equal jumps it takes the first along the first axis.
    fn steepest(&self, row: usize, values: &[f64], halos: &[ThinHalo]) -> Option<[usize; 2]> {
        let (mut found, mut most) = (None, 0.0);
        for (&axis, halo) in self.axes().iter().zip(halos) {
            let mut consider = |cell: usize, next: f64| {
                let jump = (next - values[cell]).abs();
                if jump > most {
                    (found, most) = (Some((axis, cell)), jump);
                }
            };
            let stride = self.stride(axis);
            let sheet = stride * self.count(axis);
            for first in (0..values.len()).step_by(sheet) {
                let last = first + sheet - stride;
                (first..last).for_each(|cell| consider(cell, values[cell + stride]));
                let beyond = (last..last + stride).map_while(|c| Some((c, halo.at(1, row, c)?)));
                beyond.for_each(|(cell, next)| consider(cell, next));
            }
        }
        let key =
            found.map(|(axis, cell)| [most, -(axis.index() as f64), -(self.in_whole(cell) as f64)]);
        let [_, axis, cell] = self.greatest(key)?.map(|key| -key as usize);
        Some([cell, cell + self.whole().stride(self.axes()[axis])])
    }
}
