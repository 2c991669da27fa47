//! What a level does to the coarser one once it has caught up with it.

use std::sync::Arc;

use super::families::child_of;
use super::hierarchy::{Hierarchy, Level};
use super::mending::mend;
use super::reflux::{Reflux, products};
use super::restriction::Restriction;
use crate::RunError;
use crate::mesh::field::Field;

/// A corrected cell is spoilt if its waves are this many times faster than any before.
const RUNAWAY: f64 = 1.5;

impl Hierarchy {
    /// Gives the cells under a `level` its means.
    pub(super) fn restrict(&mut self, level: usize) {
        let [Level { run: coarse, .. }, Level { run: fine, restriction, .. }] =
            Self::pair(&mut self.levels, level);
        let part = &fine.problem.part;
        restriction
            .get_or_insert_with(|| {
                Restriction::new(coarse.source(), (part, part.interior()), Field::default())
            })
            .apply(&mut coarse.state, fine.source(), true);
    }

    /// Does that, and corrects the cells beside it by what has passed their faces, if it `refluxes`.
    pub(super) fn correct(&mut self, level: usize, refluxes: bool) -> Result<(), RunError> {
        self.restrict(level);
        let limit = RUNAWAY * self.fastest_from(level - 1).waves.into_iter().fold(0.0, f64::max);
        let [Level { run, passed, .. }, fine] = Self::pair(&mut self.levels, level);
        let parts = [&run.problem.part, &fine.run.problem.part];
        let reflux = fine.reflux.get_or_insert_with(|| Reflux::new(parts, &fine.borders));
        if refluxes {
            let passed = [&mut passed[1], &mut fine.passed[0]].map(std::mem::take);
            let products = self.products.get_or_init(|| products(&run.problem));
            reflux.apply((&run.problem, products), &mut run.state, [&passed[0], &passed[1]]);
        }
        if run.inspect().is_ok() && run.fastest.waves.iter().all(|&wave| wave <= limit) {
            return Ok(());
        }
        self.mend_beside(level, limit);
        self.mend_under(level)
    }

    /// Mends the cells beside a `level` that are inadmissible, or have waves beyond this `limit`.
    fn mend_beside(&mut self, level: usize, limit: f64) {
        let covered = [level, level + 1].map(|level| {
            self.levels
                .get(level)
                .map_or_else(Arc::default, |own| own.run.problem.part.interior().clone())
        });
        let [Level { run, .. }, fine] = Self::pair(&mut self.levels, level);
        let corrected = Vec::from_iter(fine.reflux.iter().flat_map(Reflux::corrected));
        mend([run, &mut fine.run], covered.each_ref().map(Arc::as_ref), &corrected, limit);
        self.restrict(level);
    }

    /// Where the admissible states are not convex, or depend on a field, a mean may be none. Such a cell under a `level` keeps the state that it had.
    fn mend_under(&mut self, level: usize) -> Result<(), RunError> {
        let ([Level { run, .. }, fine], mut last) = (Self::pair(&mut self.levels, level), None);
        while let Err(fault) = run.inspect() {
            let (part, variables) = (&run.problem.part, run.problem.system.variables().len());
            let cell = part.grid.all().cell(fault.cell);
            let is_covered = fine.interior().place(child_of(cell, 0, part.axes().len())).is_some();
            if !is_covered || last.replace(cell) == Some(cell) {
                return Err(run.failure(fault));
            }
            let Some(place) = part.held().place(cell) else { continue };
            let rows = run.state.rows_mut().zip(run.stepper.engine.next.all_rows());
            rows.take(variables).for_each(|(to, old)| to[place] = old[place]);
        }
        Ok(())
    }
}
