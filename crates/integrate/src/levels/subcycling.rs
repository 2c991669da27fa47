//! A step of all levels. Each takes its own, and the next finer then follows in as many as it needs, which are mostly two.

use super::families::child_of;
use super::hierarchy::{Hierarchy, Level};
use super::mending::mend;
use super::reflux::Reflux;
use super::regrid::interval;
use super::restriction::Restriction;
use crate::RunError;
use crate::engine::inspection::Fastest;
use crate::mesh::region::Region;

/// How often the step of the coarsest level is halved if a finer one fails. That has already halved its own.
const MAX_HALVINGS: u64 = 4;

/// A corrected cell is spoilt if its waves are this many times faster than any before.
const RUNAWAY: f64 = 1.5;

/// A little more than a half, for the round-off in the clock.
const HALF: f64 = 0.500_001;

impl Hierarchy {
    /// Takes one step of the coarsest level towards a later `end`. If that fails, all levels stay as they were.
    pub(super) fn step(&mut self, end: f64) -> Result<(), RunError> {
        if self.is_refined() {
            self.step_levels(end)?;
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

    fn step_levels(&mut self, end: f64) -> Result<(), RunError> {
        let (stored, mut progress, max_step) =
            (self.store(), self.base().progress, self.base().max_step);
        let (last_try, mut longest) = (progress.retaken_steps + MAX_HALVINGS, max_step);
        loop {
            self.base_mut().max_step = longest;
            let stepped = self.advance(0, end, self.base().fastest).and_then(|()| self.conclude());
            self.base_mut().max_step = max_step;
            let Err(error) = stepped else { return Ok(()) };
            longest = 0.5 * (self.base().progress.time - progress.time);
            let may_help = matches!(error, RunError::Inadmissible { .. })
                && self.base().problem.scheme.safeguard;
            let is_lost = !may_help || longest == 0.0 || progress.retaken_steps == last_try;
            progress.retaken_steps += u64::from(!is_lost);
            self.restore(&stored, progress).and_then(|()| self.take_stock())?;
            if is_lost {
                return Err(error);
            }
        }
    }

    /// Ends a step of the coarsest level.
    fn conclude(&mut self) -> Result<(), RunError> {
        if self.levels[0].age >= interval() {
            self.regrid(0, None)?;
        }
        self.add_maps(0);
        self.take_stock()
    }

    /// Takes one step of a `level` towards an `end`, and brings the finer ones to the same time. Waves are taken to be at least as fast as
    /// this `pace`, so that all levels clean a divergence at one speed.
    fn advance(&mut self, level: usize, end: f64, pace: Fastest) -> Result<(), RunError> {
        if level > 0 && level + 1 < self.levels.len() && self.levels[level].age >= interval() {
            self.regrid(level, None)?;
        }
        self.prepare(level, false)?;
        let (fastest, own) = (self.fastest_from(level).max(pace), &mut self.levels[level]);
        (own.run.fastest, own.started) = (fastest, own.run.progress.time);
        own.run.step(end)?;
        (own.age, own.has_rim) = (own.age + 1, false);
        let (span, passed) =
            ([own.started, own.run.progress.time], &own.run.stepper.passed[..own.borders.len()]);
        match own.passed.is_empty() {
            true => own.passed.extend_from_slice(passed),
            false => own.passed.iter_mut().zip(passed).for_each(|(sum, passed)| *sum += passed),
        }
        self.updates += own.interior().count() as u64;
        self.pool_counts(level);

        if level + 1 < self.depth() {
            let finer = &mut self.levels[level + 1];
            finer.run.max_step = HALF * (span[1] - span[0]);
            finer.passed.clear();
            while self.levels[level + 1].run.progress.time != span[1] {
                self.advance(level + 1, span[1], pace)?;
            }
            self.correct(level + 1)?;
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

    /// Gives the cells under a `level` its means.
    pub(super) fn restrict(&mut self, level: usize) {
        let [Level { run: coarse, .. }, Level { run: fine, borders, corrections, .. }] =
            Self::pair(&mut self.levels, level);
        let (restriction, _) = corrections.get_or_insert_with(|| {
            let [coarse, fine] = [&coarse.problem.part, &fine.problem.part];
            (Restriction::new(coarse, fine, fine.interior()), Reflux::new(coarse, borders))
        });
        restriction.apply((&coarse.problem, &mut coarse.state), (&fine.problem, &fine.state));
        restriction.mend_edges((&coarse.problem, &mut coarse.state), (&fine.problem, &fine.state));
    }

    /// Corrects the coarser level by a `level` that has caught up with it.
    fn correct(&mut self, level: usize) -> Result<(), RunError> {
        self.restrict(level);
        let limits = self.fastest_from(level - 1).waves.into_iter().fold(0.0, f64::max);
        let (limits, none) = ([RUNAWAY * limits; 3], Region::default());
        let finer = self.levels.get(level + 1).map(|own| own.run.problem.part.clone());
        let [coarse, fine] = Self::pair(&mut self.levels, level);
        let (_, reflux) = fine.corrections.as_ref().expect("the restriction has made them");
        let (Level { run, borders, .. }, part) = (coarse, fine.run.problem.part.clone());
        reflux.apply(
            &run.problem,
            &mut run.state,
            [&run.stepper.passed[borders.len()..], &fine.passed],
        );
        let is_within =
            |fastest: Fastest| fastest.waves.iter().zip(limits).all(|(&own, limit)| own <= limit);
        if run.inspect().is_ok() && is_within(run.fastest) {
            return Ok(());
        }

        let corrected =
            Vec::from_iter(reflux.corrected().filter(|&place| !run.problem.solids.contains(place)));
        let mut runs = [
            (run, part.interior()),
            (&mut fine.run, finer.as_ref().map_or(&none, |own| own.interior())),
        ];
        corrected.into_iter().for_each(|place| mend(&mut runs, place, limits));
        self.restrict(level);
        let run = &mut self.levels[level - 1].run;
        // Where the admissible states are not convex, or depend on a field, a mean may be none. Its cell then keeps the state that it had.
        let (axes, mut last) = (part.axes().len(), None);
        while let Err(fault) = run.inspect() {
            let cell = run.problem.part.grid.all().cell(fault.cell);
            let is_covered = part.interior().place(child_of(cell, 0, axes)).is_some();
            let place = run
                .problem
                .part
                .held()
                .place(cell)
                .filter(|_| is_covered && last.replace(cell) != Some(cell));
            let Some(place) = place else { return Err(run.failure(fault)) };
            let rows = run.state.rows_mut().zip(run.stepper.engine.next.all_rows());
            rows.take(run.problem.system.variables().len())
                .for_each(|(to, old)| to[place] = old[place]);
        }
        Ok(())
    }
}
