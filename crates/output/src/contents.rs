//! What a result file holds, in any format.

use std::ops::Range;

use serde_json::Value;

use crate::Extent;
use crate::values::Values;

pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// The column of a list of cells that holds their levels.
pub const LEVEL: &str = "level";

/// The cells of one level of a refined grid, which halves those of the level before.
#[derive(Clone, Debug)]
pub struct Level<'a> {
    /// The indices along x, y and z of each box, and the place of its first cell. Within a box x runs fastest.
    pub boxes: Vec<([Range<usize>; 3], usize)>,
    /// The values of each field.
    pub fields: Vec<&'a [f64]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Contents<'a> {
    pub(crate) time: f64,
    pub(crate) extents: Vec<Extent>,
    pub(crate) names: Vec<String>,
    pub(crate) values: Vec<Values<'a>>,
    /// Those of a refined grid stand in place of the values.
    pub(crate) levels: Vec<Level<'a>>,
    /// How many of the fields precede the derived ones.
    pub(crate) primary: usize,
    pub(crate) case: Value,
    pub(crate) summary: Value,
    pub(crate) projection: Projection<'a>,
}

/// The three tags in which GeoTIFF states a coordinate system.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Projection<'a> {
    pub(crate) keys: &'a [u16],
    pub(crate) numbers: &'a [f64],
    pub(crate) text: &'a str,
}

impl<'a> Contents<'a> {
    pub(crate) fn axes(&self) -> impl Iterator<Item = (&'static str, Extent)> {
        AXIS_NAMES.into_iter().zip(self.extents.iter().copied())
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = (&str, Values<'a>)> {
        self.names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// The shape of one field, with x last.
    pub(crate) fn field_shape(&self) -> Vec<usize> {
        self.extents.iter().rev().map(|extent| extent.cells).collect()
    }
}
