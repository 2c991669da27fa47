//! The `hllx` command of an earlier version as a peer.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::process;
use super::race::{Runner, Timing};
use super::workload::{Span, Workload};

/// A scheme that every version has. Each key is given, since the defaults differ between them.
const MUSCL: [&str; 8] = [
    "scheme.flux=hllx-omega",
    "scheme.omega=0.3",
    "scheme.probe=local",
    "scheme.reconstruction=muscl",
    "scheme.limiter=mc",
    "scheme.integrator=hancock",
    "scheme.cfl=0.9",
    "scheme.safeguard=true",
];

pub(super) struct Earlier {
    path: PathBuf,
    version: String,
}

/// Part of what `hllx run --json` prints.
#[derive(Deserialize)]
struct Summary {
    cells: usize,
    steps: u64,
    time: f64,
    /// Of the steps alone.
    seconds: f64,
}

impl Earlier {
    pub(super) fn find(path: &Path) -> Result<Self> {
        let version =
            version(path).with_context(|| format!("cannot use hllx from {}", path.display()))?;
        Ok(Self { path: path.to_owned(), version })
    }

    pub(super) fn label(&self) -> String {
        format!("hllx {}, MUSCL", self.version)
    }

    /// The problem of a workload of `ours` on its mesh, with MUSCL on one thread. The command has no
    /// limit on its steps, so it runs to the end. Its whole run is the life of its process.
    pub(super) fn runner<'a>(&'a self, ours: Workload<'a>) -> Runner<'a> {
        Runner::new(move |_| self.time(ours))
    }

    fn time(&self, Workload { problem, cells, span, .. }: Workload<'_>) -> Result<Timing> {
        // Its own bundled case of the same name might be another problem.
        let scratch = tempfile::tempdir()?;
        crate::write(scratch.path(), "case.toml", problem.file.text())?;
        let mut command = process::command(&self.path)?;
        command.current_dir(&scratch).args(["run", "case.toml", "--json", "--threads", "1"]);
        let mesh = problem.mesh_override(cells);
        for setting in problem.overrides.iter().chain([&mesh]).map(String::as_str).chain(MUSCL) {
            command.args(["--set", setting]);
        }

        let launch = Instant::now();
        let printed = process::output(&mut command)?;
        let whole_run = launch.elapsed().as_secs_f64();

        let path = self.path.display();
        let Summary { cells: found, steps, time, seconds } = serde_json::from_str(&printed)
            .with_context(|| format!("{path} printed no summary of a run:\n{printed}"))?;
        let (cells, end) = (problem.with_cells(cells)?.grid().cells(), problem.end());
        ensure!(
            (found, time) == (cells, end),
            "{path} took {found} cells to t = {time}, and was asked to take {cells} to t = {end}"
        );
        ensure!(steps > 0 && seconds > 0.0, "{path} reports {steps} steps in {seconds} s");
        let seconds = if span == Span::WholeRun { whole_run } else { seconds };
        Ok(Timing { seconds, updates: steps as f64 * cells as f64 })
    }
}

fn version(path: &Path) -> Result<String> {
    let printed = process::output(process::command(path)?.arg("--version"))?;
    let printed = printed.trim();
    let version = printed.strip_prefix("hllx ");
    Ok(version.with_context(|| format!("its --version is `{printed}`"))?.to_owned())
}

impl fmt::Display for Earlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hllx {}: {}", self.version, self.path.display())
    }
}
