//! The memory that a run holds.

use std::num::NonZeroUsize;

use hllx_integrate::internal::{Part, has_fields, rows, solver_values};
use hllx_integrate::{Scheme, System};

use super::limits::Limit;

/// The bytes for each variable in the tile of a thread, or in the samples of an exact solution.
const SCRATCH_PER_VARIABLE: f64 = 96e3;

/// The same for a model with fields, whose tile also solves the faces at which they jump.
const SCRATCH_WITH_FIELDS: f64 = 192e3;

/// The fields of a finer level take so much more than they hold, to grow in.
const SPARE: f64 = 1.25;

/// Besides those it has a state for its sweeps to alternate with, a copy to go back to, the stencils of its rim, and the coarse cells that it reads and writes.
const FURTHER_STATES: f64 = 4.0;

/// What decides the memory of a run.
pub(crate) struct Demand<'a> {
    pub(crate) system: &'a System,
    pub(crate) part: &'a Part,
    pub(crate) scheme: Scheme,
    /// The values a cell beyond the solver's two states: fields, an equilibrium, results and pictures.
    pub(crate) result_values: f64,
    /// What pictures take whatever the grid.
    pub(crate) result_bytes: f64,
}

impl Demand<'_> {
    /// The most threads with which the run keeps within `limits`, or why even one does not.
    pub(crate) fn most_threads(&self, limits: &[Limit]) -> Result<NonZeroUsize, String> {
        let exceeded = limits.iter().filter(|limit| !self.fits(limit, NonZeroUsize::MIN));
        if let Some(limit) =
            exceeded.min_by(|a, b| a.share(self.part).total_cmp(&b.share(self.part)))
        {
            return Err(self.refusal(limit));
        }
        // Each further thread needs more, so the bits of the answer can be found from the highest.
        let fits = |threads: &NonZeroUsize| limits.iter().all(|limit| self.fits(limit, *threads));
        Ok((0..u16::BITS).rev().fold(NonZeroUsize::MIN, |most, bit| {
            Some(most.saturating_add(1 << bit)).filter(fits).unwrap_or(most)
        }))
    }

    /// How many cells of finer levels fit within the `limits` beside the run, with these `threads` or as many as there are cores.
    pub(crate) fn most_finer_cells(&self, limits: &[Limit], threads: NonZeroUsize) -> usize {
        let threads =
            std::thread::available_parallelism().map_or(threads, |cores| cores.min(threads));
        let per_cell = self.grid_bytes(NonZeroUsize::MIN) / self.part.cells() as f64;
        let per_cell =
            SPARE * per_cell + (FURTHER_STATES * self.variables() * size_of::<f64>() as f64);
        let left = limits.iter().map(|limit| self.room(limit, threads) - self.grid_bytes(threads));
        (left.fold(f64::INFINITY, f64::min) / per_cell) as usize
    }

    fn fits(&self, limit: &Limit, threads: NonZeroUsize) -> bool {
        self.grid_bytes(threads) <= self.room(limit, threads)
    }

    /// What grows with the grid. Setting up the initial data takes no more.
    fn grid_bytes(&self, threads: NonZeroUsize) -> f64 {
        let cells = self.part.cells() as f64;
        let values = solver_values(self.system, self.scheme, self.part, threads)
            + cells * self.result_values;
        // A byte a cell covers the marks of cells in initial data, and the speeds of each tile.
        values * size_of::<f64>() as f64 + cells
    }

    /// What the `limit` leaves for the grid.
    fn room(&self, limit: &Limit, threads: NonZeroUsize) -> f64 {
        let threads = threads.get() as f64;
        let per_variable =
            if has_fields(self.system) { SCRATCH_WITH_FIELDS } else { SCRATCH_PER_VARIABLE };
        let scratch = (threads + 1.0) * self.variables() * per_variable;
        limit.room(self.part, threads) - self.result_bytes - scratch
    }

    fn variables(&self) -> f64 {
        rows(self.system) as f64
    }

    fn refusal(&self, limit: &Limit) -> String {
        let (cells, one) = (self.part.cells() as f64, NonZeroUsize::MIN);
        let per_cell = self.grid_bytes(one) / cells;
        let (whose, share) = match self.part.ranks() {
            Some(_) => (" for one rank", "its share of "),
            None => ("", ""),
        };
        format!(
            "{cells:.3e} cells are too many{whose}: the limit for this case is {:.3e}, at {per_cell:.0} \
             bytes a cell in {share}the {:.2} GB of {}",
            self.room(limit, one).max(0.0) / per_cell,
            limit.bytes / 1e9,
            limit.name
        )
    }
}

/// In words, the first of the `limits` that so many `bytes` pass beside the run of a `part`.
pub(crate) fn passed_limit(limits: &[Limit], part: &Part, bytes: f64) -> Option<String> {
    let limit = limits.iter().find(|limit| bytes > limit.room(part, 1.0))?;
    Some(format!("{:.2} GB of {}", limit.bytes / 1e9, limit.name))
}

#[cfg(test)]
mod tests {
    use hllx_basic::Burgers;
    use hllx_integrate::Grid;

    use super::*;

    #[test]
    fn threads_give_way_before_a_case_is_refused() {
        // The state takes 320 MB, twice, and each of up to four threads holds a line of 80 MB.
        let grid = Grid::new([(0.0..1.0, 4), (0.0..1.0, 10_000_000)]).unwrap();
        let (system, scheme) = (&System::new(Burgers), Scheme::default());
        let part = &Part::new(grid, None);
        let demand = Demand { system, part, scheme, result_values: 0.0, result_bytes: 0.0 };
        let threads = |megabytes: u64| {
            let limits =
                [Limit::on_use(1 << 40, "memory"), Limit::on_use(megabytes * 1_000_000, "quota")];
            demand.most_threads(&limits).map(NonZeroUsize::get)
        };
        assert!(threads(750).unwrap_err().ends_with("19 bytes a cell in the 0.75 GB of quota"));
        assert_eq!([threads(800), threads(900), threads(1000)], [Ok(1), Ok(2), Ok(3)]);
        assert!(threads(1100).unwrap() > 256);
    }
}
