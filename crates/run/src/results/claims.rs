//! The guard against two uses of one file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hllx_case::Case;
use hllx_output::internal::Identity;

use super::in_use::{InUse, Role};
use crate::error::{Error, Result};

/// The files that a piece of work reads or will write, each with what it is for.
pub(crate) struct Claims(HashMap<Identity, &'static str>);

impl Claims {
    /// One table may hold both the fields and the initial data.
    pub(crate) fn of(files: &InUse) -> Self {
        let claim = |(path, role): &(PathBuf, Role)| Some((Identity::of(path)?, role.name()));
        Self(files.0.iter().filter_map(claim).collect())
    }

    pub(crate) fn of_inputs(case: &Case) -> Self {
        Self::of(&InUse::inputs(case))
    }

    /// Devices and pipes may be shared, since a write replaces nothing in them.
    pub(crate) fn claim(&mut self, path: &Path, role: &'static str) -> Result {
        match Identity::of(path).and_then(|identity| self.0.insert(identity, role)) {
            Some(other) if other != role => {
                Err(Error::SameFile { path: path.to_owned(), roles: [other, role] })
            }
            _ => Ok(()),
        }
    }
}
