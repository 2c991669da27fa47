//! Error against time on a magnetised blast, with refinement in both codes.
//!
//! Each cell that no finer ones cover is held to the mean of a fine run over it, so neither code is judged by an interpolation.

use anyhow::Result;
use hllx_integrate::internal::{levels_of, sample};
use hllx_integrate::{Scheme, Solver};

use super::course::{Course, Plot};
use super::fine_run::{FineRun, Recipe};
use crate::bench::athena::{BLAST, Input, Leaf, Method, Variable};
use crate::bench::track::Track;
use crate::problems::Problem;

const LEVELS: usize = 2;

const FINE_RUN: Recipe =
    Recipe { name: "magnetised-blast", cells: 1536, peer: (BLAST, Input::blast) };

const COURSE: Course = Course {
    target: 4e-3,
    // Each divides the mesh of the fine run, and its coarsest level is made of whole blocks of Athena++.
    meshes: &[256, 384, 512, 768],
    stops_at_target: true,
    usual_rounds: 3,
    plot: Plot {
        name: "refined-blast-error-against-time",
        title: "Error against time on a magnetised blast, with refinement",
        error: "mean error in the density",
        caption: "Every curve starts at 64² cells and two finer levels. The error at t = 0.3 is the distance \
                  from a run on 1536² cells, averaged onto each cell.",
    },
};

pub(in crate::bench) fn run(track: &mut Track) -> Result<()> {
    let fine_run = FineRun::load_or_compute(track, &Problem::magnetised_blast()?, &FINE_RUN)?;
    let problem = Problem::magnetised_blast()?.refined(LEVELS)?;
    let error = |leaves: &[Leaf]| fine_run.mean_distance(leaves, problem.domain(0));
    let mut peers = Vec::new();
    for method in Method::REFINED_BLAST {
        for athena in track.athenas(BLAST, method) {
            peers.push(COURSE.entrant(athena.label_with(method), |cells| {
                let input = Input::blast(&problem, cells >> LEVELS, method)?.refined(LEVELS);
                let error = error(&athena.leaves(&input, Variable::DENSITY)?);
                Ok((athena.runner(vec![input]), error))
            })?);
        }
    }
    let judge = |solver: &mut Solver| Ok(error(&densities(solver)?));
    let ours = COURSE.own_entrant("HLLXω (default)", &problem, Scheme::default(), judge)?;
    let comparisons = COURSE.race(track, vec![ours], peers)?;
    track.report.extend(comparisons);
    Ok(())
}

fn densities(solver: &Solver) -> Result<Vec<Leaf>> {
    let mut leaves = Vec::new();
    for part in levels_of(solver, true) {
        let (width, (primitive, _)) = (part.extents()[0].spacing(), sample(solver, &part)?);
        leaves.extend((0..part.cells()).map(|cell| {
            let [x, y, _] = part.centre(cell);
            Leaf { centre: [x, y], width, value: primitive[[0, cell]] }
        }));
    }
    Ok(leaves)
}
