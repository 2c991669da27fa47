//! Figure 9 and table 1: what an error costs on the MHD tube.

use std::sync::LazyLock;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;

use super::schemes::Contender;
use crate::cost::cost_of;
use crate::problems::Problem;
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

/// The error at which table 1 compares costs.
const TARGET: f64 = 0.005;

/// Table 1 as printed, in the order of the study.
const PUBLISHED: [f64; 6] = [0.510, 1.0, 2.253, 4.163, 8.057, 22.396];
const PLACE_OF_HLL: usize = 1;

/// The fluxes first run side by side. Meshes up to this size are then timed this many more times,
/// the fluxes in turn, and the best counts.
const RETIMED_CELLS: f64 = 2560.0;
const RETIMINGS: usize = 2;

const CFL: f64 = 0.95;

/// One flux on each of the paper's meshes.
struct Refinement {
    contender: Contender,
    runs: Vec<Run>,
}

struct Run {
    cells: f64,
    updates: f64,
    seconds: f64,
    by_error: f64,
    vz_error: f64,
}

type Quantity = fn(&Run) -> f64;

/// The runs take seconds, and the figure and the table share them.
fn study() -> Result<&'static [Refinement]> {
    static STUDY: LazyLock<Result<Vec<Refinement>>> = LazyLock::new(refine);
    STUDY.as_deref().map_err(|error| anyhow!("{error:#}"))
}

fn refine() -> Result<Vec<Refinement>> {
    let problem = Problem::mhd_tube()?;
    let timed = |contender: &Contender, cells: f64| {
        let solver = problem.start(contender.scheme(CFL), cells as usize)?;
        let start = Instant::now();
        anyhow::Ok((problem.finish(solver)?, start.elapsed().as_secs_f64()))
    };
    let refinement = |contender: Contender| {
        let mut runs = Vec::new();
        for cells in (3..=9).map(|level| f64::from(20 << level)) {
            let (mut solver, seconds) = timed(&contender, cells)?;
            let updates = cells * solver.progress().steps as f64;
            let [by_error, vz_error] =
                ["By", "vz"].map(|name| problem.mean_error(&mut solver, name));
            runs.push(Run { cells, updates, seconds, by_error: by_error?, vz_error: vz_error? });
        }
        Ok(Refinement { contender, runs })
    };
    let contenders = [Contender::lax_friedrichs()].into_iter().chain(Contender::family());
    let contenders = Vec::from_iter(contenders).into_par_iter().with_max_len(1);
    let mut study = contenders.map(refinement).collect::<Result<Vec<_>>>()?;
    for _ in 0..RETIMINGS {
        for Refinement { contender, runs } in &mut study {
            for run in runs.iter_mut().filter(|run| run.cells <= RETIMED_CELLS) {
                run.seconds = run.seconds.min(timed(contender, run.cells)?.1);
            }
        }
    }
    Ok(study)
}

pub(super) fn figure() -> Result<Sheet> {
    let study = study()?;
    let panel = |title, (x_label, x): (_, Quantity), (y_label, y): (_, Quantity)| {
        let curves = study.iter().map(|Refinement { contender, runs }| {
            let points = runs.iter().map(|run| (x(run), y(run)));
            Curve::new(&contender.label, Look::MarkedLine(contender.style), points)
        });
        Panel::new(title, Axis::log(x_label), Axis::log(y_label), curves.collect())
    };
    let cells: (_, Quantity) = ("cells", |run| run.cells);
    let by_error: (_, Quantity) = ("mean error in By", |run| run.by_error);
    let timed = panel("(c) Against measured time", ("seconds", |run| run.seconds), by_error);
    let panels = [
        panel("(a) Against the mesh", cells, by_error),
        panel("(b) Against work", ("cell updates", |run| run.updates), by_error),
        Panel { timed: true, ..timed },
        panel("(d) Another variable", cells, ("mean error in vz", |run| run.vz_error)),
    ];
    let caption = "The MHD tube of figure 8 on 160 to 10240 cells. The error is the mean distance from \
                   the exact value at the centre of a cell. The paper's plot against CPU time appears \
                   twice: (b) counts cell updates, and (c) was timed on one thread of this machine.";
    Ok(Sheet::new("Figure 9: error and cost on the MHD tube", caption, panels))
}

pub(super) fn table() -> Result<Sheet> {
    let study = study()?;
    let costs = |cost: Quantity, error: Quantity| {
        let costs = study.iter().map(|Refinement { contender, runs }| {
            cost_of(TARGET, runs.iter().map(|run| (cost(run), error(run))))
                .with_context(|| format!("no two meshes of {} enclose {TARGET}", contender.label))
        });
        costs.collect::<Result<Vec<_>>>()
    };
    let gain = |label, costs: Vec<f64>| {
        let gains = costs.iter().map(|cost| costs[PLACE_OF_HLL] / cost);
        Row::new(label, Notation::Fixed(2), gains.collect())
    };
    let work: Quantity = |run| run.cells * run.cells;
    let timed = gain("Measured time, error in By", costs(|run| run.seconds, |run| run.by_error)?);
    let rows = vec![
        Row::new("The paper, CPU time", Notation::Fixed(3), PUBLISHED.to_vec()),
        gain("Work, error in By", costs(work, |run| run.by_error)?),
        gain("Work, error in vz", costs(work, |run| run.vz_error)?),
        Row { timed: true, ..timed },
        Row::new(
            "Cells needed, error in By",
            Notation::Fixed(0),
            costs(|run| run.cells, |run| run.by_error)?,
        ),
    ];
    let columns = study.iter().map(|refinement| refinement.contender.label.clone()).collect();
    let table = Table { title: "Efficiency, HLL = 1".to_owned(), columns, rows };
    let caption = "The cost for HLL of a mean error of 0.005 on the MHD tube, over the cost for each \
                   flux. Work is the square of the number of cells, to which the cell updates are \
                   proportional. Costs are interpolated on logarithmic axes between the meshes of \
                   figure 9. The paper does not say which variable it measures.";
    Ok(Sheet {
        tables: vec![table],
        ..Sheet::new("Table 1: efficiency on the MHD tube", caption, [])
    })
}
