//! The exponential and the hyperbolic tangent.

use std::f64::consts::LOG2_E;

use super::bits::{BIAS, SHIFTER, flip_sign, power_of_two, shift_right};
use super::polynomial::polynomial;
use crate::number::{Bitwise, Number};

/// ln 2 in two parts. The first has 40 bits, so that its product with any exponent is exact.
pub(super) const LN_2: [f64; 2] = [0.6931471805601177, -1.7239444525614835e-13];

/// Beyond this eˣ is zero or infinite, and up to it each half of its exponent is in range.
pub(super) const SATURATION: f64 = 1000.0;

/// (eʳ − 1 − r) / r² for |r| ≤ 0.3467, of degree 9. The relative error of eʳ is 1.0e-17.
const EXP: [f64; 10] = [
    0.5000000000000011,
    0.16666666666666413,
    0.04166666666652987,
    0.008333333333494777,
    0.0013888888943716941,
    0.0001984126950609149,
    2.4801492999161902e-5,
    2.75575866273612e-6,
    2.7630287023367166e-7,
    2.5000040577383534e-8,
];

/// `x` held within ±`limit`. In this order of the arguments NaN passes through.
#[inline(always)]
pub(super) fn clamp<T: Number>(x: T, limit: f64) -> T {
    x.constant(-limit).max(x.constant(limit).min(x))
}

/// The whole number k nearest to x / ln 2, and the same in the form that [`scale`] takes.
#[inline(always)]
pub(super) fn binary_exponent<T: Number>(x: T) -> (T, T) {
    let shifted = x * LOG2_E + (SHIFTER + 2.0 * BIAS);
    (shifted - (SHIFTER + 2.0 * BIAS), shifted)
}

/// 2ᵏ x. Of the two factors only the second can round, so overflow and underflow need no test.
#[inline(always)]
pub(super) fn scale<T: Number>(x: T, shifted: T) -> T {
    let half = shift_right(shifted, 1);
    x * power_of_two(half) * power_of_two(shifted.bitwise(Bitwise::Subtract, half))
}

/// eʳ − 1 − r for |r| ≤ ½ ln 2.
#[inline(always)]
pub(super) fn beyond_linear<T: Number>(r: T) -> T {
    r * r * polynomial(r, EXP)
}

/// eˣ = 2ᵏ eʳ with r = x − k ln 2 (Cody and Waite 1980).
#[inline(always)]
pub(crate) fn exp<T: Number>(x: T) -> T {
    let x = clamp(x, SATURATION);
    let (k, shifted) = binary_exponent(x);
    let r = (x - k * LN_2[0]) - k * LN_2[1];
    scale((r + beyond_linear(r)) + 1.0, shifted)
}

/// The hyperbolic tangent.
///
/// 1 − 2 / (e²ˣ + 1) cancels for small x. Below 0.75 Lambert's continued fraction
/// x / (1 + x² / (3 + x² / (5 + …))) stands in for it, cut off after 17 with a relative error of
/// 3e-19, and multiplied out as x − x³ P(x²) / Q(x²). The two forms share one division.
#[inline(always)]
pub(crate) fn tanh<T: Number>(x: T) -> T {
    const P: [f64; 4] = [11486475.0, 810810.0, 12870.0, 44.0];
    const Q: [f64; 5] = [34459425.0, 16216200.0, 945945.0, 13860.0, 45.0];

    // The result has rounded to 1 by then, and the quotient stays a normal number.
    let size = x.constant(20.0).min(x.abs());
    let z = size * size;
    let small = size.less(x.constant(0.75));
    let first = T::select(small, size, x.constant(1.0));
    let numerator = T::select(small, size * z * polynomial(z, P), x.constant(2.0));
    let denominator = T::select(small, polynomial(z, Q), exp(size + size) + 1.0);
    flip_sign(first - numerator / denominator, x)
}
