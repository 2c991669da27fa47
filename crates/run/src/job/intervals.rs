//! When a checkpoint is due.

use std::time::Instant;

use hllx_case::{Case, Checkpoints};
use hllx_integrate::Progress;

/// The next step is taken to be at most this many times as long as the last.
const GROWTH: f64 = 1.5;

/// Decides, between two steps, whether to save.
pub(super) struct Intervals {
    asked: Option<Checkpoints>,
    end: f64,
    /// The progress and the real time at the last attempt to save, or at the start.
    last: (Progress, Instant),
    has_tried: bool,
    /// The length of the last step that was not cut.
    step: Option<f64>,
    /// How many steps are cut to land on the end: a pair in more than one dimension.
    cut_steps: f64,
}

impl Intervals {
    pub(super) fn new(case: &Case, start: Progress) -> Self {
        Self {
            asked: case.checkpoints().cloned(),
            end: case.end_time(),
            last: (start, Instant::now()),
            has_tried: false,
            step: None,
            cut_steps: case.grid().extents().len().min(2) as f64,
        }
    }

    /// Whether to save before the next step towards `goal`.
    ///
    /// The last steps of a run are cut to land on the end, so the last checkpoint comes before
    /// them. A run resumed with a later end then takes the steps of an unbroken one.
    pub(super) fn is_due(&self, now: Progress, goal: f64) -> bool {
        let (Some(asked), (last, tried_at)) = (&self.asked, self.last) else { return false };
        let passed = |every: f64| (now.time / every).floor() > (last.time / every).floor();
        let may_land =
            self.step.is_none_or(|step| goal - now.time <= GROWTH * self.cut_steps * step);
        (goal == self.end && may_land)
            || asked.every.is_some_and(passed)
            || asked.steps.is_some_and(|steps| now.steps - last.steps >= steps as u64)
            || asked.seconds.is_some_and(|seconds| tried_at.elapsed().as_secs_f64() >= seconds)
    }

    /// Whether checkpoints are asked for and none has been tried.
    pub(super) fn is_owed(&self) -> bool {
        self.asked.is_some() && !self.has_tried
    }

    pub(super) fn note_step(&mut self, from: f64, to: f64, goal: f64) {
        if to != goal {
            self.step = Some(to - from);
        }
    }

    pub(super) fn note_attempt(&mut self, now: Progress) {
        (self.last, self.has_tried) = ((now, Instant::now()), true);
    }
}
