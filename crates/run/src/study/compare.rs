//! The error and the cost of several fluxes.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_case::internal::{distances, fixing_table, leave_room};
use hllx_integrate::Reconstruction;
use hllx_plot::{Axis, Figure, LinePlot, Series};
use ndarray::ArrayD;
use serde::{Serialize, Serializer};
use serde_json::json;

use super::trial::Trial;
use super::{
    Measurement, Reference, exact_notes, measured, names_at, nests, on_grids, picture, resized,
};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::pictures::{positive, shown};
use crate::yardstick::Yardstick;
use crate::{Event, Options};

/// The scheme of a reference run at order 2 and at order 5, whatever else the case chooses.
const REFERENCE_SCHEMES: [&str; 2] = ["scheme={}", "scheme={order=5}"];

/// What [`compare`] found.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What the errors are measured against.
    pub reference: Reference,
    /// Each flux in turn, on each grid from the coarsest.
    pub runs: Vec<Entry>,
    /// What a reader of the errors should know.
    pub notes: Vec<String>,
    /// The variables to show.
    #[serde(skip)]
    pub variables: Vec<String>,
    /// Why the picture could not be written, which does not cost the figures.
    #[serde(skip)]
    pub plot_error: Option<Error>,
    /// The picture, whether or not it was written.
    #[serde(skip)]
    pub(crate) figure: Figure,
}

/// One flux on one grid.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The case with that flux and grid.
    pub case: Case,
    /// The figures, or the [breakdown](Error::Breakdown).
    pub outcome: Result<Measurement, Error>,
}

