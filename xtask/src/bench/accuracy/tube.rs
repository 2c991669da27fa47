//! Error against time on the paper's MHD tube, at second order.

use anyhow::Result;
use hllx_flux::{Flux, Omega, Probe};
use hllx_integrate::Scheme;

use super::course::{Course, Entrant, Plot, mean_distance};
use crate::bench::athena::{Input, Method, SHOCK_TUBE, Variable};
use crate::bench::track::Track;
use crate::bench::workload::muscl;
use crate::problems::Problem;

const COURSE: Course = Course {
    target: 1e-3,
    meshes: &[128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072],
    stops_at_target: false,
    usual_rounds: 4,
    plot: Plot {
        name: "error-against-time",
        title: "Error against time on the MHD tube, at second order",
        error: "mean error in By",
        caption: "Every curve starts at 128 cells. hllx runs the safeguard and the parabola, or for HLL \
                  and where stated MUSCL with the MC limiter. Athena++ runs its van Leer integrator \
                  with linear reconstruction at CFL number 1.",
    },
};

/// Upwind decomposes a matrix at every face, and would take longer than all the others together.
const UPWIND_COURSE: Course = Course { meshes: COURSE.meshes.split_at(3).0, ..COURSE };

const REFINED_COURSE: Course = Course {
    target: 1e-4,
    meshes: &[8192, 12288, 16384, 24576, 32768, 49152],
    stops_at_target: true,
    usual_rounds: 2,
    plot: Plot {
        name: "refined-tube-error-against-time",
        title: "Error against time on the MHD tube, with refinement",
        caption: "Every curve starts at 8192 cells on its finest level. Only hllx is refined.",
        ..COURSE.plot
    },
};

/// Athena++ on a `course`.
fn peers<'a>(track: &'a Track, course: &Course) -> Result<Vec<Entrant<'a>>> {
    let (problem, method) = (Problem::mhd_tube()?, Method::LINE);
    let peers = track.athenas(SHOCK_TUBE, method).into_iter().map(|athena| {
        let input = |cells| Input::tube(&problem, cells, method);
        course.peer_entrant(athena.label(), athena, input, Variable::BY, |cells, values| {
            Ok(mean_distance(values, &problem.exact_at_centres("By", cells)?))
        })
    });
    peers.collect()
}

pub(in crate::bench) fn refined(track: &mut Track) -> Result<()> {
    let (problem, course) = (Problem::mhd_tube()?.refined(7)?, &REFINED_COURSE);
    let error = |solver: &mut _| problem.mean_error(solver, "By");
    let ours = course.own_entrant("HLLXω, 7 levels", &problem, Scheme::default(), error)?;
    let comparisons = course.race(track, vec![ours], peers(track, course)?)?;
    track.report.extend(comparisons);
    Ok(())
}

pub(in crate::bench) fn run(track: &mut Track) -> Result<()> {
    let (problem, peers) = (Problem::mhd_tube()?, peers(track, &COURSE)?);
    let ours = schemes()?.into_iter().map(|(label, scheme)| {
        let course = if scheme.flux == Flux::Upwind { UPWIND_COURSE } else { COURSE };
        course.own_entrant(label, &problem, scheme, |solver| problem.mean_error(solver, "By"))
    });
    let comparisons = COURSE.race(track, ours.collect::<Result<_>>()?, peers)?;
    track.report.extend(comparisons);
    Ok(())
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
        ("HLLXω, MUSCL", muscl()),
        ("HLLD", with(Flux::Own("hlld"))),
        ("upwind", with(Flux::Upwind)),
    ])
}
