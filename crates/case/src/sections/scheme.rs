//! `[scheme]`: the numerical method.

use hllx_flux::{Flux, FluxError, Omega, Probe};
use hllx_integrate::{Integrator, Limiter, Reconstruction, Scheme, SetupError, Splitting};
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, Section, Value};
use crate::error::Result;
use crate::model;
use crate::names::{self, name_of};
use hllx_integrate::internal::limiter_name;
use hllx_integrate::internal::resolved;

pub(crate) const KEYS: [&str; 11] = [
    "flux",
    "omega",
    "probe",
    "order",
    "reconstruction",
    "limiter",
    "automatic",
    "integrator",
    "splitting",
    "cfl",
    "safeguard",
];

/// Those of them that choose the flux.
pub(crate) const FLUX_KEYS: [&str; 3] = [KEYS[0], KEYS[1], KEYS[2]];

/// Those that choose the reconstruction at order 2.
const SHAPE_KEYS: [&str; 3] = [KEYS[4], KEYS[5], KEYS[6]];

pub(crate) const PROBES: [(&str, Probe); 4] = [
    ("local", Probe::Local),
    ("step", Probe::Step),
    ("finite-difference", Probe::FiniteDifference),
    ("jacobian", Probe::Jacobian),
];

/// It stands for MUSCL with any limiter, which has a key of its own.
const MUSCL: Reconstruction = Reconstruction::Muscl(Limiter::Mc);

pub(crate) const RECONSTRUCTIONS: [(&str, Reconstruction); 3] = [
    ("parabolic", Reconstruction::Parabolic),
    ("muscl", MUSCL),
    ("constant", Reconstruction::Constant),
];

pub(crate) fn limiters() -> [(&'static str, Limiter); 5] {
    [Limiter::Mc, Limiter::Minmod, Limiter::VanLeer, Limiter::Superbee, Limiter::None]
        .map(|limiter| (limiter_name(limiter), limiter))
}

pub(crate) const INTEGRATORS: [(&str, Integrator); 5] = [
    ("hancock", Integrator::Hancock),
    ("euler", Integrator::Euler),
    ("heun", Integrator::Heun),
    ("ssprk3", Integrator::Ssprk3),
    ("ssprk4", Integrator::Ssprk4),
];

pub(crate) const SPLITTINGS: [(&str, Splitting); 2] =
    [("strang", Splitting::Strang), ("none", Splitting::None)];

/// The fluxes of all models together.
pub(crate) fn flux_names() -> Vec<&'static str> {
    let fluxes = Flux::all(&model::own_fluxes(), Omega::default(), Probe::default());
    fluxes.into_iter().map(Flux::name).collect()
}

