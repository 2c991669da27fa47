//! The guard against two uses of one file.

use std::collections::HashMap;
use std::path::Path;

use hllx_case::Case;
use hllx_output::Identity;

use crate::error::{Error, Result};

/// The files that a piece of work reads or will write, each with what it is for.
#[derive(Default)]
pub(crate) struct Claims(HashMap<Identity, &'static str>);

impl Claims {
    pub(crate) fn of_inputs(case: &Case) -> Result<Self> {
        let mut claims = Self::default();
        case.inputs().try_for_each(|(path, role)| claims.claim(path, role))?;
        Ok(claims)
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
