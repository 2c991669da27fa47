//! The figures that describe a state. None depends on the machine, so result files can hold them.

use hllx_case::internal::total_rows;
use hllx_case::{Case, Divergence, Norms};
use hllx_integrate::Solver;
use serde::{Deserialize, Serialize};

use crate::json;
use crate::yardstick::Yardstick;
use hllx_integrate::internal::totals_of;

/// The most that the measure of a drift may grow in a run.
const MOST_GROWTH: f64 = 1e4;

/// The integral of each conserved variable, and of its magnitude.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Totals {
    signed: Vec<f64>,
    magnitudes: Vec<f64>,
}

impl Totals {
    pub(super) fn of(solver: &Solver) -> Self {
        Self { signed: solver.totals().to_vec(), magnitudes: totals_of(solver, f64::abs).to_vec() }
    }

    /// The change in each total, over the integral of its magnitude: momentum often totals 0.
    /// The magnitude may have grown, as from rest, but only so far: a run that blows up would
    /// otherwise divide its drift away.
    fn drift_since(&self, before: &Self) -> impl Iterator<Item = f64> {
        let changes = self.signed.iter().zip(&before.signed).map(|(now, before)| now - before);
        let sizes = self.magnitudes.iter().zip(&before.magnitudes).map(|(&now, &before)| {
            if before > 0.0 { now.min(MOST_GROWTH * before).max(before) } else { now }
        });
        changes.zip(sizes).map(|(change, size)| if change == 0.0 { 0.0 } else { change / size })
    }
}

/// The figures that describe a state. `docs/command.md` defines them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The steps taken.
    pub steps: u64,
    /// The time reached.
    pub time: f64,
    /// The cells of the grid, which is the coarsest level if it is refined.
    pub cells: usize,
    /// Those on each level, from that on, if it is.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<usize>,
    /// How often the safeguard put first-order HLL at a face.
    pub safeguarded_faces: u64,
    /// How often a step was tried again shorter.
    pub retaken_steps: u64,
    /// Each conserved variable, with the relative change in its total.
    #[serde(serialize_with = "json::object")]
    pub drift: Vec<(String, f64)>,
    /// The size of `∇·B`, for MHD in two and three dimensions.
    pub div_b: Option<Divergence>,
    /// The errors against the exact solution.
    #[serde(serialize_with = "json::errors")]
    pub errors: Option<Vec<Norms>>,
    /// Why there are no errors.
    pub no_exact_solution: Option<String>,
    /// What a reader of the errors should know.
    pub notes: Vec<String>,
}

impl Summary {
    pub(super) fn new(case: &Case, solver: &mut Solver, before: &Totals) -> Self {
        let progress = solver.progress();
        let names = case.system().conserved_variables();
        let drifts: Vec<_> = Totals::of(solver).drift_since(before).collect();
        let drift_of = |row: usize| Some((names[row].clone(), *drifts.get(row)?));
        let drift = total_rows(case).filter_map(drift_of).collect();
        let mut notes = Vec::new();
        let errors = Yardstick::of(case).and_then(|Yardstick { exact, note }| {
            let errors = exact.errors(solver)?;
            notes.extend(note);
            Ok(errors)
        });
        Self {
            steps: progress.steps,
            time: progress.time,
            cells: case.grid().cells(),
            levels: Some(solver.cells_on_levels())
                .filter(|levels| levels.len() > 1)
                .unwrap_or_default(),
            safeguarded_faces: progress.safeguarded_faces,
            retaken_steps: progress.retaken_steps,
            drift,
            div_b: case.divergence(solver),
            no_exact_solution: errors.as_ref().err().map(ToString::to_string),
            errors: errors.ok(),
            notes,
        }
    }
}
