//! What a checkpoint holds, and when one is written.

use std::path::{Path, PathBuf};
use std::time::Instant;

use hllx::case::Checkpoints;
use hllx::output::{probe, write_checkpoint};
use hllx::{Case, Progress, Solver};
use serde::{Deserialize, Serialize};

use super::summary::Totals;
use crate::failure::{Failure, Outcome};
use crate::results::Request;

/// The header of a checkpoint, whose array is the conserved state. Version 1 of the format has
/// these fields, so a new one needs a default.
#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) case: Case,
    time: f64,
    steps: u64,
    safeguarded_faces: u64,
    retaken_steps: u64,
    #[serde(default)]
    data_range: Option<[f64; 2]>,
    #[serde(default)]
    tied_walls: Option<[[bool; 2]; 3]>,
    /// The real time spent in steps.
    pub(super) seconds: f64,
    /// The conserved totals at time 0.
    pub(super) totals: Option<Totals>,
    pub(crate) request: Request,
    /// The times of the outputs of a series so far.
    pub(super) output_times: Vec<f64>,
}

impl Header {
    /// The header of a run that has not begun.
    pub(crate) fn new(case: Case, request: Request) -> Self {
        Self {
            case,
            time: 0.0,
            steps: 0,
            safeguarded_faces: 0,
            retaken_steps: 0,
            data_range: None,
            tied_walls: None,
            seconds: 0.0,
            totals: None,
            request,
            output_times: Vec::new(),
        }
    }

    pub(crate) fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        (progress.time, progress.steps) = (self.time, self.steps);
        progress.safeguarded_faces = self.safeguarded_faces;
        progress.retaken_steps = self.retaken_steps;
        (progress.data_range, progress.tied_walls) = (self.data_range, self.tied_walls);
        progress
    }

    pub(super) fn set_progress(&mut self, progress: Progress) {
        (self.time, self.steps) = (progress.time, progress.steps);
        self.safeguarded_faces = progress.safeguarded_faces;
        self.retaken_steps = progress.retaken_steps;
        (self.data_range, self.tied_walls) = (progress.data_range, progress.tied_walls);
    }
}

/// The next step is taken to be at most this many times as long as the last.
const GROWTH: f64 = 1.5;

/// Decides, between two steps, whether to save.
pub(super) struct Saver {
    pub(super) path: PathBuf,
    intervals: Option<Checkpoints>,
    /// The progress and the real time at the last checkpoint, or at the start.
    last: (Progress, Instant),
    has_saved: bool,
    /// The length of the last step that was not cut.
    step: Option<f64>,
    /// How many steps are cut to land on the end: a pair in more than one dimension.
    cut_steps: f64,
}

impl Saver {
    pub(super) fn open(path: PathBuf, header: &Header) -> Outcome<Self> {
        let intervals = header.case.checkpoints().cloned();
        if [&header.request.output, &header.request.plot].into_iter().flatten().any(|p| *p == path)
        {
            return Err(Failure::BadInput(format!(
                "{path:?} cannot be both result and checkpoint"
            )));
        } else if intervals.is_some() {
            probe(&path)?;
        }
        let last = (header.progress(), Instant::now());
        let cut_steps = header.case.grid().extents().len().min(2) as f64;
        Ok(Self { path, intervals, last, has_saved: false, step: None, cut_steps })
    }

    /// Whether to save before the next step towards `goal`.
    ///
    /// The last steps of a run are cut to land on the end, so the last checkpoint comes before
    /// them. A run resumed with a later end then takes the steps of an unbroken one.
    pub(super) fn is_due(&self, now: Progress, goal_is_end: bool, goal: f64) -> bool {
        let (Some(intervals), (last, saved_at)) = (&self.intervals, self.last) else {
            return false;
        };
        let passed = |every: f64| (now.time / every).floor() > (last.time / every).floor();
        let may_land =
            self.step.is_none_or(|step| goal - now.time <= GROWTH * self.cut_steps * step);
        (goal_is_end && may_land)
            || intervals.every.is_some_and(passed)
            || intervals.steps.is_some_and(|steps| now.steps - last.steps >= steps as u64)
            || intervals.seconds.is_some_and(|seconds| saved_at.elapsed().as_secs_f64() >= seconds)
    }

    /// Whether checkpoints are asked for and none has been written.
    pub(super) fn is_owed(&self) -> bool {
        self.intervals.is_some() && !self.has_saved
    }

    pub(super) fn note_step(&mut self, from: f64, to: f64, goal: f64) {
        if to != goal {
            self.step = Some(to - from);
        }
    }

    pub(super) fn save(&mut self, header: &Header, solver: &Solver) -> Outcome {
        write_checkpoint(&self.path, header, solver.conserved())?;
        (self.last, self.has_saved) = ((solver.progress(), Instant::now()), true);
        Ok(())
    }

    /// The file and the time of the last checkpoint.
    pub(super) fn saved(&self) -> Option<(&Path, f64)> {
        self.has_saved.then_some((&self.path, self.last.0.time))
    }
}
