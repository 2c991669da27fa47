//! A case examined without a run.

use std::ops::ControlFlow;

use hllx_case::internal::{check_speeds_of, place_gauges};
use hllx_case::{Case, SpeedCheck};
use hllx_integrate::Scheme;
use hllx_integrate::internal::{MOST_EXAMINED, is_examined};
use serde::Serialize;

use crate::event::Audience;
use crate::{Error, Event, Options};

/// What [`check`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// Whether none of the `speeds` has a fault.
    pub ok: bool,
    /// The stated speeds against the eigenvalues.
    pub speeds: Vec<SpeedCheck>,
    /// The case, which serialises with its defaults.
    pub case: Case,
    /// The warnings that a run would begin with.
    pub warnings: Vec<String>,
    /// The scheme that would run.
    #[serde(skip)]
    pub scheme: Scheme,
}

/// Sets up the initial data and compares the stated wave speeds with the eigenvalues. Of the
/// `options` only the threads apply.
///
/// # Errors
/// If the initial data cannot be read or is inadmissible, or a gauge lies inside a solid.
pub fn check(
    case: &Case,
    options: &Options,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<CheckReport, Error> {
    let mut audience = Audience::new(&mut observer);
    audience.warn(case.warnings());
    let mut solver = case.solver(options.threads)?;
    place_gauges(case)?;
    let speeds = check_speeds_of(case, &mut solver)?;
    if !is_examined(case.system()) {
        audience.warn([format!(
            "the speeds of more than {MOST_EXAMINED} variables are not checked; check the same formulas with fewer"
        )]);
    }
    let ok = speeds.iter().all(|check| check.fault.is_none());
    if ok {
        audience.before_run(case, &mut solver);
    }
    let (case, warnings, scheme) = (case.clone(), audience.warnings, solver.scheme());
    Ok(CheckReport { ok, speeds, case, warnings, scheme })
}
