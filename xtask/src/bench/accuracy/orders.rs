//! Error against time for order 5 and for the default: on smooth flow, and behind a shock.

use anyhow::Result;
use hllx_integrate::{Reconstruction, Scheme, Solver};
use ndarray::{Array1, s};

use super::course::{Course, Plot, mean_distance};
use crate::bench::track::Track;
use crate::problems::{Problem, values};

const VORTEX: Course = Course {
    target: 1e-6,
    meshes: &[16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024],
    stops_at_target: true,
    usual_rounds: 3,
    plot: Plot {
        name: "isentropic-vortex-error-against-time",
        title: "Error against time on the isentropic vortex",
        error: "mean error in the density",
        caption: "Both curves start at 16² cells, and run to t = 2.",
    },
};

const SHU_OSHER: Course = Course {
    target: 5e-3,
    meshes: &[200, 400, 800, 1600, 3200],
    stops_at_target: false,
    usual_rounds: 4,
    plot: Plot {
        name: "shu-osher-error-against-time",
        title: "Error against time on the tube of Shu and Osher",
        error: "mean error in the density",
        caption: "Both curves start at 200 cells. The error is the distance from the default on 25 600 cells, \
                  averaged onto each mesh, or at order 5 taken at its centres.",
    },
};

/// An even number of these span a cell of each mesh.
const FINE_CELLS: usize = 25_600;

pub(in crate::bench) fn isentropic_vortex(track: &mut Track) -> Result<()> {
    let problem = Problem::isentropic_vortex()?;
    race(track, &VORTEX, &problem, |solver| problem.mean_error(solver, "rho"))
}

pub(in crate::bench) fn shu_osher(track: &mut Track) -> Result<()> {
    let problem = Problem::shu_osher()?;
    let fine = values(&problem.solve(Scheme::default(), FINE_CELLS)?, "rho")?;
    race(track, &SHU_OSHER, &problem, |solver| {
        let ratio = FINE_CELLS / solver.grid().cells();
        let is_centred = solver.scheme().reconstruction == Reconstruction::Quartic;
        let read = if is_centred { ratio / 2 - 1..ratio / 2 + 1 } else { 0..ratio };
        let cells = fine.exact_chunks(ratio).into_iter();
        let coarse = cells.map(|cell| cell.slice(s![read.clone()]).sum() / read.len() as f64);
        Ok(mean_distance(&values(solver, "rho")?, &Array1::from_iter(coarse)))
    })
}

fn race(
    track: &mut Track,
    course: &Course,
    problem: &Problem,
    error: impl Fn(&mut Solver) -> Result<f64>,
) -> Result<()> {
    let fifth = course.own_entrant("order 5", problem, Scheme::fifth_order(), &error)?;
    let second = course.own_entrant("the default", problem, Scheme::default(), &error)?;
    let comparisons = course.race(track, vec![fifth], vec![second])?;
    track.report.extend(comparisons);
    Ok(())
}
