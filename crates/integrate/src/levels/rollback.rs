//! Going back to a [snapshot](super::snapshot).

use super::hierarchy::{Hierarchy, Level};
use super::snapshot::{Snapshot, Standing};
use crate::{Progress, RunError, SetupError};

impl Hierarchy {
    /// Makes a `snapshot` that of the present, without the maps. It keeps its memory, and stays empty on a uniform grid.
    pub(super) fn take_snapshot(&self, snapshot: &mut Snapshot) {
        let variables = self.base().problem.system.variables().len();
        let mut spare = std::mem::take(&mut snapshot.levels).into_iter().map(|own| own.1);
        let of_level = |&Level { ref run, due, .. }: &Level| {
            let mut values = spare.next().unwrap_or_default();
            values.clear();
            values.reserve(variables * run.problem.part.cells());
            run.state.all_rows().take(variables).for_each(|row| values.extend_from_slice(row));
            (Standing { part: run.problem.part.clone(), steps: run.progress.steps, due }, values)
        };
        let levels = self.levels.iter().filter(|_| self.is_refined()).map(of_level).collect();
        *snapshot = Snapshot { updates: self.updates, scales: self.scales.clone(), levels };
    }

    /// Goes back to a `snapshot`, at which the coarsest level had this `progress`.
    pub(super) fn restore(
        &mut self,
        snapshot: &Snapshot,
        progress: Progress,
    ) -> Result<(), RunError> {
        (self.updates, self.scales) = (snapshot.updates, snapshot.scales.clone());
        for (level, (standing, values)) in snapshot.levels.iter().enumerate() {
            self.stand(level, standing.clone(), progress)
                .map_err(|cause| self.base().refusal(cause))?;
            let rows = self.levels[level].run.state.rows_mut();
            let rows = rows.zip(values.chunks(standing.part.cells().max(1)));
            rows.for_each(|(to, from)| to.copy_from_slice(from));
        }
        self.take_stock()
    }

    /// Gives a `level` a `standing`, and the time of the coarsest one's `progress`. It then lacks its variables.
    pub(super) fn stand(
        &mut self,
        level: usize,
        Standing { part, steps, due }: Standing,
        progress: Progress,
    ) -> Result<(), SetupError> {
        match level {
            0 => self.base_mut().progress = progress,
            _ => _ = self.move_to(level, part)?,
        }
        let own = &mut self.levels[level];
        let (run, reached) = (&mut own.run, progress.reached_range);
        run.problem.set_time(&mut run.state, progress.time);
        run.problem.clear_maps(&mut run.maps);
        (own.passed, own.uncorrected) = Default::default();
        (run.progress.steps, run.progress.reached_range, own.due) = (steps, reached, due);
        run.problem.scalar.iter_mut().zip(reached).for_each(|(law, reached)| law.reached = reached);
        Ok(())
    }
}
