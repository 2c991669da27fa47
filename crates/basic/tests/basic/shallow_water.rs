use hllx_basic::ShallowWater;
use hllx_core::{Axis, Model, Side, check_state};
use proptest::prelude::*;

use crate::{assert_close, reflection, seeded, spectrum, times};

const GRAVITY: f64 = 9.81;

fn water() -> ShallowWater<3> {
    ShallowWater::new(GRAVITY).unwrap().in_2d()
}

fn side(model: ShallowWater<3>, primitive: [f64; 3]) -> Side<f64, 3> {
    Side::new(&model, model.to_conserved(primitive))
}

fn state() -> impl Strategy<Value = [f64; 3]> {
    [0.01..5.0, -8.0..8.0, -8.0..8.0]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_primitive_equations_follow_from_the_flux(state in state(), change in state()) {
        crate::assert_quasilinear(&water(), state, change);
    }

    #[test]
    fn conversions_round_trip(state in state()) {
        assert_close(side(water(), state).primitive, state, 1e-15);
    }

    #[test]
    fn speeds_are_the_extreme_eigenvalues(state in state()) {
        let (speeds, exact) = (water().speeds(state), spectrum(&water(), state));
        assert_close([speeds.min, speeds.max], [exact[0], exact[2]], 1e-11);
    }

    #[test]
    fn along_gives_the_flux_in_y(state in state()) {
        let ([h, vx, vy], (turned, order)) = (state, water().along(Axis::Y).unwrap());
        let expected = [h * vy, h * vx * vy, h * vy * vy + 0.5 * GRAVITY * h * h];
        assert_close(side(turned, order.map(|k| state[k])).flux, order.map(|k| expected[k]), 1e-14);
    }

    #[test]
    fn mirrored_water_gives_the_mirrored_bits(state in state()) {
        let wall = reflection(&water());
        let (original, mirrored) = (side(water(), state), side(water(), times(state, wall)));
        assert_eq!(mirrored.flux, times(original.flux, wall).map(|f| -f));
        assert_eq!(mirrored.speeds.min, -original.speeds.max);
    }

    #[test]
    fn units_do_not_matter(state in state()) {
        for (h, v) in [(1e12, 1e12), (1e12, 1e-12), (1e-12, 1e12), (1e-12, 1e-12)] {
            let model = ShallowWater::new(GRAVITY * v * v / h).unwrap().in_2d();
            let scaled = side(model, times(state, [h, v, v])).flux;
            let per_flux = [h * v, h * v * v, h * v * v].map(f64::recip);
            assert_close(times(scaled, per_flux), side(water(), state).flux, 1e-14);
        }
    }
}

#[test]
fn a_dry_bed_is_admissible_and_still() {
    for state in [[0.0, 0.0, 0.0], [0.0, 1e-20, 0.0], [1e-320, 1e-320, -1e-320]] {
        let side = Side::new(&water(), state);
        assert_eq!(check_state(&water(), state), Ok(()));
        assert_eq!((side.primitive, side.flux), ([state[0], 0.0, 0.0], [0.0; 3]));
    }
}

#[test]
fn water_has_only_its_own_directions() {
    let line = ShallowWater::new(GRAVITY).unwrap();
    assert!(line.along(Axis::Y).is_none() && water().along(Axis::Z).is_none());
    assert_eq!(line.in_3d().along(Axis::Z).unwrap().1, [0, 3, 2, 1]);
}

#[test]
fn bad_input_is_named() {
    assert_eq!(ShallowWater::new(0.0).unwrap_err().name, "gravity");
    assert_eq!(check_state(&water(), [-1e-300, 0.0, 0.0]).unwrap_err().variable, "h");
}
