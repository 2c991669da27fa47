//! Particular MHD problems.

use hllx_exact::WaveKind::{self, *};
use hllx_exact::{Error, Solution, euler, mhd};

use crate::checks::{assert_close, conserving, kinds};
use crate::mhd_figures::{PAPER_STATES, PAPER_WAVES, RYU_JONES, TUBES};
use crate::problems::Problem;

const GAMMA: f64 = 5.0 / 3.0;

fn solved(bx: f64, left: [f64; 7], right: [f64; 7]) -> Solution {
    conserving(&Problem { gamma: GAMMA, bx, left, right })
}

fn ryu_jones(name: &str) -> Solution {
    conserving(&RYU_JONES.iter().find(|(test, _)| *test == name).unwrap().1)
}

/// The largest difference between two states, relative to the largest figure in the second.
fn distance(state: &[f64], printed: &[f64; 7]) -> f64 {
    let size = printed.iter().fold(0.0, |size, value| value.abs().max(size));
    state.iter().zip(printed).fold(0.0, |error, (a, b)| ((a - b).abs() / size).max(error))
}

#[test]
fn the_tube_of_the_paper() {
    let solution = solved(1.5, PAPER_STATES[0], PAPER_STATES[7]);
    assert_close(&solution.states().concat(), PAPER_STATES.as_flattened(), 1e-13);
    for (wave, (kind, speeds)) in solution.waves().iter().zip(PAPER_WAVES) {
        assert_eq!(wave.kind.to_string(), kind);
        assert_close(&wave.speeds, &speeds, 1e-13);
    }
    assert!(!solution.has_vacuum() && !solution.has_coplanar_rotation());
}

#[test]
fn published_middle_states() {
    for tube in TUBES.iter().filter(|tube| !tube.between.is_empty()) {
        let solution = conserving(&tube.problem);
        assert_eq!(solution.states().len(), tube.between.len() + 2, "{}", tube.name);
        for (state, printed) in solution.states()[1..].iter().zip(tube.between) {
            let error = distance(state, printed);
            assert!(error <= 2.0 * tube.good_to, "{}: {error:e}", tube.name);
        }
    }
}

#[test]
fn published_single_waves() {
    let expected = [FastShock, SlowShock, FastRarefaction, SlowRarefaction, FastShock, FastShock];
    for (tube, kind) in TUBES.iter().filter(|tube| tube.between.is_empty()).zip(expected) {
        let solution = conserving(&tube.problem);
        let Problem { left, right, .. } = &tube.problem;
        // Rounding the data adds faint waves, and can split a switch-off shock into a rotation and
        // a shock that stay together. Every state with any width is one of the printed two.
        let (states, waves) = (solution.states(), solution.waves());
        for (state, pair) in states[1..].iter().zip(waves.windows(2)) {
            let error = distance(state, left).min(distance(state, right));
            let width = pair[1].speeds[0] - pair[0].speeds[1];
            // `good_to` is a residual in the jump conditions, which the states magnify a little.
            assert!(error.min(width) <= 3.0 * tube.good_to, "{}: {error:e}", tube.name);
        }
        let compression = |k: &usize| (states[k + 1][0] - states[*k][0]).abs();
        let main = (0..waves.len()).max_by(|a, b| compression(a).total_cmp(&compression(b)));
        assert_eq!(waves[main.unwrap()].kind, kind, "{}", tube.name);
    }
}

#[test]
fn all_twelve_tubes_of_ryu_and_jones() {
    for (name, problem) in RYU_JONES {
        let solution = conserving(&problem);
        assert_eq!(solution.has_coplanar_rotation(), name.starts_with('5'), "{name}");
        assert!(!solution.has_vacuum());
    }
}

#[test]
fn waves_switch_the_field_on() {
    let switching_on = |solution: Solution| -> Vec<WaveKind> {
        let has_field = |state: &Vec<f64>| state[5].hypot(state[6]) > 1e-12;
        let sides = solution.states().windows(2).zip(kinds(&solution));
        let switches = sides.filter(|(pair, _)| has_field(&pair[0]) != has_field(&pair[1]));
        switches.map(|(_, kind)| kind).collect()
    };
    assert_eq!(switching_on(ryu_jones("4a")), [FastShock]);
    assert_eq!(switching_on(ryu_jones("4d")), [SlowRarefaction]);
    // A shear alone winds up a field on both sides.
    let sheared = |bx| solved(bx, [1., 0., 0.3, 0.4, 1., 0., 0.], [1., 0., 0., 0., 1., 0., 0.]);
    assert_eq!(switching_on(sheared(2.0)), [FastShock; 2]);
    assert_eq!(switching_on(sheared(0.5)), [SlowRarefaction; 2]);
}

#[test]
fn a_switch_off_shock_stands_alone() {
    // In the frame of the shock, with ρ = vx = Bx = By = 1 ahead. Momentum and energy leave
    // p = 2.5 − v and 4v² − 12.5v + 7 = 0 for the volume v behind.
    let volume = (12.5 - 44.25_f64.sqrt()) / 8.0;
    let behind = [1.0 / volume, volume, 0.0, 0.0, 2.5 - volume, 0.0, 0.0];
    let solution = solved(1.0, [1.0, 1.0, 0.6, 0.8, 1.0, 0.6, 0.8], behind);
    assert_eq!(kinds(&solution), [SlowShock]);
    assert_close(&solution.waves()[0].speeds, &[0.0; 2], 1e-12);
}

