//! New blocks for the finer levels.

use super::flags::Search;
use super::hierarchy::{Hierarchy, Level};
use super::indicator::sizes;
use super::interpolation::{Parents, families};
use super::medium::{Joined, Sample};
use super::reflux::Border;
use super::restriction::Restriction;
use super::tiling::{NESTING, blocks_around, nested, side};
use crate::engine::inspection::Fastest;
use crate::mesh::blocks::RIM;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::problem::Problem;
use crate::problem::given::Given;
use crate::{RunError, SetupError};

/// The most steps that the finest of the searched levels takes until the next is made anew.
const INTERVAL: usize = 4;

/// The fewest and the most layers around each flagged cell that are refined too. The fewest keep the stencil of a shore or a solid on the
/// finer level. The most are crossed in an [`INTERVAL`] at a Courant number of 3/4, and the flanks of a front are flagged as well.
const BUFFER: [usize; 2] = [2, 3];

/// Writes the initial variables of a problem into a state that has its fields, which are also given as they were sampled.
pub(crate) type Initial<'a> = dyn Fn(&Problem, &Given, &mut Field) -> Result<(), SetupError> + 'a;

impl Hierarchy {
    /// Makes the levels anew that are finer than this `level`, at its time. New cells take any `initial` data, and are else interpolated.
    /// It returns whether any blocks have changed.
    pub(super) fn regrid(
        &mut self,
        level: usize,
        initial: Option<&Initial<'_>>,
    ) -> Result<bool, RunError> {
        let intervals = Vec::from_iter((0..self.levels.len()).map(|level| self.interval(level)));
        let wanted = self.wanted_blocks(level)?;
        self.add_maps(level);
        let (mut blocks, mut coarse) = (Vec::new(), self.levels[level].run.problem.part.clone());
        for (wanted, own) in wanted.into_iter().zip(&self.levels[level + 1..]) {
            let problem = &own.run.problem;
            let interior =
                if coarse.has_blocks() { nested(wanted, &coarse, &problem.part) } else { wanted };
            coarse = match interior == *own.interior() {
                true => problem.part.clone(),
                false => problem.part.of_blocks(interior, RIM, problem.periodic_axes()),
            };
            blocks.push(coarse.clone());
        }
        let kept = self.levels[1..=level].iter().map(|own| &own.run.problem.part);
        let (cells, most) =
            (kept.chain(&blocks).map(|part| part.cells()).sum(), self.refinement.most_cells);
        if cells > most {
            return Err(self.base().refusal(SetupError::TooManyCells { cells, most }));
        }
        for (finer, part) in (level + 1..self.levels.len()).zip(&blocks).rev() {
            self.give_back(finer, part.interior());
        }
        let mut has_changed = false;
        for (finer, part) in (level + 1..).zip(blocks) {
            let new = part.interior().without(self.levels[finer].interior().boxes());
            has_changed |= self.move_to(finer, part).map_err(|cause| self.base().refusal(cause))?;
            self.fill(finer, new, initial)?;
        }
        self.levels
            .iter_mut()
            .zip(intervals)
            .skip(level)
            .for_each(|(own, steps)| own.due = steps.map_or(0, |own| own.0));
        Ok(has_changed)
    }

    /// The steps of a `level` until it is searched again, unless it has no cells so far; and whether finer levels are searched meanwhile.
    ///
    /// A coarser level takes as long for half as many steps. So as far as that goes, all are searched at the same times, and none keeps the
    /// next from following a front.
    fn interval(&self, level: usize) -> Option<(usize, bool)> {
        let steps = INTERVAL >> self.depth().min(self.levels.len() - 1).checked_sub(level + 1)?;
        Some((steps.max(self.steps_together()), steps < self.steps_together()))
    }

    /// Those of each level that is finer than this `level`. They hold its flagged cells with their buffer, and the next level's blocks.
    fn wanted_blocks(&mut self, level: usize) -> Result<Vec<Region>, RunError> {
        let (finest, depth) = (self.levels.len() - 1, self.depth());
        let searched = level
            ..if depth > finest && !self.levels[finest].run.problem.may_pin(&self.refinement) {
                finest
            } else {
                depth
            };
        searched.clone().try_for_each(|level| self.fill_rim(level))?;
        let intervals =
            Vec::from_iter((0..=finest).map(|level| self.interval(level).unwrap_or_default()));
        let Self { levels, refinement, scales, flaggers, .. } = self;
        let base = &levels[0].run;
        let (sizes, axes) =
            (self.sizes.get_or_init(|| sizes(&base.problem)), base.problem.part.axes().len());
        if level == 0 {
            scales.measure(&base.problem, &base.state, sizes);
        }
        let tested = scales.tested(&base.problem, finest, refinement.tolerance);
        let mut flagged = |level: usize| {
            let (run, tested) =
                (&levels[level].run, if level < finest { &tested[..] } else { &[] });
            let search = Search {
                problem: &run.problem,
                state: &run.state,
                time: run.progress.time,
                indicator: (sizes, tested),
            };
            if searched.contains(&level) { search.run(flaggers, refinement) } else { Vec::new() }
        };
        let (mut wanted, mut kept) = (Vec::new(), flagged(finest));
        let coarsened = |own: IndexBox| own.coarsened(axes);
        let mut pinned = Vec::from_iter(kept.drain(..).map(coarsened));
        for finer in (level + 1..=finest).rev() {
            let [coarse, fine] = [finer - 1, finer].map(|level| &levels[level].run.problem.part);
            let flags = flagged(finer - 1).into_iter().chain(pinned.drain(..));
            let buffered = coarse.grown_round(
                flags,
                [intervals[finer - 1].0.clamp(BUFFER[0], BUFFER[1]); 3],
                base.problem.periodic_axes(),
            );
            let blocks =
                blocks_around(fine, buffered.map(|own| own.refined(axes)).chain(kept.drain(..)));
            // Blocks that are made anew sooner than their parents need room for one more.
            let is_held_up = finer.checked_sub(2).is_some_and(|level| intervals[level].1);
            let layers = NESTING + if is_held_up { side(axes).cast_unsigned() / 2 } else { 0 };
            kept.extend(coarse.grown(blocks.boxes().map(coarsened), [layers; 3]));
            wanted.push(blocks);
        }
        wanted.reverse();
        Ok(wanted)
    }

