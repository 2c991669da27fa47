//! The data files of a run: one, or a numbered series.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use hllx_output::internal::{
    Fetch, NumberedFiles, fetched_snapshot, with_derived, with_projection,
};
use hllx_output::{Extent, Format, Snapshot, SnapshotError};
use serde::Serialize;

use super::Destination;
use super::extension::is_collection;
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::{Frame, column_names};
use crate::ranks::gather;
use crate::stream;
use hllx_case::Case;
use hllx_case::internal::{part, projection};

pub(super) struct Data {
    pub(super) destination: Destination,
    form: Form,
}

enum Form {
    Stream(Format),
    Single(Format),
    Series(NumberedFiles),
}

impl Data {
    pub(super) fn new(destination: Destination, case: &Case, is_series: bool) -> Result<Self> {
        let path = &destination.path;
        if Format::of(path) == Ok(Format::GeoTiff) && case.grid().extents().len() != 2 {
            return Err(Error::argument(
                "output",
                "a GeoTIFF needs a grid in x and y; use .npz, .vti or .csv",
            ));
        }
        let form = if stream::is_stdout(path) {
            Form::Stream(Format::Csv)
        } else if is_collection(path) || (is_series && !stream::is_stream(path)) {
            Form::Series(NumberedFiles::new(path)?)
        } else if stream::is_stream(path) {
            Form::Stream(Format::of(path)?)
        } else {
            Form::Single(Format::of(path)?)
        };
        Ok(Self { destination, form })
    }

    /// The file with this `number`, if the files are numbered.
    pub(super) fn member(&self, number: usize) -> Option<PathBuf> {
        let Form::Series(series) = &self.form else { return None };
        Some(series.member(number))
    }

    /// The file that every output writes, if there is one.
    pub(super) fn common_file(&self) -> Option<&Path> {
        match &self.form {
            Form::Stream(_) => None,
            Form::Single(_) => Some(&self.destination.path),
            Form::Series(series) => series.collection(),
        }
    }

    pub(super) fn list(&mut self, earlier: BTreeMap<usize, f64>) {
        if let Form::Series(series) = &mut self.form {
            series.list(earlier);
        }
    }

    pub(super) fn probe(&self, number: usize) -> Result {
        match &self.form {
            Form::Stream(_) => Ok(()),
            Form::Single(_) => Ok(hllx_output::probe(&self.destination.path)?),
            Form::Series(series) => Ok(series.probe_member(number)?),
        }
    }

    pub(super) fn write(
        &mut self,
        number: usize,
        frame: &Frame<'_>,
        summary: &impl Serialize,
        audience: &mut Audience<'_>,
    ) -> Result<PathBuf> {
        let path = &self.destination.path;
        let (part, columns) = (part(frame.case), frame.columns());
        let fetch = |column: usize, cells| gather(part, (column, &columns[column]), cells);
        let snapshot = snapshot(frame, summary, &fetch);
        let snapshot = snapshot.map_err(|error| Error::write(path, io::Error::other(error)))?;
        match &mut self.form {
            Form::Stream(format) => {
                stream::send(path, audience, |to| snapshot.encode(*format, to))?
            }
            Form::Single(format) => snapshot.write(*format, path)?,
            Form::Series(series) => return Ok(series.write_member(number, &snapshot)?),
        }
        Ok(path.clone())
    }
}

fn snapshot<'a>(
    frame: &'a Frame<'_>,
    summary: &impl Serialize,
    fetch: Fetch<'a>,
) -> Result<Snapshot<'a>, SnapshotError> {
    let Frame { case, time, fields, derived, .. } = frame;
    let extents = case.grid().extents().iter();
    let extents = extents.map(|e| Extent { lower: e.lower, upper: e.upper, cells: e.cells });
    let extents: Vec<_> = extents.collect();
    let snapshot = match part(case).ranks() {
        Some(_) => {
            fetched_snapshot(*time, &extents, (&column_names(case), case.variables().len()), fetch)
        }
        None => {
            let primary = Snapshot::new(*time, &extents, case.variables(), fields.view())?;
            with_derived(primary, &case.derived_variables(), derived.view())
        }
    };
    with_projection(snapshot?, projection(case)).with_case(case)?.with_summary(summary)
}