#[test]
fn a_rotation_or_a_contact_stands_alone() {
    let state = [4.0, 0.5, 0.0, 0.0, 1.0, 1.0, 0.0];
    let rotation = solved(1.0, state, [4.0, 0.5, 0.5, -0.5, 1.0, 0.0, 1.0]);
    assert_eq!(kinds(&rotation), [Rotation]);
    assert_close(&rotation.speed_range().unwrap(), &[1.0; 2], 1e-13);
    assert_eq!(kinds(&solved(1.0, state, [1.0, 0.5, 0.0, 0.0, 1.0, 1.0, 0.0])), [Contact]);
    let sheet = solved(0.0, state, [1.0, 0.5, 3.0, 2.0, 1.5, 0.0, 0.0]);
    assert_eq!(kinds(&sheet), [TangentialDiscontinuity]);
    assert_eq!(mhd(GAMMA, 1.0, state, state).unwrap().speed_range(), None);
}

#[test]
fn with_gamma_2_and_no_normal_field_the_plasma_is_a_gas() {
    // Brio and Wu's high-Mach tube. The total pressure plays the part of the pressure.
    let (left, right) = ([1., 0., 0., 0., 1000., 1., 0.], [0.125, 0., 0., 0., 0.1, -1., 0.]);
    let plasma = mhd(2.0, 0.0, left, right).unwrap();
    let gas = euler(2.0, [1.0, 0.0, 1000.5], [0.125, 0.0, 0.6]).unwrap();
    for speed in -50..70 {
        let state = plasma.sample(speed.into());
        let total = state[4] + 0.5 * state[5] * state[5];
        assert_close(&[state[0], state[1], total], &gas.sample(speed.into()), 1e-12);
    }
    assert!(!plasma.has_coplanar_rotation());
}

#[test]
fn a_vanishing_field_tends_to_gas_dynamics() {
    let gas = euler(GAMMA, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1]).unwrap();
    // The Alfvén speed is below the sound speed, crosses it in the fan, and is above it.
    for bx in [0.0, 1e-12, 0.1, 1.0, 3.0] {
        for field in [0.0, 1e-30, 1e-12, 1e-9] {
            let left = [1.0, 0.0, 0.0, 0.0, 1.0, field, 0.0];
            let plasma = solved(bx, left, [0.125, 0.0, 0.0, 0.0, 0.1, 0.0, field]);
            for speed in [-2.0, -1.0, -0.5, 0.3, 1.2, 2.0] {
                let state = plasma.sample(speed);
                assert_close(&[state[0], state[1], state[4]], &gas.sample(speed), 1e-8);
            }
        }
    }
}

#[test]
fn a_slow_fan_leaves_the_point_where_all_speeds_coincide() {
    let (left, right) = ([1., 0., 1., 0., 1., 0., 0.], [1., 5., 0., 0., 1., 1., 0.]);
    let solution = conserving(&Problem { gamma: 1.001, bx: 1.0, left, right });
    assert_eq!(kinds(&solution)[..2], [FastRarefaction, SlowRarefaction]);
    assert_close(&[1.001 * solution.states()[1][4]], &[1.0], 1e-11);
}

#[test]
fn a_vacuum_keeps_a_field_only_if_the_field_crosses_it() {
    let parting = |bx| solved(bx, [1., -9., 0., 0., 1., 1., 0.], [1., 9., 0., 5., 1., 0., 1.]);
    assert!(parting(0.0).has_vacuum() && parting(1.0).has_vacuum());
    assert_eq!(parting(0.0).sample(0.0), [0.0; 7]);
    let vacuum = parting(1.0).sample(0.0);
    assert_eq!(vacuum[..5], [0.0; 5]);
    assert!(vacuum[5].hypot(vacuum[6]) > 0.1);
}

#[test]
fn only_coplanar_data_have_a_coplanar_rotation() {
    let flagged = |vz, bz| {
        let right = [0.125, 0.0, 0.0, vz, 0.1, -1.0, bz];
        solved(0.75, [1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0], right).has_coplanar_rotation()
    };
    assert!(flagged(0.0, 0.0) && flagged(0.0, std::f64::consts::PI.sin()));
    assert!(!flagged(0.0, 1e-3) && !flagged(1e-3, 0.0));
}

#[test]
fn what_cannot_be_solved_is_an_error() {
    let state = [1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0];
    let message = |bx, left| mhd(GAMMA, bx, left, state).unwrap_err().to_string();
    assert_eq!(message(f64::NAN, state), "Bx must be finite, but is NaN");
    assert_eq!(message(1.0, [0.0; 7]), "left.rho must be positive, but is 0");
    for variable in 1..7 {
        let mut left = state;
        left[variable] = 1e300;
        assert_eq!(mhd(GAMMA, 1.0, left, state), Err(Error::OutOfRange), "{left:?}");
    }
}
