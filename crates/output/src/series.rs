//! A result file for each output time, numbered in order.

use std::path::{Path, PathBuf};

use crate::numbered::NumberedFiles;
use crate::{Snapshot, UnknownFormat, WriteError};

/// Writes snapshots to [numbered paths](crate::numbered_path). For VTK it also keeps a `.pvd` collection
/// up to date, so that a run can be viewed while it goes on.
#[derive(Clone, Debug)]
pub struct Series {
    files: NumberedFiles,
    times: Vec<f64>,
}

impl Series {
    /// A series named after `path`. Both `out.vti` and `out.pvd` give `out-0000.vti`, … and
    /// `out.pvd`. Nothing is written yet.
    ///
    /// # Errors
    ///
    /// If the extension is neither `.pvd` nor that of a [`Format`](crate::Format).
    pub fn new(path: impl AsRef<Path>) -> Result<Self, UnknownFormat> {
        Ok(Self { files: NumberedFiles::new(path)?, times: Vec::new() })
    }

    /// Continues after a restart, given the [`times`](Self::times) of the outputs before it.
    #[must_use]
    pub fn after(mut self, times: &[f64]) -> Self {
        self.files.set_members(times.iter().copied().enumerate().collect());
        Self { times: times.to_vec(), ..self }
    }

    /// The times of the outputs so far.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// [Probes](crate::probe) the paths that the next [`write`](Self::write) needs.
    ///
    /// # Errors
    ///
    /// If one of them cannot be written.
    pub fn probe(&self) -> Result<(), WriteError> {
        self.files.probe_member(self.times.len())
    }

    /// Writes the next file and returns its path.
    ///
    /// # Errors
    ///
    /// If the file or the collection cannot be written. The series then does not advance.
    pub fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<PathBuf, WriteError> {
        let path = self.files.write_member(self.times.len(), snapshot)?;
        self.times.push(snapshot.time());
        Ok(path)
    }
}
