//! The first levels of a run.
//!
//! A feature that is smaller than a coarse cell would flag none. So the initial data are first taken on all of a fine level, and the
//! blocks that they do not need are then removed.

use std::sync::OnceLock;

use super::hierarchy::{Hierarchy, Level};
use super::indicator::Scales;
use super::interpolation::Interpolator;
use super::medium::Medium;
use super::origin::{Origin, may_fall_back, scheme_after};
use super::regrid::Initial;
use super::settings::Refinement;
use super::snapshot::Snapshot;
use super::stored::Reader;
use crate::mesh::field::Field;
use crate::mesh::region::Region;
use crate::mesh::solids::Shape;
use crate::problem::Problem;
use crate::problem::bodies::Bodies;
use crate::step::control::Run;
use crate::{Progress, RunError, Scheme, SetupError};

/// The most values on a level that is scanned whole.
const SCANNED_VALUES: usize = 1 << 22;

/// A finer level may pass the CFL number by this factor before it takes a third step, so that waves can speed up within a coarse one.
const SLACK: f64 = 1.05;

/// What the finer levels start from.
pub(crate) enum Start<'a> {
    /// The initial data, taken on each.
    Afresh(&'a Initial<'a>),
    /// The coarsest level.
    Interpolated,
    /// A [stored](super::stored) list.
    Stored(Reader<'a>),
}

impl Hierarchy {
    /// That of a `problem` in a `state`, with these `limits` on the CFL number and the step. The forces on any `bodies` come from the finest level.
    pub(crate) fn new(
        (mut problem, state, mut progress): (Problem, Field, Progress),
        [cfl, max_step]: [f64; 2],
        (refinement, medium, bodies): (Refinement, Medium, &[Shape]),
        start: Start<'_>,
    ) -> Result<Self, SetupError> {
        let (finest, scheme) = (refinement.levels, problem.scheme);
        let keeps_origin = may_fall_back(&problem.system, scheme);
        if !keeps_origin {
            progress.breakdowns = [None; 2];
        }
        problem.scheme = scheme_after(scheme, progress.breakdowns);
        let most = problem.scheme.integrator.most_cfl();
        let limits = [if finest > 0 { cfl.min(most / SLACK) } else { cfl }, max_step];
        let mut hierarchy = Self {
            levels: vec![Level::new(Run::new(problem, state, progress, limits)?)],
            refinement,
            medium: if finest > 0 { medium } else { Medium::default() },
            scales: Scales::default(),
            maps: Field::default(),
            updates: 0,
            sizes: OnceLock::new(),
            products: OnceLock::new(),
            origin: None,
            snapshot: Snapshot::default(),
            interpolator: Interpolator::default(),
            flaggers: Vec::new(),
        };
        if finest > 0 {
            let launch = (scheme_after(scheme, progress.breakdowns), &mut progress);
            hierarchy.refine(start, (launch, limits), bodies)?;
        }
        if keeps_origin {
            let (state, maps) = (&hierarchy.base().state, hierarchy.all_maps());
            let (state, maps, mut levels) =
                (state.try_clone()?, maps.try_clone()?, Snapshot::default());
            hierarchy.take_snapshot(&mut levels);
            hierarchy.origin = Some(Origin { state, maps, levels, progress, scheme });
        }
        Ok(hierarchy)
    }

