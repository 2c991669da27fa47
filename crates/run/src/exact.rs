//! The exact solution of a case, written and drawn like the result of a run.

use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_exact::Solution;
use serde::Serialize;

use crate::event::Audience;
use crate::frame::{Frame, Source};
use crate::results::{Claims, Destination, Results, Subject};
use crate::sampled::on_result_level;
use crate::{Error, Event, Options};

const REGULAR: &str = "the data is coplanar, and this regular solution turns the field by 180 \
    degrees; schemes converge to another, with a compound wave or an intermediate shock, which \
    --compound gives";
const COMPOUND: &str = "this is the compound solution, which schemes converge to; the regular \
    one turns the field by 180 degrees instead";
const ALIKE: &str = "no wave turns a coplanar field by 180 degrees here, so the compound \
    solution is the regular one";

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

/// Finds the exact solution, and writes and draws it at the end time as the `options` ask. For a refined case that is on the
/// uniform grid of its results.
///
/// # Errors
/// If the case has none, none is found, the options do not suit it, or a write fails.
pub fn exact(
    case: &Case,
    options: &Options,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<ExactReport, Error> {
    let case = &*on_result_level(case)?;
    let [output, plot] = [&options.output, &options.plot].map(Destination::named);
    let mut results = Results::new(output, plot, &options.variables, options.style, case, false)?;
    results.reserve(&[0], &mut Claims::of_inputs(case))?;
    let (regular, time) = (case.exact()?, case.end_time());
    let reverses = regular.riemann().is_some_and(Solution::has_coplanar_rotation);
    let exact = if options.compound { regular.compound()? } else { regular };
    let solution = exact.riemann().cloned();

    let mut notes = Vec::new();
    if let Err(reason) = exact.holds_at(time) {
        notes.push(format!("this is the solution on an unbounded line; in the case, {reason}"));
    }
    match (options.compound, reverses) {
        (false, false) => {}
        (false, true) => notes.push(REGULAR.to_owned()),
        (true, false) => notes.push(ALIKE.to_owned()),
        (true, true) => notes.push(COMPOUND.to_owned()),
    }
    if solution.as_ref().is_some_and(Solution::has_vacuum) {
        notes.push("the solution holds a vacuum".to_owned());
    }
    let report = ExactReport { solution, time, cells: case.grid().cells(), notes };

    if results.are_wanted() {
        let fields = exact.field(time)?;
        let frame = Frame::new(case, time, fields.view(), Source::of_exact(options.compound))?;
        results.write(0, Subject::Frame(&frame), &report, &mut Audience::new(&mut observer))?;
    }
    Ok(report)
}
