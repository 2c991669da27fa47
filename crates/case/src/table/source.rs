//! A file, and what the case expects of it.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;

use super::records::{Records, records};
use crate::document::{Node, blame};
use crate::encoding;
use crate::error::{CaseError, CaseErrorKind, Result};
use crate::model::Variables;

pub(super) struct Source<'a> {
    pub(super) path: &'a Path,
    /// The section that names the file.
    pub(super) initial: &'a Node,
    pub(super) variables: &'a Variables,
    pub(super) dimensions: usize,
}

impl Source<'_> {
    /// The names that its columns may have.
    pub(super) fn valid(&self) -> Vec<&str> {
        [&["x", "y", "z"][..self.dimensions], &self.variables.keys()].concat()
    }

    pub(super) fn open(&self) -> Result<BufReader<File>> {
        // A table may be read twice, which a pipe does not allow.
        let file = fs::metadata(self.path).and_then(|found| match found.is_file() {
            true => File::open(self.path),
            false => Err(io::Error::other("it is not a regular file")),
        });
        file.map(BufReader::new).map_err(|cause| self.unreadable(&cause))
    }

    pub(super) fn lines(&self) -> Result<Records> {
        encoding::lines(self.open()?).map(records).map_err(|cause| self.unreadable(&cause))
    }

    fn unreadable(&self, cause: &io::Error) -> CaseError {
        blame(
            self.initial,
            "file",
            CaseErrorKind::Read(format!("{}: {cause}", self.path.display())),
        )
    }
}
