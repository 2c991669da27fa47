//! The numbers that models and fluxes are written over.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use hllx_graph::{Operation, small_power};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A real number: an `f64`, several of them in a vector register, one with its derivative, or a node of a
/// graph that is being recorded.
///
/// An `f64` mixes in on the right, as in `rho * 0.5`. There is no `if`, because lanes may disagree:
/// compare, then [`select`](Real::select). No operation is fused or reordered, so every kind of
/// `Real` gives the same bits.
pub trait Real:
    sealed::Sealed
    + Copy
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
    /// The outcome of a comparison, lane by lane. A comparison with NaN is false.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// `value` as a number of the same kind as `self`.
    fn constant(self, value: f64) -> Self;

    /// The square root.
    fn sqrt(self) -> Self;

    /// The absolute value.
    fn abs(self) -> Self;

    /// `self` if it is less than `other`, or else `other`: so `other` if either is NaN, or if both are zeros.
    fn min(self, other: Self) -> Self;

    /// `self` if it is greater than `other`, or else `other`.
    fn max(self, other: Self) -> Self;

    /// `self < other`.
    fn less(self, other: Self) -> Self::Mask;

    /// `self <= other`.
    fn at_most(self, other: Self) -> Self::Mask;

    /// `then` where `mask` holds and `otherwise` elsewhere. A NaN in the branch not taken is harmless.
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;

    /// Any `function` of one number, one lane at a time, given with its `derivative`.
    fn apply(self, function: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64) -> Self;

    /// `self > other`.
    #[inline(always)]
    fn greater(self, other: Self) -> Self::Mask {
        other.less(self)
    }

    /// `self >= other`.
    #[inline(always)]
    fn at_least(self, other: Self) -> Self::Mask {
        other.at_most(self)
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// `self * self`.
    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    /// `self` to the power `exponent`, with the bits of `^` in a formula.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        match by_squaring(self, exponent) {
            Some(product) => product,
            // A number with a derivative has a method of its own.
            None => self.apply(
                #[inline(always)]
                |x| Operation::Power.value(x, exponent, x),
                |_| f64::NAN,
            ),
        }
    }
}

/// The power, if the exponent is a small whole or half number.
#[inline(always)]
pub(crate) fn by_squaring<T: Real>(base: T, exponent: f64) -> Option<T> {
    small_power(
        base,
        exponent,
        base.constant(1.0),
        #[inline(always)]
        |operation, a, b| match operation {
            Operation::Sqrt => a.sqrt(),
            Operation::Divide => a / b,
            _ => a * b,
        },
    )
}

impl sealed::Sealed for f64 {}

impl Real for f64 {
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
        Operation::Min.value(self, other, self)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Operation::Max.value(self, other, self)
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
    fn select(mask: bool, then: Self, otherwise: Self) -> Self {
        if mask { then } else { otherwise }
    }

    #[inline(always)]
    fn apply(self, function: impl Fn(f64) -> f64, _derivative: impl Fn(f64) -> f64) -> Self {
        function(self)
    }
}
