//! Error against time on the Orszag–Tang vortex, which has no exact solution.

use anyhow::Result;
use hllx_integrate::{Reconstruction, Scheme};

use super::course::{Course, Plot, mean_distance};
use super::fine_run::{FineRun, Recipe};
use crate::bench::athena::{Input, Method, ORSZAG_TANG, Variable};
use crate::bench::track::Track;
use crate::bench::workload::muscl;
use crate::problems::{Problem, values};

const FINE_RUN: Recipe =
    Recipe { name: "orszag-tang", cells: 768, peer: (ORSZAG_TANG, Input::orszag_tang) };

const COURSE: Course = Course {
    target: 3e-3,
    // Each divides the mesh of the fine run.
    meshes: &[32, 48, 64, 96, 128, 192, 256, 384],
    stops_at_target: true,
    usual_rounds: 3,
    plot: Plot {
        name: "orszag-tang-error-against-time",
        title: "Error against time on the Orszag–Tang vortex",
        error: "mean error in the density",
        caption: "Every curve starts at 32² cells. The error at t = 0.5 is the distance from a run on \
                  768² cells, averaged onto each mesh, or at order 5 taken at its centres.",
    },
};

const ORDERS: Course = Course {
    plot: Plot { name: "orszag-tang-orders-error-against-time", ..COURSE.plot },
    ..COURSE
};

pub(in crate::bench) fn run(track: &mut Track) -> Result<()> {
    race(track, &COURSE, ("HLLXω, MUSCL", muscl()))
}

pub(in crate::bench) fn at_fifth_order(track: &mut Track) -> Result<()> {
    race(track, &ORDERS, ("HLLXω, order 5", Scheme::fifth_order()))
}

/// The default and one `other` scheme against Athena++.
fn race(track: &mut Track, course: &Course, other: (&str, Scheme)) -> Result<()> {
    let schemes = [("HLLXω (default)", Scheme::default()), other];
    let problem = Problem::orszag_tang()?;
    let fine_run = FineRun::load_or_compute(track, &problem, &FINE_RUN)?;
    let error = |cells, density: &_| Ok(mean_distance(density, &fine_run.averages(cells)));
    let mut peers = Vec::new();
    for method in [Method::VORTEX_LINEAR, Method::VORTEX_HIGH_ORDER] {
        let input = |cells| Input::orszag_tang(&problem, cells, method);
        for athena in track.athenas(ORSZAG_TANG, method) {
            let label = athena.label_with(method);
            peers.push(course.peer_entrant(label, athena, input, Variable::DENSITY, error)?);
        }
    }
    let ours = schemes.into_iter().map(|(label, scheme)| {
        course.own_entrant(label, &problem, scheme, |solver| {
            let (cells, density) = (solver.grid().extents()[0].cells, values(solver, "rho")?);
            match scheme.reconstruction {
                Reconstruction::Quartic => Ok(mean_distance(&density, &fine_run.at_centres(cells))),
                _ => error(cells, &density),
            }
        })
    });
    let comparisons = course.race(track, ours.collect::<Result<_>>()?, peers)?;
    track.report.extend(comparisons);
    Ok(())
}
