//! The range of a scalar law, and the scheme that suits a flux which is not convex.

use hllx_flux::{Flux, Omega};

use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::place::Brief;
use crate::{Limiter, Reconstruction, Scheme};

/// A state at which the wave speed has an extremum, so that it outruns those on both sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inflection {
    pub(crate) state: f64,
    pub(crate) speed: f64,
}

/// What a flux that is not convex means for the scheme.
pub(crate) enum Remark {
    /// The choice was open, and has been made.
    Adapted(String),
    /// The scheme that was asked for runs, at a risk.
    Unsuited(String),
}

#[derive(Clone)]
pub(crate) struct ScalarLaw {
    /// The least and the greatest conserved value of the initial data and the boundaries.
    pub(crate) range: [f64; 2],
    /// The ends of the range that the solution cannot pass, and infinity for the others.
    pub(crate) bounds: [f64; 2],
    /// The range, widened by all that the solution has reached beyond an end that is no bound.
    pub(crate) reached: [f64; 2],
    /// Those within the range, along each axis.
    pub(crate) inflections: Vec<Vec<Inflection>>,
}

impl ScalarLaw {
    /// Widens what has been reached by `state` and by the `record` of it, and updates that.
    pub(crate) fn follow(&mut self, part: &Part, state: &Field, record: &mut Option<[f64; 2]>) {
        if self.bounds == self.range {
            return;
        }
        let (known, found) =
            (record.unwrap_or(self.range), part.range_of(state.row(0).iter().copied()));
        let (least, most) = (known[0].min(found[0]), known[1].max(found[1]));
        self.reached = [least.max(self.bounds[0]), most.min(self.bounds[1])];
        *record = Some(self.reached);
    }

    /// The scheme to run in place of the one asked for, and what the user should know of it.
    ///
    /// Where the flux is not convex, steep slopes and ω both leave shocks that break Oleinik's
    /// entropy condition, on every mesh (Kurganov, Petrova and Popov 2007).
    pub(crate) fn adapt(&self, scheme: Scheme) -> (Scheme, Option<Remark>) {
        if self.inflections.iter().all(Vec::is_empty) {
            return (scheme, None);
        }
        let [least, most] = self.range.map(Brief);
        let finding = format!(
            "the flux is not convex from {least} to {most}, so the speeds of two states can miss \
             those between them"
        );
        let flux = match scheme.flux {
            Flux::HllxOmega(_, probe) => Flux::Hllx(probe),
            Flux::HllOmega(_) => Flux::Hll,
            Flux::UpwindOmega(_) | Flux::Upwind | Flux::LaxWendroff => Flux::Hll,
            monotone => monotone,
        };
        let cautious = Reconstruction::Muscl(Limiter::Minmod);
        let is_monotone = flux == scheme.flux || scheme.flux.omega() == Omega::new(0.0).ok();
        if scheme.leaves_reconstruction_open() {
            let remark =
                format!("{finding}; `{flux}` with minmod is used, to find the entropy solution");
            (scheme.with_flux(flux).with_reconstruction(cautious), Some(Remark::Adapted(remark)))
        } else if scheme.is_fifth_order() {
            let remark = format!(
                "{finding}; `{flux}` is used, with minmod near shocks, to find the entropy solution"
            );
            (scheme.with_flux(flux), Some(Remark::Adapted(remark)))
        } else if is_monotone
            && [cautious, Reconstruction::Constant].contains(&scheme.reconstruction)
        {
            (scheme, None)
        } else {
            let risk = "this scheme may converge to a wrong shock, which `hllx` with minmod avoids";
            (scheme, Some(Remark::Unsuited(format!("{finding}; {risk}"))))
        }
    }
}
