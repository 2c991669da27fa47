//! Evaluation of polynomials.

use crate::number::Number;

/// The polynomial with the coefficients `c`, the constant one first.
///
/// Estrin's scheme (1960) on groups of four keeps the chain of dependent operations short.
/// Horner's rule in x⁴ joins the groups, as higher powers would cost more and underflow sooner.
#[inline(always)]
pub(super) fn polynomial<T: Number, const N: usize>(x: T, c: [f64; N]) -> T {
    let square = x * x;
    let last = (N - 1) / 4;
    let mut sum = group(x, square, &c[4 * last..]);
    for i in (0..last).rev() {
        sum = group(x, square, &c[4 * i..]) + sum * (square * square);
    }
    sum
}

/// The first four terms, or as many as there are.
#[inline(always)]
fn group<T: Number>(x: T, square: T, coefficients: &[f64]) -> T {
    match *coefficients {
        [] => x.constant(0.0),
        [a] => x.constant(a),
        [a, b] => x * b + a,
        [a, b, c] => (x * b + a) + square * c,
        [a, b, c, d, ..] => (x * b + a) + square * (x * d + c),
    }
}
