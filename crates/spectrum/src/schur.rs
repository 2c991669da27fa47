//! The complex Schur form A = Q·T·Qᴴ of a real matrix with entries of order one.
//!
//! nalgebra reduces to Hessenberg form. Its own QR iteration has no exceptional shifts and forms
//! its double shift with cancellation, so it stalls on the clustered eigenvalues that Jacobians
//! have. This one takes single Wilkinson shifts (Golub and Van Loan, Matrix Computations, §7.5).

use std::ops::Range;

use nalgebra::linalg::Hessenberg;
use nalgebra::{Complex, ComplexField, DMatrix};

use crate::SpectrumError;

pub(crate) type C64 = Complex<f64>;

/// The most QR sweeps spent on one eigenvalue; two or three are usual.
const MAX_SWEEPS: usize = 300;

/// How far round-off may move a well-conditioned eigenvalue of an n×n matrix with entries of order one.
pub(crate) fn round_off(n: usize) -> f64 {
    32.0 * n as f64 * f64::EPSILON
}

pub(crate) struct Schur {
    pub(crate) q: DMatrix<C64>,
    pub(crate) t: DMatrix<C64>,
}

impl Schur {
    /// Reduces each diagonal block apart, so that round-off in one moves no eigenvalue of another.
    pub(crate) fn of_block_triangular(
        matrix: &DMatrix<f64>,
        blocks: &[Range<usize>],
    ) -> Result<Self, SpectrumError> {
        let n = matrix.nrows();
        let mut q = DMatrix::identity(n, n);
        let mut h = matrix.clone();
        for block in blocks.iter().filter(|block| block.len() > 2) {
            let (start, end) = (block.start, block.end);
            let entries = h.view_range(start..end, start..end).into_owned();
            let (basis, reduced) = hessenberg(entries).unpack();
            let above = h.view_range(..start, start..end) * &basis;
            let beside = basis.tr_mul(&h.view_range(start..end, end..));
            h.view_range_mut(..start, start..end).copy_from(&above);
            h.view_range_mut(start..end, end..).copy_from(&beside);
            h.view_range_mut(start..end, start..end).copy_from(&reduced);
            q.view_range_mut(start..end, start..end).copy_from(&basis);
        }
        let (mut q, mut t) = (q.map(C64::from), h.map(C64::from));
        iterate(t.as_mut_slice(), Some(q.as_mut_slice()), n)?;
        Ok(Self { q, t })
    }
}

/// A matrix whose diagonal is that of T.
pub(crate) fn triangle(matrix: DMatrix<f64>) -> Result<DMatrix<C64>, SpectrumError> {
    let n = matrix.nrows();
    let mut t = hessenberg(matrix).unpack_h().map(C64::from);
    iterate(t.as_mut_slice(), None, n)?;
    Ok(t)
}

fn hessenberg(mut matrix: DMatrix<f64>) -> Hessenberg<f64, nalgebra::Dyn> {
    // A reflection built from entries whose squares underflow is not orthogonal.
    matrix.apply(|entry| {
        if entry.abs() < f64::EPSILON * f64::EPSILON {
            *entry = 0.0;
        }
    });
    Hessenberg::new(matrix)
}

/// Turns the column-major Hessenberg matrix `h` triangular, and gathers the rotations in `q`. Without that only
/// its diagonal is right, which takes half the work.
fn iterate(h: &mut [C64], mut q: Option<&mut [C64]>, n: usize) -> Result<(), SpectrumError> {
    let at = |i: usize, j: usize| i + n * j;
    for last in (1..n).rev() {
        for sweep in 1.. {
            let negligible = |k: usize| h[at(k, k - 1)].l1_norm() <= f64::EPSILON;
            let first = (1..=last).rev().find(|&k| negligible(k)).unwrap_or(0);
            if first > 0 {
                h[at(first, first - 1)] = C64::from(0.0);
            }
            if first == last {
                break;
            }
            if sweep > MAX_SWEEPS {
                return Err(SpectrumError::NoConvergence);
            }
            let (corner, below) = (h[at(last, last)], h[at(last, last - 1)]);
            let shift = if sweep % 10 == 0 {
                // A shift off the real axis breaks the symmetry that traps cyclic matrices.
                corner + C64::new(0.75, 0.4) * below.l1_norm()
            } else {
                wilkinson_shift(h[at(last - 1, last - 1)], h[at(last - 1, last)] * below, corner)
            };
            let (top, end) = if q.is_some() { (0, n) } else { (first, last + 1) };
            let mut rotation =
                Rotation::zeroing(h[at(first, first)] - shift, h[at(first + 1, first)]);
            for k in first..last {
                if k > first {
                    rotation = Rotation::zeroing(h[at(k, k - 1)], h[at(k + 1, k - 1)]);
                }
                rotation.mix_rows(&mut h[n * k.saturating_sub(1).max(first)..n * end], n, k);
                if k > first {
                    h[at(k + 1, k - 1)] = C64::from(0.0);
                }
                rotation.mix_columns(h, n, k, top..(k + 2).min(last) + 1);
                if let Some(q) = q.as_deref_mut() {
                    rotation.mix_columns(q, n, k, 0..n);
                }
            }
        }
    }
    Ok(())
}

/// The eigenvalue nearer to `d` of a 2×2 matrix with diagonal `a`, `d` and off-diagonal product `bc`.
fn wilkinson_shift(a: C64, bc: C64, d: C64) -> C64 {
    let half_gap = (a - d) * 0.5;
    let root = ComplexField::sqrt(half_gap * half_gap + bc);
    let larger = if (half_gap.conj() * root).re < 0.0 { half_gap - root } else { half_gap + root };
    if larger.norm_sqr() < f64::MIN_POSITIVE { d } else { d - bc / larger }
}

/// The unitary matrix with rows (c̄, s̄) and (−s, c).
struct Rotation {
    c: C64,
    s: C64,
}

impl Rotation {
    /// The rotation that maps (x, y) to (r, 0).
    fn zeroing(x: C64, y: C64) -> Self {
        let size = x.l1_norm() + y.l1_norm();
        if size < f64::MIN_POSITIVE {
            return Self { c: C64::from(1.0), s: C64::from(0.0) };
        }
        let (x, y) = (x * size.recip(), y * size.recip());
        let factor = (x.norm_sqr() + y.norm_sqr()).sqrt().recip();
        Self { c: x * factor, s: y * factor }
    }

    /// Multiplies rows k and k + 1 from the left.
    fn mix_rows(&self, columns: &mut [C64], n: usize, k: usize) {
        for column in columns.chunks_exact_mut(n) {
            let (x, y) = (column[k], column[k + 1]);
            column[k] = self.c.conj() * x + self.s.conj() * y;
            column[k + 1] = self.c * y - self.s * x;
        }
    }

    /// Multiplies some `rows` of columns k and k + 1 from the right by the inverse.
    fn mix_columns(&self, matrix: &mut [C64], n: usize, k: usize, rows: Range<usize>) {
        let (left, right) = matrix[n * k..].split_at_mut(n);
        for (x, y) in left[rows.clone()].iter_mut().zip(&mut right[rows]) {
            (*x, *y) = (*x * self.c + *y * self.s, *y * self.c.conj() - *x * self.s.conj());
        }
    }
}
