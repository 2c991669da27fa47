//! The integral of the modified equation against its limits and against brute force.

use std::f64::consts::FRAC_2_PI;

use hllx_exact::modified_equation;

use crate::checks::assert_close;

fn solution(position: f64, damping: f64) -> f64 {
    modified_equation(position, damping).unwrap()
}

#[test]
fn it_is_the_integral_along_the_real_axis() {
    // The integrand is smooth and even, so the midpoint rule converges geometrically.
    let step = 1e-3;
    for damping in [0.05, 0.3, 1.0, 3.0, 20.0] {
        for position in (-40..=20).map(|half| 0.5 * f64::from(half)) {
            let integrand =
                |k: f64| (-damping * k * k).exp() * (k * position + k.powi(3)).sin() / k;
            let sum: f64 = (0..27_000).map(|n| integrand((f64::from(n) + 0.5) * step)).sum();
            assert_close(&[solution(position, damping)], &[FRAC_2_PI * step * sum], 1e-12);
        }
    }
}

#[test]
fn without_damping_it_is_an_integral_of_the_airy_function() {
    assert_close(&[solution(0.0, 0.0)], &[1.0 / 3.0], 1e-14);
    // The slope is 2 Ai(ξ/∛3)/∛3. Abramowitz and Stegun, tables 10.11 and 10.13.
    let unit = 3.0_f64.cbrt();
    for (x, airy) in [(1.0, 0.135_292_42), (-2.338_107_41, 0.0), (-10.0, 0.040_241_24)] {
        let rise = solution(unit * (x + 1e-5), 0.0) - solution(unit * (x - 1e-5), 0.0);
        assert_close(&[rise / 4e-5], &[airy], 1e-8);
    }
}

#[test]
fn with_strong_damping_it_is_the_error_function() {
    assert_close(&[solution(2e6, 1e12)], &[0.842_700_792_949_714_9], 1e-13);
    assert_close(&[solution(-2e6, 1e12)], &[-0.842_700_792_949_714_9], 1e-13);
}

#[test]
fn far_from_the_front_it_is_the_initial_jump() {
    assert_close(&[solution(1e9, 0.0), solution(-1e9, 0.1)], &[1.0, -1.0], 1e-15);
    assert_close(&[solution(-1e9, 0.0)], &[-1.0], 1e-6);
    assert!(modified_equation(0.0, -1.0).is_err() && modified_equation(f64::NAN, 1.0).is_err());
}
