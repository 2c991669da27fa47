//! Error against time on the Orszag–Tang vortex, which has no exact solution.

use anyhow::Result;
use hllx_integrate::Scheme;

use super::course::{Course, Plot, mean_distance};
use super::fine_run::FineRun;
use crate::bench::athena::{Input, Method, ORSZAG_TANG, Variable};
use crate::bench::track::Track;
use crate::bench::workload::muscl;
use crate::problems::{Problem, values};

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

pub(in crate::bench) fn run(track: &mut Track) -> Result<()> {
    let problem = Problem::orszag_tang()?;
    let fine_run = FineRun::load_or_compute(track, &problem)?;
    let error = |cells, density: &_| Ok(mean_distance(density, &fine_run.averages(cells)));
    let mut peers = Vec::new();
    for method in [Method::VORTEX_LINEAR, Method::VORTEX_HIGH_ORDER] {
        let input = |cells| Input::orszag_tang(&problem, cells, method);
        for athena in track.athenas(ORSZAG_TANG, method) {
            let label = athena.label_with(method);
            peers.push(COURSE.peer_entrant(label, athena, input, Variable::DENSITY, error)?);
        }
    }
    let schemes = [("HLLXω (default)", Scheme::default()), ("HLLXω, MUSCL", muscl())];
    let ours = schemes.into_iter().map(|(label, scheme)| {
        COURSE.own_entrant(label, &problem, scheme, |solver| {
            error(solver.grid().extents()[0].cells, &values(solver, "rho")?)
        })
    });
    let fifth_order =
        COURSE.own_entrant("HLLXω, order 5", &problem, Scheme::fifth_order(), |solver| {
            let cells = solver.grid().extents()[0].cells;
            Ok(mean_distance(&values(solver, "rho")?, &fine_run.at_centres(cells)))
        });
    let comparisons =
        COURSE.race(track, ours.chain([fifth_order]).collect::<Result<_>>()?, peers)?;
    track.report.extend(comparisons);
    Ok(())
}
