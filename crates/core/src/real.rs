//! The numbers that models and fluxes are written over.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A real number: an `f64`, several of them in a vector register, or one with its derivative.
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

    /// The smaller number. If one is NaN, the result may be either.
    fn min(self, other: Self) -> Self;

    /// The larger number. If one is NaN, the result may be either.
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

    /// `self` to the power `exponent`, one lane at a time.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        self.apply(|x| x.powf(exponent), |x| exponent * x.powf(exponent - 1.0))
    }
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

    // Written as the vector instructions define them, down to the sign of zero.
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
    fn select(mask: bool, then: Self, otherwise: Self) -> Self {
        if mask { then } else { otherwise }
    }

    #[inline(always)]
    fn apply(self, function: impl Fn(f64) -> f64, _derivative: impl Fn(f64) -> f64) -> Self {
        function(self)
    }
}
