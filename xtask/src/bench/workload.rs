//! One timed run of hllx.

use std::cell::OnceCell;
use std::num::NonZeroUsize;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Result, ensure};
use hllx_core::VectorWidth;
use hllx_flux::Flux;
use hllx_integrate::{Limiter, Progress, Reconstruction, Scheme, Solver};
use ndarray::ArrayD;

use super::race::{Runner, Timing};
use crate::problems::Problem;
use hllx_integrate::internal::{cell_updates, skipping};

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

/// The conserved variables at time 0, once a run has found them. On a large grid, averaging the
/// formulas takes far longer than the few steps that are timed.
type InitialState = OnceCell<ArrayD<f64>>;

#[derive(Clone, Copy)]
pub(super) struct Workload<'a> {
    pub(super) problem: &'a Problem,
    pub(super) scheme: Scheme,
    /// Along x, on the finest level.
    pub(super) cells: usize,
    pub(super) span: Span,
    pub(super) threads: NonZeroUsize,
    pub(super) width: VectorWidth,
    /// Whether still cells are skipped.
    pub(super) skips: bool,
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
            skips: true,
        }
    }

    pub(super) fn runner(self) -> Runner<'a> {
        self.runner_from(Rc::default())
    }

    /// The runners of this and an `other`, with one set-up if their problem and mesh are the same.
    pub(super) fn runners_with(self, other: Self) -> [Runner<'a>; 2] {
        let initial = Rc::default();
        let starts_alike = std::ptr::eq(self.problem, other.problem) && self.cells == other.cells;
        let others = if starts_alike { Rc::clone(&initial) } else { Rc::default() };
        [self.runner_from(initial), other.runner_from(others)]
    }

    fn runner_from(self, initial: Rc<InitialState>) -> Runner<'a> {
        let mut runner = Runner::new(move |_| self.time(&initial));
        runner.cores = self.threads.get();
        runner
    }

    fn start(self, initial: &InitialState) -> Result<Solver> {
        let Self { problem, scheme, cells, span, threads, width, skips } = self;
        let case = problem.with_cells(cells)?;
        let builder =
            skipping(case.builder().scheme(scheme).threads(threads).vector_width(width), skips);
        if let Some(state) = initial.get() {
            return Ok(builder.resume(state.clone(), Progress::default())?);
        }
        let solver = case.start(builder)?;
        if let Span::Steps(_) = span {
            initial.get_or_init(|| solver.conserved().to_owned());
        }
        Ok(solver)
    }

    fn time(self, initial: &InitialState) -> Result<Timing> {
        let Self { problem, span, threads, .. } = self;
        let launch = Instant::now();
        let mut solver = self.start(initial)?;
        ensure!(solver.threads() == threads.get(), "the grid is too small for {threads} threads");
        if let Span::Steps(_) = span {
            solver.step_towards(problem.end())?;
        }
        let (before, start) = (cell_updates(&solver), Instant::now());
        match span {
            Span::Steps(steps) => {
                (0..steps).try_for_each(|_| solver.step_towards(problem.end()))?
            }
            Span::AllSteps | Span::WholeRun => solver.advance_to(problem.end())?,
        }
        let seconds = if span == Span::WholeRun { launch } else { start }.elapsed().as_secs_f64();
        Ok(Timing { seconds, updates: cell_updates(&solver) - before })
    }
}
