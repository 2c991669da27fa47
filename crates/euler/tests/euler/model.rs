use hllx_core::{Axis, Model, SourceStep, check_state};
use hllx_euler::Euler;
use proptest::prelude::*;

use crate::{assert_close, gas, physical_flux, seeded, spectrum, state};

fn half_a_second() -> SourceStep<f64> {
    SourceStep::new([0.0; 3], 0.0, 0.5)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_primitive_equations_follow_from_the_flux(state in state(), change in state()) {
        crate::assert_quasilinear(&gas().in_3d(), state, change);
    }

    #[test]
    fn conversions_round_trip(state in state()) {
        let gas = gas().in_3d();
        assert_close(gas.to_primitive(gas.to_conserved(state)), state, 1e-14);
    }

    #[test]
    fn speeds_are_the_extreme_eigenvalues(state in state()) {
        let (speeds, exact) = (gas().in_3d().speeds(state), spectrum(&gas().in_3d(), state));
        assert_close([speeds.min, speeds.max], [exact[0], exact[4]], 1e-10);
    }

    #[test]
    fn along_gives_the_flux_in_each_direction(state in state()) {
        let gas = gas().in_3d();
        for axis in Axis::ALL {
            let (speed, p) = (state[1 + axis.index()], state[4]);
            let mut expected = gas.to_conserved(state).map(|density| density * speed);
            expected[1 + axis.index()] += p;
            expected[4] += p * speed;
            let (turned, order) = gas.along(axis).unwrap();
            let flux = physical_flux(&turned, order.map(|k| state[k]));
            assert_close(flux, order.map(|k| expected[k]), 1e-14);
        }
    }

    #[test]
    fn free_fall_changes_only_the_velocity(state in state()) {
        let gas = gas().with_gravity([1.0, -2.0, 3.0]).unwrap().in_3d();
        let [rho, vx, vy, vz, p] = state;
        let expected = [rho, vx + 0.5, vy - 1.0, vz + 1.5, p];
        for axis in Axis::ALL {
            let (gas, order) = gas.along(axis).unwrap();
            let fallen = gas.apply_source(gas.to_conserved(order.map(|k| state[k])), &half_a_second());
            assert_close(gas.to_primitive(fallen), order.map(|k| expected[k]), 1e-13);
        }
    }

    #[test]
    fn free_fall_treats_y_and_z_alike(state in state()) {
        let gas = gas().with_gravity([0.3, 0.7, 0.7]).unwrap().in_3d();
        let exchange = |state: [f64; 5]| [0, 1, 3, 2, 4].map(|k| state[k]);
        let fall = |state| gas.apply_source(gas.to_conserved(state), &half_a_second());
        assert_eq!(fall(exchange(state)), exchange(fall(state)));
    }
}

#[test]
fn a_gas_has_only_its_own_directions() {
    assert!(gas().along(Axis::Y).is_none());
    assert!(gas().in_2d().along(Axis::Z).is_none());
    let falling = gas().with_gravity([0.0, -1.0, 0.0]).unwrap();
    assert!(!falling.has_source() && falling.in_2d().has_source());
}

#[test]
fn bad_input_is_named() {
    assert_eq!(Euler::new(1.0).unwrap_err().name, "gamma");
    assert_eq!(gas().with_gravity([0.0, f64::NAN, 0.0]).unwrap_err().name, "gravity");
    assert_eq!(check_state(&gas(), [0.0, 0.0, 1.0]).unwrap_err().variable, "rho");
    assert_eq!(check_state(&gas(), [1.0, 2.0, 1.0]).unwrap_err().variable, "p");
}
