//! `[equilibrium]`: a steady state to keep exactly.

use serde_json::Value as Json;

use super::formulas::{Formulas, Scope};
use crate::document::Node;
use crate::error::Result;

/// It has the form of initial formulas, without their claim to be exact.
pub(crate) fn read(node: &Node, scope: &Scope<'_>) -> Result<Formulas> {
    Formulas::read(&node.section(&[&["define"], &scope.variables.keys()[..]].concat())?, scope)
}

pub(crate) fn describe(formulas: &Formulas) -> Json {
    formulas.description.clone()
}
