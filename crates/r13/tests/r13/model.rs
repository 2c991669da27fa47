use std::array::from_fn;

use hllx_core::{Axis, Model, Side, check_state};
use hllx_r13::R13;
use proptest::prelude::*;

use crate::{Y_FOR_Z, assert_close, reflection, seeded, spectrum, state, times};

fn side(primitive: [f64; 13]) -> Side<f64, 13> {
    Side::new(&R13::new(), R13::new().to_conserved(primitive))
}

/// The flux in direction `n`, index by index as in section 7.3 of Schmidtmann and Torrilhon, with
/// Grad's stress term in the closure.
fn tensor_flux(state: [f64; 13], n: usize) -> [f64; 13] {
    const PRESSURE: [[usize; 3]; 3] = [[4, 5, 6], [5, 7, 8], [6, 8, 9]];
    let (rho, v, q) = (state[0], &state[1..4], &state[10..]);
    let p = PRESSURE.map(|row| row.map(|k| state[k]));
    let delta = |i: usize, j: usize| f64::from(i == j);
    let dot_v = |a: &[f64]| (0..3).map(|k| a[k] * v[k]).sum::<f64>();
    let mean = (p[0][0] + p[1][1] + p[2][2]) / 3.0;
    let energy = 0.5 * (rho * dot_v(v) + 3.0 * mean);
    let mut flux = [rho * v[n]; 13];
    for i in 0..3 {
        flux[1 + i] = rho * v[n] * v[i] + p[n][i];
        for j in 0..3 {
            flux[PRESSURE[i][j]] = rho * v[n] * v[i] * v[j]
                + (p[i][j] * v[n] + p[j][n] * v[i] + p[n][i] * v[j])
                + 0.4 * (delta(i, j) * q[n] + delta(j, n) * q[i] + delta(n, i) * q[j]);
        }
        let closure =
            (5.0 * mean * delta(i, n) + 7.0 * (p[i][n] - mean * delta(i, n))) * mean / rho;
        flux[10 + i] = energy * v[i] * v[n]
            + (dot_v(&p[i]) * v[n] + dot_v(&p[n]) * v[i])
            + 0.4 * dot_v(q) * delta(i, n)
            + 1.4 * (q[i] * v[n] + q[n] * v[i])
            + 0.5 * (p[i][n] * dot_v(v) + closure);
    }
    flux
}

#[test]
fn one_point_agrees_with_an_independent_computation() {
    let primitive = [1.3, 0.2, -0.1, 0.3, 1.5, 0.1, -0.05, 1.4, 0.08, 1.2, 0.15, -0.07, 0.04];
    let conserved =
        [1.3, 0.26, -0.13, 0.39, 1.552, 0.074, 0.028, 1.413, 0.041, 1.317, 0.8532, -0.3801, 1.0243];
    #[rustfmt::skip]
    let flux = [
        0.26, 1.552, 0.074, 0.028, 1.0904, -0.1432, 0.4616, 0.3226, 0.0432, 0.2934,
        4.486718632478632, 0.2448287179487179, 0.16608564102564102,
    ];
    assert_close(side(primitive).conserved, conserved, 1e-14);
    assert_close(side(primitive).flux, flux, 1e-14);
    let speeds = spectrum(&R13::new(), primitive);
    assert_close([speeds[0], speeds[12]], [-2.004978443, 2.507880845], 1e-9);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_primitive_equations_follow_from_the_flux(state in state(1.0), change in state(1.0)) {
        crate::assert_quasilinear(&R13::new(), state, change);
    }

    #[test]
    fn conversions_round_trip(state in state(1.0)) {
        assert_close(side(state).primitive, state, 1e-13);
        assert_eq!(check_state(&R13::new(), side(state).conserved), Ok(()));
    }

    #[test]
    fn along_gives_the_flux_in_each_direction(state in state(1.0)) {
        for axis in Axis::ALL {
            let (_, order) = R13::new().along(axis).unwrap();
            let (turned, expected) = (side(order.map(|k| state[k])), tensor_flux(state, axis.index()));
            assert_close(turned.conserved, order.map(|k| side(state).conserved[k]), 1e-14);
            assert_close(turned.flux, order.map(|k| expected[k]), 1e-13);
        }
    }

    #[test]
    fn symmetries_hold_bit_for_bit(state in state(1.0)) {
        let (original, wall) = (side(state), reflection(&R13::new()));
        let mirrored = side(times(state, wall));
        assert_eq!(mirrored.flux, times(original.flux, wall).map(|f| -f));
        assert_eq!(mirrored.speeds.min, -original.speeds.max);
        assert_eq!(mirrored.speeds.max, -original.speeds.min);

        let wall_y = R13::new().along(Axis::Y).unwrap().1.map(|k| wall[k]);
        let mirrored = side(times(state, wall_y));
        assert_eq!((mirrored.flux, mirrored.speeds), (times(original.flux, wall_y), original.speeds));

        let exchanged = side(Y_FOR_Z.map(|k| state[k]));
        assert_eq!(exchanged.flux, Y_FOR_Z.map(|k| original.flux[k]));
        assert_eq!(exchanged.speeds, original.speeds);
    }

    #[test]
    fn units_do_not_matter(state in state(1.0)) {
        let order = [0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3];
        for (rho, v) in [(1e12, 1e12), (1e12, 1e-12), (1e-12, 1e12), (1e-12, 1e-12)] {
            let moment = order.map(|order| rho * f64::powi(v, order));
            let scaled = side(times(state, from_fn(|k| if order[k] == 1 { v } else { moment[k] })));
            assert_eq!(check_state(&R13::new(), scaled.conserved), Ok(()));
            assert_close(from_fn(|k| scaled.flux[k] / (moment[k] * v)), side(state).flux, 1e-13);
            let (scaled, speeds) = (scaled.speeds, side(state).speeds);
            assert_close([scaled.min / v, scaled.max / v], [speeds.min, speeds.max], 1e-12);
        }
    }

    #[test]
    fn a_pressure_tensor_is_admissible_if_its_eigenvalues_are_positive(
        [xx, yy, zz] in [-0.3..2.0, -0.3..2.0, -0.3..2.0],
        [xy, xz, yz] in [-1.0..1.0, -1.0..1.0, -1.0..1.0],
    ) {
        let least = hllx_spectrum::eigenvalues(&[xx, xy, xz, xy, yy, yz, xz, yz, zz]).unwrap()[0].re;
        let state = [1.0, 0.0, 0.0, 0.0, xx, xy, xz, yy, yz, zz, 0.0, 0.0, 0.0];
        assert_eq!(check_state(&R13::new(), state).is_ok(), least > 0.0);
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(R13::new().with_relaxation_time(-1.0).unwrap_err().name, "relaxation_time");
    assert_eq!(R13::new().with_relaxation_time(f64::NAN).unwrap_err().name, "relaxation_time");
    assert_eq!(R13::new().with_gravity([f64::INFINITY; 3]).unwrap_err().name, "gravity");
    for (component, value, name) in [(0, -1.0, "rho"), (9, 0.0, "pzz"), (5, 2.0, "pxx*pyy - pxy^2")]
    {
        let mut state = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0];
        state[component] = value;
        assert_eq!(check_state(&R13::new(), state).unwrap_err().variable, name);
    }
}
