//! Runs to the end, and the solver that Python steers.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process;
use std::sync::{Mutex, MutexGuard, TryLockError};

use hllx::case::internal::{leave_room, leave_room_on_level, with_output_level};
use hllx::ndarray::Axis;
use hllx::run::internal::{Sampled, Steered, forgo_saving_if_stopped, result_level};
use hllx::run::{Job, Options};
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::case::Case;
use crate::outcome::{Moved, Outcome};
use crate::setting::entries;
use crate::work::{Failure, Relay, detached, quietly};

pub(crate) fn options(output: Option<PathBuf>, threads: Option<NonZeroUsize>) -> Options {
    let mut options = Options::default();
    (options.output, options.threads) = (output, threads);
    options
}

/// The case, if the memory holds a run of it beside the copy of its state that Python gets.
fn with_room_for_result(Case(case, _): &Case) -> Result<hllx::Case, Failure> {
    let mut case = case.clone();
    let values = case.variables().len() as f64;
    let level = result_level(&case);
    leave_room_on_level(&mut case, level)?;
    leave_room(&mut case, values, 0.0)?;
    Ok(case)
}

#[pyfunction]
pub(crate) fn run(
    case: &Case,
    output: Option<PathBuf>,
    threads: Option<NonZeroUsize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    detached(listener, |relay| {
        let options = options(output, threads);
        let mut job = Job::new(with_room_for_result(case)?, &options)?;
        if options.output.is_none() && job.case().checkpoints().is_none() {
            forgo_saving_if_stopped(&mut job);
        }
        finish(job, relay)
    })
}

#[pyfunction]
pub(crate) fn resume(
    checkpoint: PathBuf,
    overrides: &Bound<'_, PyDict>,
    output: Option<PathBuf>,
    threads: Option<NonZeroUsize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    let overrides: Vec<_> =
        entries(overrides)?.iter().map(|(key, value)| value.as_override(key)).collect();
    let overrides: Vec<_> = overrides.iter().map(String::as_str).collect();
    detached(listener, |relay| {
        finish(Job::resume(checkpoint, &overrides, &options(output, threads))?, relay)
    })
}

fn finish(mut job: Job, relay: &mut Relay) -> Result<Outcome, Failure> {
    let report = job.run(relay.observer())?;
    let case = job.case().clone();
    Outcome::of_job(&mut job, case, &report, relay)
}

#[pyclass(frozen, module = "hllx._native")]
pub(crate) struct Solver {
    steered: Mutex<Steered>,
    /// The process that its threads live in, if it has several.
    home: Option<u32>,
}

impl Solver {
    /// To wait for the lock would hang a signal handler that reads the solver which it has interrupted.
    fn steered(&self) -> PyResult<MutexGuard<'_, Steered>> {
        if self.home.is_some_and(|home| home != process::id()) {
            let reason = "this solver's threads did not survive a fork; make it in this process, or with threads=1";
            return Err(PyRuntimeError::new_err(reason));
        }
        self.steered.try_lock().map_err(|error| {
            PyRuntimeError::new_err(match error {
                TryLockError::WouldBlock => "this solver is busy with another call",
                TryLockError::Poisoned(_) => "this solver has met a bug in hllx, and cannot go on",
            })
        })
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(
        case: &Case,
        threads: Option<NonZeroUsize>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        detached(listener, |relay| {
            let mut steered = Steered::new(with_room_for_result(case)?, threads, relay.observer())?;
            let home = (steered.job().solver().threads() > 1).then(process::id);
            Ok(Self { steered: steered.into(), home })
        })
    }

    #[getter]
    fn time(&self) -> PyResult<f64> {
        Ok(self.steered()?.job().solver().progress().time)
    }

    #[getter]
    fn steps(&self) -> PyResult<u64> {
        Ok(self.steered()?.job().solver().progress().steps)
    }

    fn advance(&self, goal: f64, is_single: bool, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        detached(listener, |relay| {
            Ok(self.steered()?.advance(goal, is_single, relay.observer())?)
        })
    }

    /// A copy of the variable at this `place` among the case's columns.
    fn column(&self, py: Python<'_>, place: usize) -> PyResult<Moved> {
        quietly(py, || {
            let mut steered = self.steered()?;
            let job = steered.job();
            let (case, is_refined) = (job.case(), job.case().refinement().levels() > 0);
            let sampled = is_refined
                .then(|| Sampled::on_level(case, job.solver(), result_level(case)))
                .transpose()?;
            let (columns, row) = match (place.checked_sub(case.variables().len()), &sampled) {
                (None, Some(sampled)) => (sampled.fields.view().into(), place),
                (Some(row), Some(sampled)) => (sampled.frame()?.into_derived().into(), row),
                (None, None) => (job.fields(), place),
                (Some(row), None) => (job.derived_fields()?.into(), row),
            };
            let column =
                columns.axis_iter(Axis(0)).nth(row).ok_or_else(|| PyIndexError::new_err(place))?;
            Ok(Moved(column.to_owned()))
        })
    }

    fn outcome(&self, level: Option<usize>, listener: &Bound<'_, PyAny>) -> PyResult<Outcome> {
        detached(listener, |relay| {
            let mut steered = self.steered()?;
            let case = steered.job().case();
            let case =
                level.map_or_else(|| Ok(case.clone()), |level| with_output_level(case, level))?;
            let report = steered.report(relay.observer());
            Outcome::of_job(steered.job(), case, &report, relay)
        })
    }

    fn checkpoint(&self, path: PathBuf, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        detached(listener, |relay| Ok(self.steered()?.save(&path, relay.observer())?))
    }
}