/// Runs a case with each of the `fluxes`, such as `"hllx-omega:0.5"`, and each number of `cells`
/// along x. Other axes follow in proportion.
///
/// Without fluxes it takes `hll`, `hllx`, `hllx-omega` and the model's own. Without cells it takes
/// the case's, and for a plot also a half and a quarter of them.
///
/// # Errors
/// If a flux, a grid or an option does not suit the case, the finer run that stands in for an exact
/// solution fails, or the `observer` stops the study.
pub fn compare(
    case: &Case,
    fluxes: &[&str],
    cells: &[usize],
    options: &Options,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Comparison, Error> {
    let (audience, threads) = (&mut Audience::new(&mut observer), options.threads);
    let chosen = measured(&options.variables, case)?;
    let notes = exact_notes(case);
    let grids = grids(case, cells, options.plot.is_some(), notes.is_ok())?;
    let usual = [&["hll", "hllx", "hllx-omega"], case.system().own_fluxes()].concat();
    let mut cases = Vec::new();
    for flux in if fluxes.is_empty() { &usual } else { fluxes } {
        for grid in &grids {
            cases.push(grid.with_overrides(&[&format!("scheme.flux={flux}")])?);
        }
    }
    let picture = picture(case, options)?;

    let (reference, fine, places) = if notes.is_ok() {
        let fields = Yardstick::of(case)?.exact.field(case.end_time())?;
        (Reference::Exact, None, shown(&chosen, &fields.view()))
    } else if fixing_table(case).is_some() {
        (Reference::Nothing, None, Vec::new())
    } else {
        let finer = finer(&grids[grids.len() - 1])?;
        let fields = finer.fields(&mut Trial::run(&finer, threads, audience)?.solver).into_owned();
        let places = shown(&chosen, &fields.view());
        (Reference::Finer(finer.grid().clone()), Some(fields), places)
    };
    let mut runs = Vec::new();
    for case in cases {
        match measure(&case, &reference, fine.as_ref(), threads, audience) {
            Err(error) if !matches!(error, Error::Breakdown { .. }) => return Err(error),
            outcome => runs.push(Entry { case, outcome }),
        }
    }

    let schemes = runs.iter().map(|entry| entry.case.scheme());
    let others = schemes.filter(|scheme| scheme.reconstruction != case.scheme().reconstruction);
    audience.note(others.map(|s| format!("`{}` runs as {}", s.flux, s.reconstruction)));
    let variables = names_at(&places, case);
    let figure = figure(case, runs.chunks(grids.len()), &variables);
    let plot_error = picture.and_then(|picture| picture.write(0, &figure, audience).err());
    Ok(Comparison {
        reference,
        runs,
        notes: notes.unwrap_or_default(),
        variables,
        plot_error,
        figure,
    })
}

/// The case on each grid, coarsest first.
fn grids(case: &Case, cells: &[usize], is_plotted: bool, has_exact: bool) -> Result<Vec<Case>> {
    if fixing_table(case).is_some() && is_plotted {
        return Err(Error::argument(
            "plot",
            "data from a table or an array gives no errors to draw",
        ));
    }
    let own = case.grid().extents()[0].cells;
    let usual = if is_plotted { vec![own.div_ceil(4), own.div_ceil(2), own] } else { vec![own] };
    let mut grids = on_grids(case, if cells.is_empty() { usual } else { cells.to_vec() })?;
    let (count, finest) = (grids.len(), grids[grids.len() - 1].clone());
    grids.retain(|grid| has_exact || nests(grid, &finest));
    if !cells.is_empty() && grids.len() < count {
        let needed = "without an exact solution the finest grid must be a whole multiple of each";
        return Err(Error::argument("cells", needed));
    }
    Ok(grids)
}

/// The case whose run stands in for an exact solution.
fn finer(finest: &Case) -> Result<Case> {
    let extents = finest.grid().extents();
    let factor = if extents.len() == 1 { 8 } else { 2 };
    let scheme =
        REFERENCE_SCHEMES[usize::from(finest.scheme().reconstruction == Reconstruction::Quartic)];
    let mut finer = resized(finest, factor * extents[0].cells)?.with_overrides(&[scheme])?;
    // Its fields outlive its solver.
    let values = finer.variables().len() as f64;
    leave_room(&mut finer, values, 0.0)?;
    Ok(finer)
}

fn measure(
    case: &Case,
    reference: &Reference,
    fine: Option<&ArrayD<f64>>,
    threads: Option<NonZeroUsize>,
    audience: &mut Audience<'_>,
) -> Result<Measurement> {
    let mut trial = Trial::run(case, threads, audience)?;
    trial.retime(case, threads, audience)?;
    let errors = match reference {
        Reference::Exact => Some(Yardstick::of(case)?.exact.errors(&mut trial.solver)?),
        _ => fine
            .and_then(|fine| distances(case, [case.fields(&mut trial.solver).view(), fine.view()])),
    };
    Ok(trial.measure(errors))
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut entry = match &self.outcome {
            Ok(measurement) => json!(measurement),
            Err(error) => {
                json!({ "cells": self.case.grid().cells(), "failure": error.to_string() })
            }
        };
        entry["flux"] = self.case.scheme().flux.to_string().into();
        entry["reconstruction"] = self.case.scheme().reconstruction.to_string().into();
        entry.serialize(to)
    }
}

/// Error against cost: a panel for each variable, and in it a line for each flux.
fn figure<'a>(
    case: &Case,
    by_flux: impl Iterator<Item = &'a [Entry]> + Clone,
    names: &[String],
) -> Figure {
    let panel = |name: &String| {
        let lines = by_flux.clone().map(|entries| {
            let runs = entries.iter().flat_map(|entry| &entry.outcome);
            let (seconds, errors) =
                positive(runs.filter_map(|run| Some((run.seconds, run.error_in(name)?.l1))));
            Series::marked_line(entries[0].case.scheme().flux.to_string(), &seconds, &errors)
        });
        let plot = LinePlot::new(Axis::log("seconds"), Axis::log(format!("L1 error in {name}")));
        lines.fold(plot, LinePlot::series)
    };
    let figure = Figure::new(format!("{}: error against cost", case.title()));
    names.iter().map(panel).fold(figure, Figure::panel)
}
