//! The paper's claim where it matters most: what an error costs as a system grows.
//!
//! The problem is a pulse with sharp edges in Legendre moments, and a weak shock tube in the hyperbolic moment equations. Each runs to a
//! time at which its waves have parted. The reference is the default scheme on a much finer mesh.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Args;
use hllx_case::{Case, Norms};
use hllx_integrate::Solver;
use ndarray::Axis as ArrayAxis;

use crate::cost::cost_of;
use crate::output_directory;
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

const MOMENTS: [usize; 4] = [5, 10, 20, 50];

/// Each with its setting. Only HLLXω and the upwind flux are stable with the parabola, so the others take MUSCL. The
/// last shows how much of the gain is that of the flux.
const SCHEMES: [(&str, &str); 5] = [
    ("HLLXω", "scheme.flux=hllx-omega"),
    ("HLL", "scheme.flux=hll"),
    ("Rusanov", "scheme.flux=rusanov"),
    ("Upwind", "scheme.flux=upwind"),
    ("HLLXω with MUSCL", "scheme.reconstruction=muscl"),
];

/// The meshes double from the coarsest. The reference has so many times the cells of the finest.
const COARSEST: usize = 20;
const FINER: usize = 2;

/// A run that takes less than this many seconds is repeated until it has, and the best time counts.
const TIMED_SECONDS: f64 = 0.2;

/// A bundled case with a parameter `N`, and the mean error in one `variable` that it is run to.
struct Study {
    title: &'static str,
    case: &'static str,
    settings: &'static [&'static str],
    variable: &'static str,
    /// With first order, and with the reconstruction that each flux has by default.
    targets: [f64; 2],
    finest: usize,
}

const STUDIES: [Study; 2] = [
    Study {
        title: "Radiation",
        case: "pn-pulse",
        settings: &["initial.u0=abs(x) < 0.3"],
        variable: "u0",
        targets: [4e-3, 1e-3],
        finest: 10_240,
    },
    Study {
        title: "Rarefied gas",
        case: "moment-tube",
        settings: &["initial.left.rho=1.2", "time.end=0.1", "grid.x=[-0.5, 0.5]"],
        variable: "rho",
        targets: [1.2e-3, 2e-4],
        finest: 2560,
    },
];

/// Times each flux to a given error, from 5 to 50 moments.
#[derive(Args)]
pub struct Moments {
    /// The numbers of moments [default: 5 10 20 50]
    #[arg(value_parser = clap::value_parser!(u16).range(4..=200))]
    moments: Vec<u16>,
    /// Where to write [default: target/bench]
    #[arg(long, value_name = "DIRECTORY")]
    out: Option<PathBuf>,
}

impl Moments {
    /// Prints the tables, and draws `cost-of-moments.svg`.
    ///
    /// # Errors
    /// If a run fails or never reaches its error, or a file cannot be written.
    pub fn run(self) -> Result<()> {
        let given = Vec::from_iter(self.moments.iter().map(|&count| usize::from(count)));
        let moments = if given.is_empty() { &MOMENTS[..] } else { &given };
        let caption =
            "Seconds on one core to a mean error, interpolated between meshes that double.";
        let mut sheet = Sheet::new("What an error costs as a system grows", caption, []);
        for study in &STUDIES {
            let references =
                moments.iter().map(|&count| study.solve(count, FINER * study.finest, &[]));
            let references = references.collect::<Result<Vec<_>>>()?;
            for order in 0..2 {
                let (panel, table) = study.compare(order, moments, &references)?;
                println!("{table}");
                sheet.panels.push(panel);
                sheet.tables.push(table);
            }
        }
        sheet.write(&self.out.unwrap_or_else(|| output_directory("bench")), "cost-of-moments", true)
    }
}

impl Study {
    /// The fluxes at the first or the second `order`, for each number of `moments` with its reference.
    fn compare(
        &self,
        order: usize,
        moments: &[usize],
        references: &[(Solver, f64)],
    ) -> Result<(Panel, Table)> {
        let (target, name) = (self.targets[order], ["first order", "second order"][order]);
        let title = format!("{}, {name}, to {target:e} in {}", self.title, self.variable);
        let (mut curves, mut rows) = (Vec::new(), Vec::new());
        for (style, &(label, setting)) in SCHEMES[..4 + order].iter().enumerate() {
            let scheme = &[setting, "scheme.reconstruction=constant"][..2 - order];
            let costs = moments
                .iter()
                .zip(references)
                .map(|(&count, (fine, _))| self.cost(count, scheme, fine, target));
            let (seconds, cells): (Vec<_>, Vec<_>) =
                costs.collect::<Result<Vec<_>>>()?.into_iter().unzip();
            let points = moments.iter().map(|&count| count as f64).zip(seconds.iter().copied());
            curves.push(Curve::new(label, Look::MarkedLine(style), points));
            let milliseconds = seconds.iter().map(|seconds| 1e3 * seconds).collect();
            rows.push(Row {
                timed: true,
                ..Row::new(&format!("{label}, ms"), Notation::Fixed(2), milliseconds)
            });
            rows.push(Row::new(&format!("{label}, cells"), Notation::Fixed(0), cells));
        }
        let panel = Panel::new(&title, Axis::log("moments"), Axis::log("seconds"), curves);
        let columns = moments.iter().map(usize::to_string).collect();
        Ok((Panel { timed: true, ..panel }, Table { title, columns, rows }))
    }

    /// The seconds and the cells with which a `scheme` comes within `target` of the `fine` solution.
    fn cost(
        &self,
        moments: usize,
        scheme: &[&str],
        fine: &Solver,
        target: f64,
    ) -> Result<(f64, f64)> {
        let field = |solver: &Solver| {
            let values = solver.variable(self.variable).context("the case has no such variable")?;
            anyhow::Ok(values.insert_axis(ArrayAxis(0)))
        };
        let (mut runs, mut cells) = (Vec::new(), COARSEST);
        while cells <= self.finest && runs.last().is_none_or(|&(_, _, error)| error > target) {
            let (solver, mut seconds) = self.solve(moments, cells, scheme)?;
            for _ in 0..((TIMED_SECONDS / seconds) as usize).min(4) {
                seconds = seconds.min(self.solve(moments, cells, scheme)?.1);
            }
            let names = [self.variable.to_owned()];
            let norms = Norms::between(&names, field(&solver)?.view(), field(fine)?.view());
            runs.push((seconds, cells as f64, norms.context("the meshes do not nest")?[0].l1));
            cells *= 2;
        }
        let seconds = cost_of(target, runs.iter().map(|run| (run.0, run.2)));
        let cells = cost_of(target, runs.iter().map(|run| (run.1, run.2)));
        seconds.zip(cells).with_context(|| {
            format!("no two meshes of {scheme:?} enclose {target:e} at {moments} moments")
        })
    }

    /// The solver at the end, and the seconds that its steps have taken.
    fn solve(&self, moments: usize, cells: usize, scheme: &[&str]) -> Result<(Solver, f64)> {
        let sizes = [format!("model.parameters.N={}", moments - 1), format!("grid.cells={cells}")];
        let case =
            Case::load(self.case, &[self.settings, scheme, &[&sizes[0], &sizes[1]]].concat())?;
        let (mut solver, start) = (case.solver(Some(NonZeroUsize::MIN))?, Instant::now());
        solver.advance_to(case.end_time())?;
        let seconds = start.elapsed().as_secs_f64();
        anyhow::ensure!(
            solver.progress().breakdowns == [None; 2],
            "{} broke down on {cells} cells",
            self.case
        );
        Ok((solver, seconds))
    }
}
