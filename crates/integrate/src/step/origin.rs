//! What a run keeps so that it can [fall back](crate::levels::fallback).

use hllx_flux::Flux;

use crate::mesh::field::Field;
use crate::{Limiter, Progress, Reconstruction, Scheme, SetupError, System};

/// Where a run started.
pub struct Origin {
    pub(crate) state: Field,
    pub(crate) maps: Field,
    /// The [stored](crate::levels::stored) levels, if there are several.
    pub(crate) levels: Vec<f64>,
    pub(crate) progress: Progress,
    /// As it was asked for.
    scheme: Scheme,
}

impl Origin {
    /// That of a run which starts from this `state` with these `maps`, if it may fall back.
    pub(crate) fn of(
        (system, scheme): (&System, Scheme),
        [state, maps]: [&Field; 2],
        progress: Progress,
    ) -> Result<Option<Self>, SetupError> {
        let origin = || {
            Ok(Self {
                state: state.try_clone()?,
                maps: maps.try_clone()?,
                levels: Vec::new(),
                progress,
                scheme,
            })
        };
        may_fall_back(system, scheme).then(origin).transpose()
    }

    /// The scheme that is left after some `breakdowns`.
    pub(crate) fn scheme_after(&self, breakdowns: [Option<f64>; 2]) -> Scheme {
        match breakdowns {
            [None, _] => self.scheme,
            [_, None] => self.scheme.with_reconstruction(Reconstruction::Muscl(Limiter::Minmod)),
            _ => self.scheme.with_reconstruction(Reconstruction::Constant).with_flux(Flux::Hll),
        }
    }
}

/// Whether a run of this `system` may be repeated with another `scheme`. One that was chosen stays.
pub fn may_fall_back(system: &System, scheme: Scheme) -> bool {
    system.has_path_products()
        && (scheme.leaves_reconstruction_open() || scheme.is_fifth_order())
        && scheme.flux == Flux::default()
        && scheme.safeguard
}
