//! The solution of coplanar data that vanishing viscosity selects.

use std::collections::HashMap;

use hllx_exact::WaveKind::{self, *};
use hllx_exact::{Error, Solution, euler};

use crate::checks::{assert_close, conserving_by, kinds, mhd_laws};
use crate::mhd_figures::RYU_JONES;
use crate::problems::{self, Problem};

/// What the jump conditions and the sonic condition must hold to.
const PRECISION: f64 = 1e-10;

const BRIO_WU: Problem = Problem {
    gamma: 2.0,
    bx: 0.75,
    left: [1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0],
    right: [0.125, 0.0, 0.0, 0.0, 0.1, -1.0, 0.0],
};

/// The slow and the fast speed of a state.
fn magnetosonic(&Problem { gamma, bx, .. }: &Problem, state: &[f64]) -> [f64; 2] {
    let (sound, alfven) = ((gamma * state[4] / state[0]).sqrt(), bx.abs() / state[0].sqrt());
    let transverse = state[5].hypot(state[6]) / state[0].sqrt();
    let fast = 0.5 * ((sound + alfven).hypot(transverse) + (sound - alfven).hypot(transverse));
    [sound * alfven / fast, fast]
}

/// The fans that share an edge with the wave of this `index`, each with the state at that edge.
fn attached(solution: &Solution, index: usize) -> impl Iterator<Item = (WaveKind, &[f64])> {
    let (waves, speed) = (solution.waves(), solution.waves()[index].speeds[0]);
    let sides = [(index.wrapping_sub(1), index), (index + 1, index + 1)];
    sides.into_iter().filter_map(move |(neighbour, state)| {
        let fan = waves.get(neighbour).filter(|w| w.kind.is_fan() && w.speeds.contains(&speed))?;
        Some((fan.kind, &solution.states()[state][..]))
    })
}

/// The largest relative residuals in the jump conditions, and in the sonic condition.
fn residuals(problem: &Problem, solution: &Solution) -> [f64; 2] {
    let (mut jump, mut sonic) = (0.0_f64, 0.0_f64);
    for (index, wave) in solution.waves().iter().enumerate().filter(|(_, w)| !w.kind.is_fan()) {
        let (speed, sides) = (wave.speeds[0], &solution.states()[index..=index + 1]);
        let [[u, f], [v, g]] = [0, 1].map(|k| mhd_laws(problem.gamma, problem.bx, &sides[k]));
        let terms = [g, -f, v * -speed, u * speed];
        // The fluxes leave out the constant stress of the normal field.
        let stress = problem.bx.powi(2);
        let size = terms.iter().flatten().fold(stress, |size, term| term.abs().max(size));
        let imbalance = terms.into_iter().reduce(|sum, term| sum + term).unwrap();
        jump = imbalance.fold(jump, |most, sum| most.max(sum.abs() / size));
        for (kind, state) in attached(solution, index).filter(|_| wave.kind == IntermediateShock) {
            let expected = magnetosonic(problem, state)[usize::from(kind == FastRarefaction)];
            let error = (speed - state[1]).abs() - expected;
            sonic = sonic.max(error.abs() / (expected + speed.abs()));
        }
    }
    [jump, sonic]
}

#[track_caller]
fn solved(problem: &Problem) -> Solution {
    let solution = conserving_by(problem, Problem::solve_compound);
    let found = residuals(problem, &solution);
    assert!(found.iter().all(|&residual| residual <= PRECISION), "{found:?}: {problem:?}");
    assert!(!kinds(&solution).contains(&Rotation), "{problem:?}");
    solution
}

/// `rho`, `vx`, `vy`, `p` and `By` of the states between the waves.
fn middle_states(solution: &Solution) -> Vec<f64> {
    let between = &solution.states()[1..solution.waves().len()];
    between.iter().flat_map(|state| [0, 1, 2, 4, 5].map(|k| state[k])).collect()
}

// The figures of the next two tests are an independent computation: Newton's method on the
// unreduced jump conditions, with fans integrated along numerical eigenvectors.

#[test]
fn brio_and_wus_tube_has_a_slow_compound_wave() {
    let solution = solved(&BRIO_WU);
    assert_eq!(
        kinds(&solution),
        [FastRarefaction, IntermediateShock, SlowRarefaction, Contact, SlowShock, FastRarefaction]
    );
    let expected = [
        [0.6763924772978, 0.6365087198376, -0.2332808047079, 0.4575067833451, 0.5851029244010],
        [0.7936121270118, 0.4982489957326, -1.2906935418128, 0.6689224003980, -0.3075561106580],
        [0.6968634838582, 0.5986681200154, -1.5831889599784, 0.5157682024296, -0.5340862475850],
        [0.2353558793913, 0.5986681200154, -1.5831889599784, 0.5157682024296, -0.5340862475850],
        [0.1169902073040, -0.2399507439262, -0.1670255479753, 0.0875949350722, -0.9024403640282],
    ];
    assert_close(&middle_states(&solution), expected.as_flattened(), 1e-12);
    let waves = solution.waves();
    assert_close(&[waves[1].speeds[0], waves[2].speeds[0]], &[-0.2995510107177; 2], 1e-12);
}

