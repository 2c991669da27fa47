//! Exact derivatives of a model's flux, by dual numbers.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::real::sealed::Sealed;
use crate::{Model, Real};

/// The flux Jacobian at the conserved `state` times `direction`, exact to round-off.
pub fn flux_derivative<M: Model<N>, const N: usize>(
    model: &M,
    state: [f64; N],
    direction: [f64; N],
) -> [f64; N] {
    let conserved = std::array::from_fn(|k| Dual { value: state[k], slope: direction[k] });
    model.flux(conserved, model.to_primitive(conserved)).map(|flux| flux.slope)
}

#[derive(Clone, Copy)]
struct Dual {
    value: f64,
    slope: f64,
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $slope:expr) => {
        impl $trait for Dual {
            type Output = Self;

            #[inline]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                Self { value: $a.value.$method($b.value), slope: $slope }
            }
        }

        impl $trait<f64> for Dual {
            type Output = Self;

            #[inline]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}

operator!(Add, add, |a, b| a.slope + b.slope);
operator!(Sub, sub, |a, b| a.slope - b.slope);
operator!(Mul, mul, |a, b| a.slope * b.value + a.value * b.slope);
operator!(Div, div, |a, b| (a.slope - a.value / b.value * b.slope) / b.value);

impl Neg for Dual {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

impl Sealed for Dual {}

impl Real for Dual {
    type Mask = bool;

    fn constant(self, value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    fn sqrt(self) -> Self {
        self.apply(f64::sqrt, |x| 0.5 / x.sqrt())
    }

    fn abs(self) -> Self {
        if self.value < 0.0 { -self } else { self }
    }

    fn min(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }

    fn max(self, other: Self) -> Self {
        Self::select(self.greater(other), self, other)
    }

    fn less(self, other: Self) -> bool {
        self.value < other.value
    }

    fn at_most(self, other: Self) -> bool {
        self.value <= other.value
    }

    fn select(mask: bool, then: Self, otherwise: Self) -> Self {
        if mask { then } else { otherwise }
    }

    fn apply(self, function: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64) -> Self {
        // What does not vary has no slope, even where the function is vertical.
        let slope = if self.slope == 0.0 { 0.0 } else { derivative(self.value) * self.slope };
        Self { value: function(self.value), slope }
    }
}
