//! What fast and slow fans have in common.

use super::plasma::Plasma;
use crate::numerics::ode::{Knot, Ode};

/// An integral curve. Its second and third unknowns are the push and the drift of a
/// [`Passage`](super::plasma::Passage).
pub(super) trait IntegralCurve: Ode {
    /// The plasma at a knot, and the speed of the wave through it.
    fn plasma_and_speed(&self, knot: Knot) -> (Plasma, f64);
}
