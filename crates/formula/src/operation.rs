//! The operations that formulas are made of, with their values and derivatives.
//!
//! Truth is 1 and falsehood 0. A NaN passes through `min`, `max`, comparisons and conditions, so that
//! a formula taken outside its domain does not yield a plausible number.

use std::f64::consts::{LN_2, LN_10};

use hllx_core::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Operation {
    Negate,
    Abs,
    Sqrt,
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    /// The second argument if the first is true, or else the third.
    If,
    /// The first argument if the second is positive, or else NaN.
    IfPositive,
    /// The first argument unless the second is negative or NaN, or else NaN.
    IfNonNegative,
    /// The first argument if the other two are finite, or else NaN.
    IfFinite,
    /// `d(…)` in a product: the rate at which the argument changes. It is 0 for a constant, and
    /// differentiation replaces every other before anything runs.
    Slope,
    Library(Library),
}

/// What has no vector instruction, and is computed one point at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Power,
    Atan2,
    /// An entry of [`FUNCTIONS`].
    Function(u8),
    /// The derivative of that entry.
    Derivative(u8),
}

type Function = fn(f64) -> f64;

/// The name, the value and the derivative of each function of one argument.
pub(crate) const FUNCTIONS: [(&str, Function, Function); 20] = [
    ("exp", f64::exp, f64::exp),
    ("log", f64::ln, f64::recip),
    ("log2", f64::log2, |x| 1.0 / (x * LN_2)),
    ("log10", f64::log10, |x| 1.0 / (x * LN_10)),
    ("cbrt", f64::cbrt, |x| 1.0 / (3.0 * x.cbrt().squared())),
    ("sin", f64::sin, f64::cos),
    ("cos", f64::cos, |x| -x.sin()),
    ("tan", f64::tan, |x| 1.0 / x.cos().squared()),
    ("asin", f64::asin, |x| 1.0 / ((1.0 - x) * (1.0 + x)).sqrt()),
    ("acos", f64::acos, |x| -1.0 / ((1.0 - x) * (1.0 + x)).sqrt()),
    ("atan", f64::atan, |x| 1.0 / (1.0 + x * x)),
    ("sinh", f64::sinh, f64::cosh),
    ("cosh", f64::cosh, f64::sinh),
    ("tanh", f64::tanh, |x| 1.0 / x.cosh().squared()),
    ("asinh", f64::asinh, |x| 1.0 / x.hypot(1.0)),
    ("acosh", f64::acosh, |x| 1.0 / ((x - 1.0) * (x + 1.0)).sqrt()),
    ("atanh", f64::atanh, |x| 1.0 / ((1.0 - x) * (1.0 + x))),
    ("floor", f64::floor, |_| 0.0),
    ("ceil", f64::ceil, |_| 0.0),
    ("round", f64::round, |_| 0.0),
];

impl Library {
    pub(crate) fn named(name: &str) -> Option<Self> {
        (0..).zip(FUNCTIONS).find(|(_, entry)| entry.0 == name).map(|(k, _)| Self::Function(k))
    }

    #[inline]
    pub(crate) fn value(self, a: f64, b: f64) -> f64 {
        match self {
            // The standard has 1^NaN = NaN^0 = 1.
            Self::Power if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Function(index) => FUNCTIONS[usize::from(index)].1(a),
            Self::Derivative(index) => FUNCTIONS[usize::from(index)].2(a),
        }
    }
}

impl Operation {
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Negate | Self::Abs | Self::Sqrt | Self::Slope => 1,
            Self::Library(Library::Function(_) | Library::Derivative(_)) => 1,
            Self::If | Self::IfFinite => 3,
            _ => 2,
        }
    }

    /// The value at one point. Arguments beyond the arity are ignored.
    #[inline(always)]
    pub(crate) fn value(self, a: f64, b: f64, c: f64) -> f64 {
        match self {
            Self::Library(function) => function.value(a, b),
            _ => self.on_lanes(a, b, c),
        }
    }

    /// The value on any kind of number, for all but the [`Library`].
    #[inline(always)]
    pub(crate) fn on_lanes<T: Real>(self, a: T, b: T, c: T) -> T {
        let (zero, one, nan) = (a.constant(0.0), a.constant(1.0), a.constant(f64::NAN));
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => T::select(a.less(b), a, T::select(b.at_most(a), b, nan)),
            Self::Max => T::select(b.less(a), a, T::select(a.at_most(b), b, nan)),
            Self::Less => T::select(a.less(b), one, T::select(b.at_most(a), zero, nan)),
            Self::AtMost => T::select(a.at_most(b), one, T::select(b.less(a), zero, nan)),
            Self::Equal => {
                T::select(a.less(b) | b.less(a), zero, T::select(a.at_most(b), one, nan))
            }
            Self::If => T::select(zero.less(a.abs()), b, T::select(a.at_most(zero), c, nan)),
            Self::IfPositive => T::select(zero.less(b), a, nan),
            Self::IfNonNegative => T::select(zero.at_most(b), a, nan),
            Self::IfFinite => T::select((b * zero).at_most(c * zero), a, nan),
            Self::Slope => zero,
            Self::Library(_) => unreachable!("library functions have no vector form"),
        }
    }

    /// The derivative of `value` by each argument. At a kink it is that of the branch taken.
    pub(crate) fn partials(self, [a, b, _]: [f64; 3], value: f64) -> [f64; 3] {
        let either = |first: bool| if first { [1.0, 0.0] } else { [0.0, 1.0] };
        let [by_a, by_b] = match self {
            Self::Negate => [-1.0, 0.0],
            Self::Abs => [if a < 0.0 { -1.0 } else { 1.0 }, 0.0],
            Self::Sqrt => [0.5 / value, 0.0],
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [1.0 / b, -value / b],
            Self::Min => either(a < b),
            Self::Max => either(b < a),
            Self::Less | Self::AtMost | Self::Equal | Self::Slope => [0.0, 0.0],
            Self::If => {
                let [then, otherwise] = either(a != 0.0);
                return [0.0, then, otherwise];
            }
            Self::IfPositive | Self::IfNonNegative | Self::IfFinite => [1.0, 0.0],
            Self::Library(Library::Power) => [
                if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) },
                if value == 0.0 { 0.0 } else { value * a.ln() },
            ],
            Self::Library(Library::Atan2) => {
                let radius = a.hypot(b);
                [b / radius / radius, -a / radius / radius]
            }
            Self::Library(Library::Function(index)) => [FUNCTIONS[usize::from(index)].2(a), 0.0],
            // No formula names a derivative, so no source or flux has one to linearise.
            Self::Library(Library::Derivative(_)) => [f64::NAN, 0.0],
        };
        [by_a, by_b, 0.0]
    }
}
