//! `[grid]`: the domain and its cells.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hllx_core::Axis;
use hllx_integrate::{Geometry, Grid, SetupError, System};
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, Section, Value};
use crate::error::{CaseErrorKind, Result};
use crate::file_kind::{is_named_as_tiff, unread_format};
use crate::model::FIELD_KEYS;
use crate::raster::{self, Projection, Span};
use crate::table::TableFile;
use hllx_integrate::internal;

pub(crate) const KEYS: [&str; 8] =
    ["x", "y", "z", "cells", "boundary", "geometry", "solid", "projection"];

pub(crate) const GEOMETRIES: [(&str, Geometry); 3] = [
    ("cartesian", Geometry::Cartesian),
    ("cylindrical", Geometry::Cylindrical),
    ("spherical", Geometry::Spherical),
];

/// No machine has memory for more, and a count this large may not even fit an integer.
const MAX_CELLS: f64 = 1e15;

/// What the first raster of a case supplies where `[grid]` is silent.
pub(crate) struct Defaults {
    /// Its columns and its rows, if they are needed.
    spans: Option<[Span; 2]>,
    /// It is there if the case gives one or has a GeoTIFF, so that a stored case need not ask again.
    pub(crate) projection: Option<Projection>,
}

impl Defaults {
    /// Those for the `section` of the grid in a case with this `root`, whose paths start from `directory`.
    pub(crate) fn read(
        root: &Section<'_>,
        section: &Section<'_>,
        directory: &Path,
    ) -> Result<Self> {
        let own = FIELD_KEYS.into_iter().filter_map(|key| root.get("model")?.child(key));
        let files = own
            .chain(root.get("fields").into_iter().flat_map(Node::children))
            .filter_map(|field| field.child("file"));
        let files = files
            .map(|file| Ok((file, TableFile::named(file, directory)?.path)))
            .collect::<Result<Vec<_>>>()?;
        let outline = |(file, path): &(&Node, PathBuf)| {
            path.metadata().map_err(|cause| {
                file.error(CaseErrorKind::Read(format!("{}: {cause}", path.display())))
            })?;
            unread_format(path).map_or_else(|| raster::outline(path), Err)
        };
        let lacks_any = section.get("x").and(section.get("cells")).is_none();
        let spans = files
            .iter()
            .filter(|_| lacks_any)
            .find_map(|file| outline(file).transpose())
            .transpose()?;
        let projection = match section.get("projection") {
            Some(node) => Some(Projection::read(node)?),
            None => {
                let first = files.iter().find(|(_, path)| is_named_as_tiff(path));
                first
                    .map(outline)
                    .transpose()?
                    .map(|found| found.map(|(_, projection)| projection).unwrap_or_default())
            }
        };
        Ok(Self { spans: spans.map(|(spans, _)| spans), projection })
    }

    pub(crate) fn has_cells(&self) -> bool {
        self.spans.is_some()
    }
}

pub(crate) fn dimensions(section: &Section<'_>, defaults: &Defaults) -> usize {
    let stated = 1 + KEYS[..3].iter().rposition(|axis| section.get(axis).is_some()).unwrap_or(0);
    stated.max(1 + usize::from(defaults.spans.is_some_and(|[_, rows]| rows.count > 1)))
}

pub(crate) fn read(
    section: &Section<'_>,
    defaults: &Defaults,
    constants: &Glossary,
) -> Result<Grid> {
    let (axes, spans) = (
        &KEYS[..dimensions(section, defaults)],
        defaults.spans.as_ref().map_or(&[][..], |spans| spans),
    );
    let intervals = axes.iter().enumerate().map(|(place, axis)| match spans.get(place) {
        Some(span) if section.get(axis).is_none() => Ok(span.start..span.end()),
        _ => interval(section.require(axis)?, constants),
    });
    let intervals = intervals.collect::<Result<Vec<_>>>()?;
    let node = &section.or_empty("cells");
    let cells = if section.get("cells").is_none() && axes.len() <= spans.len() {
        let count = |(ends, span): (&Range<f64>, &Span)| {
            ((ends.end - ends.start) / span.spacing).round().max(1.0) as usize
        };
        intervals.iter().zip(spans).map(count).collect()
    } else {
        cells(section.require("cells")?, axes.len(), constants)?
    };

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

pub(crate) fn describe(
    grid: &Grid,
    boundary: Json,
    solid: Json,
    projection: Option<&Projection>,
) -> Json {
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
    if let Some(projection) = projection {
        description["projection"] = projection.describe();
    }
    description
}
