//! One round-off for all the stresses on a face.
//!
//! The pressure absorbs any flux of normal momentum below its last bit, so sound leaves the gas ahead of it exactly
//! at rest. Nothing absorbs a shear. Sideways velocities of 1e-100 would run ahead of a shock by a cell a step, and
//! no cell there could be skipped.

use std::ops::Range;

use hllx_core::Real;
use hllx_graph::Traced;

use crate::scheme::Term;

pub(super) struct ShearRoundOff {
    /// The components of the momentum across the axis.
    pub(super) across: Range<usize>,
}

impl Term for ShearRoundOff {
    fn solved<'a>(&self, flux: &mut [Traced<'a>]) {
        let (lost, zero) = (flux[1].abs() * (0.25 * f64::EPSILON), flux[1].constant(0.0));
        for shear in &mut flux[self.across.clone()] {
            *shear = shear.abs().less(lost).select(zero, *shear);
        }
    }
}
