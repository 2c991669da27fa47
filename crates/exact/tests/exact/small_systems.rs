//! Shallow water and the scalar laws.

use fastrand::Rng;
use hllx_exact::WaveKind::{Rarefaction, Shock};
use hllx_exact::{advection, burgers, shallow_water};
use ndarray::array;

use crate::checks::{assert_close, assert_conserves, kinds};
use crate::problems::{spread, uniform};

#[test]
fn advection_carries_the_jump() {
    let solution = advection(-2.0, 3.0, 0.0).unwrap();
    assert_eq!([-2.1, -2.0].map(|speed| solution.sample(speed)[0]), [3.0, 0.0]);
    assert!(!solution.has_vacuum());
    assert_eq!(advection(1.0, 3.0, 3.0).unwrap().speed_range(), None);
    assert!(advection(f64::INFINITY, 0.0, 1.0).is_err());
}

#[test]
fn burgers_makes_a_shock_or_a_fan() {
    assert_eq!(burgers(3.0, -1.0).unwrap().speed_range(), Some([1.0, 1.0]));
    let fan = burgers(-1.0, 3.0).unwrap();
    assert_eq!([-2.0, 0.25, 4.0].map(|speed| fan.sample(speed)[0]), [-1.0, 0.25, 3.0]);
    assert_eq!(fan.cell_averages(array![-4.0, 0.0, 8.0].view(), 2.0), Ok(array![[-0.75, 1.875]]));
}

#[test]
fn a_dam_breaks_onto_a_dry_bed_as_ritter_found() {
    let solution = shallow_water(9.0, [1.0, 0.0], [0.0, 0.0]).unwrap();
    assert_eq!(solution.speed_range(), Some([-3.0, 6.0]));
    assert_close(&solution.sample(0.0), &[4.0 / 9.0, 2.0], 1e-15);
    assert!(solution.has_vacuum());
    let mirrored = shallow_water(9.0, [0.0, 0.0], [1.0, 0.0]).unwrap();
    assert_close(&mirrored.sample(0.0), &[4.0 / 9.0, -2.0], 1e-15);
}

#[test]
fn a_hydraulic_jump_stands_still() {
    // Bélanger: a Froude number of √3 doubles the depth.
    let speed = 3.0_f64.sqrt();
    let solution = shallow_water(1.0, [1.0, speed], [2.0, 0.5 * speed]).unwrap();
    assert_eq!(kinds(&solution), [Shock]);
    assert_close(&solution.waves()[0].speeds, &[0.0; 2], 1e-15);
}

#[test]
fn random_water_conserves_mass_and_momentum() {
    let mut rng = Rng::with_seed(6);
    let mut dry = 0;
    for _ in 0..500 {
        let [left, right] = [(); 2].map(|()| [spread(&mut rng, 1e8), uniform(&mut rng, -30., 30.)]);
        let solution = shallow_water(9.81, left, right).unwrap();
        if solution.has_vacuum() {
            assert_eq!(kinds(&solution), [Rarefaction, Rarefaction]);
            dry += 1;
        }
        let laws = |state: &[f64]| {
            let (h, flow) = (state[0], state[0] * state[1]);
            [array![h, flow], array![flow, flow * state[1] + 0.5 * 9.81 * h * h]]
        };
        assert_conserves(&solution, laws, 1e-12);
    }
    assert!(dry > 20);
}

#[test]
fn bad_water_is_named() {
    let message =
        |gravity, h| shallow_water(gravity, [h, 0.0], [1.0, 0.0]).unwrap_err().to_string();
    assert_eq!(message(0.0, 1.0), "gravity must be positive, but is 0");
    assert_eq!(message(1.0, -1.0), "left.h must be positive or zero, but is -1");
}
