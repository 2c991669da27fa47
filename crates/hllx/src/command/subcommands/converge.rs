//! `hllx converge`

use crate::Case;
use crate::command::arguments::{CaseArguments, ReportArguments, ThreadArguments, count};
use crate::command::failure::Outcome;
use crate::command::progress::observer;
use crate::command::terminal::{self, printable, row, small, table};
use crate::run::internal::cells;
use crate::run::{Convergence, Level, Reference, converge};

const EXAMPLES: &str = "\
Examples:
  hllx converge density-wave
  hllx converge r13-tube --cells 100,200,400,800 --variable rho --plot orders.svg

Without an exact solution each grid is measured against the next. That needs three grids or
more, each the same whole multiple of the one before.";

/// Run a case on finer and finer grids, and print the errors and observed orders
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// The cells along x; other axes follow in proportion [default: the case's N, 2N, 4N and 8N;
    /// N/4, N/2 and N in more dimensions]
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', value_parser = count)]
    cells: Vec<usize>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    threads: ThreadArguments,
}

pub(crate) fn execute(Arguments { case, cells, report, threads }: Arguments) -> Outcome {
    let case = case.load(&[])?;
    let found = converge(&case, &cells, &report.options(&threads), observer())?;
    let printed = if report.json {
        terminal::print_json(&found)
    } else {
        terminal::print(text(&case, &found))
    };
    terminal::print_notes(&found.notes);
    found.plot_error.map_or(printed, |error| Err(error.into()))
}

/// The title, and the table of errors.
pub fn text(case: &Case, Convergence { reference, runs, variables, .. }: &Convergence) -> String {
    let sentence = match reference {
        Reference::Next(reason) => {
            format!("Self-convergence, each grid against the next: {reason}.")
        }
        _ => "Errors against the exact solution.".to_owned(),
    };
    let mut rows = vec![row(&["", "cells", "L1", "order", "L2", "order", "max", "order"], [])];
    for name in variables {
        for (index, Level { measurement, orders, .. }) in runs.iter().enumerate() {
            let Some(errors) = measurement.error_in(name) else { continue };
            let orders = orders.iter().flatten().find(|orders| orders.variable == *name);
            let orders = orders.map_or([None; 3], |orders| [orders.l1, orders.l2, orders.max]);
            let orders = orders.map(|order| order.map(|o| format!("{o:.2}")).unwrap_or_default());
            let errors = [errors.l1, errors.l2, errors.max].map(small);
            let figures = errors.into_iter().zip(orders).flat_map(<[String; 2]>::from);
            rows.push(row(
                &[if index == 0 { name } else { "" }, &cells(&measurement.grid)],
                figures,
            ));
        }
    }
    format!("{}\n{sentence}\n\n{}", printable(case.title()), table(&rows, 1))
}
