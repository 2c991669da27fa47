//! `hllx check`

use crate::case::{SpeedCheck, SpeedFault};
use crate::command::arguments::{CaseArguments, ThreadArguments};
use crate::command::failure::{Failure, Outcome};
use crate::command::progress::observer;
use crate::command::report::heading;
use crate::command::terminal::{self, row, table};
use crate::run::internal::rounded;
use crate::run::{CheckReport, check};

const EXAMPLES: &str = "\
Examples:
  hllx check ten-moment
  hllx check my-model.toml --set model.parameters.g=1.62

The status is 2 if the case is invalid, an eigenvalue is complex, or the speeds miss one.";

/// Validate a case without running it, and compare its wave speeds with the true eigenvalues
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// Print one JSON object, with the resolved case, in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadArguments,
}

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    let case = arguments.case.load(&[])?;
    let report = check(&case, &arguments.threads.options(), observer())?;
    let printed =
        if arguments.json { terminal::print_json(&report) } else { terminal::print(text(&report)) };
    let input = arguments.case.case.display();
    fault(&report).map_or(printed, |fault| Err(Failure::BadInput(format!("{input}: {fault}"))))
}

/// The heading, and a row for each state.
pub fn text(report: &CheckReport) -> String {
    let header = row(&["state", "axis", "stated speeds", "eigenvalues", ""], []);
    let rows: Vec<_> = [header].into_iter().chain(report.speeds.iter().map(describe)).collect();
    let verdict = if report.ok { "\nThe case is valid.\n" } else { "" };
    let speeds =
        if report.speeds.is_empty() { String::new() } else { format!("\n{}", table(&rows, 5)) };
    format!("{}{speeds}{verdict}", heading(&report.case, report.scheme))
}

/// The first fault in the speeds, in words.
pub fn fault(report: &CheckReport) -> Option<String> {
    report.speeds.iter().find_map(|SpeedCheck { state, axis, fault, .. }| {
        Some(format!("{state}, along {axis}: {}", (*fault)?))
    })
}

fn describe(check: &SpeedCheck) -> Vec<String> {
    let span = |[low, high]: [f64; 2]| format!("{} to {}", rounded(low, 6), rounded(high, 6));
    let real = check.eigenvalues.iter().map(|[re, _]| *re);
    let real = [real.clone().fold(f64::INFINITY, f64::min), real.fold(f64::NEG_INFINITY, f64::max)];
    let verdict = match check.fault {
        None => "ok".to_owned(),
        Some(SpeedFault::Complex) => {
            let largest = check.eigenvalues.iter().map(|[_, im]| *im).fold(0.0, f64::max);
            let pairs = check.eigenvalues.iter().filter(|[_, im]| *im > 0.01 * largest);
            let pairs = pairs.map(|[re, im]| format!("{} ± {}i", rounded(*re, 4), rounded(*im, 3)));
            format!("complex: {}", pairs.collect::<Vec<_>>().join(", "))
        }
        Some(_) => "not enclosed".to_owned(),
    };
    row(&[&check.state, &check.axis], [span(check.bounds), span(real), verdict])
}
