use hllx_basic::{Advection, Burgers};
use hllx_core::{Axis, Model, Side, Speeds};

use crate::{reflection, spectrum};

#[test]
fn advection_moves_at_its_velocity_in_each_direction() {
    let velocity = [2.0, 0.0, -0.5];
    for axis in Axis::ALL {
        let (model, _) = Advection::oblique(velocity).unwrap().along(axis).unwrap();
        let (side, speed) = (Side::new(&model, [3.0]), velocity[axis.index()]);
        assert_eq!(side.flux, [3.0 * speed]);
        assert_eq!(side.speeds, Speeds { min: speed, max: speed });
        assert_eq!(spectrum(&model, [3.0]), [speed]);
    }
}

#[test]
fn advection_has_no_walls_and_a_finite_speed() {
    assert_eq!(Advection::new(1.0).unwrap().odd_at_wall(), None);
    assert_eq!(Advection::new(f64::NAN).unwrap_err().name, "speed");
}

#[test]
fn burgers_moves_at_its_own_value() {
    for axis in Axis::ALL {
        let (model, _) = Burgers.along(axis).unwrap();
        for u in [-3.0, 0.0, 1e-12, 1e12] {
            let side = Side::new(&model, [u]);
            assert_eq!((side.flux, side.speeds), ([0.5 * u * u], Speeds { min: u, max: u }));
            assert_eq!(spectrum(&model, [u]), [u]);
        }
    }
    assert_eq!(reflection(&Burgers), [-1.0]);
}
