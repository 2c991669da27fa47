//! What the elementary functions are written over, so that one text both computes and records them.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// An operation on the 64 bits of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    /// The bits that both arguments have.
    And,
    /// Those that either has.
    Or,
    /// Those that only one has.
    Xor,
    /// The sum as integers, which wraps.
    Add,
    /// The difference as integers, which wraps.
    Subtract,
    /// The bits of the one argument, moved by so many places modulo 64.
    ShiftLeft(u8),
    /// Likewise, with zeros coming in.
    ShiftRight(u8),
}

/// An `f64`, or the node of one. Every operation is exact or rounds once, as IEEE 754 defines it.
pub(crate) trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// The outcome of a comparison. One with NaN is false.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    fn constant(self, value: f64) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// `self` if it is less than `other`, or else `other`.
    fn min(self, other: Self) -> Self;
    /// `self` if it is greater than `other`, or else `other`.
    fn max(self, other: Self) -> Self;
    fn less(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equal(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;
    /// A shift ignores `other`.
    fn bitwise(self, operation: Bitwise, other: Self) -> Self;

    /// `self`, but `function(x)` where `mask` holds. It costs little while that is nowhere.
    fn except(self, mask: Self::Mask, function: fn(f64) -> f64, x: Self) -> Self;
}

impl Number for f64 {
    type Mask = bool;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn equal(self, other: Self) -> bool {
        self == other
    }

    #[inline(always)]
    fn select(mask: bool, then: Self, otherwise: Self) -> Self {
        if mask { then } else { otherwise }
    }

    #[inline(always)]
    fn bitwise(self, operation: Bitwise, other: Self) -> Self {
        let (a, b) = (self.to_bits(), other.to_bits());
        Self::from_bits(match operation {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
            Bitwise::Add => a.wrapping_add(b),
            Bitwise::Subtract => a.wrapping_sub(b),
            Bitwise::ShiftLeft(places) => a.wrapping_shl(places.into()),
            Bitwise::ShiftRight(places) => a.wrapping_shr(places.into()),
        })
    }

    #[inline(always)]
    fn except(self, mask: bool, function: fn(f64) -> f64, x: Self) -> Self {
        if mask { function(x) } else { self }
    }
}
