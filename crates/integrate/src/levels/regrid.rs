//! New blocks for the finer levels.

use super::excerpt::{Excerpt, Source};
use super::flags::Search;
use super::hierarchy::{Hierarchy, Level};
use super::indicator::sizes;
use super::interpolation::Parents;
use super::medium::{Medium, Sample};
use super::reflux::Border;
use super::restriction::Restriction;
use super::tiling::{NESTING, blocks_around, nested, side};
use crate::engine::inspection::Fastest;
use crate::mesh::copying::{Overlap, copy_row};
use crate::mesh::field::Field;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::problem::Problem;
use crate::problem::given::Given;
use crate::{RunError, SetupError};

/// The most steps that the finest of the searched levels takes until the next is made anew, in one, two and three dimensions. Along a line
/// that takes longer than a few more cells do.
const INTERVALS: [usize; 3] = [8, 4, 4];

/// The fewest layers around each flagged cell that are refined too. They keep the stencil of a shore or a solid on the finer level.
const LEAST_BUFFER: usize = 2;

/// The layers of that buffer for an interval of so many `steps`. A front crosses them at a Courant number of 3/4, and its flanks are flagged as well.
fn buffer(steps: usize) -> usize {
    (3 * steps / 4).max(LEAST_BUFFER)
}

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
                false => problem.part.of_blocks(interior, problem.periodic_axes()),
            };
            blocks.push(coarse.clone());
        }
        let kept = self.levels[1..=level].iter().map(|own| &own.run.problem.part);
        let (cells, most) = (
            kept.chain(&blocks).map(|part| part.stored().count()).sum(),
            self.refinement.most_cells,
        );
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
    /// next from following a front. One that has no finer cells so far is searched at once, since a side or a source may start a wave at any time.
    fn interval(&self, level: usize) -> Option<(usize, bool)> {
        let most = INTERVALS[self.base().problem.part.axes().len() - 1];
        let steps = most >> self.depth().min(self.levels.len() - 1).checked_sub(level + 1)?;
        let (together, has_finer) = (self.steps_together(), level + 1 < self.depth());
        Some((if has_finer { steps.max(together) } else { together }, steps < together))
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
                [buffer(intervals[finer - 1].0); 3],
                base.problem.periodic_axes(),
            );
            let own = kept.drain(..).map(|cells| cells.intersection(fine.own()));
            let own =
                buffered.map(|own| own.refined(axes)).chain(own.filter(|own| own.count() > 0));
            let blocks = fine.unite(blocks_around(fine, own));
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
            Restriction::new(coarse.source(), (&fine.problem.part, &lost), Field::default()).apply(
                &mut coarse.state,
                fine.source(),
                false,
            );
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
            let new = part.held().without(run.problem.part.stored().boxes_within(part.own()));
            sample_alike(&self.medium, coarse.run.source(), &part, part.only(new))
        });
        let (new, spare) = (new.transpose()?, std::mem::take(&mut run.stepper.engine.next));
        // Even if there is no room, the stepper must then make that field anew.
        own.is_fitted = false;
        let mut joined = part.all_fit(Excerpt::blank(&coarse.run.problem, part.clone(), spare))?;
        joined.take(run.source());
        new.inspect(|(new, _)| joined.take(new.source()));
        run.stepper.engine.next =
            std::mem::replace(&mut run.state, joined.settle(&mut run.problem));
        own.borders = Border::all(&part, run.problem.periodic_axes());
        run.maps.refit(run.maps.rows(), part.cells()).expect("the memory limit counts these");
        run.problem.clear_maps(&mut run.maps);
        run.problem.set_time(&mut run.state, run.progress.time);
        if let Some(mut steady) = run.problem.equilibrium.take() {
            let fastest =
                run.problem.visit(None).run(&mut run.stepper.visitors, None, &mut steady.state);
            steady.fastest = fastest.map_err(|fault| run.problem.unsteady(fault))?;
            run.problem.equilibrium = Some(steady);
        }
        if part.interior().is_empty() {
            run.fastest = Fastest::default();
        }
        (coarse.follows_borders, own.follows_borders) = (false, false);
        self.levels[level..]
            .iter_mut()
            .take(2)
            .for_each(|own| (own.rim, own.restriction, own.reflux) = (None, None, None));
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
        }
        let new = run.problem.part.among(new.into());
        if initial.is_none() || !run.problem.solids.is_empty() {
            let parents = Parents::at_present(coarse.source(), (&run.problem, new.held()));
            let fastest = self.interpolator.run(&parents, (&run.problem, &mut run.state));
            run.fastest = run.fastest.max(fastest.map_err(|fault| run.failure(fault))?);
        }
        let Some(initial) = initial else { return Ok(()) };
        let sample = sample_alike(&self.medium, coarse.source(), &run.problem.part, new);
        let (Sample { problem, mut state }, given) = sample.map_err(|cause| run.refusal(cause))?;
        problem.set_time(&mut state, run.progress.time);
        initial(&problem, &given, &mut state).map_err(|cause| run.refusal(cause))?;
        // This finds a rank that has given up.
        problem.part.maximise(&mut []);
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

/// The `medium` on each rank's `own` cells of a `shared` level. If it fails on one rank, all take the cells of that one, and so report the same.
fn sample_alike(
    medium: &Medium,
    coarse: Source<'_>,
    shared: &Part,
    own: Part,
) -> Result<(Sample, Given), SetupError> {
    let (cells, sample) = (own.held().clone(), medium.sample(coarse, own));
    let key = sample.is_err().then_some([-(shared.rank() as f64)]);
    match shared.greatest(key) {
        Some(first) if shared.is_shared() => {
            let cells = shared.unite(if key == Some(first) { cells } else { Region::default() });
            medium.sample(coarse, shared.only(cells)).and(Err(SetupError::OutOfMemory))
        }
        _ => sample,
    }
}
