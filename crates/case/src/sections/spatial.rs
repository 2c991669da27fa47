//! What all formulas in the position share.

use hllx_core::Axis;
use hllx_integrate::Grid;
use serde_json::Value as Json;

use crate::document::{Constants, Node, Value};
use crate::error::Result;

/// The `constants`, and the widths of the cells.
pub(super) fn with_spacings(constants: &Constants, grid: &Grid) -> Vec<(String, f64)> {
    let spacings = Axis::ALL.iter().zip(grid.extents());
    let spacings = spacings.map(|(axis, extent)| (format!("d{axis}"), extent.spacing()));
    constants.iter().cloned().chain(spacings).collect()
}

pub(super) fn as_written(node: &Node) -> Result<Json> {
    match node.value {
        Value::Number(value) => Ok(value.into()),
        _ => node.formula().map(Json::from),
    }
}
