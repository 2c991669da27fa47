//! Errors and observed orders on finer and finer grids.

use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_case::internal::{distances, fixing_table, leave_room};
use hllx_plot::{Axis, Figure, LinePlot, Series};
use ndarray::ArrayD;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::trial::Trial;
use super::{Measurement, Reference, exact_notes, measured, names_at, nests, on_grids, picture};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::pictures::{positive, shown};
use crate::yardstick::Yardstick;
use crate::{Event, Options};

/// What [`converge`] found.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Convergence {
    /// What the errors are measured against.
    pub reference: Reference,
    /// Each grid, from the coarsest.
    pub runs: Vec<Level>,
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

/// The run on one grid.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// Its figures.
    #[serde(flatten)]
    pub measurement: Measurement,
    /// The orders from the grid before, if both have errors.
    #[serde(serialize_with = "by_variable")]
    pub orders: Option<Vec<Orders>>,
}

/// The observed order of one variable in each norm, where both errors are above 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orders {
    /// The variable.
    pub variable: String,
    /// The order of the mean error.
    pub l1: Option<f64>,
    /// That of its root mean square.
    pub l2: Option<f64>,
    /// That of the greatest.
    pub max: Option<f64>,
}

fn by_variable<S: Serializer>(orders: &Option<Vec<Orders>>, to: S) -> Result<S::Ok, S::Error> {
    let entry = |o: &Orders| (o.variable.clone(), json!({ "l1": o.l1, "l2": o.l2, "max": o.max }));
    orders.as_ref().map(|orders| orders.iter().map(entry).collect::<Value>()).serialize(to)
}

/// Runs a case with each number of `cells` along x. Other axes follow in proportion.
///
/// Without cells it takes 1, 2, 4 and 8 times the case's, or in more dimensions a quarter, a half
/// and all of them. Without an exact solution each grid is measured against the next.
///
/// # Errors
/// If the grids give no order, an option does not suit the case, a run fails, or the `observer`
/// stops the study.
pub fn converge(
    case: &Case,
    cells: &[usize],
    options: &Options,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Convergence, Error> {
    let audience = &mut Audience::new(&mut observer);
    let chosen = measured(&options.variables, case)?;
    let notes = exact_notes(case);
    let mut cases = ladder(case, cells, notes.is_ok())?;
    leave_room_for_fields(&mut cases, notes.is_ok())?;
    let picture = picture(case, options)?;

    let (mut runs, mut places): (Vec<Measurement>, _) = (Vec::new(), Vec::new());
    let mut coarser: Option<ArrayD<f64>> = None;
    for case in &cases {
        let mut trial = Trial::run(case, options.threads, audience)?;
        if notes.is_ok() {
            let exact = Yardstick::of(case)?.exact;
            let errors = exact.errors(&mut trial.solver)?;
            runs.push(trial.measure(Some(errors)));
            if places.is_empty() {
                places = shown(&chosen, &exact.field(case.end_time())?.view());
            }
        } else {
            let fields = case.fields(&mut trial.solver).into_owned();
            if let (Some(run), Some(coarse)) = (runs.last_mut(), &coarser) {
                run.errors = distances(case, [coarse.view(), fields.view()]);
            }
            runs.push(trial.measure(None));
            places = shown(&chosen, &fields.view());
            coarser = Some(fields);
        }
    }

    let variables = names_at(&places, case);
    let figure = figure(case, &runs, &variables);
    let plot_error = picture.and_then(|picture| picture.write(0, &figure, audience).err());
    let level = |(index, run): (usize, &Measurement)| Level {
        measurement: run.clone(),
        orders: runs[..index].last().and_then(|coarse| orders(coarse, run)),
    };
    let (reference, notes) = match notes {
        Ok(notes) => (Reference::Exact, notes),
        Err(reason) => (Reference::Next(reason), Vec::new()),
    };
    let runs = runs.iter().enumerate().map(level).collect();
    Ok(Convergence { reference, runs, notes, variables, plot_error, figure })
}

/// The case on each grid, coarsest first.
fn ladder(case: &Case, cells: &[usize], has_exact: bool) -> Result<Vec<Case>> {
    if let Some(table) = fixing_table(case) {
        let reason = format!("{table} fixes the grid, so this case cannot be refined");
        return Err(Error::argument("cells", reason));
    }
    let cells = match (cells, case.grid().extents()) {
        ([], [x]) => [1, 2, 4, 8].map(|factor| factor * x.cells).into(),
        ([], extents) => [1, 2, 4].map(|factor| factor * extents[0].cells.div_ceil(4)).into(),
        _ => cells.to_vec(),
    };
    let cases = on_grids(case, cells)?;
    let cells: Vec<_> = cases.iter().map(|case| case.grid().extents()[0].cells).collect();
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
    Err(Error::argument("cells", needed))
}

/// Refuses a ladder whose runs would not fit in the memory beside the fields that measure them: on
/// the first grid those of the exact solution, or else their own and those of the grid before.
fn leave_room_for_fields(cases: &mut [Case], has_exact: bool) -> Result {
    let mut coarser = 0.0;
    for case in cases.iter_mut().take(if has_exact { 1 } else { usize::MAX }) {
        let cells = case.grid().cells() as f64;
        leave_room(case, case.variables().len() as f64 * (1.0 + coarser / cells), 0.0)?;
        coarser = cells;
    }
    Ok(())
}

fn orders(coarse: &Measurement, fine: &Measurement) -> Option<Vec<Orders>> {
    let refinement = (along_x(fine) / along_x(coarse)).ln();
    let order = |gain: f64| Some(gain.ln() / refinement).filter(|order| order.is_finite());
    let pairs = coarse.errors.as_ref()?.iter().zip(fine.errors.as_ref()?);
    let orders = pairs.map(|(coarse, fine)| Orders {
        variable: fine.variable.clone(),
        l1: order(coarse.l1 / fine.l1),
        l2: order(coarse.l2 / fine.l2),
        max: order(coarse.max / fine.max),
    });
    Some(orders.collect())
}

fn along_x(run: &Measurement) -> f64 {
    run.grid.extents()[0].cells as f64
}

fn figure(case: &Case, runs: &[Measurement], names: &[String]) -> Figure {
    let errors = |name: &String| {
        positive(runs.iter().filter_map(|run| Some((along_x(run), run.error_in(name)?.l1))))
    };
    let mut plot = LinePlot::new(Axis::log("cells along x"), Axis::log("L1 error"));
    for (name, (cells, errors)) in names.iter().zip(names.iter().map(errors)) {
        plot = plot.series(Series::marked_line(name, &cells, &errors));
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
