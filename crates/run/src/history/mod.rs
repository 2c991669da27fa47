//! The history of a run: a CSV file with a row for the start and for each step.

mod log;
mod plan;

use std::fs::File;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use hllx_case::Case;
use hllx_case::internal::{Gauges, history_columns, history_row, place_gauges};
use hllx_integrate::Solver;
use hllx_output::internal::{csv_header, push_csv_row};

use self::log::Contents;
pub(crate) use self::plan::{Bookmark, Plan};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::ranks::Order;
use crate::results::{Place, live_history};
use crate::text::rounded;
use hllx_case::internal::part;

pub(crate) struct History {
    path: PathBuf,
    /// The same from the root, since the working directory may change before the first write.
    place: Arc<Path>,
    gauges: Gauges,
    contents: Contents,
    /// It is opened by the first write, so that a job that never runs changes no file.
    file: Option<File>,
    /// The file that holds the earlier rows, until they have been copied.
    copy: Option<PathBuf>,
    /// The columns that have been finite so far.
    watched: Vec<Option<String>>,
    /// Those that are still to be given.
    warnings: Vec<String>,
}

impl History {
    /// A history up to the present state of the `solver`.
    pub(crate) fn new(plan: Plan, case: &Case, solver: &Solver) -> Result<Self> {
        let (Plan { path, earlier, copy, warning }, columns) = (plan, history_columns(case));
        let (header, begins) = (csv_header(columns.iter().map(String::as_str)), earlier.is_none());
        Order::Gauges.give(part(case));
        let mut history = Self {
            place: live_history(path::absolute(&path).map_err(|cause| Error::write(&path, cause))?),
            path,
            gauges: place_gauges(case)?,
            contents: earlier.unwrap_or_default(),
            file: None,
            copy,
            watched: columns.into_iter().map(Some).collect(),
            warnings: Vec::from_iter(warning),
        };
        if begins {
            history.contents.pending = header;
            Order::HistoryRow.give(part(case));
            history.record(case, solver);
        }
        Ok(history)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn place(&self) -> &Path {
        &self.place
    }

    /// Adds the row of the present state, for the next [`write`](Self::write).
    pub(crate) fn record(&mut self, case: &Case, solver: &Solver) {
        let row = history_row(case, &self.gauges, solver);
        for (watched, value) in self.watched.iter_mut().zip(&row) {
            if let Some(name) = watched.take_if(|_| !value.is_finite()) {
                let time = rounded(solver.progress().time, 6);
                self.warnings
                    .push(format!("`{name}` in the history is {value}, first at t = {time}"));
            }
        }
        push_csv_row(&mut self.contents.pending, row);
    }

    /// Writes the rows that have been recorded. After a failure they are kept, also by a checkpoint.
    pub(crate) fn write(&mut self, audience: &mut Audience<'_>) -> Result {
        audience.warn(self.warnings.drain(..));
        let failure = |cause| Error::write(&self.path, cause);
        let mut file = match self.file.take() {
            Some(file) => file,
            None => self.contents.open(&self.place, self.copy.as_deref()).map_err(failure)?,
        };
        self.copy = None;
        self.contents.flush(&mut file).map_err(failure)?;
        self.file = Some(file);
        Ok(())
    }

    /// Syncs the rows to disk, so that a checkpoint can rely on them.
    pub(crate) fn bookmark(&self, audience: &mut Audience<'_>) -> Bookmark {
        if let Some(Err(cause)) = self.file.as_ref().map(File::sync_data) {
            audience.warn([Error::write(&self.path, cause).to_string()]);
        }
        let place = Place::unmarked(self.copy.as_deref().unwrap_or(&self.place));
        Bookmark { place, contents: self.contents.clone() }
    }
}
