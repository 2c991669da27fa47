//! The control of the length of a step, which both methods share.

/// The error allowed in one step, relative to the size of each variable.
pub(super) const TOLERANCE: f64 = 1e-7;

/// The factor on the length of a step whose error was `ratio` times that allowed and grows with at
/// most its fifth power. Square roots are cheap and the same on every platform.
pub(super) fn step_factor(ratio: f64) -> f64 {
    if ratio.is_nan() { 0.1 } else { (0.85 / ratio.sqrt().sqrt()).clamp(0.1, 6.0) }
}