    /// Gives the coarser level all the water in the cells that a `level` loses, if it keeps only this `interior`.
    fn give_back(&mut self, level: usize, interior: &Region) {
        let [Level { run: coarse, .. }, Level { run: fine, .. }] =
            Self::pair(&mut self.levels, level);
        if fine.problem.system.bed_row().is_some() {
            let lost = fine.problem.part.interior().without(interior.boxes());
            let restriction = Restriction::new(&coarse.problem.part, &fine.problem.part, &lost);
            restriction.apply((&coarse.problem, &mut coarse.state), (&fine.problem, &fine.state));
        }
    }

    /// Gives a `level` the blocks of a `part`, and returns whether they are others. Its new cells lack their variables.
    pub(super) fn move_to(&mut self, level: usize, part: Part) -> Result<bool, SetupError> {
        let [coarse, own] = Self::pair(&mut self.levels, level);
        let run = &mut own.run;
        (run.progress.time, own.has_rim) = (coarse.run.progress.time, false);
        if part.interior() == run.problem.part.interior() {
            return Ok(false);
        }
        let new = self.medium.varies(&run.problem).then(|| {
            self.medium.sample(
                &coarse.run.problem,
                part.only(part.held().without(run.problem.part.held().boxes())),
            )
        });
        let (new, old) = (new.transpose()?, (&run.problem, &run.state));
        let new = new.as_ref().map(|(Sample { problem, state }, _)| (problem, state));
        let joined = Joined::new(
            &part,
            &Vec::from_iter([old].into_iter().chain(new)),
            &mut run.stepper.engine.next,
        )?;
        std::mem::swap(&mut run.state, &mut run.stepper.engine.next);
        own.borders = Border::all(&part, run.problem.periodic_axes());
        joined.settle(&mut run.problem, part);
        run.maps.refit(run.maps.rows(), run.problem.part.cells())?;
        run.problem.clear_maps(&mut run.maps);
        run.problem.set_time(&mut run.state, run.progress.time);
        if let Some(mut steady) = run.problem.equilibrium.take() {
            let fastest =
                run.problem.visit(None).run(&mut run.stepper.visitors, None, &mut steady.state);
            steady.fastest = fastest.map_err(|fault| run.problem.unsteady(fault))?;
            run.problem.equilibrium = Some(steady);
        }
        if run.problem.part.cells() == 0 {
            run.fastest = Fastest::default();
        }
        (coarse.follows_borders, own.follows_borders, own.is_fitted) = (false, false, false);
        self.levels[level..]
            .iter_mut()
            .take(2)
            .for_each(|own| (own.rim, own.corrections) = (None, None));
        Ok(true)
    }

    /// Gives the `new` cells of a `level` their variables.
    pub(super) fn fill(
        &mut self,
        level: usize,
        new: Region,
        initial: Option<&Initial<'_>>,
    ) -> Result<(), RunError> {
        let [Level { run: coarse, .. }, Level { run, .. }] = Self::pair(&mut self.levels, level);
        if new.is_empty() {
            return Ok(());
        } else if initial.is_none() || !run.problem.solids.is_empty() {
            let (families, parents) = (
                families(&coarse.problem, &run.problem.part, &new),
                Parents::of(&coarse.problem, &coarse.state),
            );
            let fastest = self.interpolator.run(&families, parents, (&run.problem, &mut run.state));
            run.fastest = run.fastest.max(fastest.map_err(|fault| run.failure(fault))?);
        }
        let Some(initial) = initial else { return Ok(()) };
        let sample = self.medium.sample(&coarse.problem, run.problem.part.only(new));
        let (Sample { problem, mut state }, given) = sample.map_err(|cause| run.refusal(cause))?;
        problem.set_time(&mut state, run.progress.time);
        initial(&problem, &given, &mut state).map_err(|cause| run.refusal(cause))?;
        let [there, back] = [[&problem, &run.problem], [&run.problem, &problem]]
            .map(|[from, to]| Overlap::all(from.part.held(), to.part.held()));
        let mut interpolated = vec![0.0; problem.part.cells()];
        for (to, from) in
            run.state.rows_mut().zip(state.rows_mut()).take(problem.system.variables().len())
        {
            // The data need have no value in a solid.
            if let Some(marks) = problem.solids.marks() {
                copy_row(&back, &mut interpolated, to);
                (0..marks.len())
                    .filter(|&cell| marks[cell] > 0)
                    .for_each(|cell| from[cell] = interpolated[cell]);
            }
            copy_row(&there, to, from);
        }
        Ok(())
    }
}
