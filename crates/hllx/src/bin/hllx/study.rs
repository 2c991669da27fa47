//! What `compare` and `converge` share: one case on several grids, timed and measured.

use std::num::NonZeroUsize;
use std::time::Instant;

use hllx::case::{NoExact, Norms};
use hllx::{Case, Solver};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::job::{by_variable, coplanar_note};
use crate::progress::Bar;
use crate::remarks::Remarks;

/// The case with `cells` along x, and the other axes in proportion.
pub(crate) fn resized(case: &Case, cells: usize) -> Outcome<Case> {
    let extents = case.grid().extents();
    let scale = cells as f64 / extents[0].cells as f64;
    let counts = extents.iter().map(|extent| (extent.cells as f64 * scale).round().max(1.0));
    Ok(case.with_overrides(&[&format!("grid.cells={:?}", counts.collect::<Vec<_>>())])?)
}

/// Whether every cell of the `coarse` case is made of whole cells of the `fine` one.
pub(crate) fn nests(coarse: &Case, fine: &Case) -> bool {
    let mut extents = coarse.grid().extents().iter().zip(fine.grid().extents());
    extents.all(|(coarse, fine)| fine.cells.is_multiple_of(coarse.cells))
}

/// The notes on the exact solution, if it holds to the end.
pub(crate) fn exact_notes(case: &Case) -> Result<Vec<&'static str>, NoExact> {
    let exact = case.exact()?;
    exact.holds_at(case.end_time())?;
    Ok(Vec::from_iter(coplanar_note(&exact)))
}

/// A case run to its end.
pub(crate) struct Trial {
    pub(crate) solver: Solver,
    /// The real time spent in steps.
    pub(crate) seconds: f64,
}

impl Trial {
    pub(crate) fn run(
        case: &Case,
        threads: Option<NonZeroUsize>,
        remarks: &mut Remarks,
    ) -> Outcome<Self> {
        let (mut solver, end) = (case.solver(threads)?, case.end_time());
        remarks.warn(case.warnings());
        remarks.before_run(case, &mut solver);
        let (mut bar, started) = (Bar::new(0.0, end), Instant::now());
        while solver.progress().time < end {
            if let Err(error) = solver.step_towards(end) {
                let (flux, cells) = (case.scheme().flux, crate::terminal::cells(case.grid()));
                let message = remarks.explain(case, &mut solver, &error);
                return Err(Failure::Failed(format!("{flux} on {cells} cells: {message}")));
            }
            bar.show(solver.progress().time);
        }
        let seconds = started.elapsed().as_secs_f64();
        drop(bar);
        remarks.warn(solver.warnings());
        Ok(Self { solver, seconds })
    }

    /// The figures of this run, with its `errors`.
    pub(crate) fn measure(&self, errors: Option<Vec<Norms>>) -> Measurement {
        let (grid, progress) = (self.solver.grid().clone(), self.solver.progress());
        Measurement { grid, progress, seconds: self.seconds, errors }
    }
}

pub(crate) struct Measurement {
    pub(crate) grid: hllx::Grid,
    pub(crate) progress: hllx::Progress,
    pub(crate) seconds: f64,
    pub(crate) errors: Option<Vec<Norms>>,
}

impl Measurement {
    pub(crate) fn error_in(&self, variable: &str) -> Option<&Norms> {
        self.errors.as_ref()?.iter().find(|norms| norms.variable == variable)
    }

    pub(crate) fn to_json(&self) -> Value {
        json!({
            "cells": self.grid.cells(),
            "steps": self.progress.steps,
            "seconds": self.seconds,
            "safeguarded_faces": self.progress.safeguarded_faces,
            "errors": self.errors.as_deref().map(by_variable),
        })
    }
}
