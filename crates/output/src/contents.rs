//! What a result file holds, in any format.

use serde_json::Value;

use crate::Extent;
use crate::values::Values;

pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug)]
pub(crate) struct Contents<'a> {
    pub(crate) time: f64,
    pub(crate) extents: Vec<Extent>,
    pub(crate) names: Vec<String>,
    pub(crate) values: Vec<Values<'a>>,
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
