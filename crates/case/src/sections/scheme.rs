//! `[scheme]`: the numerical method.

use hllx_flux::{Flux, FluxError, Omega, Probe};
use hllx_integrate::{Integrator, Limiter, Reconstruction, Scheme, SetupError};
use serde_json::{Value as Json, json};

use crate::document::{Constants, Node, Section, Value};
use crate::error::Result;
use crate::names::{self, name_of};

pub(crate) const KEYS: [&str; 8] =
    ["flux", "omega", "probe", "reconstruction", "limiter", "integrator", "cfl", "safeguard"];

pub(crate) const PROBES: [(&str, Probe); 4] = [
    ("local", Probe::Local),
    ("step", Probe::Step),
    ("finite-difference", Probe::FiniteDifference),
    ("jacobian", Probe::Jacobian),
];

/// Each with whether it has slopes.
pub(crate) const RECONSTRUCTIONS: [(&str, bool); 2] = [("muscl", true), ("constant", false)];

pub(crate) const LIMITERS: [(&str, Limiter); 5] = [
    ("mc", Limiter::Mc),
    ("minmod", Limiter::Minmod),
    ("van-leer", Limiter::VanLeer),
    ("superbee", Limiter::Superbee),
    ("none", Limiter::None),
];

pub(crate) const INTEGRATORS: [(&str, Integrator); 4] = [
    ("hancock", Integrator::Hancock),
    ("euler", Integrator::Euler),
    ("heun", Integrator::Heun),
    ("ssprk3", Integrator::Ssprk3),
];

/// The scheme for a model with these `own_fluxes`, and its description.
pub(crate) fn read(
    node: &Node,
    own_fluxes: &[&'static str],
    constants: &Constants,
) -> Result<(Scheme, Json)> {
    let section = node.section(&KEYS)?;
    let probe = section.read("probe", |node| node.choice(&PROBES))?.unwrap_or_default();
    let (flux, omega) = flux(&section, own_fluxes, probe, constants)?;
    let has_slopes = section.read("reconstruction", |node| node.choice(&RECONSTRUCTIONS))?;
    let has_slopes = has_slopes.unwrap_or(true);
    let limiter = section.read("limiter", |node| node.choice(&LIMITERS))?.unwrap_or_default();

    let mut scheme = Scheme::default().with_flux(flux);
    scheme.reconstruction =
        if has_slopes { Reconstruction::Muscl(limiter) } else { Reconstruction::Constant };
    scheme.integrator = section.read("integrator", |n| n.choice(&INTEGRATORS))?.unwrap_or_default();
    scheme.cfl = section.read("cfl", |node| node.number(constants))?;
    scheme.safeguard = section.read("safeguard", Node::boolean)?.unwrap_or(scheme.safeguard);
    let cfl = scheme.stable_cfl().map_err(|error| {
        let key = if matches!(error, SetupError::Cfl(_)) { "cfl" } else { "integrator" };
        section.or_empty(key).error(error)
    })?;
    let description = json!({
        "flux": flux.name(),
        "omega": omega.get(),
        "probe": name_of(&PROBES, &probe),
        "reconstruction": name_of(&RECONSTRUCTIONS, &has_slopes),
        "limiter": name_of(&LIMITERS, &limiter),
        "integrator": name_of(&INTEGRATORS, &scheme.integrator),
        "cfl": cfl,
        "safeguard": scheme.safeguard,
    });
    Ok((scheme, description))
}

/// The flux, which may carry its own ω as in `hllx-omega:0.5`, and the ω in force.
fn flux(
    section: &Section<'_>,
    own_fluxes: &[&'static str],
    probe: Probe,
    constants: &Constants,
) -> Result<(Flux, Omega)> {
    let weight =
        |node: &Node| Omega::new(node.number(constants)?).map_err(|e| node.error(e.to_string()));
    let mut omega = section.read("omega", weight)?.unwrap_or_default();
    let Some(node) = section.get("flux") else { return Ok((Flux::HllxOmega(omega, probe), omega)) };

    let text = node.text()?;
    let (name, suffix) = text.split_once(':').map_or((text, None), |(name, s)| (name, Some(s)));
    let part = |text: &str| node.with(Value::Text(text.to_owned()));
    if let Some(own) = suffix.map(|suffix| weight(&part(suffix))).transpose()?
        && section.get("omega").is_none_or(|omega| omega.rank() <= node.rank())
    {
        omega = own;
    }
    let fluxes = Flux::all(own_fluxes, omega, probe).into_iter().map(|flux| (flux.name(), flux));
    let fluxes: Vec<_> = fluxes.collect();
    let flux = part(name).choice(&fluxes).map_err(|unknown| {
        // The flux of another model is no typo.
        if names::choices().iter().any(|choice| names::find(name, &choice.names).is_some()) {
            let (name, available) = (name.to_owned(), names::names_of(&fluxes));
            node.error(SetupError::Flux(FluxError::Unavailable { name, available }))
        } else {
            unknown
        }
    })?;
    if suffix.is_some() && flux.omega().is_none() {
        return Err(node.error(format!("`{flux}` has no omega")));
    }
    Ok((flux, omega))
}
