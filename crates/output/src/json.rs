//! The JSON result file.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::Extent;
use crate::contents::Contents;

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
    data: &'a Contents<'values>,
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

/// The next `values` as lists within lists, in a `shape`.
struct Nested<'a> {
    values: &'a RefCell<dyn Iterator<Item = f64> + 'a>,
    shape: &'a [usize],
}

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.shape[0], &self.shape[1..]) {
            (length, []) => serializer.collect_seq((&mut *self.values.borrow_mut()).take(length)),
            (length, shape) => {
                serializer.collect_seq((0..length).map(|_| Nested { shape, ..*self }))
            }
        }
    }
}

fn centres<S: Serializer>(extent: &Extent, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(extent.centres())
}

fn fields_by_name<S: Serializer>(contents: &Contents<'_>, to: S) -> Result<S::Ok, S::Error> {
    let (mut fields, shape) = (to.serialize_map(None)?, &contents.field_shape());
    for (name, field) in contents.fields() {
        fields.serialize_entry(name, &Nested { values: &RefCell::new(field.iter()), shape })?;
    }
    fields.end()
}

pub(crate) fn encode(contents: &Contents<'_>, out: &mut impl Write) -> io::Result<()> {
    // serde_json would write `null` without a word.
    for (name, field) in contents.fields().take(contents.primary) {
        if let Some(value) = field.iter().find(|value| !value.is_finite()) {
            let message = format!("{name} has the value {value}, which JSON cannot hold");
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
    }
    let axes = contents.axes().map(|(name, extent)| {
        let Extent { lower, upper, cells } = extent;
        AxisEntry { name, lower, upper, cells, centres: extent }
    });
    let document = Document {
        format: "hllx-result",
        format_version: FORMAT_VERSION,
        case: &contents.case,
        summary: &contents.summary,
        time: contents.time,
        axes: axes.collect(),
        variables: &contents.names,
        data: contents,
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}
