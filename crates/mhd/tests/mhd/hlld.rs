use proptest::prelude::*;

use crate::{
    CLEANING_SPEED, GAMMA, assert_close, glm, glm_state, nine, normal_field, physical_flux,
    published, reflection, seeded, solve, state, times, tube,
};

fn hlld(bx: f64, left: [f64; 7], right: [f64; 7]) -> [f64; 7] {
    solve(&tube(bx), "hlld", left, right)
}

#[track_caller]
fn assert_exact(bx: f64, left: [f64; 7], right: [f64; 7], speed: f64) {
    let upwind = if speed > 0.0 { left } else { right };
    assert_close(hlld(bx, left, right), physical_flux(&tube(bx), upwind), 1e-12);
}

fn with_field([rho, vx, vy, vz, p, ..]: [f64; 7], by: f64, bz: f64) -> [f64; 7] {
    [rho, vx, vy, vz, p, by, bz]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn it_is_the_published_solver_away_from_the_pole(
        left in state(), right in state(), bx in normal_field()
    ) {
        let (expected, amplification) = published::hlld(bx, left, right);
        prop_assume!(amplification < 16.0);
        assert_close(hlld(bx, left, right), expected, 1e-11);
    }

    #[test]
    fn equal_states_give_the_physical_flux(state in state(), bx in normal_field()) {
        for weakening in [1.0, 1e-4, 1e-8, 1e-12, 0.0] {
            let state = with_field(state, state[5] * weakening, state[6] * weakening);
            assert_exact(bx, state, state, 0.0);
        }
    }

    #[test]
    fn contacts_are_exact(left in state(), rho in 0.1..5.0, bx in normal_field()) {
        for left in [left, with_field(left, 0.0, 0.0)] {
            let mut right = left;
            right[0] = rho;
            assert_exact(bx, left, right, left[1]);
        }
    }

    #[test]
    fn tangential_discontinuities_are_exact(mut left in state(), mut right in state()) {
        let magnetic = |w: [f64; 7]| 0.5 * (w[5] * w[5] + w[6] * w[6]);
        (left[4], right[4]) = (left[4] + magnetic(right), left[4] + magnetic(left));
        right[1] = left[1];
        assert_exact(0.0, left, right, left[1]);
    }

    #[test]
    fn rotations_are_exact(left in state(), bx in -3.0..3.0f64, angle in 0.0..6.3f64) {
        let ([rho, vx, vy, vz, p, by, bz], (sin, cos)) = (left, angle.sin_cos());
        let (turned_y, turned_z) = (by * cos - bz * sin, by * sin + bz * cos);
        for slope in [1.0 / rho.sqrt(), -1.0 / rho.sqrt()] {
            let (vy, vz) = (vy + slope * (turned_y - by), vz + slope * (turned_z - bz));
            assert_exact(bx, left, [rho, vx, vy, vz, p, turned_y, turned_z], vx - slope * bx);
        }
    }

    #[test]
    fn a_tiny_normal_field_is_like_none(left in state(), right in state(), at_rest: bool) {
        let strengthen = [1.0, f64::from(!at_rest), 1.0, 1.0, 1.0, 100.0, 100.0];
        let (left, right) = (times(left, strengthen), times(right, strengthen));
        for bx in [1e-10, -1e-10] {
            assert_close(hlld(bx, left, right), hlld(0.0, left, right), 1e-10);
        }
    }

    /// The Alfvén speed is above the sound speed in some cases and below it in others.
    #[test]
    fn a_tiny_transverse_field_is_like_none(left in state(), right in state(), bx in normal_field()) {
        let flux = |by| hlld(bx, with_field(left, by, 0.0), with_field(right, -by, by));
        assert_close(flux(1e-10), flux(0.0), 1e-8);
    }

    #[test]
    fn parallel_flow_makes_no_transverse_flux(left in state(), right in state(), bx in normal_field()) {
        let parallel = [1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
        let flux = hlld(bx, times(left, parallel), times(right, parallel));
        assert_eq!(flux, times(flux, parallel));
    }

    #[test]
    fn symmetries_hold_bit_for_bit(left in state(), right in state(), bx in normal_field()) {
        let flux = hlld(bx, left, right);
        let mirror = |state| times(state, reflection(&tube(bx)));
        assert_eq!(hlld(bx, mirror(right), mirror(left)), mirror(flux).map(|f| -f));
        let reverse = |state: [f64; 7]| with_field(state, -state[5], -state[6]);
        assert_eq!(hlld(-bx, reverse(left), reverse(right)), reverse(flux));
        let exchange = |state: [f64; 7]| [0, 1, 3, 2, 4, 6, 5].map(|k| state[k]);
        assert_eq!(hlld(bx, exchange(left), exchange(right)), exchange(flux));
        let [mass, _, _, _, energy, by, bz] = hlld(bx, left, mirror(left));
        assert_eq!([mass, energy, by, bz], [0.0; 4]);
    }

    #[test]
    fn symmetries_hold_bit_for_bit_with_cleaning(left in glm_state(), right in glm_state()) {
        let hlld = |left, right| solve(&glm(), "hlld", left, right);
        let flux = hlld(left, right);
        let mirror = |state| times(state, reflection(&glm()));
        assert_eq!(hlld(mirror(right), mirror(left)), mirror(flux).map(|f| -f));
        let mirror_y = |state| times(state, [1.0, 1.0, -1.0, 1.0, 1.0, 1.0, -1.0, 1.0, 1.0]);
        assert_eq!(hlld(mirror_y(left), mirror_y(right)), mirror_y(flux));
        let exchange = |state: [f64; 9]| [0, 1, 3, 2, 4, 5, 7, 6, 8].map(|k| state[k]);
        assert_eq!(hlld(exchange(left), exchange(right)), exchange(flux));
        let [mass, _, _, _, energy, ..] = hlld(left, mirror(left));
        assert_eq!([mass, energy], [0.0; 2]);
    }

    #[test]
    fn both_models_have_the_same_solver(left in state(), right in state(), bx in normal_field()) {
        let psi = 0.25;
        let mut expected = nine(hlld(bx, left, right), CLEANING_SPEED * psi, CLEANING_SPEED * bx);
        expected[1] -= 0.5 * bx * bx;
        expected[4] += CLEANING_SPEED * psi * bx;
        assert_close(solve(&glm(), "hlld", nine(left, bx, psi), nine(right, bx, psi)), expected, 1e-11);
    }

    #[test]
    fn units_do_not_matter(left in state(), right in state(), bx in normal_field()) {
        for (rho, v) in [(1e12, 1e12), (1e12, 1e-12), (1e-12, 1e12), (1e-12, 1e-12)] {
            let (p, b) = (rho * v * v, f64::sqrt(rho) * v);
            let unit = [rho, v, v, v, p, b, b];
            let per_flux = [rho * v, p, p, p, p * v, b * v, b * v].map(f64::recip);
            let scaled = hlld(bx * b, times(left, unit), times(right, unit));
            assert_close(times(scaled, per_flux), hlld(bx, left, right), 1e-11);
        }
    }
}

#[test]
fn the_point_where_all_speeds_meet_is_harmless() {
    let state = [1.0, 0.25, 0.5, 0.0, 1.0 / GAMMA, 0.0, 0.0];
    assert_exact(1.0, state, state, 0.0);
}

/// As a heavy plasma pushes harder along a strong field, the Alfvén wave overtakes the outer wave.
#[test]
fn the_flux_is_continuous_through_the_pole() {
    let light = [1.0, 0.5, 0.0, 0.0, 0.1, 0.5, 0.0];
    let heavy = |step: u32| [10.0, 0.5, 0.0, 0.0, 0.1 + f64::from(step) * 1e-4, 0.5, 0.0];
    let mut amplification: f64 = 0.0;
    for step in 0..50_000 {
        assert_close(hlld(2.0, light, heavy(step + 1)), hlld(2.0, light, heavy(step)), 1e-3);
        amplification = amplification.max(published::hlld(2.0, light, heavy(step)).1);
    }
    assert!(amplification > 1e4, "the sweep misses the pole");
}
