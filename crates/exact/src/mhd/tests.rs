//! What the public interface cannot show: that the check refuses, and that both searches agree.

use super::*;
use crate::pattern::padded;
use crate::{Wave, WaveKind};

const GAMMA: f64 = 5.0 / 3.0;

fn tube() -> Problem {
    Problem::new(GAMMA, 1.5, [[1., 0., 0., 0., 1., 0.5, 0.6], [1., 0., 0., 0., 1., 1.6, 0.2]])
}

fn violated(bx: f64, pattern: &Pattern) -> Option<&'static str> {
    match (Laws { gamma: GAMMA, bx, speed_scale: 2.0 }).verify(pattern) {
        Err(Error::Unverified { condition, .. }) => Some(condition),
        _ => None,
    }
}

#[test]
fn both_searches_find_the_same_solution() {
    let problem = tube();
    let matching = Matching::new(&problem);
    let [quick, sure] = [newton::search(&matching), nested::search(&matching)]
        .map(|flanks| matching.pattern(&flanks.unwrap()).states.concat());
    assert!(quick.iter().zip(&sure).all(|(a, b)| (a - b).abs() < 1e-13), "{quick:?} {sure:?}");
}

#[test]
fn the_check_notices_a_small_error_in_any_figure() {
    for (index, variable) in (0..8).flat_map(|index| (0..7).map(move |k| (index, k))) {
        let mut pattern = solve(&tube()).unwrap();
        pattern.states[index][variable] += 1e-6;
        assert!(violated(1.5, &pattern).is_some(), "state {index}, variable {variable}");
    }
    for index in 0..7 {
        let mut pattern = solve(&tube()).unwrap();
        pattern.waves[index].speeds = pattern.waves[index].speeds.map(|speed| speed + 1e-6);
        assert!(violated(1.5, &pattern).is_some(), "wave {index}");
    }
}

#[test]
fn the_check_refuses_shocks_that_only_satisfy_the_jump_conditions() {
    // A standing shock at Mach √3 along the field.
    let (thin, dense) = ([1., 2., 0., 0., 0.8, 0., 0.], [2., 1., 0., 0., 2.8, 0., 0.]);
    let shock = |left, right| Pattern::new(left).then(Wave::jump(WaveKind::FastShock, 0.0), right);
    assert_eq!(violated(1.0, &shock(thin, dense)), None);
    assert_eq!(violated(1.0, &shock(dense, thin)), Some("the entropy condition"));
    // In a stronger field it also crosses the Alfvén speed.
    assert_eq!(violated(1.8, &shock(thin, dense)), Some("Lax's condition"));
}

/// Ryu and Jones's tube 5a, whose slow compound wave is the second and the third wave.
fn compound_wave() -> Pattern {
    let (left, right) = ([1., 0., 0., 0., 1., 1., 0.], [0.125, 0., 0., 0., 0.1, -1., 0.]);
    let Solution { states, waves, .. } = mhd(GAMMA, 0.75, left, right).unwrap().compound().unwrap();
    Pattern { states: states.iter().map(|state| padded(state)).collect(), waves }
}

#[test]
fn the_check_notices_a_small_error_in_a_compound_wave() {
    assert_eq!(violated(0.75, &compound_wave()), None);
    for variable in 0..7 {
        let mut pattern = compound_wave();
        pattern.states[2][variable] += 1e-6;
        assert!(violated(0.75, &pattern).is_some(), "variable {variable}");
    }
}

#[test]
fn the_check_refuses_an_intermediate_shock_of_neither_family() {
    let (medium, ahead) = (plasma::Medium { gamma: GAMMA, bx: 0.75 }, compound_wave().states[1]);
    let shocks = intermediate::IntermediateShocks::new(medium, Plasma::of(&ahead)).unwrap();
    let verdict = |limit| {
        let shock = shocks.fastest(limit).unwrap().shock;
        let behind = plasma::Passage { drift: -shock.drift, ..shock };
        let wave = Wave::jump(WaveKind::IntermediateShock, ahead[1] - shock.edges[0]);
        let behind = behind.state(&ahead, -1.0, 1.0, [-1.0, 0.0]);
        violated(0.75, &Pattern::new(ahead).then(wave, behind))
    };
    assert_eq!(verdict(f64::INFINITY), None);
    // It meets the jump conditions, but the flow is faster than the slow wave on both sides.
    assert_eq!(verdict(0.03), Some("Lax's condition"));
}
