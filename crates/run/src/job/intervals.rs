//! When a checkpoint is due.

use std::time::Instant;

use hllx_case::{Case, Checkpoints};
use hllx_integrate::Progress;

/// The steps for which the checkpoint before the first cut step outlasts the intervals of steps and of
/// simulated time. A cut step that is retaken leaves more to take, but seldom as many as these.
const KEPT_STEPS: u64 = 64;

/// Decides, between two steps, whether to save.
pub(super) struct Intervals {
    asked: Option<Checkpoints>,
    end: f64,
    /// The progress and the real time at the last attempt to save, or at the start.
    last: (Progress, Instant),
    has_tried: bool,
}

impl Intervals {
    pub(super) fn new(case: &Case, start: Progress) -> Self {
        Self {
            asked: case.checkpoints().cloned(),
            end: case.end_time(),
            last: (start, Instant::now()),
            has_tried: false,
        }
    }

    /// Whether to save before the next step towards `goal`. The end may have made its `first_cut`
    /// after so many steps, and may cut this one too.
    ///
    /// The last checkpoint comes before that first cut. A run resumed with a later end then takes the
    /// steps of an unbroken one. Only a long way from there to the end replaces it.
    pub(super) fn is_due(
        &self,
        now: Progress,
        goal: f64,
        first_cut: Option<u64>,
        is_cut: bool,
    ) -> bool {
        let (Some(asked), (last, tried_at)) = (&self.asked, self.last) else { return false };
        let passed = |every: f64| (now.time / every).floor() > (last.time / every).floor();
        // A run that falls back counts its steps afresh.
        let taken = now.steps.abs_diff(last.steps);
        let is_spared = first_cut == Some(last.steps);
        let is_kept = is_spared && taken < KEPT_STEPS;
        let has_passed = asked.every.is_some_and(passed)
            || asked.steps.is_some_and(|steps| taken >= steps as u64);
        (goal == self.end && !self.has_tried)
            || (is_cut && !is_spared)
            || (has_passed && !is_kept)
            || asked.seconds.is_some_and(|seconds| tried_at.elapsed().as_secs_f64() >= seconds)
    }

    /// Whether checkpoints are asked for and none has been tried.
    pub(super) fn is_owed(&self) -> bool {
        self.asked.is_some() && !self.has_tried
    }

    pub(super) fn note_attempt(&mut self, now: Progress) {
        (self.last, self.has_tried) = ((now, Instant::now()), true);
    }
}
