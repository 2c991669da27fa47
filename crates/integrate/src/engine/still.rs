//! Cells that need no work of their own.
//!
//! A new state depends only on the cells within the ghost layers of the old one. A cell is *still* if
//! these all hold the same bits, and then its new state is that of any still neighbour. So one cell of
//! a still stretch is advanced, and the others copy it: no bit of the result changes.

use std::ops::Range;

use hllx_core::internal::lanes::MAX_LANES;

use super::operator::Operator;
use crate::arithmetic::{same_at_end, same_at_start};
use crate::scheme::Given;

impl Operator {
    /// [`still_ends`] for the given `rows`. In a vacuum that it keeps, the fields may differ.
    pub(super) fn still_ends<'a>(
        &self,
        rows: impl Iterator<Item = (Given, &'a [f64], usize)> + Clone,
        cells: usize,
        lanes: usize,
    ) -> [usize; 2] {
        let mut still = still_ends(rows.clone().map(|(_, row, reach)| (row, reach)), cells, lanes);
        if !self.keeps_vacuum || still[0] == cells {
            return still;
        }
        let variables = rows.clone().filter(|row| self.is_variable(row.0) == Some(true));
        let is_empty = [0, 1].map(|end| {
            variables.clone().all(|(_, row, reach)| {
                let last = (cells + 2 * reach - 1) * lanes;
                row[end * last..][..lanes].iter().all(|value| value.to_bits() == 0)
            })
        });
        if is_empty != [false; 2] {
            let rows = rows.filter(|row| self.is_variable(row.0) != Some(false));
            let empty = still_ends(rows.map(|(_, row, reach)| (row, reach)), cells, lanes);
            (0..2).filter(|&end| is_empty[end]).for_each(|end| still[end] = empty[end]);
        }
        still
    }
}

/// How many of so many `cells` are still at the lower and at the upper end, or a few fewer. Neighbours lie a `stride`
/// apart. Each of the `rows` comes with how many more cells are read of it on each side.
fn still_ends<'a>(
    rows: impl Iterator<Item = (&'a [f64], usize)>,
    cells: usize,
    stride: usize,
) -> [usize; 2] {
    let [mut lower, mut upper] = [cells; 2];
    for (row, reach) in rows {
        // The points that must equal their neighbour for so many still cells, and the inverse.
        let points = |still: usize| (still + 2 * reach).saturating_sub(1) * stride;
        let still = |points: usize| (points / stride + 1).saturating_sub(2 * reach);
        let all = points(cells);
        let (here, ahead) = (&row[..all], &row[stride..][..all]);
        let same = same_at_start(&here[..points(lower)], &ahead[..points(lower)]);
        lower = lower.min(still(same));
        if same < all {
            let from = all - points(upper);
            upper = upper.min(still(same_at_end(&here[from..], &ahead[from..])));
        }
        if lower == 0 && upper == 0 {
            break;
        }
    }
    [lower, upper]
}

/// Which of `count` cells must be advanced if so many are `still` at each end. The cells before the
/// range copy its first, and those after it its last.
pub(crate) fn moving(count: usize, still: [usize; 2]) -> Range<usize> {
    match still.map(|still| still.min(count)) {
        [lower, upper] if lower + upper > count => 0..1,
        [lower, upper] => lower.saturating_sub(1)..count - upper.saturating_sub(1),
    }
}

/// The `point` itself if it is one of those that are `moving`, or else the one that it copies, in so many `lanes`.
#[inline]
pub(super) fn nearest_moving(point: usize, moving: &Range<usize>, lanes: usize) -> usize {
    match point {
        _ if point < moving.start => moving.start + point % lanes,
        _ if point >= moving.end => moving.end - lanes + point % lanes,
        _ => point,
    }
}

/// Copies the first and the last of the `moving` cells of a `row`, which each have so many `lanes`, to the still ones.
pub(crate) fn spread(row: &mut [f64], moving: &Range<usize>, lanes: usize) {
    fn fill<T: Copy>(row: &mut [T], moving: Range<usize>) {
        let (lower, upper) = (row[moving.start], row[moving.end - 1]);
        row[..moving.start].fill(lower);
        row[moving.end..].fill(upper);
    }
    match lanes {
        _ if moving.len() == row.len() => {}
        1 => fill(row, moving.clone()),
        _ => fill(row.as_chunks_mut::<MAX_LANES>().0, moving.start / lanes..moving.end / lanes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn still_ends_never_reach_past_a_change_in_any_row() {
        for stride in [1, MAX_LANES] {
            for changed in 0..40 {
                let (flat, mut bumped) = (vec![1.0; 40 * stride], vec![0.0; 40 * stride]);
                bumped[changed * stride + stride / 2] = -0.0;
                let rows = [(&flat[stride..], 0), (&bumped, 1), (&flat, 1)].into_iter();
                let exact = [changed, 39 - changed].map(|cells: usize| cells.saturating_sub(2));
                for (found, exact) in still_ends(rows, 38, stride).into_iter().zip(exact) {
                    assert!(found <= exact && exact - found < MAX_LANES / stride, "{changed}");
                }
                assert_eq!(still_ends([(&flat[..], 1)].into_iter(), 38, stride), [38; 2]);
            }
        }
    }
}
