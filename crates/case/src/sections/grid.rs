//! `[grid]`: the domain and its cells.

use std::ops::Range;
use std::sync::LazyLock;

use hllx_core::Axis;
use hllx_integrate::{Grid, SetupError};
use serde_json::{Value as Json, json};

use crate::document::{Constants, Node, Section, Value};
use crate::error::Result;

pub(crate) const KEYS: [&str; 5] = ["x", "y", "z", "cells", "boundary"];

/// A run holds at most this many copies of the state.
const COPIES: f64 = 3.0;

/// The bytes of memory of this machine, or of this container if that is less.
static MEMORY: LazyLock<Option<u64>> = LazyLock::new(|| {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let total = Some(system.total_memory()).filter(|&total| total > 0)?;
    Some(system.cgroup_limits().map_or(total, |limits| limits.total_memory.min(total)))
});

pub(crate) fn dimensions(section: &Section<'_>) -> usize {
    1 + KEYS[..3].iter().rposition(|axis| section.get(axis).is_some()).unwrap_or(0)
}

/// Reads the grid for a model of this many `variables`.
pub(crate) fn read(section: &Section<'_>, variables: usize, constants: &Constants) -> Result<Grid> {
    let axes = &KEYS[..dimensions(section)];
    let intervals = axes.iter().map(|axis| interval(section.require(axis)?, constants));
    let intervals = intervals.collect::<Result<Vec<_>>>()?;
    let node = section.require("cells")?;
    let cells = cells(node, axes.len(), constants)?;

    let count: f64 = cells.iter().map(|&cells| cells as f64).product();
    let per_cell = COPIES * (variables * size_of::<f64>()) as f64;
    let memory = MEMORY.map_or(isize::MAX as f64, |bytes| bytes as f64);
    if count * per_cell > memory {
        return Err(node.error(format!(
            "{count:.3e} cells are too many: the limit for this model is {:.3e}, \
             at {per_cell} bytes a cell in {:.1} GB of memory",
            memory / per_cell,
            memory / 1e9
        )));
    }
    Grid::new(intervals.into_iter().zip(cells)).map_err(|error| match error {
        SetupError::Interval { axis, .. } => section.or_empty(KEYS[axis.index()]).error(error),
        _ => node.error(error),
    })
}

fn interval(node: &Node, constants: &Constants) -> Result<Range<f64>> {
    match node.list() {
        [lower, upper] => Ok(lower.number(constants)?..upper.number(constants)?),
        _ => Err(node.expected("the two ends of an interval, such as [0, 1]")),
    }
}

/// One count for every axis, or one for each, as a list or as `200x100`.
fn cells(node: &Node, dimensions: usize, constants: &Constants) -> Result<Vec<usize>> {
    let is_separator = |c| matches!(c, 'x' | '×' | ',');
    let entries = match &node.value {
        Value::List(entries) => entries.clone(),
        Value::Text(text)
            if text.contains(is_separator)
                && text.split(is_separator).all(|part| part.trim().parse::<u64>().is_ok()) =>
        {
            text.split(is_separator).map(|part| node.with(Value::Text(part.to_owned()))).collect()
        }
        _ => vec![node.clone(); dimensions],
    };
    if entries.len() != dimensions {
        let axes = KEYS[..dimensions].join(", ");
        return Err(node.expected(&format!("one count for each axis of the grid ({axes})")));
    }
    entries.iter().map(|entry| entry.count(constants)).collect()
}

pub(crate) fn describe(grid: &Grid, boundary: Json) -> Json {
    let mut description = json!({});
    for (axis, extent) in Axis::ALL.iter().zip(grid.extents()) {
        description[axis.to_string()] = json!([extent.lower, extent.upper]);
    }
    description["cells"] = match grid.extents() {
        [x] => x.cells.into(),
        extents => extents.iter().map(|extent| extent.cells).collect(),
    };
    description["boundary"] = boundary;
    description
}
