//! `hllx compare`

use std::num::NonZeroUsize;

use hllx::Case;
use hllx::case::Norms;
use hllx::ndarray::ArrayD;
use hllx::plot::{Axis, Figure, LinePlot, Series};
use serde_json::json;

use crate::arguments::{CaseArguments, ReportArguments, ThreadArguments, count, places_of};
use crate::failure::{Failure, Outcome};
use crate::pictures::{PictureFile, positive, shown};
use crate::remarks::Remarks;
use crate::study::{Measurement, Trial, exact_notes, nests, resized};
use crate::terminal::{self, printable, row, small, table};

const EXAMPLES: &str = "\
Examples:
  hllx compare mhd-tube --flux hll --flux hllx --flux hllx-omega:0.5 --flux hlld
  hllx compare sod --set scheme.reconstruction=constant --cells 100,400,1600 --plot cost.svg

Without an exact solution the errors are against a finer run of the default scheme.";

/// A run is repeated, and its best time kept, until this many seconds have been spent on it.
const LEAST_TIMED: f64 = 0.02;
const MOST_REPEATS: usize = 10;

/// The scheme of a reference run, whatever that of the case.
const REFERENCE_SCHEME: &str = "scheme={}";

/// Run a case with several fluxes, and print the error and the time of each
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// A flux, with its omega after a colon (repeatable) [default: hll, hllx, hllx-omega and the
    /// model's own]
    #[arg(long = "flux", value_name = "NAME[:OMEGA]", value_delimiter = ',')]
    fluxes: Vec<String>,
    /// The cells along x; other axes follow in proportion [default: the case's N; with --plot
    /// also N/2 and N/4]
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', value_parser = count)]
    cells: Vec<usize>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    threads: ThreadArguments,
}

/// What errors are measured against.
enum Reference {
    Exact,
    Run(Box<Case>, ArrayD<f64>),
    /// A table fixes the grid, so no finer run is possible.
    Nothing,
}

/// One flux on one grid, or why it broke down.
struct Entry {
    case: Case,
    outcome: Result<Measurement, String>,
}

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    let Arguments { case, mut fluxes, cells, report, threads: ThreadArguments { threads } } =
        arguments;
    let case = case.load(&[])?;
    let chosen = places_of(&report.variables, &case)?;
    if fluxes.is_empty() {
        let usual = ["hll", "hllx", "hllx-omega"].iter().chain(case.system().own_fluxes());
        fluxes = usual.map(|&name| name.to_owned()).collect();
    }
    let notes = exact_notes(&case);
    let grids = grids(&case, cells, report.plot.is_some(), notes.is_ok())?;
    let mut cases = Vec::new();
    for flux in &fluxes {
        for grid in &grids {
            cases.push(grid.with_overrides(&[&format!("scheme.flux={flux}")])?);
        }
    }
    let picture = report.plot.as_deref().map(PictureFile::probed).transpose()?;
    let remarks = &mut Remarks::default();

    let reference =
        if notes.is_ok() { Reference::Exact } else { Reference::run(&grids, threads, remarks)? };
    let places = match &reference {
        Reference::Exact => shown(&chosen, &case.exact()?.field(case.end_time())?.view()),
        Reference::Run(_, fields) => shown(&chosen, &fields.view()),
        Reference::Nothing => Vec::new(),
    };
    let names: Vec<_> = places.into_iter().map(|place| case.variables()[place].as_str()).collect();
    let entries = cases.into_iter().map(|case| Entry::run(case, &reference, threads, remarks));
    let entries = entries.collect::<Outcome<Vec<_>>>()?;

    if let Some(picture) = picture {
        picture.write(&figure(&case, entries.chunks(grids.len()), &names))?;
    }
    let own = case.scheme().reconstruction;
    let others =
        entries.iter().map(|entry| entry.case.scheme()).filter(|s| s.reconstruction != own);
    remarks
        .note(others.map(|scheme| format!("`{}` runs as {}", scheme.flux, scheme.reconstruction)));
    let (notes, (label, sentence)) = (notes.unwrap_or_default(), reference.describe());
    let printed = if report.json {
        let runs: Vec<_> = entries.iter().map(Entry::to_json).collect();
        terminal::print_json(&json!({ "reference": label, "runs": runs, "notes": notes }))
    } else {
        terminal::print(format!(
            "{}\n{sentence}\n\n{}",
            printable(case.title()),
            text(&entries, &names)
        ))
    };
    notes.iter().for_each(|note| terminal::remark("note", note));
    let breakdowns: Vec<_> = entries.into_iter().filter_map(|entry| entry.outcome.err()).collect();
    if breakdowns.is_empty() { printed } else { Err(Failure::Failed(breakdowns.join("; "))) }
}

