//! The JSON result file.

use std::io::{self, Write};

use ndarray::{ArrayViewD, Axis};
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::{Extent, Snapshot};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a, 'values> {
    format: &'static str,
    format_version: u32,
    case: &'a Value,
    summary: &'a Value,
    time: f64,
    axes: Vec<AxisEntry>,
    variables: &'a [String],
    #[serde(serialize_with = "fields_by_name")]
    data: &'a Snapshot<'values>,
}

#[derive(Serialize)]
struct AxisEntry {
    name: &'static str,
    lower: f64,
    upper: f64,
    cells: usize,
    #[serde(serialize_with = "centres")]
    centres: Extent,
}

/// An array as lists within lists.
struct Nested<'a>(ArrayViewD<'a, f64>);

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.ndim() {
            1 => serializer.collect_seq(&self.0),
            _ => serializer.collect_seq(self.0.outer_iter().map(Nested)),
        }
    }
}

fn centres<S: Serializer>(extent: &Extent, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(extent.centres())
}

fn fields_by_name<S: Serializer>(snapshot: &Snapshot<'_>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(snapshot.fields().map(|(name, field)| {
        let mut field = field.into_dyn();
        while field.ndim() > snapshot.extents.len() {
            field.index_axis_inplace(Axis(0), 0);
        }
        (name, Nested(field))
    }))
}

pub(crate) fn encode(snapshot: &Snapshot<'_>, out: &mut impl Write) -> io::Result<()> {
    // serde_json would write `null` without a word.
    for (name, field) in snapshot.fields().take(snapshot.primary) {
        if let Some(value) = field.iter().find(|value| !value.is_finite()) {
            let message = format!("{name} has the value {value}, which JSON cannot hold");
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
    }
    let axes = snapshot.axes().map(|(name, extent)| {
        let Extent { lower, upper, cells } = extent;
        AxisEntry { name, lower, upper, cells, centres: extent }
    });
    let document = Document {
        format: "hllx-result",
        format_version: FORMAT_VERSION,
        case: &snapshot.case,
        summary: &snapshot.summary,
        time: snapshot.time,
        axes: axes.collect(),
        variables: &snapshot.names,
        data: snapshot,
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}
