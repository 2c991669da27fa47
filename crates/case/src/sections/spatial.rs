//! What all formulas in the position share.

use hllx_core::Axis;
use hllx_integrate::Grid;
use serde_json::Value as Json;

use crate::document::{Glossary, Node, Value};
use crate::error::Result;

/// The `constants`, and the widths of the cells.
pub(super) fn with_spacings(constants: &Glossary, grid: &Grid) -> Glossary {
    let (mut constants, axes) = (constants.clone(), Axis::ALL.iter().zip(grid.extents()));
    axes.for_each(|(axis, extent)| constants.add_number(format!("d{axis}"), extent.spacing()));
    constants
}

pub(super) fn as_written(node: &Node) -> Result<Json> {
    match node.value {
        Value::Number(value) => Ok(value.into()),
        _ => node.formula().map(Json::from),
    }
}
