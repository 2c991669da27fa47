//! `[equilibrium]`: a steady state to keep exactly.

use serde_json::Value as Json;

use super::formulas::{Formulas, Scope};
use crate::document::Node;
use crate::error::Result;

/// It has the form of initial formulas, without their claim to be exact.
pub(crate) fn read(node: &Node, scope: &Scope<'_>) -> Result<Formulas> {
    let section = node.section(&[&["define"], &scope.variables.keys()[..]].concat())?;
    let formulas = Formulas::read(&section, scope)?;
    // A checkpoint needs the equilibrium, and of all arrays it holds only those of fields.
    if formulas.arrays().next().is_some() {
        return Err(node.error("this takes no array; give it in `fields`, and name it here"));
    }
    Ok(formulas)
}

pub(crate) fn describe(formulas: &Formulas) -> Json {
    formulas.description.clone()
}
