//! What a system is on a curved grid.

use hllx_core::Axis;
use hllx_core::internal::equations::Swirl;

use crate::{Geometry, Grid, SetupError, System};

/// Tests that a `system` has a meaning in this `geometry`.
///
/// # Errors
/// If its curved form would need terms that are not known.
pub fn check_geometry(system: &System, geometry: Geometry) -> Result<(), SetupError> {
    let has_moments = system.direction(Axis::X).products.has_weight;
    let lack = match system.fluid() {
        Some(fluid) => fluid.lacks_for_radius(geometry == Geometry::Spherical, system.dimensions()),
        None => (has_moments || system.cleaning_potential.is_some())
            .then_some("another model: the curved terms of its moments or cleaning are unknown"),
    };
    lack.filter(|_| geometry != Geometry::Cartesian)
        .map_or(Ok(()), |lack| Err(geometry.needs(lack)))
}

impl System {
    /// Its swirl, if `axis` is the radius of a cylindrical `grid`.
    pub(crate) fn swirl(&self, grid: &Grid, axis: Axis) -> Option<Swirl> {
        let is_ring = axis == Axis::X && grid.geometry == Geometry::Cylindrical;
        self.fluid().filter(|_| is_ring).and_then(Swirl::of)
    }
}
