//! Dual numbers, which give exact derivatives.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Real;
use crate::real::sealed::Sealed;

#[derive(Clone, Copy)]
pub(crate) struct Dual<T> {
    pub(crate) value: T,
    pub(crate) slope: T,
}

#[inline(always)]
pub(crate) fn varying<T: Real, const N: usize>(values: [T; N], slopes: [T; N]) -> [Dual<T>; N] {
    let mut duals = [Dual { value: values[0], slope: slopes[0] }; N];
    for k in 0..N {
        duals[k] = Dual { value: values[k], slope: slopes[k] };
    }
    duals
}

#[inline(always)]
pub(crate) fn slopes<T: Real, const N: usize>(duals: [Dual<T>; N]) -> [T; N] {
    let mut slopes = [duals[0].slope; N];
    for k in 0..N {
        slopes[k] = duals[k].slope;
    }
    slopes
}

/// An operator from its slope between two duals, and between a dual and a constant.
macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $slope:expr, $with_constant:expr) => {
        impl<T: Real> $trait for Dual<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                Self { value: $a.value.$method($b.value), slope: $slope }
            }
        }

        impl<T: Real> $trait<f64> for Dual<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: f64) -> Self {
                let $a = self;
                Self { value: $a.value.$method($b), slope: $with_constant }
            }
        }
    };
}

operator!(Add, add, |a, b| a.slope + b.slope, a.slope);
operator!(Sub, sub, |a, b| a.slope - b.slope, a.slope);
operator!(Mul, mul, |a, b| a.slope * b.value + a.value * b.slope, a.slope * b);
operator!(Div, div, |a, b| (a.slope - a.value / b.value * b.slope) / b.value, a.slope / b);

impl<T: Real> Neg for Dual<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

impl<T: Real> Dual<T> {
    /// A function of `self` with this `value` and `derivative`. What does not vary has no slope,
    /// even where the function is vertical.
    #[inline(always)]
    fn chain(self, value: T, derivative: T) -> Self {
        let zero = value.constant(0.0);
        let is_fixed = self.slope.abs().at_most(zero);
        Self { value, slope: T::select(is_fixed, zero, derivative * self.slope) }
    }
}

impl<T> Sealed for Dual<T> {}

impl<T: Real> Real for Dual<T> {
    type Mask = T::Mask;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self { value: self.value.constant(value), slope: self.value.constant(0.0) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, root.constant(0.5) / root)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::select(self.less(self.constant(0.0)), -self, self)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.greater(other), self, other)
    }

    #[inline(always)]
    fn less(self, other: Self) -> T::Mask {
        self.value.less(other.value)
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> T::Mask {
        self.value.at_most(other.value)
    }

    #[inline(always)]
    fn select(mask: T::Mask, then: Self, otherwise: Self) -> Self {
        Self {
            value: T::select(mask, then.value, otherwise.value),
            slope: T::select(mask, then.slope, otherwise.slope),
        }
    }

    #[inline(always)]
    fn apply(self, function: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64) -> Self {
        // Duals are never nested, so nothing asks for the second derivative.
        let slope = self.value.apply(&derivative, |_| f64::NAN);
        self.chain(self.value.apply(function, derivative), slope)
    }

    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        self.chain(self.value.powf(exponent), self.value.powf(exponent - 1.0) * exponent)
    }
}
