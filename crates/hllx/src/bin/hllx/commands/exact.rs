//! `hllx exact`

use hllx::exact::Solution;
use serde_json::json;

use crate::arguments::{CaseArguments, OutputArguments, ReportArguments};
use crate::failure::Outcome;
use crate::job::coplanar_note;
use crate::pictures::Source;
use crate::results::{Request, Results};
use crate::terminal::{self, printable, rounded, row, table};

const EXAMPLES: &str = "\
Examples:
  hllx exact mhd-tube
  hllx exact sod --set initial.left.p=10 --set time.end=0.3 -o exact.csv --plot exact.svg";

/// Print the waves of the exact solution, and write or draw it at the end time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub(crate) fn execute(Arguments { case, output, report }: Arguments) -> Outcome {
    let (case, json) = (case.load(&[])?, report.json);
    let request = Request::default().updated(output, report)?;
    let mut results = Results::open(&request, &case, None)?;
    let (exact, time) = (case.exact()?, case.end_time());
    let solution = exact.riemann();

    let mut notes = Vec::new();
    if let Err(reason) = exact.holds_at(time) {
        notes.push(format!("this is the solution on an unbounded line; in the case, {reason}"));
    }
    notes.extend(coplanar_note(&exact).map(str::to_owned));
    notes.extend(
        solution.filter(|s| s.has_vacuum()).map(|_| "the solution holds a vacuum".to_owned()),
    );
    let mut summary = solution.map_or(json!({}), |solution| json!(solution));
    summary["time"] = time.into();
    summary["cells"] = case.grid().cells().into();
    summary["notes"] = json!(notes);

    if results.are_wanted() {
        results.write(&case, time, exact.field(time)?.view(), &summary, Source::Exact)?;
    }
    let printed = if json {
        terminal::print_json(&summary)
    } else {
        let formulas =
            || "The solution is given by formulas; -o writes it and --plot draws it.\n".to_owned();
        request.print(&format!(
            "{}\n\n{}",
            printable(case.title()),
            solution.map_or_else(formulas, waves)
        ))
    };
    notes.iter().for_each(|note| terminal::remark("note", note));
    printed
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
