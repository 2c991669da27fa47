//! The exact solution of a case, written and drawn like the result of a run.

use std::ops::ControlFlow;

use hllx_case::{Case, Exact};
use hllx_exact::Solution;
use serde::Serialize;

use crate::event::Audience;
use crate::frame::{Frame, Source};
use crate::results::{Claims, Destination, Results};
use crate::{Error, Event, Options};

const COPLANAR: &str = "the data is coplanar, and its regular exact solution turns the \
    field by 180 degrees; finite-volume schemes converge to a compound wave instead, so errors \
    against it do not tend to 0";

/// The note that errors against this solution need, if they need one.
pub(crate) fn coplanar_note(exact: &Exact<'_>) -> Option<String> {
    exact.riemann()?.has_coplanar_rotation().then(|| COPLANAR.to_owned())
}

/// What [`exact`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExactReport {
    /// The states and waves, unless the solution is given by formulas.
    #[serde(flatten)]
    pub solution: Option<Solution>,
    /// The end time of the case.
    pub time: f64,
    /// The cells at whose centres it is written.
    pub cells: usize,
    /// What a reader of the solution should know.
    pub notes: Vec<String>,
}

/// Finds the exact solution, and writes and draws it at the end time as the `options` ask.
///
/// # Errors
/// If the case has none, the options do not suit it, or a write fails.
pub fn exact(
    case: &Case,
    options: &Options,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<ExactReport, Error> {
    let [output, plot] = [&options.output, &options.plot].map(Destination::named);
    let mut results = Results::new(output, plot, &options.variables, options.style, case, false)?;
    results.reserve(&[0], &mut Claims::of_inputs(case))?;
    let (exact, time) = (case.exact()?, case.end_time());
    let solution = exact.riemann().cloned();

    let mut notes = Vec::new();
    if let Err(reason) = exact.holds_at(time) {
        notes.push(format!("this is the solution on an unbounded line; in the case, {reason}"));
    }
    notes.extend(coplanar_note(&exact));
    if solution.as_ref().is_some_and(Solution::has_vacuum) {
        notes.push("the solution holds a vacuum".to_owned());
    }
    let report = ExactReport { solution, time, cells: case.grid().cells(), notes };

    if results.are_wanted() {
        let fields = exact.field(time)?;
        let frame = Frame::new(case, time, fields.view(), Source::Exact)?;
        results.write(0, &frame, &report, &mut Audience::new(&mut observer))?;
    }
    Ok(report)
}
