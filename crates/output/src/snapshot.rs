//! The fields on a uniform grid at one time.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayView, ArrayView4, Axis, Dimension};
use serde::Serialize;
use serde_json::Value;

use crate::atomic::Sink;
use crate::contents::{AXIS_NAMES, Contents, Level, Projection};
use crate::values::{Fetch, Values};
use crate::{
    Extent, Format, SnapshotError, WriteError, atomic, csv, geotiff, json, levels, npz, vtk,
};

/// Named fields on a uniform grid at one time. It borrows the values and never copies them.
#[derive(Clone, Debug)]
pub struct Snapshot<'a> {
    contents: Contents<'a>,
}

impl<'a> Snapshot<'a> {
    /// Describes `values` of shape `[variable, x]`, `[variable, y, x]` or `[variable, z, y, x]`,
    /// with any strides. `extents` starts with x.
    ///
    /// # Errors
    ///
    /// If the time or an extent is invalid, the shape does not match, or a name is unprintable,
    /// repeated, `time` or that of one of the grid's axes. None of this depends on the values, so
    /// a snapshot of the initial state finds a bad name before a run.
    pub fn new<D: Dimension>(
        time: f64,
        extents: &[Extent],
        names: &[impl AsRef<str>],
        values: ArrayView<'a, f64, D>,
    ) -> Result<Self, SnapshotError> {
        let blank = blank(time, extents, names)?;
        let mut expected = vec![names.len()];
        expected.extend(extents.iter().rev().map(|extent| extent.cells));
        if values.shape() != expected {
            return Err(SnapshotError::Shape { expected, found: values.shape().to_vec() });
        }
        let mut values = values.into_dyn();
        while values.ndim() < 4 {
            values.insert_axis_inplace(Axis(1));
        }
        let values: ArrayView4<'a, f64> =
            values.into_dimensionality().expect("the array was padded to four axes");
        let values = values.into_outer_iter().map(Values::Held).collect();
        Ok(Self { contents: Contents { values, ..blank } })
    }

    /// Attaches the resolved case, which [`Format::Json`] records.
    ///
    /// # Errors
    ///
    /// If `case` has no JSON form.
    pub fn with_case(self, case: &impl Serialize) -> Result<Self, SnapshotError> {
        Ok(Self { contents: Contents { case: to_json(case)?, ..self.contents } })
    }

    /// Attaches a summary of the run, which [`Format::Json`] records.
    ///
    /// # Errors
    ///
    /// If `summary` has no JSON form.
    pub fn with_summary(self, summary: &impl Serialize) -> Result<Self, SnapshotError> {
        Ok(Self { contents: Contents { summary: to_json(summary)?, ..self.contents } })
    }

    /// Writes a file, as atomically as [`write_bytes`](crate::write_bytes) does.
    ///
    /// # Errors
    ///
    /// If the path cannot be written, or as [`encode`](Self::encode).
    pub fn write(&self, format: Format, path: impl AsRef<Path>) -> Result<(), WriteError> {
        if format == Format::Vthb {
            return levels::write_boxes(&self.contents, path.as_ref());
        }
        atomic::write_with(path.as_ref(), |out| match (format, out) {
            (Format::Npz, Sink::File(file)) => npz::write(&self.contents, file),
            (Format::GeoTiff, Sink::File(file)) => geotiff::write(&self.contents, file),
            (_, Sink::File(file)) => self.encode(format, file),
            (_, Sink::Stream(stream)) => self.encode(format, stream),
        })
    }

    /// Streams the contents of a file to `out`, which should be buffered. The members of a
    /// [`Format::Npz`] then have their sizes after their data, and not in their headers.
    ///
    /// # Errors
    ///
    /// If `out` fails, or with [`io::ErrorKind::InvalidData`], before any byte is written, if the
    /// format is JSON and a value is NaN or infinite, or it is GeoTIFF and the grid has not two axes, or it is
    /// [`Format::Vthb`], which is several files.
    pub fn encode(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::Vthb => Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "a .vthb result is several files, and no stream",
            )),
            Format::Csv if !self.contents.levels.is_empty() => {
                levels::encode_cells(&self.contents, &mut out)
            }
            Format::Csv => csv::encode(&self.contents, &mut out),
            Format::Json => json::encode(&self.contents, &mut out),
            Format::Npz => npz::encode(&self.contents, &mut out),
            Format::GeoTiff => geotiff::encode(&self.contents, &mut out),
            Format::Vti => vtk::encode_image(&self.contents, &mut out),
        }
    }

    pub(crate) fn time(&self) -> f64 {
        self.contents.time
    }
}