/// The scheme for a model with these `own_fluxes`, and its description.
pub(crate) fn read(
    node: &Node,
    own_fluxes: &[&'static str],
    constants: &Glossary,
) -> Result<(Scheme, Json)> {
    let section = node.section(&KEYS)?;
    let probe = section.read("probe", |node| node.choice(&PROBES))?.unwrap_or_default();
    let (flux, omega) = flux(&section, own_fluxes, probe, constants)?;
    let limiter = section.read("limiter", |node| node.choice(&limiters()))?.unwrap_or_default();

    let is_fifth_order = section.read("order", |node| is_fifth(node, constants))? == Some(true);
    // An override of the order replaces the earlier choices that belong to the other one.
    let rank = |key| section.get(key).map(Node::rank);
    let is_replaced = |key| rank(key) < rank("order");
    let mut scheme = if is_fifth_order { Scheme::fifth_order() } else { Scheme::default() };
    let mut chosen = reconstruction(&section, limiter)?;
    if is_fifth_order {
        let mut shaping = SHAPE_KEYS.into_iter().filter(|&key| !is_replaced(key));
        if let Some(node) = shaping.find_map(|key| section.get(key)) {
            return Err(node.error(
                "order 5 has a reconstruction of its own; leave this out, or take order 2",
            ));
        }
        chosen = None;
    }
    scheme = chosen.map_or(scheme, |chosen| scheme.with_reconstruction(chosen)).with_flux(flux);
    scheme.splitting = section.read("splitting", |node| node.choice(&SPLITTINGS))?;
    scheme.splitting.take_if(|_| is_fifth_order && is_replaced("splitting"));
    scheme.cfl = section.read("cfl", |node| node.number(constants))?;
    match section.read("integrator", |node| node.choice(&INTEGRATORS))? {
        Some(Integrator::Ssprk4) if !is_fifth_order && is_replaced("integrator") => {
            scheme.cfl.take_if(|_| is_replaced("cfl"));
        }
        Some(Integrator::Euler | Integrator::Hancock | Integrator::Heun)
            if is_fifth_order && is_replaced("integrator") =>
        {
            scheme.cfl.take_if(|_| is_replaced("cfl"));
        }
        named => scheme.integrator = named.unwrap_or(scheme.integrator),
    }
    scheme.safeguard = section.read("safeguard", Node::boolean)?.unwrap_or(scheme.safeguard);
    let shape = match resolved(scheme).reconstruction {
        Reconstruction::Muscl(_) => MUSCL,
        other => other,
    };
    let cfl = scheme.stable_cfl().map_err(|error| {
        let key = match error {
            SetupError::Cfl(_) => "cfl",
            SetupError::QuarticSplit => "splitting",
            _ => "integrator",
        };
        section.or_empty(key).error(error)
    })?;
    let mut description = json!({
        "flux": flux.name(),
        "omega": omega.get(),
        "probe": name_of(&PROBES, &probe),
    });
    if is_fifth_order {
        description["order"] = 5.into();
    } else {
        description["reconstruction"] = name_of(&RECONSTRUCTIONS, &shape).into();
        description["limiter"] = limiter_name(limiter).into();
        description["automatic"] = chosen.is_none().into();
    }
    description["integrator"] = name_of(&INTEGRATORS, &scheme.integrator).into();
    description["cfl"] = cfl.into();
    description["safeguard"] = scheme.safeguard.into();
    scheme
        .splitting
        .inspect(|chosen| description["splitting"] = name_of(&SPLITTINGS, chosen).into());
    Ok((scheme, description))
}

/// Whether this order is 5, and not 2.
fn is_fifth(order: &Node, constants: &Glossary) -> Result<bool> {
    match order.number(constants)? {
        2.0 => Ok(false),
        5.0 => Ok(true),
        1.0 => {
            Err(order.error("the order is 2 or 5; first order is `reconstruction = \"constant\"`"))
        }
        other => Err(order.error(format!("the order is 2 or 5, but is {other}"))),
    }
}

/// The reconstruction that the section asks for, if it asks for one. A limiter means MUSCL, also
/// where it overrides a parabola, which has no use for it.
///
/// A stored case names the reconstruction that it ran with. `automatic` says that nobody chose it, so
/// that the case resumes as it began, and a later flux or integrator gets the one that suits it.
fn reconstruction(section: &Section<'_>, limiter: Limiter) -> Result<Option<Reconstruction>> {
    let rank = |key| section.get(key).map(Node::rank);
    let named = section.read("reconstruction", |node| node.choice(&RECONSTRUCTIONS))?;
    let is_automatic = section.read("automatic", Node::boolean)?;
    let has_later_limiter = rank("limiter") > rank("reconstruction");
    Ok(match (named, is_automatic) {
        (_, Some(true)) if rank("automatic") >= rank("reconstruction").max(rank("limiter")) => None,
        (Some(Reconstruction::Muscl(_)), _) => Some(Reconstruction::Muscl(limiter)),
        (None | Some(Reconstruction::Parabolic), _) if has_later_limiter => {
            Some(Reconstruction::Muscl(limiter))
        }
        (None, Some(false)) => Some(Reconstruction::Parabolic),
        (named, _) => named,
    })
}

/// The flux, which may carry its own ω as in `hllx-omega:0.5`, and the ω in force.
fn flux(
    section: &Section<'_>,
    own_fluxes: &[&'static str],
    probe: Probe,
    constants: &Glossary,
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
        if names::find(name, &flux_names()).is_some() {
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
