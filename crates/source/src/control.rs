//! The control of the error, which all methods share. Substeps are measured as shares of the interval.

use hllx_core::Real;
use hllx_graph::Traced;

use crate::equation::Interval;

/// The error allowed in one substep, relative to the size of each variable.
pub(crate) const TOLERANCE: f64 = 1e-7;

/// The same relative to what a transport adds, which is itself known only to second order.
const SHARE_OF_GAIN: f64 = 1e-4;

/// A variable that stops at 0 is empty below this share of its size. A film of round-off would have any velocity.
pub(crate) const EMPTY: f64 = 2e-8;

/// The error allowed in a `row` of this `size`, which an `interval` has taken to this `value` so far.
pub(crate) fn allowed<'a>(
    interval: &Interval<'a>,
    row: usize,
    [size, value]: [Traced<'a>; 2],
) -> Traced<'a> {
    let (start, transported) = (interval.start[row], interval.transported[row]);
    let loose = (transported - start).abs() * SHARE_OF_GAIN
        + (value - start).abs().min(size) * interval.slack;
    // A number that has too few digits for the tolerance is as good as 0.
    size * TOLERANCE + loose + f64::MIN_POSITIVE
}

/// The factor on a substep whose error was `ratio` times that allowed, and grows with at most its fifth power. Square
/// roots are cheap and the same on every platform. A ratio that is NaN gives the least factor.
pub(crate) fn step_factor(ratio: Traced<'_>) -> Traced<'_> {
    let factor = ratio.constant(0.85) / ratio.sqrt().sqrt();
    factor.max(ratio.constant(0.05)).min(ratio.constant(20.0))
}

/// `Σ weight · term`.
pub(crate) fn weighted<'a>(
    zero: Traced<'a>,
    terms: impl IntoIterator<Item = (f64, Traced<'a>)>,
) -> Traced<'a> {
    terms.into_iter().fold(zero, |sum, (weight, term)| sum + term * weight)
}
