//! Error against time on a circularly polarised Alfvén wave that crosses the mesh obliquely.
//!
//! The codes treat the field in the plane and the field across it differently, and rank differently
//! by each, so one component of either kind is timed, and then both together.

use std::f64::consts::PI;

use anyhow::Result;
use hllx_integrate::Scheme;
use ndarray::Array1;

use super::course::{Course, Plot, mean_distance};
use crate::bench::athena::{ALFVEN_WAVE, Input, Method, Variable};
use crate::bench::report::Comparison;
use crate::bench::track::Track;
use crate::problems::Problem;

/// Most of the error at the default CFL number is that of the splitting, which falls with its square.
const SHORT_STEP: f64 = 0.3;

const IN_THE_PLANE: Course = Course {
    target: 1e-4,
    meshes: &[16, 24, 32, 40, 48, 64, 80, 96, 112, 128, 160, 192, 256, 384],
    stops_at_target: true,
    usual_rounds: 3,
    plot: Plot {
        name: "alfven-wave-bx-error-against-time",
        title: "Error against time on an oblique Alfvén wave",
        error: "mean error in Bx",
        caption: "Every curve starts at 16 × 8 cells. The wave has amplitude 0.1 and runs for one period.",
    },
};

const ACROSS_THE_PLANE: Course = Course {
    target: 1e-5,
    plot: Plot {
        name: "alfven-wave-bz-error-against-time",
        error: "mean error in Bz",
        ..IN_THE_PLANE.plot
    },
    ..IN_THE_PLANE
};

const BOTH: Course = Course {
    plot: Plot {
        name: "alfven-wave-error-against-time",
        error: "the greater of the mean errors in Bx and Bz",
        ..IN_THE_PLANE.plot
    },
    ..ACROSS_THE_PLANE
};

pub(in crate::bench) fn run(track: &mut Track) -> Result<()> {
    race(track, &IN_THE_PLANE, &["Bx"], Variable::BX, &Method::ALFVEN_WAVE_BX)?;
    race(track, &ACROSS_THE_PLANE, &["Bz"], Variable::BZ, &Method::ALFVEN_WAVE_BZ)?;
    // With PPM the error grows again before it has fallen so far.
    race(track, &BOTH, &["Bx", "Bz"], Variable::BX, &Method::ALFVEN_WAVE_BX[1..])
}

/// Our error is the greatest among some `names`. Athena++ is held only to the first, which is its `variable`.
fn race(
    track: &mut Track,
    course: &Course,
    names: &[&str],
    variable: Variable,
    methods: &[Method],
) -> Result<()> {
    let problem = Problem::oblique_alfven_wave()?;
    let error = |cells, field: &_| {
        Ok(peer_error(field, &problem.exact_at_centres(names[0], cells)?, cells))
    };
    let mut peers = Vec::new();
    for &method in methods {
        let input = |cells| Input::oblique_alfven_wave(&problem, cells, method);
        for athena in track.athenas(ALFVEN_WAVE, method) {
            let label = athena.label_with(method);
            peers.push(course.peer_entrant(label, athena, input, variable, error)?);
        }
    }
    let schemes = [
        ("default", Scheme::default()),
        ("CFL 0.3", Scheme::default().with_cfl(SHORT_STEP)),
        ("order 5", Scheme::fifth_order()),
    ];
    let ours = schemes.into_iter().map(|(label, scheme)| {
        let label = format!("HLLXω, {label}");
        course.own_entrant(&label, &problem, scheme, |solver| {
            names.iter().try_fold(0.0, |most, name| Ok(problem.mean_error(solver, name)?.max(most)))
        })
    });
    for comparison in course.race(track, ours.collect::<Result<_>>()?, peers)? {
        let work = format!("{}: {}", names.join(" and "), comparison.work);
        track.report.add(Comparison { work, ..comparison });
    }
    Ok(())
}

/// Athena++ starts from a mix of values at the centres and means over the cells, so it is held to
/// whichever of the two is nearer.
fn peer_error(field: &Array1<f64>, at_centres: &Array1<f64>, cells: usize) -> f64 {
    // One wavelength spans each axis, and a sine's mean over a cell is a fixed share of its middle.
    let share = |cells: usize| (PI / cells as f64).sin() / (PI / cells as f64);
    let background = at_centres.sum() / at_centres.len() as f64;
    let means = (at_centres - background) * share(cells) * share(cells / 2) + background;
    mean_distance(field, at_centres).min(mean_distance(field, &means))
}
