//! `compare`, `converge` and `check`.

use std::num::NonZeroUsize;

use hllx::command::{check_fault, check_text, compare_text, converge_text};
use hllx::run::Reference;
use hllx::run::internal::{comparison_figure, convergence_figure};
use pyo3::prelude::*;

use crate::case::Case;
use crate::figure::Figure;
use crate::job::options;
use crate::json::json;
use crate::work::detached;

/// What a `Report` is made of. It becomes a dict.
#[derive(IntoPyObject)]
pub(crate) struct Findings {
    /// What `--json` prints.
    report: String,
    /// What the command prints otherwise.
    text: String,
    figure: Option<Figure>,
    /// What the command would end with as an error, after it has printed the rest.
    faults: Vec<String>,
}

#[pyfunction]
pub(crate) fn compare(
    case: &Case,
    fluxes: Vec<String>,
    cells: Vec<usize>,
    variables: Vec<String>,
    threads: Option<NonZeroUsize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Findings> {
    let (fluxes, mut options) =
        (Vec::from_iter(fluxes.iter().map(String::as_str)), options(None, threads));
    options.variables = variables;
    detached(listener, |relay| {
        let found = hllx::run::compare(&case.0, &fluxes, &cells, &options, relay.observer())?;
        let breakdowns = found.runs.iter().filter_map(|entry| entry.outcome.as_ref().err());
        Ok(Findings {
            report: json(&found)?,
            text: compare_text(&case.0, &found),
            faults: breakdowns.map(ToString::to_string).collect(),
            figure: (found.reference != Reference::Nothing)
                .then(|| Figure(comparison_figure(found), case.1.clone())),
        })
    })
}

#[pyfunction]
pub(crate) fn converge(
    case: &Case,
    cells: Vec<usize>,
    variables: Vec<String>,
    threads: Option<NonZeroUsize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Findings> {
    let mut options = options(None, threads);
    options.variables = variables;
    detached(listener, |relay| {
        let found = hllx::run::converge(&case.0, &cells, &options, relay.observer())?;
        let (report, text) = (json(&found)?, converge_text(&case.0, &found));
        Ok(Findings {
            report,
            text,
            figure: Some(Figure(convergence_figure(found), case.1.clone())),
            faults: Vec::new(),
        })
    })
}

#[pyfunction]
pub(crate) fn check(
    case: &Case,
    threads: Option<NonZeroUsize>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Findings> {
    detached(listener, |relay| {
        let found = hllx::run::check(&case.0, &options(None, threads), relay.observer())?;
        let (report, text) = (json(&found)?, check_text(&found));
        Ok(Findings { report, text, figure: None, faults: Vec::from_iter(check_fault(&found)) })
    })
}
