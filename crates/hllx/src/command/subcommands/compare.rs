//! `hllx compare`

use crate::command::arguments::{CaseArguments, ReportArguments, ThreadArguments, count};
use crate::command::failure::{Failure, Outcome};
use crate::command::progress::observer;
use crate::command::terminal::{self, printable, row, small, table};
use crate::run::internal::cells;
use crate::run::{Comparison, Entry, Reference, compare};
use crate::{Case, Reconstruction};

const EXAMPLES: &str = "\
Examples:
  hllx compare mhd-tube --flux hll --flux hllx --flux hllx-omega:0.5 --flux hlld
  hllx compare sod --set scheme.reconstruction=constant --cells 100,400,1600 --plot cost.svg

Without an exact solution the errors are against a finer run of the default scheme of the same order.";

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

pub(crate) fn execute(Arguments { case, fluxes, cells, report, threads }: Arguments) -> Outcome {
    let (case, fluxes) = (case.load(&[])?, Vec::from_iter(fluxes.iter().map(String::as_str)));
    let found = compare(&case, &fluxes, &cells, &report.options(&threads), observer())?;
    let printed = if report.json {
        terminal::print_json(&found)
    } else {
        terminal::print(text(&case, &found))
    };
    terminal::print_notes(&found.notes);
    let breakdowns = found.runs.iter().filter_map(|entry| entry.outcome.as_ref().err());
    let faults: Vec<_> = breakdowns.chain(&found.plot_error).map(ToString::to_string).collect();
    if faults.is_empty() { printed } else { Err(Failure::Failed(faults.join("; "))) }
}

/// The title, and the table of errors.
pub fn text(case: &Case, Comparison { reference, runs, variables, .. }: &Comparison) -> String {
    let sentence = match reference {
        Reference::Exact => "L1 errors against the exact solution.".to_owned(),
        Reference::Finer(grid) => {
            let is_fifth_order = case.scheme().reconstruction == Reconstruction::Quartic;
            let scheme = if is_fifth_order { "order 5" } else { "the default scheme" };
            format!("L1 errors against {scheme} on {} cells.", cells(grid))
        }
        _ => "No errors: data from a table or an array has no finer grid.".to_owned(),
    };
    let header = row(&["flux", "cells", "steps", "seconds", "safeguarded"], variables.clone());
    let line = |Entry { case, outcome, .. }: &Entry| {
        let figures = outcome.as_ref().map_or(vec!["failed".to_owned()], |run| {
            let (steps, faces) = (run.steps.to_string(), run.safeguarded_faces.to_string());
            let error = |name: &String| small(run.error_in(name).map_or(0.0, |error| error.l1));
            row(&[&steps, &small(run.seconds), &faces], variables.iter().map(error))
        });
        row(&[&case.scheme().flux.to_string(), &cells(case.grid())], figures)
    };
    let rows: Vec<_> = [header].into_iter().chain(runs.iter().map(line)).collect();
    format!("{}\n{sentence}\n\n{}", printable(case.title()), table(&rows, 1))
}
