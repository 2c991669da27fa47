//! `[refinement]`: finer levels above the grid.

use hllx_integrate::Refinement;
use hllx_integrate::Scheme;
use hllx_integrate::internal::{Part, check_refinement};
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, present};
use crate::error::Result;

pub(crate) const KEYS: [&str; 3] = ["levels", "tolerance", "where"];

/// That in `node`, if it suits this `part`. Its condition is read with the [observables](super::observed).
pub(crate) fn read(node: Option<&Node>, part: &Part, constants: &Glossary) -> Result<Refinement> {
    let Some(node) = node else { return Ok(Refinement::default()) };
    let section = node.section(&KEYS)?;
    let levels = section.require("levels")?;
    let mut refinement = Refinement::new(level(levels, constants)?);
    if let Some(tolerance) = section.read("tolerance", |node| node.positive(constants))? {
        refinement = refinement.with_tolerance(tolerance);
    }
    check(levels, &refinement, Scheme::default(), part).map(|()| refinement)
}

/// Tests that the `refinement` in `node` suits a `scheme` on this `part`.
pub(crate) fn check(
    node: &Node,
    refinement: &Refinement,
    scheme: Scheme,
    part: &Part,
) -> Result<()> {
    check_refinement(refinement, scheme, part).map_err(|error| node.error(error))
}

/// The number of a level.
pub(crate) fn level(node: &Node, constants: &Glossary) -> Result<usize> {
    let level = node.number(constants)?;
    (level >= 0.0 && level.fract() == 0.0)
        .then_some(level as usize)
        .ok_or_else(|| node.expected("a whole number from 0 on"))
}

/// The section in `node`, unless it has no finer levels.
pub(crate) fn describe(refinement: &Refinement, node: Option<&Node>) -> Json {
    let finest = node.and_then(|node| node.child("where")?.as_written().ok());
    match refinement.levels() {
        0 => Json::Null,
        levels => present(
            json!({ "levels": levels, "tolerance": refinement.tolerance(), "where": finest }),
        ),
    }
}
