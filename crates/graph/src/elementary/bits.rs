//! The sign, exponent and significand of a double.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::number::{Bitwise, Number};

/// 2⁵², from which on the doubles are one apart.
pub(super) const TWO_52: f64 = (1_u64 << 52) as f64;
/// Adding this rounds a number of either sign to an integer, which the low bits of the sum hold.
pub(super) const SHIFTER: f64 = 1.5 * TWO_52;
/// The bias of the exponent field.
pub(super) const BIAS: f64 = 1023.0;

#[inline(always)]
pub(super) fn with_bits<T: Number>(x: T, operation: Bitwise, bits: u64) -> T {
    x.bitwise(operation, x.constant(f64::from_bits(bits)))
}

#[inline(always)]
pub(super) fn shift_left<T: Number>(x: T, places: u8) -> T {
    x.bitwise(Bitwise::ShiftLeft(places), x)
}

#[inline(always)]
pub(super) fn shift_right<T: Number>(x: T, places: u8) -> T {
    x.bitwise(Bitwise::ShiftRight(places), x)
}

/// `x`, negated if the sign bit of `sign` is set.
#[inline(always)]
pub(super) fn flip_sign<T: Number>(x: T, sign: T) -> T {
    x.bitwise(Bitwise::Xor, with_bits(sign, Bitwise::And, 1 << 63))
}

/// The leading `bits` of `x`. Products of such short numbers are exact (Dekker 1971).
#[inline(always)]
pub(super) fn leading<T: Number>(x: T, bits: u32) -> T {
    with_bits(x, Bitwise::And, u64::MAX << (53 - bits))
}

/// The power of two whose biased exponent is in the low bits of `shifted`.
#[inline(always)]
pub(super) fn power_of_two<T: Number>(shifted: T) -> T {
    shift_left(shifted, 52)
}

/// `(k, m)` with x = 2ᵏ m and √½ ≤ m < √2, for a positive finite `x`. Both are finite for any `x`.
#[inline(always)]
pub(super) fn decompose<T: Number>(x: T) -> (T, T) {
    let subnormal = x.less(x.constant(f64::MIN_POSITIVE));
    let normal = x * T::select(subnormal, x.constant(TWO_52), x.constant(1.0));
    let bias = T::select(subnormal, x.constant(TWO_52 + BIAS + 52.0), x.constant(TWO_52 + BIAS));

    // The offset carries into the exponent just when the significand is √2 or more.
    let lowest = FRAC_1_SQRT_2.to_bits();
    let offset = with_bits(normal, Bitwise::Add, 1_f64.to_bits() - lowest);
    let k = with_bits(shift_right(offset, 52), Bitwise::Or, TWO_52.to_bits()) - bias;
    let fraction = with_bits(offset, Bitwise::And, (1 << 52) - 1);
    (k, with_bits(fraction, Bitwise::Add, lowest))
}
