//! Assertions that several modules share.

use hllx_exact::{Error, Solution, WaveKind};
use ndarray::{Array1, array};

use crate::problems::Problem;

#[track_caller]
pub(crate) fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    let close = |(a, e): (&f64, &f64)| (a - e).abs() <= tolerance * e.abs().max(1.0);
    assert!(actual.iter().zip(expected).all(close), "{actual:?} is not {expected:?}");
}

pub(crate) fn kinds(solution: &Solution) -> Vec<WaveKind> {
    solution.waves().iter().map(|wave| wave.kind).collect()
}

/// The conserved variables of ideal MHD and their fluxes.
pub(crate) fn mhd_laws(gamma: f64, bx: f64, state: &[f64]) -> [Array1<f64>; 2] {
    let &[rho, u, v, w, p, by, bz] = state else { panic!("not an MHD state: {state:?}") };
    let magnetic = 0.5 * (by * by + bz * bz);
    let energy = p / (gamma - 1.0) + 0.5 * rho * (u * u + v * v + w * w) + magnetic;
    let flux = array![
        rho * u,
        rho * u * u + p + magnetic,
        rho * u * v - bx * by,
        rho * u * w - bx * bz,
        (energy + p + magnetic) * u - bx * (by * v + bz * w),
        u * by - bx * v,
        u * bz - bx * w,
    ];
    [array![rho, rho * u, rho * v, rho * w, energy, by, bz], flux]
}

/// Asserts that the sampled solution at `t = 1` holds what the initial fluxes have brought in.
///
/// `laws` gives the conserved variables and the fluxes of a state. The integral is by the
/// double-exponential rule, which tolerates the roots at the edges of fans.
#[track_caller]
pub(crate) fn assert_conserves(
    solution: &Solution,
    laws: impl Fn(&[f64]) -> [Array1<f64>; 2],
    tolerance: f64,
) {
    const STEP: f64 = 1.0 / 24.0;
    let (states, waves) = (solution.states(), solution.waves());
    let edges: Vec<f64> = waves.iter().flat_map(|wave| wave.speeds).collect();
    let [[left, entering], [right, leaving]] = [0, waves.len()].map(|k| laws(&states[k]));
    let mut terms = vec![left * edges[0], -entering, right * -edges[edges.len() - 1], leaving];
    for (index, pair) in edges.windows(2).enumerate().filter(|(_, pair)| pair[0] < pair[1]) {
        let (middle, half) = (pair[0].midpoint(pair[1]), 0.5 * (pair[1] - pair[0]));
        if index % 2 == 1 {
            terms.push(&laws(&states[index / 2 + 1])[0] * (2.0 * half));
            continue;
        }
        let nodes = Array1::range(-3.25, 3.25, STEP);
        let points = nodes.mapv(|t| middle + half * (1.5 * t.sinh()).tanh());
        let profile = solution.profile(points.view(), 1.0).unwrap();
        for (t, state) in nodes.iter().zip(profile.columns()) {
            let weight = half * STEP * 1.5 * t.cosh() / (1.5 * t.sinh()).cosh().powi(2);
            terms.push(&laws(&state.to_vec())[0] * weight);
        }
    }
    let size: f64 = terms.iter().flatten().map(|term| term.abs()).sum();
    let imbalance = terms.into_iter().reduce(|sum, term| sum + term).unwrap() / size;
    assert!(imbalance.iter().all(|sum| sum.abs() <= tolerance), "{imbalance} in {solution:?}");
}

/// Solves the problem and asserts that the solution conserves everything.
#[track_caller]
pub(crate) fn conserving(problem: &Problem) -> Solution {
    conserving_by(problem, Problem::solve)
}

/// Like [`conserving`], with this way to `solve` it.
#[track_caller]
pub(crate) fn conserving_by(
    problem: &Problem,
    solve: fn(&Problem) -> Result<Solution, Error>,
) -> Solution {
    let solution = solve(problem).unwrap_or_else(|error| panic!("{error} for {problem:?}"));
    assert_conserves(&solution, |state| mhd_laws(problem.gamma, problem.bx, state), 1e-9);
    solution
}
