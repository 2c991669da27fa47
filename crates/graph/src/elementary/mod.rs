//! Elementary functions without branches or tables, which give the same bits on every platform.
//!
//! They use only the operations of [`Number`](crate::number::Number), and are within 2 ulp for all
//! doubles. A NaN argument gives NaN. The fitted polynomials are minimax approximations from the
//! Remez exchange in 60 digits (Muller, *Elementary Functions*), and the errors quoted for them
//! are those with the coefficients rounded to doubles.

mod bits;
mod exponential;
mod logarithm;
mod polynomial;
mod power;
mod rounding;
#[cfg(test)]
mod tests;
mod trigonometric;

pub(crate) use exponential::{exp, tanh};
pub(crate) use logarithm::{log, log2, log10};
pub(crate) use power::{cbrt, pow};
pub(crate) use rounding::{ceil, floor, round};
pub(crate) use trigonometric::{cos, sin};
