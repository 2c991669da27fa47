//! The figures that describe a state. None depends on the machine, so result files can hold them.

use hllx::case::{Divergence, Exact, Norms};
use hllx::{Case, Solver};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

const COPLANAR: &str = "the data is coplanar, and its regular exact solution turns the \
    field by 180 degrees; finite-volume schemes converge to a compound wave instead, so errors \
    against it do not tend to 0";

/// The most that the measure of a drift may grow in a run.
const MOST_GROWTH: f64 = 1e4;

/// The note that errors against this solution need, if they need one.
pub(crate) fn coplanar_note(exact: &Exact<'_>) -> Option<&'static str> {
    exact.riemann()?.has_coplanar_rotation().then_some(COPLANAR)
}

/// The integral of each conserved variable, and of its magnitude.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Totals {
    signed: Vec<f64>,
    magnitudes: Vec<f64>,
}

impl Totals {
    pub(super) fn of(solver: &Solver) -> Self {
        let volume: f64 = solver.grid().extents().iter().map(|extent| extent.spacing()).product();
        let state = solver.conserved();
        let magnitudes =
            state.outer_iter().map(|field| field.fold(0.0, |sum, v| sum + v.abs()) * volume);
        Self { signed: solver.totals().to_vec(), magnitudes: magnitudes.collect() }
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

#[derive(Serialize)]
pub(super) struct Summary {
    pub(super) steps: u64,
    pub(super) time: f64,
    pub(super) cells: usize,
    pub(super) safeguarded_faces: u64,
    pub(super) retaken_steps: u64,
    #[serde(serialize_with = "as_object")]
    pub(super) drift: Vec<(String, f64)>,
    pub(super) div_b: Option<Divergence>,
    #[serde(serialize_with = "errors_as_object")]
    pub(super) errors: Option<Vec<Norms>>,
    /// Why there are no errors.
    pub(super) no_exact_solution: Option<String>,
    pub(super) notes: Vec<&'static str>,
}

impl Summary {
    pub(super) fn new(case: &Case, solver: &mut Solver, before: &Totals) -> Self {
        let progress = solver.progress();
        // The cleaning potential of MHD comes after the variables of files, and is not conserved.
        let names = case.system().conserved_variables().iter().take(case.variables().len());
        let drift = names.cloned().zip(Totals::of(solver).drift_since(before)).collect();
        let mut notes = Vec::new();
        let errors = case.exact().and_then(|exact| {
            let errors = exact.errors(solver)?;
            notes.extend(coplanar_note(&exact));
            Ok(errors)
        });
        Self {
            steps: progress.steps,
            time: progress.time,
            cells: solver.grid().cells(),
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

/// `{"rho": {"l1": …, "l2": …, "max": …}, …}`
pub(crate) fn by_variable(errors: &[Norms]) -> Value {
    let entry = |e: &Norms| (e.variable.clone(), json!({ "l1": e.l1, "l2": e.l2, "max": e.max }));
    errors.iter().map(entry).collect()
}

fn errors_as_object<S: Serializer>(errors: &Option<Vec<Norms>>, to: S) -> Result<S::Ok, S::Error> {
    errors.as_deref().map(by_variable).serialize(to)
}

fn as_object<S: Serializer>(pairs: &[(String, f64)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}
