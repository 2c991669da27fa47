use std::array::from_fn;

use hllx_core::Model;
use hllx_r13::R13;
use proptest::prelude::*;

use crate::{assert_close, seeded, spectrum, state};

const EQUILIBRIUM: [f64; 13] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0];

/// Each bound over the extreme eigenvalue on its side, both relative to the gas.
fn ratios(state: [f64; 13]) -> [f64; 2] {
    let (bounds, exact, vx) = (R13::new().speeds(state), spectrum(&R13::new(), state), state[1]);
    [(bounds.min - vx) / (exact[0] - vx), (bounds.max - vx) / (exact[12] - vx)]
}

#[test]
fn the_speeds_at_equilibrium_are_grads() {
    let [fast, slow] = [1.0, -1.0].map(|sign| ((13.0 + sign * 94f64.sqrt()) / 5.0).sqrt());
    let shear = 1.4f64.sqrt();
    let expected =
        [-fast, -shear, -shear, -slow, 0.0, 0.0, 0.0, 0.0, 0.0, slow, shear, shear, fast];
    let speeds = spectrum(&R13::new(), EQUILIBRIUM);
    assert_close(from_fn(|k| speeds[k]), expected, 1e-10);
    assert!(ratios(EQUILIBRIUM).iter().all(|ratio| (1.0..1.003).contains(ratio)));
}

/// The bound is tightest without shear or transverse heat flux, which random states never quite reach.
#[test]
fn the_bound_holds_for_every_normal_stress_and_heat_flux() {
    for pxx in (1..60).map(|i| 0.05 * f64::from(i)) {
        for qx in (0..40).map(|i| 0.01 * f64::from(i * i)) {
            let mut state = EQUILIBRIUM;
            (state[4], state[7], state[9]) = (pxx, 0.9 * (3.0 - pxx), 0.1 * (3.0 - pxx));
            state[10] = qx;
            assert!(ratios(state).iter().all(|&ratio| ratio >= 1.0), "{state:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// Beyond these ranges, low `pxx` with a strong heat flux reaches the floor, which is wider.
    #[test]
    fn the_bound_is_tight_at_moderate_stress_and_heat_flux(
        [xx, yy] in [-0.25..0.35, -0.1..0.1],
        [xy, xz, yz] in [-0.1..0.1, -0.1..0.1, -0.1..0.1],
        [qx, qy, qz] in [-0.3..0.3, -0.1..0.1, -0.1..0.1],
    ) {
        let (pxx, pyy, pzz) = (1.0 + xx, 1.0 - 0.5 * xx + yy, 1.0 - 0.5 * xx - yy);
        let ratios = ratios([1.0, 0.4, 0.1, 0.0, pxx, xy, xz, pyy, yz, pzz, qx, qy, qz]);
        assert!(ratios.iter().all(|ratio| (1.0..1.1).contains(ratio)), "{ratios:?}");
    }

    #[test]
    fn the_bound_holds_far_from_equilibrium(
        states in [0.0, 0.2, 1.0, 5.0, 100.0].map(|heat| state(heat).boxed())
    ) {
        for state in states {
            assert!(ratios(state).iter().all(|&ratio| ratio >= 1.0), "{state:?}");
        }
    }
}
