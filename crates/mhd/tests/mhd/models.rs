use hllx_core::{Axis, Model, SourceStep, check_state};
use hllx_mhd::{GlmMhd, Mhd};
use proptest::prelude::*;

use crate::{
    CLEANING_SPEED, assert_close, glm, glm_state, normal_field, physical_flux, seeded, spectrum,
    state, tube,
};

fn half_a_second() -> SourceStep<f64> {
    SourceStep::new([0.0; 3], 0.0, 0.5)
}

/// The flux in direction `n` in its vector form, with the cleaning terms.
fn vector_flux(state: [f64; 9], n: usize) -> [f64; 9] {
    let [rho, vx, vy, vz, p, bx, by, bz, psi] = state;
    let (v, b) = ([vx, vy, vz], [bx, by, bz]);
    let total_pressure = p + 0.5 * (bx * bx + by * by + bz * bz);
    let energy = glm().to_conserved(state)[4] - 0.5 * psi * psi;
    let mut flux = [rho * v[n]; 9];
    for k in 0..3 {
        flux[1 + k] = rho * v[n] * v[k] - b[n] * b[k];
        flux[5 + k] = v[n] * b[k] - b[n] * v[k];
    }
    flux[1 + n] += total_pressure;
    flux[4] = (energy + total_pressure) * v[n] - b[n] * (vx * bx + vy * by + vz * bz)
        + CLEANING_SPEED * psi * b[n];
    (flux[5 + n], flux[8]) = (CLEANING_SPEED * psi, CLEANING_SPEED * b[n]);
    flux
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_primitive_equations_follow_from_the_flux(state in state(), change in state(), bx in normal_field()) {
        crate::assert_quasilinear(&tube(bx), state, change);
    }

    #[test]
    fn and_from_the_products_of_either_induction_equation(state in glm_state(), change in glm_state()) {
        for mut model in [glm(), glm().with_conservative_induction()] {
            model.take_up_products(3);
            crate::assert_quasilinear(&model, state, change);
        }
    }

    #[test]
    fn conversions_round_trip(seven in state(), nine in glm_state()) {
        assert_close(tube(1.0).to_primitive(tube(1.0).to_conserved(seven)), seven, 1e-13);
        assert_close(glm().to_primitive(glm().to_conserved(nine)), nine, 1e-13);
    }

    #[test]
    fn speeds_are_the_extreme_eigenvalues(state in state(), bx in normal_field()) {
        let (speeds, exact) = (tube(bx).speeds(state), spectrum(&tube(bx), state));
        assert_close([speeds.min, speeds.max], [exact[0], exact[6]], 1e-10);
    }

    #[test]
    fn cleaning_adds_two_waves_and_moves_no_other(state in glm_state()) {
        let (speeds, exact) = (glm().speeds(state), spectrum(&glm(), state));
        let expected = [-CLEANING_SPEED, speeds.min, speeds.max, CLEANING_SPEED];
        assert_close([0, 1, 7, 8].map(|k| exact[k]), expected, 1e-10);
    }

    #[test]
    fn along_gives_the_flux_in_each_direction(state in glm_state()) {
        for axis in Axis::ALL {
            let (turned, order) = glm().along(axis).unwrap();
            let expected = vector_flux(state, axis.index());
            let flux = physical_flux(&turned, order.map(|k| state[k]));
            assert_close(flux, order.map(|k| expected[k]), 1e-13);
        }
    }

    #[test]
    fn cleaning_is_upwind_and_keeps_the_rest(left in glm_state(), right in glm_state()) {
        let (l, r) = glm().resolve_cleaning(glm().to_conserved(left), glm().to_conserved(right));
        let (l, r) = (glm().to_primitive(l), glm().to_primitive(r));
        assert_eq!([l[5], l[8]], [r[5], r[8]]);
        assert_close([l[5] + l[8], r[5] - r[8]], [left[5] + left[8], right[5] - right[8]], 1e-14);
        let rest = |state: [f64; 9]| [0, 1, 2, 3, 4, 6, 7].map(|k| state[k]);
        assert_close(rest(l), rest(left), 1e-13);
        assert_close(rest(r), rest(right), 1e-13);
    }

    #[test]
    fn free_fall_changes_only_the_velocity(seven in state(), nine in glm_state()) {
        let gravity = [1.0, -2.0, 3.0];
        let (mut fallen_seven, mut fallen_nine) = (seven, nine);
        for k in 0..3 {
            fallen_seven[1 + k] += 0.5 * gravity[k];
            fallen_nine[1 + k] += 0.5 * gravity[k];
        }
        let model = tube(1.0).with_gravity(gravity).unwrap();
        assert!(model.has_source());
        let fallen = model.apply_source(model.to_conserved(seven), &half_a_second());
        assert_close(model.to_primitive(fallen), fallen_seven, 1e-13);
        for axis in Axis::ALL {
            let (model, order) = glm().with_gravity(gravity).unwrap().along(axis).unwrap();
            let fallen = model.apply_source(model.to_conserved(order.map(|k| nine[k])), &half_a_second());
            assert_close(model.to_primitive(fallen), order.map(|k| fallen_nine[k]), 1e-13);
        }
    }

    #[test]
    fn free_fall_treats_y_and_z_alike(state in state()) {
        let model = tube(1.0).with_gravity([0.3, 0.7, 0.7]).unwrap();
        let exchange = |state: [f64; 7]| [0, 1, 3, 2, 4, 6, 5].map(|k| state[k]);
        let fall = |state| model.apply_source(model.to_conserved(state), &half_a_second());
        assert_eq!(fall(exchange(state)), exchange(fall(state)));
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(GlmMhd::new(0.9).unwrap_err().name, "gamma");
    assert_eq!(Mhd::new(2.0, f64::INFINITY).unwrap_err().name, "Bx");
    assert_eq!(glm().with_gravity([f64::NAN; 3]).unwrap_err().name, "gravity");
    let all_magnetic = [1.0, 0.0, 0.0, 0.0, 2.0, 2.0, 0.0];
    assert_eq!(check_state(&tube(1.0), all_magnetic).unwrap_err().variable, "p");
    let negative = [-1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0];
    assert_eq!(check_state(&glm(), negative).unwrap_err().variable, "rho");
}
