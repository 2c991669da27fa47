//! One timed run of hllx.

use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::{Result, ensure};
use hllx_core::VectorWidth;
use hllx_flux::Flux;
use hllx_integrate::Scheme;

use super::race::{Runner, Timing};
use crate::problems::Problem;

/// The default scheme without its reconstruction.
pub(super) fn first_order() -> Scheme {
    Scheme::first_order(Flux::default())
}

#[derive(Clone, Copy)]
pub(super) struct Workload<'a> {
    pub(super) problem: &'a Problem,
    pub(super) scheme: Scheme,
    /// Along each axis.
    pub(super) cells: usize,
    /// How many steps are timed, after one that touches the memory. `None` times the whole problem.
    pub(super) steps: Option<u64>,
    pub(super) threads: NonZeroUsize,
    pub(super) width: VectorWidth,
}

impl<'a> Workload<'a> {
    /// A run on one thread with the widest vectors.
    pub(super) fn new(
        problem: &'a Problem,
        scheme: Scheme,
        cells: usize,
        steps: Option<u64>,
    ) -> Self {
        Self {
            problem,
            scheme,
            cells,
            steps,
            threads: NonZeroUsize::MIN,
            width: VectorWidth::default(),
        }
    }

    pub(super) fn runner(self) -> Runner<'a> {
        let mut runner = Runner::new(move |_| self.time());
        runner.cores = self.threads.get();
        runner
    }

    fn time(self) -> Result<Timing> {
        let Self { problem, scheme, cells, steps, threads, width } = self;
        let case = problem.with_cells(cells)?;
        let builder = case.builder().scheme(scheme).threads(threads).vector_width(width);
        let mut solver = case.start(builder)?;
        ensure!(solver.threads() == threads.get(), "the grid is too small for {threads} threads");
        if steps.is_some() {
            solver.step_towards(problem.end())?;
        }
        let (before, start) = (solver.progress().steps, Instant::now());
        match steps {
            Some(steps) => (0..steps).try_for_each(|_| solver.step_towards(problem.end()))?,
            None => solver.advance_to(problem.end())?,
        }
        let seconds = start.elapsed().as_secs_f64();
        let taken = solver.progress().steps - before;
        Ok(Timing { seconds, updates: taken as f64 * solver.grid().cells() as f64 })
    }
}
