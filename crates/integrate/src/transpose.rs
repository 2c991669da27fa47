//! Turning columns into rows.

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{VectorWidth, with_lanes};
use ndarray::{ArrayView2, ArrayView3, ArrayViewMut2, ArrayViewMut3};

use crate::block::{row_of, row_of_mut};

/// Copies `from` into `to` with the last two axes exchanged. Both have contiguous rows.
pub(crate) fn transpose(
    width: VectorWidth,
    from: ArrayView3<'_, f64>,
    mut to: ArrayViewMut3<'_, f64>,
) {
    for (from, to) in from.outer_iter().zip(to.outer_iter_mut()) {
        with_lanes!(width, move zero => transpose_matrix(zero, from, to));
    }
}

#[inline(always)]
fn transpose_matrix<T: Lanes>(kind: T, from: ArrayView2<'_, f64>, mut to: ArrayViewMut2<'_, f64>) {
    let (rows, columns) = from.dim();
    let (down, across) = (rows / T::COUNT, columns / T::COUNT);
    // The short side is a few cache lines of one row of the grid: finish those before the next row.
    for long in 0..down.max(across) {
        for short in 0..down.min(across) {
            let (row, column) = if down > across { (long, short) } else { (short, long) };
            transpose_square(kind, &from, &mut to, row * T::COUNT, column * T::COUNT);
        }
    }
    for row in down * T::COUNT..rows {
        (0..across * T::COUNT).for_each(|column| to[(column, row)] = from[(row, column)]);
    }
    for column in across * T::COUNT..columns {
        (0..rows).for_each(|row| to[(column, row)] = from[(row, column)]);
    }
}

/// A square of one vector a side is transposed by as many perfect shuffles as its side has bits.
#[inline(always)]
fn transpose_square<T: Lanes>(
    kind: T,
    from: &ArrayView2<'_, f64>,
    to: &mut ArrayViewMut2<'_, f64>,
    row: usize,
    column: usize,
) {
    let (mut square, half) = ([kind; MAX_LANES], T::COUNT / 2);
    for (k, vector) in square[..T::COUNT].iter_mut().enumerate() {
        *vector = kind.load(&row_of(from, row + k)[column..]);
    }
    for _ in 0..T::COUNT.ilog2() {
        let before = square;
        for k in 0..half {
            (square[2 * k], square[2 * k + 1]) = before[k].interleave(before[half + k]);
        }
    }
    for (k, vector) in square[..T::COUNT].iter().enumerate() {
        vector.store(&mut row_of_mut(to, column + k)[row..]);
    }
}
