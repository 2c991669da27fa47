//! One timed run of hllx.

use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::{Result, ensure};
use hllx_core::VectorWidth;
use hllx_flux::Flux;
use hllx_integrate::{Limiter, Reconstruction, Scheme};

use super::race::{Runner, Timing};
use crate::problems::Problem;

/// The default scheme without its reconstruction.
pub(super) fn first_order() -> Scheme {
    Scheme::first_order(Flux::default())
}

/// The default scheme with straight lines for its parabolas.
pub(super) fn muscl() -> Scheme {
    Scheme::default().with_reconstruction(Reconstruction::Muscl(Limiter::Mc))
}

/// The part of a run that is timed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Span {
    /// This many steps, after one that touches the memory.
    Steps(u64),
    /// Every step to the end of the problem.
    AllSteps,
    /// Those and the set-up.
    WholeRun,
}

#[derive(Clone, Copy)]
pub(super) struct Workload<'a> {
    pub(super) problem: &'a Problem,
    pub(super) scheme: Scheme,
    /// Along x.
    pub(super) cells: usize,
    pub(super) span: Span,
    pub(super) threads: NonZeroUsize,
    pub(super) width: VectorWidth,
}

impl<'a> Workload<'a> {
    /// A run on one thread with the widest vectors.
    pub(super) fn new(problem: &'a Problem, scheme: Scheme, cells: usize, span: Span) -> Self {
        Self {
            problem,
            scheme,
            cells,
            span,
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
        let Self { problem, scheme, cells, span, threads, width } = self;
        let launch = Instant::now();
        let case = problem.with_cells(cells)?;
        let builder = case.builder().scheme(scheme).threads(threads).vector_width(width);
        let mut solver = case.start(builder)?;
        ensure!(solver.threads() == threads.get(), "the grid is too small for {threads} threads");
        if let Span::Steps(_) = span {
            solver.step_towards(problem.end())?;
        }
        let (before, start) = (solver.progress().steps, Instant::now());
        match span {
            Span::Steps(steps) => {
                (0..steps).try_for_each(|_| solver.step_towards(problem.end()))?
            }
            Span::AllSteps | Span::WholeRun => solver.advance_to(problem.end())?,
        }
        let seconds = if span == Span::WholeRun { launch } else { start }.elapsed().as_secs_f64();
        let taken = solver.progress().steps - before;
        Ok(Timing { seconds, updates: taken as f64 * solver.grid().cells() as f64 })
    }
}
