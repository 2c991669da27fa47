//! Powers and the cube root.

use super::bits::{BIAS, SHIFTER, decompose, flip_sign, leading, power_of_two};
use super::exponential::{LN_2, SATURATION, beyond_linear, binary_exponent, clamp, scale};
use super::polynomial::polynomial;
use super::rounding::nearest;
use crate::number::Number;

/// (3 artanh s − 3s − s³) / s⁵ in s² ≤ 0.02944, of degree 6. The relative error of artanh s is
/// 1.1e-20.
const ARTANH: [f64; 7] = [
    0.6000000000000338,
    0.4285714285514935,
    0.33333333779891583,
    0.27272676549826014,
    0.2308013604195996,
    0.1988522549539496,
    0.1979450392577716,
];

/// 1.5 ln x to about 64 bits, as a part of 26 bits and a remainder.
///
/// The exponential turns the absolute error of y ln x, which is up to 745 times its relative error,
/// into a relative one. With the factor 1.5 the series in s = (m − 1) / (m + 1) is 3s + s³ + …, and
/// those two terms are exact for the leading 17 bits of s.
#[inline(always)]
fn extended_log<T: Number>(x: T) -> (T, T) {
    const LOG_OF_2: [f64; 2] = [1.0397207708401766, -2.585916678842225e-13];

    let (k, m) = decompose(x);
    let f = m - 1.0;
    let reciprocal = x.constant(1.0) / (m + 1.0);
    let s = f * reciprocal;

    // The remainder of the division, from exact products (Dekker 1971).
    let (s_high, m_high) = (leading(s, 17), leading(m, 36));
    let s_low = (((f - s_high) - s_high * m_high) - s_high * (m - m_high)) * reciprocal;
    let (square_high, square_low) = (s_high * s_high, s_low * (s + s_high));
    let (cube_high, cube_low) = (square_high * s_high, square_high * s_low + square_low * s);

    let fifth = (cube_high + cube_low) * (square_high + square_low);
    let rest = (k * LOG_OF_2[1] + s_low * 3.0 + cube_low) + fifth * polynomial(s * s, ARTANH);
    let (octaves, linear) = (k * LOG_OF_2[0], s_high * 3.0);
    let high = leading(octaves + linear + cube_high + rest, 26);
    // From the largest term down, each sum cancels and so loses nothing that matters.
    (high, (octaves - high) + linear + cube_high + rest)
}

/// The exponential of `high + low`, where `low` is much the smaller.
///
/// It adds well under half an ulp before its last rounding, so that powers such as 10²² are exact.
#[inline(always)]
fn extended_exp<T: Number>(high: T, low: T) -> T {
    // `low` is this large only once `high` has saturated, and must not then change the sign.
    let (high, low) = (clamp(high, SATURATION), clamp(low, 1.0));
    let (k, shifted) = binary_exponent(high);
    let (r_high, r_low) = (high - k * LN_2[0], low - k * LN_2[1]);
    let r = r_high + r_low;
    let linear = r + 1.0;
    let lost = (r_high - (linear - 1.0)) + r_low;
    scale(linear + (lost + beyond_linear(r)), shifted)
}

/// xʸ, with the special cases of C99, except that a NaN argument always gives NaN.
///
/// Each question about `y` is asked of `y` alone, so that a constant exponent folds it away.
#[inline(always)]
pub(crate) fn pow<T: Number>(x: T, y: T) -> T {
    let (zero, infinity) = (x.constant(0.0), x.constant(f64::INFINITY));
    // From here on y is even, and the power of any base but ±1 is zero or infinite.
    let y = clamp(y, 1e20);
    let (count, half) = (y.abs(), y.abs() * 0.5);
    let whole = nearest(count).equal(count);
    let odd = whole & !nearest(half).equal(half);
    // y / 1.5 takes the factor of the logarithm out again.
    let y_rounded = y * (2.0 / 3.0);
    let y_high = leading(y_rounded, 26);
    let y_low = (y - y_high * 1.5) * (2.0 / 3.0);

    let size = x.abs();
    let (high, low) = extended_log(size);
    let value = extended_exp(high * y_high, high * y_low + low * y_rounded);

    // Where y has no sign it is zero or NaN, and y + 1 is the answer to both.
    let at_zero = T::select(zero.less(y), zero, T::select(y.less(zero), infinity, y + 1.0));
    let at_infinity = T::select(zero.less(y), infinity, T::select(y.less(zero), zero, y + 1.0));
    let least_base = T::select(whole, x.constant(f64::NEG_INFINITY), zero);
    let value = T::select(least_base.at_most(x), value, x.constant(f64::NAN));
    let value = T::select(size.equal(zero), at_zero, value);
    let value = T::select(size.equal(infinity), at_infinity, value);
    T::select(odd, flip_sign(value, x), value)
}

/// The cube root, from |x| = 2³ⁿ a with a = 2ʲ m and j = −1, 0 or 1.
#[inline(always)]
pub(crate) fn cbrt<T: Number>(x: T) -> T {
    /// ∛m for √½ ≤ m ≤ √2, of degree 3, with a relative error of 7.3e-5.
    const OF_SIGNIFICAND: [f64; 4] =
        [0.4925097553931079, 0.7397174190124625, -0.2903787198281499, 0.058220792163993784];
    /// The parabola through ∛2ʲ at the three values of j.
    const OF_EXPONENT: [f64; 3] = [1.0, 0.23311026195538673, 0.02681078793948645];
    /// The binomial series of (1 / ∛(1 − e) − 1) / e. It leaves 2e-19 of the root for |e| ≤ 2.7e-4.
    const BINOMIAL: [f64; 4] = [1.0 / 3.0, 2.0 / 9.0, 14.0 / 81.0, 35.0 / 243.0];

    let size = x.abs();
    let (k, m) = decompose(size);
    let shifted = k * (1.0 / 3.0) + (SHIFTER + BIAS);
    let j = k - (shifted - (SHIFTER + BIAS)) * 3.0;
    let a = m * power_of_two(j + (SHIFTER + BIAS));

    // A guess of 17 bits has an exact cube, so the correction is good to its last bits.
    let guess = leading(polynomial(m, OF_SIGNIFICAND) * polynomial(j, OF_EXPONENT), 17);
    let e = (a - guess * guess * guess) / a;
    let root = (guess + guess * e * polynomial(e, BINOMIAL)) * power_of_two(shifted);

    let ordinary = x.constant(0.0).less(size) & size.less(x.constant(f64::INFINITY));
    T::select(ordinary, flip_sign(root, x), x)
}
