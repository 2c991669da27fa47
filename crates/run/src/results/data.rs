//! The data files of a run: one, or a numbered series.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use hllx_output::internal::{
    Fetch, LEVEL, Level, NumberedFiles, fetched_snapshot, refined_snapshot, with_derived,
    with_projection,
};
use hllx_output::{Extent, Format, Snapshot, SnapshotError};
use serde::Serialize;

use super::Destination;
use super::extension::is_collection;
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::{Frame, column_names};
use crate::ranks::gather;
use crate::sampled::Sampled;
use crate::stream;
use hllx_case::Case;
use hllx_case::internal::{output_level, part, projection};
use hllx_integrate::Solver;
use hllx_integrate::internal::levels_of;

pub(super) struct Data {
    pub(super) destination: Destination,
    form: Form,
    format: Format,
}

enum Form {
    Stream,
    Single,
    Series(NumberedFiles),
}

impl Data {
    pub(super) fn new(destination: Destination, case: &Case, is_series: bool) -> Result<Self> {
        let path = &destination.path;
        let format = match path {
            _ if stream::is_stdout(path) => Format::Csv,
            _ if is_collection(path) => Format::Vti,
            _ => Format::of(path)?,
        };
        let form = if stream::is_stdout(path) || (stream::is_stream(path) && !is_collection(path)) {
            Form::Stream
        } else if is_collection(path) || is_series {
            Form::Series(NumberedFiles::new(path)?)
        } else {
            Form::Single
        };
        let data = Self { destination, form, format };
        let has_level = column_names(case).iter().any(|name| name == LEVEL);
        Err(Error::argument(
            "output",
            match (format, case.grid().extents().len()) {
                (Format::GeoTiff, 1 | 3) => {
                    "a GeoTIFF needs a grid in x and y; use .npz, .vti or .csv"
                }
                (Format::Vthb, 1) => {
                    "a .vthb file needs a grid in two or three dimensions; use .csv"
                }
                (Format::Vthb, _) if matches!(data.form, Form::Stream) => {
                    "a .vthb result is several files, and no stream"
                }
                (Format::Csv, _) if has_level && data.has_levels(case) => {
                    "the cells of a refined grid have a column `level`, and so has this case; rename that, or set `output.level`"
                }
                _ => return Ok(data),
            },
        ))
    }

    /// Whether it holds the levels of a run of this `case`, and not a uniform grid.
    pub(super) fn has_levels(&self, case: &Case) -> bool {
        case.refinement().levels() > 0
            && output_level(case).is_none()
            && matches!(self.format, Format::Csv | Format::Vthb)
    }

    /// The file with this `number`, if the files are numbered.
    pub(super) fn member(&self, number: usize) -> Option<PathBuf> {
        let Form::Series(series) = &self.form else { return None };
        Some(series.member(number))
    }

    /// The file that every output writes, if there is one.
    pub(super) fn common_file(&self) -> Option<&Path> {
        match &self.form {
            Form::Stream => None,
            Form::Single => Some(&self.destination.path),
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
            Form::Stream => Ok(()),
            Form::Single => Ok(hllx_output::probe(&self.destination.path)?),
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
        let (part, columns) = (part(frame.case), frame.columns());
        let fetch = |column: usize, cells| gather(part, (column, &columns[column]), cells);
        self.send(number, snapshot(frame, summary, &fetch), audience)
    }

    /// The same for the levels of a `solver`: all their boxes, or in a list only the cells that no finer ones cover.
    pub(super) fn write_levels(
        &mut self,
        number: usize,
        (case, solver): (&Case, &Solver),
        audience: &mut Audience<'_>,
    ) -> Result<PathBuf> {
        let parts = levels_of(solver, self.format == Format::Csv).into_iter();
        let sampled = parts
            .map(|part| Sampled::new(case, solver, part.gathered()))
            .collect::<Result<Vec<_>>>()?;
        let frames = sampled.iter().map(Sampled::frame).collect::<Result<Vec<_>>>()?;
        frames.iter().for_each(|frame| frame.report_faults(audience));
        let levels = frames.iter().map(|frame| Level {
            boxes: part(frame.case).boxes().collect(),
            fields: frame
                .columns()
                .iter()
                .map(|column| column.to_slice().expect("a column is contiguous"))
                .collect(),
        });
        let snapshot = refined_snapshot(
            solver.progress().time,
            &extents(case),
            &column_names(case),
            levels.collect(),
        );
        self.send(number, snapshot, audience)
    }

    fn send(
        &mut self,
        number: usize,
        snapshot: Result<Snapshot<'_>, SnapshotError>,
        audience: &mut Audience<'_>,
    ) -> Result<PathBuf> {
        let path = &self.destination.path;
        let snapshot = snapshot.map_err(|error| Error::write(path, io::Error::other(error)))?;
        match &mut self.form {
            Form::Stream => stream::send(path, audience, |to| snapshot.encode(self.format, to))?,
            Form::Single => snapshot.write(self.format, path)?,
            Form::Series(series) => return Ok(series.write_member(number, &snapshot)?),
        }
        Ok(path.clone())
    }
}

fn extents(case: &Case) -> Vec<Extent> {
    case.grid()
        .extents()
        .iter()
        .map(|own| Extent { lower: own.lower, upper: own.upper, cells: own.cells })
        .collect()
}

fn snapshot<'a>(
    frame: &'a Frame<'_>,
    summary: &impl Serialize,
    fetch: Fetch<'a>,
) -> Result<Snapshot<'a>, SnapshotError> {
    let Frame { case, time, fields, derived, .. } = frame;
    let extents = extents(case);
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
