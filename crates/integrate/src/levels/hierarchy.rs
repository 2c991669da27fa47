//! The levels of a run, and what each needs before its step.

use std::sync::OnceLock;

use hllx_native::Kernel;
use ndarray::Array2;

use super::excerpt::Source;
use super::flags::Flagger;
use super::indicator::Scales;
use super::interpolation::{Interpolator, Parents};
use super::medium::Medium;
use super::origin::Origin;
use super::reflux::{Border, Reflux};
use super::restriction::Restriction;
use super::settings::Refinement;
use super::snapshot::Snapshot;
use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::field::Field;
use crate::mesh::region::Region;
use crate::step::control::Run;
use crate::{RunError, SetupError};

pub(crate) struct Level {
    pub(crate) run: Run,
    /// The steps that it may take before the finer levels are made anew.
    pub(super) due: usize,
    /// The time at the start of its latest step.
    pub(super) started: f64,
    /// Where it meets the coarser level.
    pub(super) borders: Vec<Border>,
    /// What has passed those borders since it last corrected that, and the finer level's since it was itself corrected.
    pub(super) passed: [Vec<Array2<f64>>; 2],
    /// The steps that it has taken since then.
    pub(super) uncorrected: usize,
    /// These follow from its blocks and those of the coarser level, and are made when they are needed.
    pub(super) rim: Option<Parents>,
    pub(super) restriction: Option<Restriction>,
    pub(super) reflux: Option<Reflux>,
    /// Whether its rim holds the values for its time.
    pub(super) has_rim: bool,
    /// Whether its stepper has taken up its blocks, and the borders of those and of the finer level's.
    pub(super) is_fitted: bool,
    pub(super) follows_borders: bool,
}

impl Level {
    pub(super) fn new(run: Run) -> Self {
        let (borders, passed, rim, restriction, reflux) = Default::default();
        let (has_rim, is_fitted, follows_borders) = (false, !run.problem.part.has_blocks(), false);
        Self {
            due: 0,
            uncorrected: 0,
            started: run.progress.time,
            run,
            borders,
            passed,
            rim,
            restriction,
            reflux,
            has_rim,
            is_fitted,
            follows_borders,
        }
    }

    /// The cells of its blocks, on all ranks.
    pub(super) fn interior(&self) -> &Region {
        self.run.problem.part.interior()
    }

    /// Gives some `parents` its variables at a `time` within its latest step.
    fn lend(&self, parents: &mut Parents, time: f64) {
        let Run { problem, state, stepper, progress, .. } = &self.run;
        if time == progress.time {
            return parents.fetch(problem, [state; 2], 0.0);
        }
        let share = (time - self.started) / (progress.time - self.started);
        parents.fetch(problem, [&stepper.engine.next, state], share);
    }
}

impl Run {
    pub(super) fn source(&self) -> Source<'_> {
        (&self.problem, &self.state)
    }

    /// The error for a `fault` in its state.
    pub(super) fn failure(&self, Fault { cell, violation }: Fault) -> RunError {
        let place = self.problem.part.grid.place(cell);
        RunError::Inadmissible { time: self.progress.time, place, violation }
    }

    /// That for blocks which could not be made.
    pub(super) fn refusal(&self, cause: SetupError) -> RunError {
        RunError::Refinement { time: self.progress.time, cause: Box::new(cause) }
    }

    /// Finds the fastest waves of a state that other levels have changed.
    pub(super) fn inspect(&mut self) -> Result<(), Fault> {
        let Self { problem, state, stepper, progress, .. } = self;
        let fastest = problem.visit(None).run(&mut stepper.visitors, None, state)?;
        problem.share_discharges(state, &[progress.time]);
        self.fastest = fastest.max(problem.driven_waves(state, progress.time).unwrap_or_default());
        Ok(())
    }
}

/// All levels of a run, from the coarsest on. Those after the last that has blocks are empty.
pub(crate) struct Hierarchy {
    pub(crate) levels: Vec<Level>,
    pub(super) refinement: Refinement,
    pub(super) medium: Medium,
    pub(super) scales: Scales,
    /// The maps over time on the finest grid, above this rank's part of the coarsest. Those of each level hold only what it has seen since they were last added.
    pub(super) maps: Field,
    /// How many cells have been advanced by a step, on all levels.
    pub(crate) updates: u64,
    /// The kernels of the [indicator](super::indicator::sizes), and those of the [correction](super::reflux::products).
    pub(super) sizes: OnceLock<Kernel>,
    pub(super) products: OnceLock<Vec<Option<Kernel>>>,
    /// It is there while the run may [fall back](super::fallback).
    pub(crate) origin: Option<Origin>,
    /// The levels at the start of the latest step.
    pub(super) snapshot: Snapshot,
    pub(super) interpolator: Interpolator,
    pub(super) flaggers: Vec<Flagger>,
}

impl Hierarchy {
    /// The coarsest level, which holds all of the grid.
    pub(crate) fn base(&self) -> &Run {
        &self.levels[0].run
    }

