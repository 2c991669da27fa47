//! The table that a case names.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hllx_integrate::internal::Part;
use ndarray::ArrayD;

use super::npz::Archive;
use super::rows::Rows;
use super::source::Source;
use crate::document::Node;
use crate::error::{CaseErrorKind, Result};
use crate::file_kind::{is_named_as_npz, no_table};
use crate::model::Variables;

#[derive(Clone, Debug)]
pub(crate) struct TableFile {
    pub(crate) path: PathBuf,
    /// Only reading the whole file shows these, so they are kept from the latest reading.
    doubts: Arc<Mutex<Vec<String>>>,
}

impl TableFile {
    /// The table that the key `file` names. A path in the case itself starts from `directory`.
    pub(crate) fn named(file: &Node, directory: &Path) -> Result<Self> {
        let base = if file.rank() == 0 { directory } else { Path::new("") };
        Ok(Self { path: base.join(file.text()?), doubts: Arc::default() })
    }

    /// The state in the first row of a table along x. `initial` is the section that names the file.
    pub(crate) fn first_state(&self, initial: &Node, variables: &Variables) -> Result<Vec<f64>> {
        let source = Source { path: &self.path, initial, variables, dimensions: 1 };
        if is_named_as_npz(&self.path) {
            Archive::open(&source)?.first_state()
        } else {
            read(&source, Rows::first_state)
        }
    }

    /// A field of the `count` values that `convert` makes of each row's cell and state. A variable that has
    /// no column takes its value from `defaults`.
    pub(crate) fn field(
        &self,
        initial: &Node,
        variables: &Variables,
        part: &Part,
        defaults: &[f64],
        count: usize,
        convert: impl Fn(usize, &[f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<ArrayD<f64>> {
        let source =
            Source { path: &self.path, initial, variables, dimensions: part.extents().len() };
        if is_named_as_npz(&self.path) {
            return Archive::open(&source)?.field(part, defaults, count, convert);
        }
        let (field, doubts) = read(&source, |rows| rows.field(part, defaults, count, &convert))?;
        *self.doubts.lock().unwrap_or_else(PoisonError::into_inner) = doubts;
        Ok(field)
    }

    /// Where the latest [`field`](Self::field) had to choose between two readings.
    pub(crate) fn doubts(&self) -> Vec<String> {
        self.doubts.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// A row whose first cell is text such as `#1` looks like one that is commented out, so it counts
/// only if the table cannot be read without it.
fn read<T>(source: &Source<'_>, take: impl Fn(Rows) -> Result<T>) -> Result<T> {
    let attempt = |takes_marked_rows| Rows::open(source, takes_marked_rows).and_then(&take);
    attempt(false).or_else(|error| attempt(true).map_err(|_| error)).map_err(|error| {
        let Source { path, variables, .. } = source;
        no_table(path, &variables.keys(), variables.are_fields).unwrap_or(error)
    })
}