/// The case on each grid, coarsest first.
fn grids(case: &Case, mut cells: Vec<usize>, plotted: bool, has_exact: bool) -> Outcome<Vec<Case>> {
    if case.table_path().is_some() && plotted {
        return Err(Failure::BadInput(
            "--plot: initial data from a table gives no errors to draw".into(),
        ));
    }
    let (given, own) = (!cells.is_empty(), case.grid().extents()[0].cells);
    if !given {
        cells = if plotted { vec![own.div_ceil(4), own.div_ceil(2), own] } else { vec![own] };
    }
    cells.sort_unstable();
    cells.dedup();
    let mut grids = cells.iter().map(|&cells| resized(case, cells)).collect::<Outcome<Vec<_>>>()?;
    let finest = grids[grids.len() - 1].clone();
    grids.retain(|grid| has_exact || nests(grid, &finest));
    if given && grids.len() < cells.len() {
        let needed = "without an exact solution the finest grid must be a whole multiple of each";
        return Err(Failure::BadInput(format!("--cells: {needed}")));
    }
    Ok(grids)
}

impl Reference {
    fn run(grids: &[Case], threads: Option<NonZeroUsize>, remarks: &mut Remarks) -> Outcome<Self> {
        let finest = &grids[grids.len() - 1];
        if finest.table_path().is_some() {
            return Ok(Self::Nothing);
        }
        let extents = finest.grid().extents();
        let factor = if extents.len() == 1 { 8 } else { 2 };
        let case =
            resized(finest, factor * extents[0].cells)?.with_overrides(&[REFERENCE_SCHEME])?;
        let fields = case.fields(&mut Trial::run(&case, threads, remarks)?.solver).into_owned();
        Ok(Self::Run(Box::new(case), fields))
    }

    /// Its name in JSON, and a sentence.
    fn describe(&self) -> (&'static str, String) {
        match self {
            Self::Exact => ("exact", "L1 errors against the exact solution.".to_owned()),
            Self::Run(case, _) => {
                let cells = terminal::cells(case.grid());
                ("finer", format!("L1 errors against the default scheme on {cells} cells."))
            }
            Self::Nothing => {
                ("none", "No errors: a table of initial data has no finer grid.".to_owned())
            }
        }
    }
}

impl Entry {
    fn run(
        case: Case,
        reference: &Reference,
        threads: Option<NonZeroUsize>,
        remarks: &mut Remarks,
    ) -> Outcome<Self> {
        let mut trial = match Trial::run(&case, threads, remarks) {
            Err(Failure::Failed(reason)) => return Ok(Self { case, outcome: Err(reason) }),
            trial => trial?,
        };
        for _ in 0..((LEAST_TIMED / trial.seconds) as usize).min(MOST_REPEATS) {
            trial.seconds = trial.seconds.min(Trial::run(&case, threads, remarks)?.seconds);
        }
        let errors = match reference {
            Reference::Exact => Some(case.exact()?.errors(&mut trial.solver)?),
            Reference::Run(_, fine) => {
                Norms::between(case.variables(), case.fields(&mut trial.solver).view(), fine.view())
            }
            Reference::Nothing => None,
        };
        Ok(Self { case, outcome: Ok(trial.measure(errors)) })
    }

    fn to_json(&self) -> serde_json::Value {
        let mut entry = match &self.outcome {
            Ok(measurement) => measurement.to_json(),
            Err(reason) => json!({ "cells": self.case.grid().cells(), "failure": reason }),
        };
        entry["flux"] = self.case.scheme().flux.to_string().into();
        entry["reconstruction"] = self.case.scheme().reconstruction.to_string().into();
        entry
    }
}

fn text(entries: &[Entry], names: &[&str]) -> String {
    let header = row(&[&["flux", "cells", "steps", "seconds", "safeguarded"], names].concat(), []);
    let line = |Entry { case, outcome }: &Entry| {
        let figures = outcome.as_ref().map_or(vec!["failed".to_owned()], |run| {
            let (steps, faces) = (run.progress.steps, run.progress.safeguarded_faces);
            let errors = names.iter().map(|name| small(run.error_in(name).map_or(0.0, |e| e.l1)));
            row(&[&steps.to_string(), &small(run.seconds), &faces.to_string()], errors)
        });
        row(&[&case.scheme().flux.to_string(), &terminal::cells(case.grid())], figures)
    };
    table(&[header].into_iter().chain(entries.iter().map(line)).collect::<Vec<_>>(), 1)
}

/// Error against cost: a panel for each variable, and in it a line for each flux.
fn figure<'a>(
    case: &Case,
    by_flux: impl Iterator<Item = &'a [Entry]> + Clone,
    names: &[&str],
) -> Figure {
    names.iter().fold(
        Figure::new(format!("{}: error against cost", case.title())),
        |figure, name| {
            let lines = by_flux.clone().map(|entries| {
                let runs = entries.iter().flat_map(|entry| &entry.outcome);
                let (seconds, errors) =
                    positive(runs.filter_map(|run| Some((run.seconds, run.error_in(name)?.l1))));
                Series::marked_line(entries[0].case.scheme().flux.to_string(), &seconds, &errors)
            });
            let plot =
                LinePlot::new(Axis::log("seconds"), Axis::log(format!("L1 error in {name}")));
            figure.panel(lines.fold(plot, LinePlot::series))
        },
    )
}
