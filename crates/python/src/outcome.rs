//! What a `Result` is made of: that of a run, or the exact solution.

use hllx::command::{exact_text, run_text};
use hllx::internal::{maps_of, outlines_of};
use hllx::ndarray::ArrayD;
use hllx::run::internal::{Frame, Sampled, Source, files_in_use, on_result_level, result_level};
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
    /// Those of any finer levels.
    outlines: Vec<[[f64; 2]; 2]>,
    /// What `--json` prints.
    report: String,
    /// What a result file holds of that.
    summary: String,
    /// What the command prints otherwise.
    text: String,
}

impl Outcome {
    /// That of a `job`, with the output level of this `case`.
    pub(crate) fn of_job(
        job: &mut Job,
        case: hllx::Case,
        report: &Report,
        relay: &mut Relay,
    ) -> Result<Self, Failure> {
        let time = report.summary.time;
        let (derived, fields) = if case.refinement().levels() > 0 {
            on_result_level(&case)?;
            let sampled = Sampled::on_level(&case, job.solver(), result_level(&case))?;
            (derived(sampled.frame()?, relay), sampled.fields)
        } else {
            let fields = job.fields().into_owned();
            let frame = Frame::new(&case, time, fields.view(), Source::Run)?;
            (derived(frame.with_maps(&maps_of(job.solver())), relay), fields)
        };
        Ok(Self {
            case: Case(case, files_in_use(job)),
            time,
            is_exact: false,
            is_compound: false,
            derived,
            outlines: outlines_of(job.solver()),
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
        let shown = on_result_level(case)?;
        let fields = source.solution(&shown).and_then(|exact| exact.field(found.time));
        let fields = fields.map_err(Error::from)?;
        let report = json(&found)?;
        Ok(Outcome {
            case: Case(case.clone(), in_use.clone()),
            time: found.time,
            is_exact: true,
            is_compound: compound,
            derived: derived(Frame::new(&shown, found.time, fields.view(), source)?, relay),
            outlines: Vec::new(),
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