#[test]
fn ryu_and_joness_tube_5b_has_a_fast_compound_wave() {
    let solution = solved(&RYU_JONES[11].1);
    assert_eq!(
        kinds(&solution),
        [FastRarefaction, IntermediateShock, SlowShock, Contact, SlowShock, FastRarefaction]
    );
    let expected = [
        [0.6926271131868, 0.6386444510459, -0.7676592963394, 0.5422078658734, 0.1814708732644],
        [0.7359595922447, 0.5448469025424, -1.3871324701664, 0.6028924489542, -0.3443169960258],
        [0.9098276401511, 0.3020629068596, -1.2380862954108, 0.8610610379176, -0.2371179661498],
        [0.6039497781356, 0.3020629068596, -1.2380862954108, 0.8610610379176, -0.2371179661498],
        [0.3224973186682, -0.5580534364767, -0.7897852989325, 0.2793638363655, -0.4423784923568],
    ];
    assert_close(&middle_states(&solution), expected.as_flattened(), 1e-12);
    let waves = solution.waves();
    assert_close(&[waves[0].speeds[1], waves[1].speeds[0]], &[-0.9544147749897; 2], 1e-12);
}

#[test]
fn without_a_coplanar_rotation_it_is_the_regular_solution() {
    let turned = Problem { right: [0.125, 0.0, 0.0, 0.0, 0.1, -1.0, 1e-3], ..BRIO_WU };
    let regular = RYU_JONES[..10].iter().map(|(_, problem)| problem).chain([&turned]);
    let sod = euler(1.4, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1]);
    for solution in regular.map(Problem::solve).chain([sod, BRIO_WU.solve_compound()]) {
        assert_eq!(solution.as_ref().unwrap().compound(), solution);
    }
}

#[test]
fn a_shear_can_reverse_the_field_on_both_sides() {
    let side = |vy| [1.0, 0.0, vy, 0.0, 1.0, 0.5, 0.0];
    let solution = solved(&Problem { left: side(1.5), right: side(-1.5), ..BRIO_WU });
    assert_eq!(kinds(&solution).iter().filter(|&&kind| kind == IntermediateShock).count(), 2);
    assert!(solution.sample(0.0)[5] < 0.0);
}

#[test]
fn the_waves_can_open_a_vacuum() {
    let (left, right) = ([1., -9., 0., 0., 1., 1., 0.], [1., 9., 5., 0., 1., -1., 0.]);
    let solution = solved(&Problem { left, right, ..BRIO_WU });
    assert!(solution.has_vacuum() && kinds(&solution).contains(&IntermediateShock));
}

#[test]
fn an_intermediate_shock_that_is_given_stands_alone() {
    // Standing shocks with γ = 2 and Bx = 1 that halve the volume, with ρ = 1 and vx² = m ahead.
    // Induction multiplies the field by (m − 1)/(m/2 − 1), and momentum and energy then give p.
    let shock = |m: f64, field: f64| {
        let (speed, behind) = (m.sqrt(), field * (m - 1.0) / (0.5 * m - 1.0));
        let rise = 0.5 * (m + field * field - behind * behind);
        let p = 0.25 * rise - 0.125 * (behind - field).powi(2);
        let left = [1.0, speed, 0.0, 0.0, p, field, 0.0];
        let right = [2.0, 0.5 * speed, (behind - field) / speed, 0.0, p + rise, behind, 0.0];
        solved(&Problem { gamma: 2.0, bx: 1.0, left, right })
    };
    // One of the slow family, and one of the fast.
    for solution in [shock(1.1, 0.5), shock(1.9, 0.03)] {
        assert_eq!(kinds(&solution), [IntermediateShock]);
        assert_close(&solution.waves()[0].speeds, &[0.0; 2], 1e-12);
    }
    // One that crosses both speeds is listed as two shocks that travel together.
    let overcompressive = shock(1.4, 0.1);
    assert!(kinds(&overcompressive).contains(&IntermediateShock));
    assert_close(&overcompressive.speed_range().unwrap(), &[0.0; 2], 1e-10);
}

/// Prints the outcomes for the first `count` problems of a `set`, and returns the errors.
fn survey(name: &str, set: impl Iterator<Item = Problem>, count: usize) -> Vec<Error> {
    let (mut errors, mut worst, mut shocks) = (Vec::new(), [0.0_f64; 2], HashMap::new());
    for problem in problems::reversing(set).take(count) {
        let Ok(solution) = problem.solve_compound().map_err(|error| errors.push(error)) else {
            continue;
        };
        let found = residuals(&problem, &solution);
        worst = [0, 1].map(|k| worst[k].max(found[k]));
        for (index, _) in kinds(&solution).iter().enumerate().filter(|w| *w.1 == IntermediateShock)
        {
            let fans: Vec<_> = attached(&solution, index).map(|(kind, _)| kind).collect();
            *shocks.entry(fans).or_insert(0) += 1;
        }
    }
    println!("{name}: {} refused; residuals {worst:?}; shocks by fan {shocks:?}", errors.len());
    assert!(worst.iter().all(|&residual| residual <= PRECISION), "{worst:?}");
    assert!(shocks.len() >= 3, "{shocks:?}");
    errors
}

#[test]
fn three_hundred_random_problems_are_solved() {
    assert_eq!(survey("moderate", problems::moderate(), 300), []);
}

#[test]
fn a_slice_of_the_harder_sets_conserves() {
    let set = problems::hard().take(150).chain(problems::degenerate().take(80));
    let solutions: Vec<_> = problems::reversing(set).map(|problem| solved(&problem)).collect();
    assert!(solutions.len() > 50);
}

#[test]
#[ignore = "takes two minutes"]
fn the_full_sets_are_solved() {
    assert_eq!(survey("moderate", problems::moderate(), 1000), []);
    assert_eq!(survey("hard", problems::hard(), 1000), []);
    assert_eq!(survey("degenerate", problems::degenerate(), 1000), []);
    assert_eq!(survey("extreme", problems::extreme(), 1000), []);
}
