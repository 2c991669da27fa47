//! The keys whose value is one of a few names.

use crate::model;
use crate::names::names_of;
use crate::sections::{grid, scheme, side};

/// A key whose value is one of a few names.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// The dotted key, such as `scheme.limiter`.
    pub key: &'static str,
    /// The names it takes.
    pub names: Vec<&'static str>,
}

/// The models, fluxes, limiters and other choices of a case file.
pub fn choices() -> Vec<Choice> {
    let others = [
        ("grid.boundary", names_of(&side::KINDS)),
        ("grid.geometry", names_of(&grid::GEOMETRIES)),
        ("scheme.flux", scheme::flux_names()),
        ("scheme.probe", names_of(&scheme::PROBES)),
        ("scheme.reconstruction", names_of(&scheme::RECONSTRUCTIONS)),
        ("scheme.limiter", names_of(&scheme::limiters())),
        ("scheme.integrator", names_of(&scheme::INTEGRATORS)),
        ("scheme.splitting", names_of(&scheme::SPLITTINGS)),
    ];
    model::choices().chain(others).map(|(key, names)| Choice { key, names }).collect()
}
