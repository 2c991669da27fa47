//! What a run gives at its end.

use std::path::PathBuf;

use serde::Serialize;

use super::Summary;
use crate::{Saved, json};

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
