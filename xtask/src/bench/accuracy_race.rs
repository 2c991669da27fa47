//! Error against time on the paper's MHD tube, at second order.

use anyhow::{Result, ensure};
use hllx_flux::{Flux, Omega, Probe};
use hllx_integrate::{Limiter, Reconstruction, Scheme};

use super::Track;
use super::athena::{Athena, Input, Order, SHOCK_TUBE};
use super::race::Runner;
use super::report::{Comparison, Unit};
use super::workload::Workload;
use crate::cost::cost_of;
use crate::problems::Problem;
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

const TARGET_ERROR: f64 = 1e-3;
const MESHES: [usize; 10] = [128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072];
/// Upwind decomposes a matrix at every face, and would take longer than all the others together.
const UPWIND_MESHES: usize = 3;
const ROUNDS: usize = 4;

/// One scheme of one code.
struct Entrant<'a> {
    label: String,
    /// A run and its error on each of the first meshes.
    runners: Vec<Runner<'a>>,
    errors: Vec<f64>,
}

pub(super) fn run(track: &mut Track) -> Result<()> {
    let problem = Problem::mhd_tube()?;
    let schemes = schemes()?;
    let ours = schemes.iter().map(|&(label, scheme)| own_entrant(&problem, label, scheme));
    let peers = track.athenas(SHOCK_TUBE, "hlld").into_iter();
    let entrants = ours.chain(peers.map(|athena| peer_entrant(&problem, athena)));
    let mut entrants = entrants.collect::<Result<Vec<_>>>()?;

    let runners: Vec<_> =
        entrants.iter_mut().flat_map(|entrant| entrant.runners.drain(..)).collect();
    let mut seconds = track.race(ROUNDS, &runners)?.into_iter().map(|timing| timing.seconds);
    drop(runners);
    let mut curves = Vec::new();
    for (style, Entrant { label, errors, .. }) in entrants.into_iter().enumerate() {
        let points = seconds.by_ref().take(errors.len()).zip(errors);
        curves.push(Curve::new(&label, Look::MarkedLine(style), points));
    }

    let reached = |curve: &Curve| {
        let seconds = cost_of(TARGET_ERROR, curve.points());
        if seconds.is_none() {
            println!("  {}: no two of its meshes enclose an error of {TARGET_ERROR}", curve.label);
        }
        Some((curve.label.clone(), seconds?))
    };
    let (ours, peers) = curves.split_at(schemes.len());
    let others: Vec<_> = peers.iter().filter_map(reached).collect();
    for curve in ours {
        if let Some((work, ours)) = reached(curve) {
            track.report.add(Comparison {
                work,
                unit: Unit::Seconds,
                ours,
                others: others.clone(),
            });
        }
    }
    sheet(curves).write(&track.directory, "error-against-time", true)
}

/// The default scheme with each flux, and with settings chosen for this tube as the peer's are.
fn schemes() -> Result<[(&'static str, Scheme); 7]> {
    let with = |flux| Scheme::default().with_flux(flux);
    Ok([
        ("HLL", with(Flux::Hll)),
        ("HLLX", with(Flux::Hllx(Probe::Local))),
        ("HLLXω (default)", Scheme::default()),
        (
            "HLLXω, ω = 0.5, CFL 1",
            with(Flux::HllxOmega(Omega::new(0.5)?, Probe::Local)).with_cfl(1.0),
        ),
        ("HLLXω, MUSCL", Scheme::default().with_reconstruction(Reconstruction::Muscl(Limiter::Mc))),
        ("HLLD", with(Flux::Own("hlld"))),
        ("upwind", with(Flux::Upwind)),
    ])
}

fn own_entrant<'a>(problem: &'a Problem, label: &str, scheme: Scheme) -> Result<Entrant<'a>> {
    let meshes = if scheme.flux == Flux::Upwind { &MESHES[..UPWIND_MESHES] } else { &MESHES };
    let runners = meshes.iter().map(|&cells| Workload::new(problem, scheme, cells, None).runner());
    let errors =
        meshes.iter().map(|&cells| problem.mean_error(&mut problem.solve(scheme, cells)?, "By"));
    Ok(Entrant {
        label: label.to_owned(),
        runners: runners.collect(),
        errors: errors.collect::<Result<_>>()?,
    })
}

fn peer_entrant<'a>(problem: &Problem, athena: &'a Athena) -> Result<Entrant<'a>> {
    let mut entrant = Entrant { label: athena.label(), runners: Vec::new(), errors: Vec::new() };
    for cells in MESHES {
        let input = Input::tube(problem, cells, Order::Second)?;
        let [x, by] = athena.transverse_field(&input)?;
        ensure!(x.len() == cells, "{} wrote {} of {cells} cells", entrant.label, x.len());
        entrant.errors.push((by - problem.exact_values("By", &x)?).abs().sum() / cells as f64);
        entrant.runners.push(athena.runner(vec![input]));
    }
    Ok(entrant)
}

fn sheet(curves: Vec<Curve>) -> Sheet {
    let table = Table {
        title: "Mean error in By, by cells".to_owned(),
        columns: MESHES.iter().map(usize::to_string).collect(),
        rows: curves
            .iter()
            .filter(|curve| curve.y.len() == MESHES.len())
            .map(|curve| Row::new(&curve.label, Notation::Scientific(2), curve.y.clone()))
            .collect(),
    };
    let panel =
        Panel::new("", Axis::log("seconds on one core"), Axis::log("mean error in By"), curves);
    let caption = "Every curve starts at 128 cells. hllx runs the safeguard and the parabola, or for HLL \
                   and where stated MUSCL with the MC limiter. Athena++ runs its van Leer integrator \
                   with linear reconstruction at CFL number 1. A time is the best of several, without \
                   set-up and output.";
    let title = "Error against time on the MHD tube, at second order";
    Sheet { tables: vec![table], ..Sheet::new(title, caption, [Panel { timed: true, ..panel }]) }
}
