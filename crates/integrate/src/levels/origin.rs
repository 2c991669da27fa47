//! What a run keeps so that it can [fall back](super::fallback).

use hllx_flux::Flux;

use super::snapshot::Snapshot;
use crate::mesh::field::Field;
use crate::{Limiter, Progress, Reconstruction, Scheme, System};

/// Where a run started.
pub struct Origin {
    pub(super) state: Field,
    pub(crate) maps: Field,
    /// The levels, if there are several.
    pub(super) levels: Snapshot,
    pub(super) progress: Progress,
    /// As it was asked for.
    pub(super) scheme: Scheme,
}

/// What is left of a `scheme` after some `breakdowns`.
pub(super) fn scheme_after(scheme: Scheme, breakdowns: [Option<f64>; 2]) -> Scheme {
    match breakdowns {
        [None, _] => scheme,
        [_, None] => scheme.with_reconstruction(Reconstruction::Muscl(Limiter::Minmod)),
        _ => scheme.with_reconstruction(Reconstruction::Constant).with_flux(Flux::Hll),
    }
}

/// Whether a run of this `system` may be repeated with another `scheme`. One that was chosen stays.
pub fn may_fall_back(system: &System, scheme: Scheme) -> bool {
    system.has_path_products()
        && (scheme.leaves_reconstruction_open() || scheme.is_fifth_order())
        && scheme.flux == Flux::default()
        && scheme.safeguard
}