/// Describes fields that are fetched a piece at a time while they are written. Those after the `primary`
/// ones are [derived](with_derived).
///
/// # Errors
///
/// As [`Snapshot::new`].
pub fn fetched_snapshot<'a>(
    time: f64,
    extents: &[Extent],
    (names, primary): (&[impl AsRef<str>], usize),
    fetch: Fetch<'a>,
) -> Result<Snapshot<'a>, SnapshotError> {
    let cells = extents.iter().map(|extent| extent.cells).product();
    let values = (0..names.len()).map(|field| Values::Fetched { fetch, field, cells }).collect();
    Ok(Snapshot { contents: Contents { values, primary, ..blank(time, extents, names)? } })
}

/// Describes fields on the `levels` of a grid, for [`Format::Csv`] or [`Format::Vthb`].
///
/// # Errors
///
/// As [`Snapshot::new`].
pub fn refined_snapshot<'a>(
    time: f64,
    extents: &[Extent],
    names: &[impl AsRef<str>],
    levels: Vec<Level<'a>>,
) -> Result<Snapshot<'a>, SnapshotError> {
    Ok(Snapshot { contents: Contents { levels, ..blank(time, extents, names)? } })
}

/// Appends fields that lie in another array. [`Format::Json`] writes `null` for those of their
/// values that are not finite, so the caller must report them.
///
/// # Errors
///
/// As [`Snapshot::new`].
pub fn with_derived<'a, D: Dimension>(
    mut snapshot: Snapshot<'a>,
    names: &[impl AsRef<str>],
    values: ArrayView<'a, f64, D>,
) -> Result<Snapshot<'a>, SnapshotError> {
    let contents = &mut snapshot.contents;
    let derived = Snapshot::new(contents.time, &contents.extents, names, values)?.contents;
    contents.names.extend(derived.names);
    contents.values.extend(derived.values);
    check_names(&contents.names, &[]).map(|()| snapshot)
}

/// Attaches the three tags in which [`Format::GeoTiff`] states a coordinate system.
pub fn with_projection<'a>(
    snapshot: Snapshot<'a>,
    (keys, numbers, text): (&'a [u16], &'a [f64], &'a str),
) -> Snapshot<'a> {
    Snapshot {
        contents: Contents { projection: Projection { keys, numbers, text }, ..snapshot.contents },
    }
}

/// Checked contents that still lack their values.
fn blank<'a>(
    time: f64,
    extents: &[Extent],
    names: &[impl AsRef<str>],
) -> Result<Contents<'a>, SnapshotError> {
    if !time.is_finite() {
        return Err(SnapshotError::Time(time));
    }
    check_extents(extents)?;
    let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
    check_names(&names, &AXIS_NAMES[..extents.len()])?;
    Ok(Contents {
        time,
        extents: extents.to_vec(),
        primary: names.len(),
        names,
        ..Contents::default()
    })
}

fn to_json(value: &impl Serialize) -> Result<Value, SnapshotError> {
    serde_json::to_value(value).map_err(|error| SnapshotError::Metadata(error.to_string()))
}

fn check_extents(extents: &[Extent]) -> Result<(), SnapshotError> {
    if !(1..=AXIS_NAMES.len()).contains(&extents.len()) {
        return Err(SnapshotError::Dimensions(extents.len()));
    }
    for (name, extent) in AXIS_NAMES.into_iter().zip(extents) {
        if !(extent.spacing().is_finite() && extent.spacing() > 0.0) {
            return Err(SnapshotError::Extent(name));
        }
    }
    Ok(())
}

fn check_names(names: &[String], axis_names: &[&str]) -> Result<(), SnapshotError> {
    let mut taken: HashSet<&str> = axis_names.iter().copied().chain([npz::TIME]).collect();
    for name in names {
        if name.is_empty() || !name.chars().all(vtk::is_printable) {
            return Err(SnapshotError::UnprintableName(name.clone()));
        }
        if !taken.insert(name) {
            return Err(SnapshotError::NameTaken(name.clone()));
        }
    }
    Ok(())
}
