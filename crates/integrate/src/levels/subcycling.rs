//! A step of all levels. Each takes its own, and the next finer then follows in as many as its own waves need, which are mostly two.
//!
//! The fluxes of a split step are off by first order, one way or the other as the sweeps alternate. Within a level that cancels from face
//! to face, but a correction would leave it in one cell. So a level takes such steps in pairs, and is corrected after both.

use ndarray::Array2;

use super::hierarchy::{Hierarchy, Level};
use super::snapshot::Snapshot;
use crate::RunError;
use crate::engine::inspection::Fastest;

/// How often the step of the coarsest level is halved if a finer one fails. That has already halved its own.
const MAX_HALVINGS: u64 = 4;

/// Adds what has `passed` some borders to their `sums`, which may be none so far.
fn add(sums: &mut Vec<Array2<f64>>, passed: impl Iterator<Item = Array2<f64>>) {
    match sums.is_empty() {
        true => sums.extend(passed),
        false => sums.iter_mut().zip(passed).for_each(|(sum, passed)| *sum += &passed),
    }
}

impl Hierarchy {
    /// Takes one step of the coarsest level towards a later `end`, or a pair. If that fails, all levels stay as they were.
    pub(super) fn step(&mut self, end: f64) -> Result<(), RunError> {
        if self.is_refined() {
            let mut start = std::mem::take(&mut self.snapshot);
            self.take_snapshot(&mut start);
            let stepped = self.step_levels(end, &start);
            self.snapshot = start;
            stepped?;
        } else {
            self.base_mut().step(end)?;
            self.base_mut().update_maps();
        }
        let was_coupled = self.base().progress.is_coupled;
        self.base_mut().look();
        if self.is_refined() && self.base().progress.is_coupled != was_coupled {
            self.follow_base();
            self.take_stock()?;
        }
        Ok(())
    }

    fn step_levels(&mut self, end: f64, start: &Snapshot) -> Result<(), RunError> {
        let (mut progress, max_step) = (self.base().progress, self.base().max_step);
        let (last_try, mut longest) = (progress.retaken_steps + MAX_HALVINGS, max_step);
        loop {
            self.base_mut().max_step = longest;
            let stepped = self.advance_base(end);
            self.base_mut().max_step = max_step;
            let Err(error) = stepped else { return Ok(()) };
            let (reached, is_guarded) =
                (self.base().progress, self.base().problem.scheme.safeguard);
            let may_help = matches!(error, RunError::Inadmissible { .. }) && is_guarded;
            let is_lost =
                !may_help || reached.steps == progress.steps || progress.retaken_steps == last_try;
            progress.retaken_steps += u64::from(!is_lost);
            self.restore(start, progress)?;
            if is_lost {
                return Err(error);
            }
            longest =
                0.5 * (reached.time - progress.time) / (reached.steps - progress.steps) as f64;
        }
    }

    /// Takes steps of the coarsest level until it has been corrected. The second of a pair is no longer than the first.
    fn advance_base(&mut self, end: f64) -> Result<(), RunError> {
        let base = self.base();
        let pace = if base.problem.system.cleaning_potential.is_some() {
            base.fastest
        } else {
            Fastest::default()
        };
        self.advance(0, (end, true), pace)?;
        if let Level { uncorrected: 1.., started, run, .. } = &mut self.levels[0] {
            run.max_step = run.max_step.min(run.progress.time - *started);
            self.advance(0, (end, true), pace)?;
        }
        if self.levels[0].due == 0 {
            self.regrid(0, None)?;
        }
        self.add_maps(0);
        self.take_stock()
    }

    /// Takes a step of a `level` towards an `end`, with the finer ones. If it `settles` there, it leaves no correction for later.
    ///
    /// Waves are taken to be at least as fast as the `pace`, so that all levels can clean a divergence at one speed.
    fn advance(
        &mut self,
        level: usize,
        (end, settles): (f64, bool),
        pace: Fastest,
    ) -> Result<(), RunError> {
        let Level { due, uncorrected, .. } = self.levels[level];
        if (1..self.levels.len() - 1).contains(&level) && due == 0 && uncorrected == 0 {
            self.regrid(level, None)?;
        }
        self.prepare(level, false)?;
        let (fastest, together) = (self.fastest_from(level).max(pace), self.steps_together());
        let own = &mut self.levels[level];
        (own.run.fastest, own.started) = (fastest, own.run.progress.time);
        own.run.step(end)?;
        let (time, mut passed) =
            (own.run.progress.time, std::mem::take(&mut own.run.stepper.passed).into_iter());
        add(&mut own.passed[0], passed.by_ref().take(own.borders.len()));
        add(&mut own.passed[1], passed);
        let is_last = uncorrected + 1 >= together || (settles && time == end);
        (own.due, own.has_rim) = (own.due.saturating_sub(1), false);
        own.uncorrected = if is_last { 0 } else { uncorrected + 1 };
        self.updates += own.interior().count() as u64;
        self.pool_counts(level);

        if level + 1 < self.depth() {
            while self.levels[level + 1].run.progress.time != time {
                self.advance(level + 1, (time, is_last), pace)?;
            }
            self.correct(level + 1, is_last)?;
        } else {
            self.levels[level].passed[1].clear();
        }
        self.levels[level].run.update_maps();
        Ok(())
    }

    /// Moves what a `level` has counted to the coarsest, and gives all levels the range that a scalar law has reached on it.
    fn pool_counts(&mut self, level: usize) {
        let run = &mut self.levels[level].run;
        let counts = [
            &mut run.progress.safeguarded_faces,
            &mut run.progress.retaken_steps,
            &mut run.watch.split_steps,
            &mut run.watch.unbalanced_steps,
        ];
        let ([faces, retaken, split, unbalanced], reached) =
            (counts.map(std::mem::take), run.progress.reached_range);
        let base = self.base_mut();
        base.progress.safeguarded_faces += faces;
        base.progress.retaken_steps += retaken;
        base.watch.split_steps += split;
        base.watch.unbalanced_steps += unbalanced;
        for Level { run, .. } in &mut self.levels {
            run.progress.reached_range = reached;
            run.problem
                .scalar
                .iter_mut()
                .zip(reached)
                .for_each(|(law, reached)| law.reached = reached);
        }
    }
}
