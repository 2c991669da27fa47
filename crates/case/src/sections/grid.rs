//! `[grid]`: the domain and its cells.

use std::ops::Range;

use hllx_core::Axis;
use hllx_integrate::{Geometry, Grid, SetupError, System};
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, Section, Value};
use crate::error::Result;
use hllx_integrate::internal;

pub(crate) const KEYS: [&str; 7] = ["x", "y", "z", "cells", "boundary", "geometry", "solid"];

pub(crate) const GEOMETRIES: [(&str, Geometry); 3] = [
    ("cartesian", Geometry::Cartesian),
    ("cylindrical", Geometry::Cylindrical),
    ("spherical", Geometry::Spherical),
];

/// No machine has memory for more, and a count this large may not even fit an integer.
const MAX_CELLS: f64 = 1e15;

pub(crate) fn dimensions(section: &Section<'_>) -> usize {
    1 + KEYS[..3].iter().rposition(|axis| section.get(axis).is_some()).unwrap_or(0)
}

pub(crate) fn read(section: &Section<'_>, constants: &Glossary) -> Result<Grid> {
    let axes = &KEYS[..dimensions(section)];
    let intervals = axes.iter().map(|axis| interval(section.require(axis)?, constants));
    let intervals = intervals.collect::<Result<Vec<_>>>()?;
    let node = section.require("cells")?;
    let cells = cells(node, axes.len(), constants)?;

    let count: f64 = cells.iter().map(|&cells| cells as f64).product();
    if count > MAX_CELLS {
        return Err(
            node.error(format!("{count:.3e} cells are too many for the limit of any memory"))
        );
    }
    let grid = Grid::new(intervals.into_iter().zip(cells)).map_err(|error| match error {
        SetupError::Interval { axis, .. } => section.or_empty(KEYS[axis.index()]).error(error),
        _ => node.error(error),
    })?;
    match section.get("geometry") {
        Some(node) => grid.with_geometry(node.choice(&GEOMETRIES)?).map_err(|e| node.error(e)),
        None => Ok(grid),
    }
}

/// Tests that the `system` suits the geometry of the `grid` in `section`.
pub(crate) fn check_geometry(section: &Section<'_>, grid: &Grid, system: &System) -> Result<()> {
    internal::check_geometry(system, grid.geometry())
        .map_err(|error| section.or_empty("geometry").error(error))
}

fn interval(node: &Node, constants: &Glossary) -> Result<Range<f64>> {
    match node.list() {
        [lower, upper] => Ok(lower.number(constants)?..upper.number(constants)?),
        _ => Err(node.expected("the two ends of an interval, such as [0, 1]")),
    }
}

/// One count for every axis, or one for each, as a list or as `200x100`.
fn cells(node: &Node, dimensions: usize, constants: &Glossary) -> Result<Vec<usize>> {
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

pub(crate) fn describe(grid: &Grid, boundary: Json, solid: Json) -> Json {
    let mut description = json!({});
    for (axis, extent) in Axis::ALL.iter().zip(grid.extents()) {
        description[axis.to_string()] = json!([extent.lower, extent.upper]);
    }
    description["cells"] = match grid.extents() {
        [x] => x.cells.into(),
        extents => extents.iter().map(|extent| extent.cells).collect(),
    };
    description["boundary"] = boundary;
    if grid.geometry() != Geometry::Cartesian {
        description["geometry"] = grid.geometry().to_string().into();
    }
    if !solid.is_null() {
        description["solid"] = solid;
    }
    description
}
