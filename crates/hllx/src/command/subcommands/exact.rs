//! `hllx exact`

use crate::Case;
use crate::command::arguments::{CaseArguments, OutputArguments, ReportArguments, ThreadArguments};
use crate::command::failure::Outcome;
use crate::command::progress::observer;
use crate::command::terminal::{self, printable, row, table};
use crate::exact::Solution;
use crate::run::internal::rounded;
use crate::run::{ExactReport, exact};

const EXAMPLES: &str = "\
Examples:
  hllx exact mhd-tube
  hllx exact brio-wu --compound
  hllx exact sod --set initial.left.p=10 --set time.end=0.3 -o exact.csv --plot exact.svg";

/// Print the waves of the exact solution, and write or draw it at the end time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// For coplanar MHD data whose field reverses, give the solution that schemes converge to, with
    /// a compound wave or an intermediate shock
    #[arg(long)]
    compound: bool,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    threads: ThreadArguments,
}

pub(crate) fn execute(Arguments { case, compound, output, report, threads }: Arguments) -> Outcome {
    let (case, mut options) = (case.load(&[])?, output.added_to(report.options(&threads)));
    options.compound = compound;
    terminal::check_stdout_is_free(options.takes_stdout(), report.json)?;
    let found = exact(&case, &options, observer())?;
    let printed = if report.json {
        terminal::print_json(&found)
    } else {
        terminal::print_beside(options.takes_stdout(), &text(&case, &found))
    };
    terminal::print_notes(&found.notes);
    printed
}

/// The title, and the waves if there are any.
pub fn text(case: &Case, found: &ExactReport) -> String {
    let formulas =
        || "The solution is given by formulas; -o writes it and --plot draws it.\n".to_owned();
    let solution = found.solution.as_ref().map_or_else(formulas, waves);
    format!("{}\n\n{solution}", printable(case.title()))
}

/// The states from left to right, and between each two the wave with its speeds.
fn waves(solution: &Solution) -> String {
    let (states, names) = (solution.states(), solution.variables());
    let mut rows = vec![row(&["", "speed"], names.iter().map(|&name| name.to_owned()))];
    let largest = |k: usize| states.iter().map(|state| state[k].abs()).fold(0.0, f64::max);
    for (index, state) in states.iter().enumerate() {
        // A velocity or field of the size of round-off is shown as 0; a thin gas is shown as it is.
        let value = |(k, &value): (usize, &f64)| {
            let is_noise = names[k].starts_with(['v', 'B']) && value.abs() < 1e-13 * largest(k);
            rounded(if is_noise { 0.0 } else { value }, 7)
        };
        rows.push(row(&[&format!("state {}", index + 1), ""], state.iter().enumerate().map(value)));
        if let Some(wave) = solution.waves().get(index) {
            let [left, right] = wave.speeds.map(|speed| rounded(speed, 7));
            let speeds = if wave.kind.is_fan() { format!("{left} to {right}") } else { left };
            rows.push(row(&[&format!("  {}", wave.kind), &speeds], []));
        }
    }
    table(&rows, 2)
}
