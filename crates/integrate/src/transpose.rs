//! Moving the columns of a grid into rows and back.

use std::array;

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{VectorWidth, with_lanes};
use ndarray::{ArrayView3, ArrayViewMut3, Axis};

use crate::block::{row_of, row_of_mut};

/// Copies `columns`, `[variable, cell, line]`, into `rows`, `[variable, line, cell]`.
pub(crate) fn gather(
    width: VectorWidth,
    columns: ArrayView3<'_, f64>,
    mut rows: ArrayViewMut3<'_, f64>,
) {
    for (from, mut to) in columns.outer_iter().zip(rows.outer_iter_mut()) {
        let (cells, lines) = whole_squares(from.dim());
        for first in (0..lines).step_by(MAX_LANES) {
            let mut group = to.outer_iter_mut().skip(first).filter_map(|row| row.into_slice());
            let mut group: [_; MAX_LANES] =
                array::from_fn(|_| &mut group.next().unwrap_or_default()[..cells]);
            let from = from.slice_axis(Axis(1), (first..first + MAX_LANES).into());
            with_lanes!(width, move zero => for cell in (0..cells).step_by(MAX_LANES) {
                let mut square = [[0.0; MAX_LANES]; MAX_LANES];
                for (k, run) in square.iter_mut().enumerate() {
                    run.copy_from_slice(row_of(&from, cell + k));
                }
                for (row, run) in group.iter_mut().zip(&transposed(zero, &square)) {
                    row[cell..cell + MAX_LANES].copy_from_slice(run);
                }
            });
        }
        ragged_edge(from.dim(), |cell, line| to[(line, cell)] = from[(cell, line)]);
    }
}

/// The inverse of [`gather`].
pub(crate) fn scatter(
    width: VectorWidth,
    rows: ArrayView3<'_, f64>,
    mut columns: ArrayViewMut3<'_, f64>,
) {
    for (from, mut to) in rows.outer_iter().zip(columns.outer_iter_mut()) {
        let (cells, lines) = whole_squares(to.dim());
        for first in (0..lines).step_by(MAX_LANES) {
            let group: [_; MAX_LANES] = array::from_fn(|k| &row_of(&from, first + k)[..cells]);
            let mut to = to.slice_axis_mut(Axis(1), (first..first + MAX_LANES).into());
            with_lanes!(width, move zero => for cell in (0..cells).step_by(MAX_LANES) {
                let mut square = [[0.0; MAX_LANES]; MAX_LANES];
                for (run, row) in square.iter_mut().zip(&group) {
                    run.copy_from_slice(&row[cell..cell + MAX_LANES]);
                }
                for (k, run) in transposed(zero, &square).iter().enumerate() {
                    row_of_mut(&mut to, cell + k).copy_from_slice(run);
                }
            });
        }
        ragged_edge(to.dim(), |cell, line| to[(cell, line)] = from[(line, cell)]);
    }
}

type Square = [[f64; MAX_LANES]; MAX_LANES];

fn whole_squares((cells, lines): (usize, usize)) -> (usize, usize) {
    (cells - cells % MAX_LANES, lines - lines % MAX_LANES)
}

/// Calls `copy` with each cell and line outside the whole squares.
fn ragged_edge(shape: (usize, usize), mut copy: impl FnMut(usize, usize)) {
    let (cells, lines) = whole_squares(shape);
    for line in 0..shape.1 {
        (if line < lines { cells } else { 0 }..shape.0).for_each(|cell| copy(cell, line));
    }
}

/// Each patch of one vector a side is transposed by as many perfect shuffles as that side has bits.
#[inline(always)]
fn transposed<T: Lanes>(kind: T, square: &Square) -> Square {
    let (mut result, patches, half) = (*square, MAX_LANES / T::COUNT, T::COUNT / 2);
    for patch in 0..patches * patches {
        let (row, column) = (patch / patches * T::COUNT, patch % patches * T::COUNT);
        let mut vectors = [kind; MAX_LANES];
        for k in 0..T::COUNT {
            vectors[k] = kind.load(&square[row + k][column..]);
        }
        for _ in 0..T::COUNT.ilog2() {
            let before = vectors;
            for k in 0..half {
                (vectors[2 * k], vectors[2 * k + 1]) = before[k].interleave(before[half + k]);
            }
        }
        for k in 0..T::COUNT {
            vectors[k].store(&mut result[column + k][row..]);
        }
    }
    result
}
