//! Small linear systems, one in each lane.

use hllx_core::lanes::{Lanes, MAX_LANES};

/// One number for each lane.
pub(super) type Entry = [f64; MAX_LANES];

/// Solves a system whose `rows` each end with their right-hand side, and uses them up. `pivots` is as
/// large. An unknown that no row determines is 0.
#[inline(always)]
pub(super) fn solve<T: Lanes>(
    zero: T,
    rows: &mut [Entry],
    pivots: &mut [Entry],
    solution: &mut [Entry],
) {
    let width = solution.len() + 1;
    for (column, pivot) in pivots.chunks_exact_mut(width).enumerate() {
        let (pivot, mut largest) = (&mut pivot[column..], zero.constant(f64::MIN_POSITIVE));
        pivot.fill([0.0; MAX_LANES]);
        pivot[0] = [f64::INFINITY; MAX_LANES];
        for row in rows.chunks_exact(width) {
            let size = zero.load(&row[column]).abs();
            if T::all(size.at_most(largest)) {
                continue;
            }
            let is_larger = size.greater(largest);
            largest = T::select(is_larger, size, largest);
            for (kept, entry) in pivot.iter_mut().zip(&row[column..]) {
                T::select(is_larger, zero.load(entry), zero.load(kept)).store(kept);
            }
        }
        // The pivot's own row becomes zero, and so is never chosen again.
        for row in rows.chunks_exact_mut(width) {
            let factor = zero.load(&row[column]) / zero.load(&pivot[0]);
            for (entry, above) in row[column..].iter_mut().zip(&*pivot).skip(1) {
                (zero.load(entry) - factor * zero.load(above)).store(entry);
            }
        }
    }
    for (column, pivot) in pivots.chunks_exact(width).enumerate().rev() {
        let mut rest = zero.load(&pivot[width - 1]);
        for (entry, known) in pivot.iter().zip(&*solution).skip(column + 1) {
            rest = rest - zero.load(entry) * zero.load(known);
        }
        (rest / zero.load(&pivot[column])).store(&mut solution[column]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_unknown_is_zero_and_costs_no_equation() {
        let rows = [[0.0, 2.0, 1.0, 7.0], [0.0, 0.0, 0.0, 0.0], [0.0, 4.0, -1.0, 5.0]];
        let mut rows: Vec<_> =
            rows.as_flattened().iter().map(|&entry| [entry; MAX_LANES]).collect();
        let (mut pivots, mut solution) = (rows.clone(), [[f64::NAN; MAX_LANES]; 3]);
        solve(0.0, &mut rows, &mut pivots, &mut solution);
        assert_eq!(solution.map(|entry| entry[0]), [0.0, 2.0, 3.0]);
    }
}
