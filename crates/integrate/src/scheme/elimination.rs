//! A small linear system at each point.

use hllx_core::Real;
use hllx_core::internal::tracing::{PointFunction, call_back, record};
use hllx_graph::Traced;

/// The nodes of a system grow with the cube of its size. A larger one is solved a point at a time.
const MOST_RECORDED: usize = 32;

/// The solution of a system whose `rows` follow each other, and each end with their right-hand side. An unknown
/// that no row determines is 0.
pub(super) fn solve<'a>(rows: &[Traced<'a>]) -> Vec<Traced<'a>> {
    let (recorder, size) = (rows[0].recorder(), rows.len().isqrt());
    match size <= MOST_RECORDED {
        true => record(recorder, Elimination(size), rows),
        false => call_back(recorder, Elimination(size), rows),
    }
}

/// Gauss's method with partial pivoting, for so many unknowns.
struct Elimination(usize);

impl PointFunction for Elimination {
    fn results(&self) -> usize {
        self.0
    }

    fn evaluate<T: Real>(&self, rows: &[T], solution: &mut [T]) {
        let (width, zero) = (self.0 + 1, rows[0].constant(0.0));
        let (mut rows, mut pivots) = (rows.to_vec(), vec![zero; rows.len()]);
        for (column, pivot) in pivots.chunks_exact_mut(width).enumerate() {
            let (pivot, mut largest) = (&mut pivot[column..], zero + f64::MIN_POSITIVE);
            pivot[0] = zero + f64::INFINITY;
            for row in rows.chunks_exact(width) {
                let is_larger = row[column].abs().greater(largest);
                largest = T::select(is_larger, row[column].abs(), largest);
                for (kept, &entry) in pivot.iter_mut().zip(&row[column..]) {
                    *kept = T::select(is_larger, entry, *kept);
                }
            }
            // The pivot's own row becomes zero, and so is never chosen again.
            for row in rows.chunks_exact_mut(width) {
                let factor = row[column] / pivot[0];
                for (entry, &above) in row[column..].iter_mut().zip(&*pivot).skip(1) {
                    *entry = *entry - factor * above;
                }
            }
        }
        for (column, pivot) in pivots.chunks_exact(width).enumerate().rev() {
            let known = pivot.iter().zip(&*solution).skip(column + 1);
            let rest = known.fold(pivot[self.0], |rest, (&entry, &known)| rest - entry * known);
            solution[column] = rest / pivot[column];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_unknown_is_zero_and_costs_no_equation() {
        let rows = [[0.0, 2.0, 1.0, 7.0], [0.0, 0.0, 0.0, 0.0], [0.0, 4.0, -1.0, 5.0]];
        let mut solution = [f64::NAN; 3];
        Elimination(3).evaluate(rows.as_flattened(), &mut solution);
        assert_eq!(solution, [0.0, 2.0, 3.0]);
    }
}