    pub(crate) fn base_mut(&mut self) -> &mut Run {
        &mut self.levels[0].run
    }

    pub(crate) fn is_refined(&self) -> bool {
        self.levels.len() > 1
    }

    /// The maps over time of the whole run, on the finest grid.
    pub(crate) fn all_maps(&self) -> &Field {
        if self.is_refined() { &self.maps } else { &self.base().maps }
    }

    pub(crate) fn all_maps_mut(&mut self) -> &mut Field {
        if self.is_refined() { &mut self.maps } else { &mut self.levels[0].run.maps }
    }

    /// How many steps a level takes between two [corrections](super::subcycling).
    pub(super) fn steps_together(&self) -> usize {
        1 + usize::from(self.base().problem.is_split())
    }

    /// How many levels have cells.
    pub(super) fn depth(&self) -> usize {
        self.levels.iter().take_while(|level| !level.interior().is_empty()).count()
    }

    /// The level before a `level`, and that itself.
    pub(super) fn pair(levels: &mut [Level], level: usize) -> [&mut Level; 2] {
        levels.get_disjoint_mut([level - 1, level]).expect("it is a finer level")
    }

    /// The fastest waves of a `level` and of all finer ones. Each halves the cells and the step, so they all limit its step alike.
    pub(super) fn fastest_from(&self, level: usize) -> Fastest {
        let runs = self.levels[level..self.depth()].iter().map(|level| &level.run);
        runs.fold(Fastest::default(), |all, run| all.max(run.problem.with_unseen(run.fastest)))
    }

    /// Interpolates the rim of a `level` at its time, unless that has been done.
    pub(super) fn fill_rim(&mut self, level: usize) -> Result<(), RunError> {
        if level == 0 || self.levels[level].has_rim {
            return Ok(());
        }
        let [coarse, Level { run, rim, has_rim, .. }] = Self::pair(&mut self.levels, level);
        let (part, time) = (&run.problem.part, run.progress.time);
        let rim = rim.get_or_insert_with(|| {
            let cells = part.held().without(part.interior().boxes_within(part.own()));
            Parents::new(coarse.run.source(), (&run.problem, &cells), Field::default())
        });
        coarse.lend(rim, time);
        run.problem.set_time(&mut run.state, time);
        let fastest = self.interpolator.run(rim, (&run.problem, &mut run.state));
        (run.fastest, *has_rim) =
            (run.fastest.max(fastest.map_err(|fault| run.failure(fault))?), true);
        Ok(())
    }

    /// Makes a `level` ready for a step. If its state `is_new`, its stiffness is found afresh.
    pub(super) fn prepare(&mut self, level: usize, mut is_new: bool) -> Result<(), RunError> {
        self.fill_rim(level)?;
        let (Level { run, borders, is_fitted, follows_borders, .. }, finer) =
            self.levels[level..].split_first_mut().expect("it is a level");
        if !std::mem::replace(is_fitted, true) {
            run.stepper.refit(&run.problem).map_err(|cause| run.refusal(cause))?;
            is_new = true;
        }
        if !std::mem::replace(follows_borders, true) {
            let (own, finer) = (
                borders.iter().map(|own| (own, 1)),
                finer.iter().take(1).flat_map(|own| &own.borders),
            );
            let faces = own
                .chain(finer.map(|own| (own, 0)))
                .map(|(own, side)| ((own.axis, own.end), &own.cells[side]));
            run.stepper.follow_faces(&run.problem, &Vec::from_iter(faces));
        }
        let diffusion = run.stepper.diffusion.as_mut().filter(|_| is_new);
        let opened =
            diffusion.map_or(Ok(()), |own| own.reopen(&run.problem, &run.state, run.progress.time));
        opened.map_err(|fault| run.failure(fault))
    }

    /// Finds all that the next step of the coarsest level depends on from the states alone, so that a run which resumes takes the same.
    pub(super) fn take_stock(&mut self) -> Result<(), RunError> {
        for level in 0..self.depth() {
            self.prepare(level, true)?;
            let run = &mut self.levels[level].run;
            run.inspect().map_err(|fault| run.failure(fault))?;
        }
        self.base_mut().fastest = self.fastest_from(0);
        Ok(())
    }

    /// Gives the finer levels the scheme that the coarsest has settled on.
    pub(super) fn follow_base(&mut self) {
        let (base, finer) = self.levels.split_first_mut().expect("it has a level");
        let (settled, is_coupled) =
            (&base.run.problem, base.run.problem.sources.coupling.is_some());
        base.follows_borders = false;
        for Level { run: Run { problem, stepper, .. }, is_fitted, follows_borders, .. } in finer {
            if problem.scheme != settled.scheme
                || problem.sources.coupling.is_some() != is_coupled
                || settled.scalar.is_some()
            {
                (problem.scheme, problem.method) = (settled.scheme, settled.method);
                (problem.sources, problem.scalar) =
                    (settled.sources.clone(), settled.scalar.clone());
                stepper.renew(problem);
                (*is_fitted, *follows_borders) = (false, false);
            }
        }
    }
}
