//! One run of a study.

use std::num::NonZeroUsize;
use std::time::Instant;

use hllx_case::{Case, Norms};
use hllx_integrate::{Grid, Solver};
use serde::{Serialize, Serializer};

use crate::error::{Error, Result};
use crate::event::Audience;
use crate::{json, text};

/// A run is repeated, and its best time kept, until this many seconds have been spent on it.
const LEAST_TIMED: f64 = 0.02;
const MOST_REPEATS: usize = 10;

/// The cost and the errors of one run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The grid, which serialises as its number of cells.
    #[serde(rename = "cells", serialize_with = "cell_count")]
    pub grid: Grid,
    /// The steps taken.
    pub steps: u64,
    /// The real time spent in them.
    pub seconds: f64,
    /// How often the safeguard put first-order HLL at a face.
    pub safeguarded_faces: u64,
    /// The error in each variable, if there is something to measure against.
    #[serde(serialize_with = "json::errors")]
    pub errors: Option<Vec<Norms>>,
}

fn cell_count<S: Serializer>(grid: &Grid, to: S) -> Result<S::Ok, S::Error> {
    grid.cells().serialize(to)
}

impl Measurement {
    /// The error in the variable of this name.
    pub fn error_in(&self, variable: &str) -> Option<&Norms> {
        self.errors.as_ref()?.iter().find(|norms| norms.variable == variable)
    }
}

/// A case run to its end.
pub(super) struct Trial {
    pub(super) solver: Solver,
    seconds: f64,
}

impl Trial {
    pub(super) fn run(
        case: &Case,
        threads: Option<NonZeroUsize>,
        audience: &mut Audience<'_>,
    ) -> Result<Self> {
        let mut solver = case.solver(threads)?;
        audience.before_run(case, &mut solver);
        let seconds = time_steps(case, &mut solver, audience)?;
        audience.note_changes(&solver);
        audience.warn(solver.warnings());
        Ok(Self { solver, seconds })
    }

    /// Repeats a run that was too short to time well.
    pub(super) fn retime(
        &mut self,
        case: &Case,
        threads: Option<NonZeroUsize>,
        audience: &mut Audience<'_>,
    ) -> Result {
        for _ in 0..((LEAST_TIMED / self.seconds) as usize).min(MOST_REPEATS) {
            self.seconds =
                self.seconds.min(time_steps(case, &mut case.solver(threads)?, audience)?);
        }
        Ok(())
    }

    /// The figures of this run, with its `errors`.
    pub(super) fn measure(&self, errors: Option<Vec<Norms>>) -> Measurement {
        let progress = self.solver.progress();
        Measurement {
            grid: self.solver.grid().clone(),
            steps: progress.steps,
            seconds: self.seconds,
            safeguarded_faces: progress.safeguarded_faces,
            errors,
        }
    }
}

/// The seconds that the steps to the end take. The observer's are not among them.
fn time_steps(case: &Case, solver: &mut Solver, audience: &mut Audience<'_>) -> Result<f64> {
    let (end, mut seconds) = (case.end_time(), 0.0);
    while solver.progress().time < end {
        if !audience.allows_step(solver, end) {
            return Err(Error::Stopped { saved: None });
        }
        let started = Instant::now();
        if let Err(cause) = solver.step_towards(end) {
            let run = format!("{} on {} cells: ", case.scheme().flux, text::cells(case.grid()));
            return Err(audience.breakdown(&run, case, solver, cause));
        }
        seconds += started.elapsed().as_secs_f64();
    }
    Ok(seconds)
}
