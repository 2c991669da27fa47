//! What a run gives at its end.

use std::path::PathBuf;

use serde::Serialize;

use super::{Job, Summary};
use crate::{Saved, crew, json};

/// The summary of a finished run, with what it cost and wrote.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The figures of the last state.
    #[serde(flatten)]
    pub summary: Summary,
    /// The real time spent in steps, before a restart too.
    pub seconds: f64,
    /// The speed, if a step was taken.
    pub cell_updates_per_second: Option<f64>,
    /// How many threads shared a step, on each rank.
    pub threads: usize,
    /// How many MPI ranks shared it, if more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ranks: Option<usize>,
    /// The results, pictures and history that this job wrote.
    #[serde(serialize_with = "json::paths")]
    pub files: Vec<PathBuf>,
    /// Its last checkpoint.
    pub checkpoint: Option<Saved>,
    /// The warnings that the observer was given.
    pub warnings: Vec<String>,
}

impl Report {
    pub(super) fn new(summary: Summary, job: &Job, warnings: Vec<String>) -> Self {
        let (updates, seconds) = (summary.steps as f64 * summary.cells as f64, job.header.seconds);
        let history = job.history.as_ref().map(|history| history.path().to_owned());
        Self {
            summary,
            seconds,
            cell_updates_per_second: (seconds > 0.0).then(|| updates / seconds),
            threads: job.solver.threads(),
            ranks: Some(crew::size(job.case().part())).filter(|&ranks| ranks > 1),
            files: job.results.written.iter().cloned().chain(history).collect(),
            checkpoint: job.saver.last.clone(),
            warnings,
        }
    }
}
