//! The fields on a uniform grid at one time.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayView, ArrayView4, Axis, Dimension};
use serde::Serialize;
use serde_json::Value;

use crate::atomic::Sink;
use crate::values::{Fetch, Values};
use crate::{Format, SnapshotError, WriteError, atomic, csv, json, npz, vtk};

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// One axis of a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The lower face of the first cell.
    pub lower: f64,
    /// The upper face of the last cell.
    pub upper: f64,
    /// The number of cells.
    pub cells: usize,
}

impl Extent {
    pub(crate) fn spacing(self) -> f64 {
        (self.upper - self.lower) / self.cells as f64
    }

    /// The solver's own expression, so that a file's coordinates match its grid to the bit.
    pub(crate) fn centre(self, cell: usize) -> f64 {
        self.lower + (cell as f64 + 0.5) * self.spacing()
    }

    pub(crate) fn centres(self) -> impl Iterator<Item = f64> {
        (0..self.cells).map(move |cell| self.centre(cell))
    }
}

/// Named fields on a uniform grid at one time. It borrows the values and never copies them.
#[derive(Clone, Debug)]
pub struct Snapshot<'a> {
    pub(crate) time: f64,
    pub(crate) extents: Vec<Extent>,
    pub(crate) names: Vec<String>,
    values: Vec<Values<'a>>,
    /// How many of the fields precede the [derived](Self::with_derived) ones.
    pub(crate) primary: usize,
    pub(crate) case: Value,
    pub(crate) summary: Value,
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
        let blank = Self::blank(time, extents, names)?;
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
        Ok(Self { values: values.into_outer_iter().map(Values::Held).collect(), ..blank })
    }

    /// Describes fields that are fetched a piece at a time while they are written. Those after the `primary`
    /// ones are [derived](Self::with_derived).
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    #[doc(hidden)]
    pub fn fetched(
        time: f64,
        extents: &[Extent],
        (names, primary): (&[impl AsRef<str>], usize),
        fetch: Fetch<'a>,
    ) -> Result<Self, SnapshotError> {
        let cells = extents.iter().map(|extent| extent.cells).product();
        let values =
            (0..names.len()).map(|field| Values::Fetched { fetch, field, cells }).collect();
        Ok(Self { values, primary, ..Self::blank(time, extents, names)? })
    }

    /// One that still lacks its values.
    fn blank(
        time: f64,
        extents: &[Extent],
        names: &[impl AsRef<str>],
    ) -> Result<Self, SnapshotError> {
        if !time.is_finite() {
            return Err(SnapshotError::Time(time));
        }
        check_extents(extents)?;
        let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
        check_names(&names, &AXIS_NAMES[..extents.len()])?;
        let (extents, values, primary) = (extents.to_vec(), Vec::new(), names.len());
        Ok(Self { time, extents, names, values, primary, case: Value::Null, summary: Value::Null })
    }

    /// Appends fields that lie in another array. [`Format::Json`] writes `null` for those of their
    /// values that are not finite, so the caller must report them.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    #[doc(hidden)]
    pub fn with_derived<D: Dimension>(
        mut self,
        names: &[impl AsRef<str>],
        values: ArrayView<'a, f64, D>,
    ) -> Result<Self, SnapshotError> {
        let derived = Self::new(self.time, &self.extents, names, values)?;
        self.names.extend(derived.names);
        self.values.extend(derived.values);
        check_names(&self.names, &[]).map(|()| self)
    }

    /// Attaches the resolved case, which [`Format::Json`] records.
    ///
    /// # Errors
    ///
    /// If `case` has no JSON form.
    pub fn with_case(self, case: &impl Serialize) -> Result<Self, SnapshotError> {
        Ok(Self { case: to_json(case)?, ..self })
    }

    /// Attaches a summary of the run, which [`Format::Json`] records.
    ///
    /// # Errors
    ///
    /// If `summary` has no JSON form.
    pub fn with_summary(self, summary: &impl Serialize) -> Result<Self, SnapshotError> {
        Ok(Self { summary: to_json(summary)?, ..self })
    }

    /// Writes a file, as atomically as [`write_bytes`](crate::write_bytes) does.
    ///
    /// # Errors
    ///
    /// If the path cannot be written, or as [`encode`](Self::encode).
    pub fn write(&self, format: Format, path: impl AsRef<Path>) -> Result<(), WriteError> {
        atomic::write_with(path.as_ref(), |out| match (format, out) {
            (Format::Npz, Sink::File(file)) => npz::write(self, file),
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
    /// format is JSON and a value is NaN or infinite.
    pub fn encode(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::Csv => csv::encode(self, &mut out),
            Format::Json => json::encode(self, &mut out),
            Format::Npz => npz::encode(self, &mut out),
            Format::Vti => vtk::encode_image(self, &mut out),
        }
    }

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
