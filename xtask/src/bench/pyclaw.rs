//! PyClaw as a peer.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::process;
use super::race::{Runner, Timing};

const DRIVER: &str = include_str!("pyclaw_driver.py");

/// With these glibc keeps the memory of the arrays that PyClaw frees in every step, which can make
/// it several times faster.
const ALLOCATOR: [(&str, &str); 2] =
    [("MALLOC_TRIM_THRESHOLD_", "2000000000"), ("MALLOC_MMAP_MAX_", "0")];

pub(super) struct PyClaw {
    python: PathBuf,
    build: Build,
}

#[derive(Deserialize)]
struct Build {
    version: String,
    compiler: String,
}

impl PyClaw {
    pub(super) fn find(python: &Path) -> Result<Self> {
        let build = drive(python, &["describe"], false);
        let build =
            build.with_context(|| format!("cannot use PyClaw from {}", python.display()))?;
        Ok(Self { python: python.to_owned(), build })
    }

    pub(super) fn label(&self) -> String {
        format!("PyClaw HLLE ({})", self.build.compiler)
    }

    /// First-order HLLE on the Euler equations, for the `data` that the driver knows by this name.
    /// One round in three has the allocator as it comes.
    pub(super) fn runner<'a>(&'a self, data: &'a str, cells: usize, steps: u64) -> Runner<'a> {
        Runner::new(move |round| {
            let arguments = [data, &cells.to_string(), &steps.to_string()];
            let seconds = drive(&self.python, &arguments, round % 3 != 1)?;
            Ok(Timing { seconds, updates: cells as f64 * steps as f64 })
        })
    }
}

fn drive<T: DeserializeOwned>(python: &Path, arguments: &[&str], keep_memory: bool) -> Result<T> {
    // PyClaw leaves a log in its working directory.
    let scratch = tempfile::tempdir()?;
    let mut command = process::command(python)?;
    command.current_dir(&scratch).args(["-c", DRIVER]).args(arguments);
    if keep_memory {
        command.envs(ALLOCATOR);
    }
    let printed = process::output(&mut command)?;
    serde_json::from_str(printed.lines().last().unwrap_or_default())
        .with_context(|| format!("the driver of PyClaw printed no result:\n{printed}"))
}

impl fmt::Display for PyClaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Build { version, compiler } = &self.build;
        write!(f, "PyClaw {version}, compiled by {compiler}: {}", self.python.display())
    }
}
