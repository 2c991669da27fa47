//! The schemes that the paper compares, each with one look in every figure.

use hllx_flux::{Flux, Omega, Probe};
use hllx_integrate::Scheme;

/// A flux with its entry in a legend and the number of its colour.
#[derive(Clone)]
pub(super) struct Contender {
    pub(super) label: String,
    pub(super) style: usize,
    pub(super) flux: Flux,
}

impl Contender {
    pub(super) fn new(label: &str, style: usize, flux: Flux) -> Self {
        Self { label: label.to_owned(), style, flux }
    }

    pub(super) fn lax_friedrichs() -> Self {
        Self::new("LF", 5, Flux::LaxFriedrichs)
    }

    pub(super) fn hll() -> Self {
        Self::new("HLL", 0, Flux::Hll)
    }

    pub(super) fn hllx() -> Self {
        Self::new("HLLX", 1, Flux::Hllx(Probe::Step))
    }

    /// HLLXω with ω = 0.3, 0.5 and 0.7.
    pub(super) fn hllx_omegas() -> [Self; 3] {
        [(2, 0.3), (3, 0.5), (4, 0.7)].map(|(style, weight)| {
            let flux = Flux::HllxOmega(omega(weight), Probe::Step);
            Self::new(&format!("HLLXω, ω = {weight}"), style, flux)
        })
    }

    /// HLL, HLLX and the three HLLXω, in order of falling dissipation.
    pub(super) fn family() -> Vec<Self> {
        [Self::hll(), Self::hllx()].into_iter().chain(Self::hllx_omegas()).collect()
    }

    /// The blends of upwind and Lax–Wendroff with these `weights`, in the colours of HLLXω.
    pub(super) fn blends(weights: &[f64]) -> Vec<Self> {
        let all = [(0, 0.0), (2, 0.3), (1, 0.4), (3, 0.5), (4, 0.7), (5, 1.0)];
        let chosen = all.into_iter().filter(|(_, weight)| weights.contains(weight));
        let blend = |(style, weight)| {
            Self::new(&format!("ω = {weight}"), style, Flux::UpwindOmega(omega(weight)))
        };
        chosen.map(blend).collect()
    }

    /// The paper's scheme: first order, and no safeguard.
    pub(super) fn scheme(&self, cfl: f64) -> Scheme {
        Scheme::first_order(self.flux).with_cfl(cfl).with_safeguard(false)
    }
}

pub(super) fn omega(weight: f64) -> Omega {
    Omega::new(weight).expect("the paper's weights lie between 0 and 1")
}
