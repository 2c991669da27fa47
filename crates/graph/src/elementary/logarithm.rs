//! Logarithms, from x = 2ᵏ m and ln m = 2 artanh((m − 1) / (m + 1)) (Cody and Waite 1980).

use std::f64::consts::{LOG2_E, LOG10_E};

use super::bits::{decompose, leading};
use super::exponential::LN_2;
use super::polynomial::polynomial;
use crate::number::Number;

/// (2 artanh s − 2s) / s³ in s² ≤ 0.02944, of degree 6. The relative error of ln m is 1.2e-18.
const ARTANH: [f64; 7] = [
    0.6666666666666734,
    0.39999999999416536,
    0.2857142874206717,
    0.22222198599831397,
    0.1818356317548934,
    0.15314075372226862,
    0.1479573864166218,
];

/// `(f, d)` with ln m = f − d, where f = m − 1 is exact and d is at most a fifth of it.
#[inline(always)]
fn log_significand<T: Number>(m: T) -> (T, T) {
    let f = m - 1.0;
    let s = f / (m + 1.0);
    let z = s * s;
    // As 2s = f − (1 − s) f²/2, the rounding of s reaches only the terms of third order.
    let quadratic = f * 0.5 * f;
    (f, quadratic - s * (quadratic + z * polynomial(z, ARTANH)))
}

/// (f − d) × `factor` as an exact product and a remainder. `parts` is `factor` to 26 bits, and
/// what that leaves.
#[inline(always)]
fn change_base<T: Number>((f, d): (T, T), factor: f64, parts: [f64; 2]) -> (T, T) {
    let high = leading(f, 26);
    (high * parts[0], high * parts[1] + ((f - high) - d) * factor)
}

/// `value` where `x` is positive and finite, and elsewhere what every logarithm gives.
#[inline(always)]
fn with_special_cases<T: Number>(value: T, x: T) -> T {
    let (zero, infinity) = (x.constant(0.0), x.constant(f64::INFINITY));
    let otherwise = T::select(x.equal(zero), x.constant(f64::NEG_INFINITY), x.constant(f64::NAN));
    T::select(zero.less(x), T::select(x.less(infinity), value, x), otherwise)
}

/// The natural logarithm.
#[inline(always)]
pub(crate) fn log<T: Number>(x: T) -> T {
    let (k, m) = decompose(x);
    let (f, d) = log_significand(m);
    with_special_cases(k * LN_2[0] + (f - (d - k * LN_2[1])), x)
}

/// The logarithm to base 2.
#[inline(always)]
pub(crate) fn log2<T: Number>(x: T) -> T {
    const PARTS: [f64; 2] = [1.4426950365304947, 4.3584687174185184e-9];

    let (k, m) = decompose(x);
    let (high, low) = change_base(log_significand(m), LOG2_E, PARTS);
    with_special_cases(k + (high + low), x)
}

/// The logarithm to base 10.
#[inline(always)]
pub(crate) fn log10<T: Number>(x: T) -> T {
    const PARTS: [f64; 2] = [0.4342944771051407, 4.798111141615973e-9];
    const LOG10_2: [f64; 2] = [0.3010299956640665, -8.532344317057107e-14];

    let (k, m) = decompose(x);
    let (high, low) = change_base(log_significand(m), LOG10_E, PARTS);
    with_special_cases(k * LOG10_2[0] + (high + (low + k * LOG10_2[1])), x)
}
