//! The matrix sign function on a Schur form (Higham, Functions of Matrices, algorithm 5.5).

use nalgebra::{DMatrix, DVector};

use crate::schur::{C64, Schur, round_off};

/// sign(A)·`vector`.
pub(crate) fn times(schur: &Schur, vector: DVector<f64>) -> DVector<f64> {
    let signs = signs(&schur.t);
    if signs.iter().all(|&sign| sign == signs[0]) {
        return vector * signs[0];
    }
    let rotated = schur.q.ad_mul(&vector.map(C64::from));
    (&schur.q * (of_triangle(&schur.t, &signs) * rotated)).map(|value| value.re)
}

/// The side of each eigenvalue. The whole cluster around zero counts as positive, because the
/// recurrence divides by the distance between eigenvalues on opposite sides.
fn signs(t: &DMatrix<C64>) -> Vec<f64> {
    let parts: Vec<f64> = (0..t.nrows()).map(|i| t[(i, i)].re).collect();
    let mut edge = 0.0;
    while let Some(&next) =
        parts.iter().find(|&&re| re < edge && edge - re <= round_off(parts.len()))
    {
        edge = next;
    }
    parts.iter().map(|&re| if re < edge { -1.0 } else { 1.0 }).collect()
}

/// U = sign(T), from U² = I between equal signs and from U·T = T·U between opposite ones.
fn of_triangle(t: &DMatrix<C64>, signs: &[f64]) -> DMatrix<C64> {
    let n = signs.len();
    let mut u = DMatrix::<C64>::zeros(n, n);
    for j in 0..n {
        u[(j, j)] = signs[j].into();
        for i in (0..j).rev() {
            u[(i, j)] = if signs[i] == signs[j] {
                (i + 1..j).map(|k| u[(i, k)] * u[(k, j)]).sum::<C64>() * (-0.5 * signs[i])
            } else {
                let sum: C64 =
                    (i + 1..j).map(|k| u[(i, k)] * t[(k, j)] - t[(i, k)] * u[(k, j)]).sum();
                (t[(i, j)] * (2.0 * signs[i]) + sum) / (t[(i, i)] - t[(j, j)])
            };
        }
    }
    u
}
