//! `hllx converge`

use hllx::Case;
use hllx::case::Norms;
use hllx::ndarray::ArrayD;
use hllx::plot::{Axis, Figure, LinePlot, Series};
use serde_json::{Value, json};

use crate::arguments::{CaseArguments, ReportArguments, ThreadArguments, count, places_of};
use crate::failure::{Failure, Outcome};
use crate::pictures::{PictureFile, positive, shown};
use crate::remarks::Remarks;
use crate::study::{Measurement, Trial, exact_notes, nests, resized};
use crate::terminal::{self, printable, row, small, table};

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
    let chosen = places_of(&report.variables, &case)?;
    let notes = exact_notes(&case);
    let cases = ladder(&case, cells, notes.is_ok())?;
    let picture = report.plot.as_deref().map(PictureFile::probed).transpose()?;
    let remarks = &mut Remarks::default();

    let (mut runs, mut places): (Vec<Measurement>, _) = (Vec::new(), Vec::new());
    let mut coarser: Option<ArrayD<f64>> = None;
    for case in &cases {
        let mut trial = Trial::run(case, threads.threads, remarks)?;
        if notes.is_ok() {
            let exact = case.exact()?;
            let errors = exact.errors(&mut trial.solver)?;
            runs.push(trial.measure(Some(errors)));
            if places.is_empty() {
                places = shown(&chosen, &exact.field(case.end_time())?.view());
            }
        } else {
            let fields = case.fields(&mut trial.solver).into_owned();
            if let (Some(run), Some(coarse)) = (runs.last_mut(), &coarser) {
                run.errors = Norms::between(case.variables(), coarse.view(), fields.view());
            }
            runs.push(trial.measure(None));
            places = shown(&chosen, &fields.view());
            coarser = Some(fields);
        }
    }

    let names: Vec<_> = places.into_iter().map(|place| case.variables()[place].as_str()).collect();
    if let Some(picture) = picture {
        picture.write(&figure(&case, &runs, &names))?;
    }
    let printed = if report.json {
        let (reference, notes) =
            notes.as_deref().map_or(("self", &[][..]), |notes| ("exact", notes));
        terminal::print_json(
            &json!({ "reference": reference, "runs": to_json(&runs), "notes": notes }),
        )
    } else {
        let reference = match &notes {
            Ok(_) => "Errors against the exact solution.".to_owned(),
            Err(reason) => format!("Self-convergence, each grid against the next: {reason}."),
        };
        terminal::print(format!(
            "{}\n{reference}\n\n{}",
            printable(case.title()),
            text(&runs, &names)
        ))
    };
    notes.iter().flatten().for_each(|note| terminal::remark("note", note));
    printed
}

/// The case on each grid, coarsest first.
fn ladder(case: &Case, mut cells: Vec<usize>, has_exact: bool) -> Outcome<Vec<Case>> {
    if case.table_path().is_some() {
        let reason = "initial.file: a table fixes the grid, so this case cannot be refined";
        return Err(Failure::BadInput(reason.to_owned()));
    } else if cells.is_empty() {
        cells = match case.grid().extents() {
            [x] => [1, 2, 4, 8].map(|factor| factor * x.cells).into(),
            extents => [1, 2, 4].map(|factor| factor * extents[0].cells.div_ceil(4)).into(),
        };
    }
    cells.sort_unstable();
    cells.dedup();
    let cases = cells.iter().map(|&cells| resized(case, cells)).collect::<Outcome<Vec<_>>>()?;
    let is_regular = cases.windows(2).all(|pair| nests(&pair[0], &pair[1]))
        && cells.windows(3).all(|three| three[1] / three[0] == three[2] / three[1]);
    let needed = match cases.len() {
        ..2 if has_exact => "an order needs two grids or more",
        count if !has_exact && (count < 3 || !is_regular) => {
            "without an exact solution an order needs three grids or more, each along every axis \
             the same whole multiple of the one before, such as 100,200,400"
        }
        _ => return Ok(cases),
    };
    Err(Failure::BadInput(format!("--cells: {needed}")))
}

fn sizes(norms: &Norms) -> [f64; 3] {
    [norms.l1, norms.l2, norms.max]
}

/// The order in each norm from the run before `index` to that run, where both errors are above 0.
fn orders(runs: &[Measurement], index: usize, variable: &str) -> [Option<f64>; 3] {
    [0, 1, 2].map(|norm| {
        let (coarse, fine) = (&runs[index.checked_sub(1)?], &runs[index]);
        let gain = sizes(coarse.error_in(variable)?)[norm] / sizes(fine.error_in(variable)?)[norm];
        Some(gain.ln() / (along_x(fine) / along_x(coarse)).ln()).filter(|order| order.is_finite())
    })
}

fn along_x(run: &Measurement) -> f64 {
    run.grid.extents()[0].cells as f64
}

fn to_json(runs: &[Measurement]) -> Value {
    let entry = |(index, run): (usize, &Measurement)| {
        let by_variable = |errors: &Vec<Norms>| -> Value {
            let entries = errors.iter().map(|Norms { variable, .. }| {
                let [l1, l2, max] = orders(runs, index, variable);
                (variable.clone(), json!({ "l1": l1, "l2": l2, "max": max }))
            });
            entries.collect()
        };
        let mut entry = run.to_json();
        entry["orders"] = run.errors.as_ref().filter(|_| index > 0).map(by_variable).into();
        entry
    };
    runs.iter().enumerate().map(entry).collect()
}

fn text(runs: &[Measurement], names: &[&str]) -> String {
    let mut rows = vec![row(&["", "cells", "L1", "order", "L2", "order", "max", "order"], [])];
    for name in names {
        for (index, run) in runs.iter().enumerate() {
            let Some(errors) = run.error_in(name) else { continue };
            let orders =
                orders(runs, index, name).map(|o| o.map_or(String::new(), |o| format!("{o:.2}")));
            let figures =
                sizes(errors).into_iter().zip(orders).flat_map(|(e, order)| [small(e), order]);
            rows.push(row(
                &[if index == 0 { name } else { "" }, &terminal::cells(&run.grid)],
                figures,
            ));
        }
    }
    table(&rows, 1)
}

fn figure(case: &Case, runs: &[Measurement], names: &[&str]) -> Figure {
    let errors = |name: &&str| {
        positive(runs.iter().filter_map(|run| Some((along_x(run), run.error_in(name)?.l1))))
    };
    let mut plot = LinePlot::new(Axis::log("cells along x"), Axis::log("L1 error"));
    for (name, (cells, errors)) in names.iter().zip(names.iter().map(errors)) {
        plot = plot.series(Series::marked_line(*name, &cells, &errors));
    }
    if let Some((cells, errors)) = names.iter().map(errors).find(|(cells, _)| !cells.is_empty()) {
        for (label, order) in [("first order", 1), ("second order", 2)] {
            let guide = cells.iter().map(|n| (*n, errors[0] * (cells[0] / n).powi(order)));
            let (cells, guide) = positive(guide);
            plot = plot.series(Series::reference(label, &cells, &guide));
        }
    }
    Figure::new(case.title()).panel(plot)
}
