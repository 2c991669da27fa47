//! What a `Result` is made of: that of a run, or the exact solution.

use hllx::command::{exact_text, run_text};
use hllx::internal::maps_of;
use hllx::ndarray::ArrayD;
use hllx::run::internal::{Frame, Source, files_in_use};
use hllx::run::{Error, Job, Options, Report};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::case::Case;
use crate::json::json;
use crate::work::{Failure, Relay, detached};

/// An array that NumPy takes over.
pub(crate) struct Moved(pub(crate) ArrayD<f64>);

impl<'py> IntoPyObject<'py> for Moved {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.0.into_pyarray(py).into_any())
    }
}

/// It becomes a dict.
#[derive(IntoPyObject)]
pub(crate) struct Outcome {
    case: Case,
    time: f64,
    is_exact: bool,
    is_compound: bool,
    fields: Moved,
    derived: Moved,
    /// What `--json` prints.
    report: String,
    /// What a result file holds of that.
    summary: String,
    /// What the command prints otherwise.
    text: String,
}

impl Outcome {
    pub(crate) fn of_job(
        job: &mut Job,
        report: &Report,
        relay: &mut Relay,
    ) -> Result<Self, Failure> {
        let (fields, time) = (job.fields().into_owned(), report.summary.time);
        Ok(Self {
            case: Case(job.case().clone(), files_in_use(job)),
            time,
            is_exact: false,
            is_compound: false,
            derived: derived(
                Frame::new(job.case(), time, fields.view(), Source::Run)?
                    .with_maps(&maps_of(job.solver())),
                relay,
            ),
            fields: Moved(fields),
            report: json(report)?,
            summary: json(&report.summary)?,
            text: run_text(report, job.case(), job.solver().scheme()),
        })
    }
}

#[pyfunction]
pub(crate) fn exact(case: &Case, compound: bool, listener: &Bound<'_, PyAny>) -> PyResult<Outcome> {
    detached(listener, |relay| {
        let Case(case, in_use) = case;
        let (mut options, source) = (Options::default(), Source::of_exact(compound));
        options.compound = compound;
        let found = hllx::run::exact(case, &options, relay.observer())?;
        let fields = source.solution(case).and_then(|exact| exact.field(found.time));
        let fields = fields.map_err(Error::from)?;
        let report = json(&found)?;
        Ok(Outcome {
            case: Case(case.clone(), in_use.clone()),
            time: found.time,
            is_exact: true,
            is_compound: compound,
            derived: derived(Frame::new(case, found.time, fields.view(), source)?, relay),
            fields: Moved(fields),
            summary: report.clone(),
            report,
            text: exact_text(case, &found),
        })
    })
}

fn derived(frame: Frame<'_>, relay: &mut Relay) -> Moved {
    frame.examine(relay.observer());
    Moved(frame.into_derived())
}