    /// Adds the finer levels. The coarsest may then be [launched anew](Self::relaunch).
    fn refine(
        &mut self,
        start: Start<'_>,
        (launch, limits): ((Scheme, &mut Progress), [f64; 2]),
        bodies: &[Shape],
    ) -> Result<(), SetupError> {
        let finest = self.refinement.levels;
        for level in 1..=finest {
            let (base, is_periodic) = (self.base(), self.base().problem.periodic_axes());
            let part = base.problem.part.refined(level).of_blocks(Region::default(), is_periodic);
            let run = base.finer(part, SLACK * limits[0])?;
            self.levels.push(Level::new(run));
        }
        let Run { problem, maps, .. } = &self.levels[0].run;
        self.maps = Field::zeros(maps.rows(), problem.part.refined(finest).cells())?;
        problem.clear_maps(&mut self.maps);
        // The ranks have equal shares, so the one with the least room decides.
        let [room, _] = problem.part.widest([self.refinement.most_cells as f64; 2]);
        self.refinement.most_cells = (room as usize).saturating_mul(problem.part.sharers());

        if let Start::Stored(list) = start {
            self.read(list, self.base().progress)?;
        } else {
            self.build(if let Start::Afresh(initial) = start { Some(initial) } else { None })
                .map_err(at_setup)?;
            self.relaunch(launch, limits)?;
        }
        let Level { run, is_fitted, .. } = &mut self.levels[finest];
        let Problem { system, part, ends, solids, .. } = &run.problem;
        run.problem.bodies = Bodies::new(bodies, (system, part), (ends, solids))?;
        (run.forces, *is_fitted) = (vec![0.0; bodies.len() * run.problem.part.axes().len()], false);
        self.take_stock().map_err(at_setup)?;
        for Level { run, .. } in &mut self.levels {
            run.problem.clear_maps(&mut run.maps);
            run.update_maps();
        }
        self.add_maps(0);
        Ok(())
    }

    /// Makes the blocks that the `initial` data need, or else those that the coarsest level does.
    fn build(&mut self, initial: Option<&Initial<'_>>) -> Result<(), RunError> {
        let most = (SCANNED_VALUES / self.base().problem.system.rows())
            .min(self.refinement.most_cells / 2);
        let is_worth_it = initial.is_some() || self.medium.varies(&self.base().problem);
        let fits = |level: &&Level| is_worth_it && level.run.problem.part.grid.cells() <= most;
        let scanned = self.levels[1..].iter().take_while(fits).count();
        for level in 1..=scanned {
            let problem = &self.levels[level].run.problem;
            let all = Region::of([problem.part.grid.all()]);
            let part = problem.part.of_blocks(all.clone(), problem.periodic_axes());
            self.move_to(level, part).map_err(|cause| self.base().refusal(cause))?;
            // The coarser levels then take its means.
            if level == scanned || initial.is_none() || self.medium.varies(&self.base().problem) {
                self.fill(level, all, initial)?;
            }
        }
        // Each round can add one level, and then shows the coarser ones what that has found.
        for _ in 0..=self.levels.len() {
            (1..self.depth()).rev().for_each(|level| self.restrict(level));
            self.scales = Scales::default();
            if !self.regrid(0, initial)? {
                break;
            }
        }
        (1..self.depth()).rev().for_each(|level| self.restrict(level));
        self.levels.iter_mut().for_each(|level| level.has_rim = false);
        Ok(())
    }

    /// Launches the coarsest level anew with this `scheme` and `progress`, now that it has the means of the finer ones. A scalar law
    /// takes the range of all.
    fn relaunch(
        &mut self,
        (scheme, progress): (Scheme, &mut Progress),
        limits: [f64; 2],
    ) -> Result<(), SetupError> {
        let leaves = self.levels[1..].iter().flat_map(|level| {
            let (run, interior) = (&level.run, level.interior());
            run.problem.part.held().pieces(interior).flat_map(move |(cells, (own, start))| {
                cells.lines().flat_map(move |first| {
                    &run.state.row(0)[start + own.place(first)..][..cells.lengths()[0]]
                })
            })
        });
        let range = self.base().progress.data_range;
        progress.data_range =
            range.map(|range| self.base().problem.part.range_of(leaves.copied().chain(range)));
        let Run { mut problem, state, .. } = self.levels.remove(0).run;
        (problem.scheme, problem.sources.coupling, problem.remark) = (scheme, None, None);
        self.levels.insert(0, Level::new(Run::new(problem, state, *progress, limits)?));
        self.follow_base();
        Ok(())
    }
}

/// What an `error` in making the first levels says of the data.
fn at_setup(error: RunError) -> SetupError {
    match error {
        RunError::Refinement { cause, .. } => *cause,
        RunError::Inadmissible { place, violation, .. } => {
            SetupError::Inadmissible { place, violation }
        }
        _ => unreachable!("no step has been taken"),
    }
}
