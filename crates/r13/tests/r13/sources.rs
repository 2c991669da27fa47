use hllx_core::{Axis, Model, SourceStep};
use hllx_r13::R13;
use proptest::prelude::*;

use crate::{Y_FOR_Z, assert_close, reflection, seeded, state, times};

const GRAVITY: [f64; 3] = [1.0, -2.0, 3.0];

/// The conserved state that a primitive one becomes.
fn advance(gas: R13, primitive: [f64; 13], duration: f64) -> [f64; 13] {
    assert!(gas.has_source());
    gas.apply_source(gas.to_conserved(primitive), &SourceStep::new([0.0; 3], 0.0, duration))
}

/// A primitive state with the fraction `left` of its stress deviator and heat flux.
fn relaxed(mut state: [f64; 13], left: f64) -> [f64; 13] {
    let p = (state[4] + state[7] + state[9]) / 3.0;
    for (k, value) in state.iter_mut().enumerate().skip(4) {
        let equilibrium = if [4, 7, 9].contains(&k) { p } else { 0.0 };
        *value = equilibrium + (*value - equilibrium) * left;
    }
    state
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn relaxation_is_exact_for_any_relaxation_time(state in state(1.0)) {
        for tau in [0.0, 1e-300, 1e-6, 0.1, 1.0, 1e12] {
            let gas = R13::new().with_relaxation_time(tau).unwrap();
            let after = advance(gas, state, 0.5);
            assert_eq!(after[..4], gas.to_conserved(state)[..4]);
            assert_close(gas.to_primitive(after), relaxed(state, f64::exp(-0.5 / tau)), 1e-13);
        }
    }

    #[test]
    fn a_step_of_no_length_is_harmless(state in state(1.0)) {
        let gas = |tau| R13::new().with_relaxation_time(tau).unwrap();
        assert_eq!(advance(gas(1.0), state, 0.0), R13::new().to_conserved(state));
        assert_eq!(advance(gas(0.0), state, 0.0), advance(gas(0.0), state, 1.0));
    }

    #[test]
    fn free_fall_changes_only_the_velocity(state in state(1.0)) {
        let falling = R13::new().with_gravity(GRAVITY).unwrap();
        let colliding = falling.with_relaxation_time(0.5).unwrap();
        for (gas, left) in [(falling, 1.0), (colliding, f64::exp(-1.0))] {
            let mut expected = relaxed(state, left);
            for k in 0..3 {
                expected[1 + k] += 0.5 * GRAVITY[k];
            }
            for axis in Axis::ALL {
                let (gas, order) = gas.along(axis).unwrap();
                let after = gas.to_primitive(advance(gas, order.map(|k| state[k]), 0.5));
                assert_close(after, order.map(|k| expected[k]), 1e-13);
            }
        }
    }

    #[test]
    fn symmetries_hold_bit_for_bit(state in state(1.0)) {
        let gas = |gravity| R13::new().with_relaxation_time(0.3).unwrap().with_gravity(gravity);
        let after = |gravity, state| advance(gas(gravity).unwrap(), state, 0.1);
        let ([x, y, z], wall) = (GRAVITY, reflection(&R13::new()));
        assert_eq!(after([-x, y, z], times(state, wall)), times(after(GRAVITY, state), wall));
        let exchange = |state: [f64; 13]| Y_FOR_Z.map(|k| state[k]);
        assert_eq!(after([x, z, y], exchange(state)), exchange(after(GRAVITY, state)));
    }
}

#[test]
fn the_plain_gas_has_no_source() {
    assert!(!R13::default().has_source());
}
