//! Gas dynamics.

use fastrand::Rng;
use hllx_exact::WaveKind::{Contact, Rarefaction, Shock};
use hllx_exact::{Error, euler};

use crate::checks::{assert_close, assert_conserves, kinds, mhd_laws};
use crate::euler_figures::TUBES;
use crate::problems::{spread, uniform};

#[test]
fn published_middle_states() {
    for tube in TUBES {
        let solution = euler(tube.gamma, tube.sides[0], tube.sides[1]).unwrap();
        let [p, vx, rho_left, rho_right] = tube.star;
        let sound = (tube.gamma * p / rho_left).sqrt();
        let [left, right] = [-0.01, 0.01].map(|offset| solution.sample(vx + offset * sound));
        let errors = [
            left[2] / p - 1.0,
            (left[1] - vx) / (sound + vx.abs()),
            left[0] / rho_left - 1.0,
            right[0] / rho_right - 1.0,
        ];
        assert_close(&errors, &[0.0; 4], 1.1 * tube.good_to + 4.0 * f64::EPSILON);
    }
}

#[test]
fn random_problems_conserve_up_to_pressure_ratios_of_1e12() {
    let mut rng = Rng::with_seed(5);
    let mut vacuums = 0;
    for index in 0..1400 {
        let gamma = [1.01, 1.1, 1.4, 5.0 / 3.0, 2.0, 3.0, 7.0][index % 7];
        let [left, right] = [(); 2].map(|()| {
            let vx = uniform(&mut rng, -1.0, 1.0) * spread(&mut rng, 1e6);
            [spread(&mut rng, 1e6), vx, spread(&mut rng, 1e12)]
        });
        let solution = euler(gamma, left, right).unwrap();
        vacuums += usize::from(solution.has_vacuum());
        let laws = |s: &[f64]| mhd_laws(gamma, 0.0, &[s[0], s[1], 0.0, 0.0, s[2], 0.0, 0.0]);
        assert_conserves(&solution, laws, 1e-9);
    }
    assert!(vacuums > 50);
}

#[test]
fn a_pressure_ratio_of_1e12_gives_the_strong_shock_limit() {
    let solution = euler(1.4, [1.0, 0.0, 1e12], [1.0, 0.0, 1.0]).unwrap();
    assert_close(&solution.states()[2][..1], &[6.0], 1e-10);
}

#[test]
fn gamma_near_one_gives_the_isothermal_limit() {
    // Two isothermal fans leave exp(−u/a); two shocks leave M², where M − 1/M = u/a.
    let middle = |u: f64| euler(1.0 + 1e-12, [1.0, u, 1.0], [1.0, -u, 1.0]).unwrap();
    assert_close(&middle(-1.0).sample(0.0)[..1], &[(-1.0_f64).exp()], 1e-11);
    assert_close(&middle(-1.0).sample(1.5)[..2], &[(-0.5_f64).exp(), 0.5], 1e-11);
    assert_close(&middle(1.5).sample(0.0)[..1], &[4.0], 1e-11);
}

#[test]
fn a_vacuum_on_either_side_or_in_the_middle() {
    let (gas, nothing) = ([1.4, 0.0, 1.0], [0.0, 9.0, 0.0]);
    let range = |left, right| euler(1.4, left, right).unwrap().speed_range().unwrap();
    assert_close(&range(gas, nothing), &[-1.0, 5.0], 1e-15);
    assert_close(&range(nothing, gas), &[-5.0, 1.0], 1e-15);
    assert_eq!(euler(1.4, gas, nothing).unwrap().states(), [gas, nothing]);
    assert_eq!(euler(1.4, nothing, gas).unwrap().states(), [nothing, gas]);
    assert_eq!(euler(1.4, nothing, nothing).unwrap().speed_range(), None);

    let parting = |u: f64| euler(1.4, [1.4, -u, 1.0], [1.4, u, 1.0]).unwrap();
    assert!(!parting(4.999_999).has_vacuum());
    assert!(parting(5.000_001).has_vacuum());
    assert_eq!(kinds(&parting(6.0)), [Rarefaction, Rarefaction]);
    assert_eq!(parting(6.0).sample(0.9), [0.0; 3]);
}

#[test]
fn waves_of_zero_strength_are_left_out() {
    let waves = |left, right| kinds(&euler(1.4, left, right).unwrap());
    assert_eq!(waves([1.0, 0.3, 1.0], [1.0, 0.3, 1.0]), []);
    assert_eq!(waves([1.0, 0.3, 1.0], [7.0, 0.3, 1.0]), [Contact]);
    assert_eq!(waves([1.0, 1.0, 1.0], [1.0, -1.0, 1.0]), [Shock, Shock]);
    // The two sides of a shock at Mach 2.
    let (behind, ahead) = ([1.4 * 8.0 / 3.0, 1.25, 4.5], [1.4, 0.0, 1.0]);
    let shock = euler(1.4, behind, ahead).unwrap();
    assert_eq!(shock.states(), [behind, ahead]);
    assert_close(&shock.speed_range().unwrap(), &[2.0, 2.0], 1e-15);
    // The faintest jump in the data still makes waves.
    assert_eq!(waves([1.0, 1e-20, 1.0], [1.0, 0.0, 1.0]).len(), 2);
}

#[test]
fn bad_input_is_named() {
    let gas = [1.0, 0.0, 1.0];
    let message = |gamma, left, right| euler(gamma, left, right).unwrap_err().to_string();
    assert_eq!(message(1.0, gas, gas), "gamma must be above 1, but is 1");
    assert_eq!(message(1.4, [1.0, f64::NAN, 1.0], gas), "left.vx must be finite, but is NaN");
    assert_eq!(message(1.4, gas, [1.0, 0.0, 0.0]), "right.p must be positive, but is 0");
    assert_eq!(message(1.4, gas, [0.0, 0.0, 1.0]), "right.p must be zero in a vacuum, but is 1");
    assert_eq!(euler(1.4, [1.0, 1e200, 1.0], gas), Err(Error::OutOfRange));
}
