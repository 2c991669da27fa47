//! A response that sets in gradually, so that no result jumps with its data.

use hllx_core::Real;

/// The values of a measure at which a response begins and at which it is complete.
pub(crate) struct Ramp(pub(crate) f64, pub(crate) f64);

impl Ramp {
    /// The response to a `measure`, from 0 to 1.
    pub(crate) fn of<T: Real>(&self, measure: T) -> T {
        let share = (measure - self.0) * (self.1 - self.0).recip();
        share.max(measure.constant(0.0)).min(measure.constant(1.0))
    }
}
