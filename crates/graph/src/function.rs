//! The functions of one argument, with their values and derivatives.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use crate::elementary;
use crate::number::Number;

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are those of mathematics")]
pub enum Function {
    Exp,
    Log,
    Log2,
    Log10,
    Cbrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
    Round,
    Erf,
    Erfc,
}

/// How a function is computed. Neither way calls the platform's library, whose last bits vary.
pub(crate) enum Form<T> {
    /// By arithmetic without branches, on any kind of number.
    Vector(fn(T) -> T),
    /// One point at a time.
    Scalar(fn(f64) -> f64),
}

impl Function {
    /// Each function, after its usual name.
    pub const NAMED: [(&str, Self); 22] = [
        ("exp", Self::Exp),
        ("log", Self::Log),
        ("log2", Self::Log2),
        ("log10", Self::Log10),
        ("cbrt", Self::Cbrt),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("asinh", Self::Asinh),
        ("acosh", Self::Acosh),
        ("atanh", Self::Atanh),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
        ("round", Self::Round),
        ("erf", Self::Erf),
        ("erfc", Self::Erfc),
    ];

    /// The value at `x`.
    #[inline(always)]
    pub fn value(self, x: f64) -> f64 {
        let (Form::Vector(function) | Form::Scalar(function)) = self.form();
        function(x)
    }

    /// The derivative at `x`.
    pub fn derivative(self, x: f64) -> f64 {
        self.slope(x, self.value(x), Self::value)
    }

    #[inline(always)]
    pub(crate) fn form<T: Number>(self) -> Form<T> {
        use Form::{Scalar, Vector};
        match self {
            Self::Exp => Vector(elementary::exp),
            Self::Log => Vector(elementary::log),
            Self::Log2 => Vector(elementary::log2),
            Self::Log10 => Vector(elementary::log10),
            Self::Cbrt => Vector(elementary::cbrt),
            Self::Sin => Vector(elementary::sin),
            Self::Cos => Vector(elementary::cos),
            Self::Tanh => Vector(elementary::tanh),
            Self::Floor => Vector(elementary::floor),
            Self::Ceil => Vector(elementary::ceil),
            Self::Round => Vector(elementary::round),
            Self::Tan => Scalar(libm::tan),
            Self::Asin => Scalar(libm::asin),
            Self::Acos => Scalar(libm::acos),
            Self::Atan => Scalar(libm::atan),
            Self::Sinh => Scalar(libm::sinh),
            Self::Cosh => Scalar(libm::cosh),
            Self::Asinh => Scalar(libm::asinh),
            Self::Acosh => Scalar(acosh),
            Self::Atanh => Scalar(libm::atanh),
            Self::Erf => Scalar(libm::erf),
            Self::Erfc => Scalar(libm::erfc),
        }
    }

    /// The derivative at `x`, where the function has this `value`. It may `call` other functions.
    pub(crate) fn slope<T: Number>(self, x: T, value: T, call: impl Fn(Self, T) -> T) -> T {
        let one = x.constant(1.0);
        match self {
            Self::Exp => value,
            Self::Log => one / x,
            Self::Log2 => one / (x * LN_2),
            Self::Log10 => one / (x * LN_10),
            Self::Cbrt => one / (value * value * 3.0),
            Self::Sin => call(Self::Cos, x),
            Self::Cos => -call(Self::Sin, x),
            Self::Tan => value * value + 1.0,
            Self::Asin => one / ((one - x) * (one + x)).sqrt(),
            Self::Acos => -one / ((one - x) * (one + x)).sqrt(),
            Self::Atan => one / (x * x + 1.0),
            Self::Sinh => call(Self::Cosh, x),
            Self::Cosh => call(Self::Sinh, x),
            Self::Tanh => {
                // 1 − tanh² would cancel in the tails.
                let decay = call(Self::Exp, x.abs() * -2.0);
                decay * 4.0 / ((decay + 1.0) * (decay + 1.0))
            }
            Self::Asinh => one / (x * x + 1.0).sqrt(),
            Self::Acosh => one / ((x - 1.0) * (x + 1.0)).sqrt(),
            Self::Atanh => one / ((one - x) * (one + x)),
            Self::Floor | Self::Ceil | Self::Round => x.constant(0.0),
            Self::Erf => call(Self::Exp, -(x * x)) * FRAC_2_SQRT_PI,
            Self::Erfc => call(Self::Exp, -(x * x)) * -FRAC_2_SQRT_PI,
        }
    }
}

/// The library's gives a number for some negative arguments.
fn acosh(x: f64) -> f64 {
    if x < 1.0 { f64::NAN } else { libm::acosh(x) }
}
