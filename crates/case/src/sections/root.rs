//! The top level of a case file.

use super::schedule::{Checkpoints, Schedule, TIME_KEYS};
use super::{grid, refinement, scheme};
use crate::document::{Node, Section};
use crate::error::{CaseErrorKind, Result};
use crate::model::{self, INITIAL_KEYS};
use crate::names;

/// The sections and the title. A key that belongs in a section is told where.
pub(crate) fn read(document: &Node) -> Result<Section<'_>> {
    let sections: [(_, &[_]); _] = [
        ("model", &model::built_in_keys()),
        ("grid", &grid::KEYS),
        ("refinement", &refinement::KEYS),
        ("fields", &[]),
        ("tables", &[]),
        ("initial", &INITIAL_KEYS),
        ("equilibrium", &[]),
        ("scheme", &scheme::KEYS),
        ("time", &TIME_KEYS),
        ("output", &Schedule::KEYS),
        ("checkpoint", &Checkpoints::KEYS),
    ];
    let keys = [&names::names_of(&sections)[..], &["title"]].concat();
    document.section(&keys).map_err(|mut error| {
        if let (CaseErrorKind::UnknownKey { nearest, .. }, Some(name)) =
            (&mut *error.kind, &error.key)
        {
            let home = sections.iter().find_map(|(section, keys)| {
                names::find(name, keys).map(|place| format!("{section}.{}", keys[place]))
            });
            *nearest = home.or(nearest.take());
        }
        error
    })
}
