use std::array::from_fn;

use hllx_core::{Model, flux_derivative};
use proptest::prelude::*;

use crate::{GAMMA, assert_close, gas, physical_flux, reflection, seeded, solve, state, times};

const SOLVERS: [&str; 2] = ["roe", "hllc"];

/// The states either side of a left-facing shock that moves at `speed`, by Rankine and Hugoniot.
fn shock(mach: f64, speed: f64) -> ([f64; 5], [f64; 5]) {
    let compression = (GAMMA + 1.0) / (GAMMA - 1.0 + 2.0 / (mach * mach));
    let p = (2.0 * GAMMA * mach * mach - (GAMMA - 1.0)) / (GAMMA + 1.0);
    let behind = [GAMMA * compression, speed + mach / compression, 0.3, -0.2, p];
    ([GAMMA, speed + mach, 0.3, -0.2, 1.0], behind)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn equal_states_give_the_physical_flux(state in state()) {
        let gas = gas().in_3d();
        for name in SOLVERS {
            assert_close(solve(&gas, name, state, state), physical_flux(&gas, state), 1e-13);
        }
    }

    #[test]
    fn contacts_and_shears_are_exact(left in state(), other in state(), at_rest: bool) {
        let gas = gas().in_3d();
        let vx = if at_rest { 0.0 } else { left[1] };
        let left = [left[0], vx, left[2], left[3], left[4]];
        let right = [other[0], vx, other[2], other[3], left[4]];
        let exact = physical_flux(&gas, if vx > 0.0 { left } else { right });
        for name in SOLVERS {
            assert_close(solve(&gas, name, left, right), exact, 1e-13);
        }
    }

    #[test]
    fn roe_is_exact_on_a_shock(mach in 1.0..20.0, speed in -3.0..3.0) {
        let (gas, (left, right)) = (gas().in_3d(), shock(mach, speed));
        let exact = physical_flux(&gas, if speed > 0.0 { left } else { right });
        assert_close(solve(&gas, "roe", left, right), exact, 1e-12);
    }

    /// Reversed, a standing shock satisfies the jump conditions, and plain Roe would keep it.
    #[test]
    fn an_expansion_shock_opens(mach in 1.2..5.0) {
        let (gas, (right, left)) = (gas().in_3d(), shock(mach, 0.0));
        for name in SOLVERS {
            assert!(solve(&gas, name, left, right)[0] > 1.01 * physical_flux(&gas, left)[0]);
        }
    }

    /// Roe's matrix is the Jacobian at his mean state. Only the entropy fix departs from it.
    #[test]
    fn roe_is_upwind_at_the_mean_state(left in state(), right in state()) {
        let gas = gas().in_3d();
        let (ul, ur) = (gas.to_conserved(left), gas.to_conserved(right));
        let weight = left[0].sqrt() / (left[0].sqrt() + right[0].sqrt());
        let blend = |l: f64, r: f64| weight * l + (1.0 - weight) * r;
        let enthalpy = blend((ul[4] + left[4]) / left[0], (ur[4] + right[4]) / right[0]);
        let v: [f64; 3] = from_fn(|k| blend(left[k + 1], right[k + 1]));
        let p = (enthalpy - 0.5 * times(v, v).iter().sum::<f64>()) * (GAMMA - 1.0) / GAMMA;
        let mean = [1.0, v[0], v[1], v[2], p];
        let [l, m, r] = [left, mean, right].map(|state| gas.speeds(state));
        let unfixed = |l: f64, m: f64, r: f64| m.abs() > (m - l).max(r - m);
        prop_assume!(unfixed(l.min, m.min, r.min) && unfixed(l.max, m.max, r.max));

        let columns: [_; 5] =
            from_fn(|j| flux_derivative(&gas, gas.to_conserved(mean), from_fn(|k| f64::from(k == j))));
        let jacobian: [f64; 25] = from_fn(|entry| columns[entry % 5][entry / 5]);
        let jump: [f64; 5] = from_fn(|k| ur[k] - ul[k]);
        let dissipation = hllx_spectrum::abs_times(&jacobian, &jump).unwrap();
        let (fl, fr) = (physical_flux(&gas, left), physical_flux(&gas, right));
        let expected = from_fn(|k| 0.5 * (fl[k] + fr[k] - dissipation[k]));
        assert_close(solve(&gas, "roe", left, right), expected, 1e-9);
    }

    /// The usual form: the side's flux plus the jump across its outer wave.
    #[test]
    fn hllc_obeys_the_jump_conditions(left in state(), right in state()) {
        let gas = gas().in_3d();
        let outer = gas.speeds(left).union(gas.speeds(right));
        let (ml, mr) = (left[0] * (outer.min - left[1]), right[0] * (outer.max - right[1]));
        let contact = (right[4] - left[4] + ml * left[1] - mr * right[1]) / (ml - mr);
        let (side, wave, crossed) = if contact > 0.0 {
            (left, outer.min, outer.min.min(0.0))
        } else {
            (right, outer.max, outer.max.max(0.0))
        };
        let ([rho, vx, vy, vz, p], u) = (side, gas.to_conserved(side));
        let energy = u[4] / rho + (contact - vx) * (contact + p / (rho * (wave - vx)));
        let star = [1.0, contact, vy, vz, energy].map(|x| x * rho * (wave - vx) / (wave - contact));
        let expected = from_fn(|k| physical_flux(&gas, side)[k] + crossed * (star[k] - u[k]));
        assert_close(solve(&gas, "hllc", left, right), expected, 1e-12);
    }

    #[test]
    fn symmetries_hold_bit_for_bit(left in state(), right in state()) {
        let gas = gas().in_3d();
        let mirror = |state| times(state, reflection(&gas));
        let exchange = |state: [f64; 5]| [0, 1, 3, 2, 4].map(|k| state[k]);
        for name in SOLVERS {
            let flux = solve(&gas, name, left, right);
            assert_eq!(solve(&gas, name, mirror(right), mirror(left)), mirror(flux).map(|f| -f));
            assert_eq!(solve(&gas, name, exchange(left), exchange(right)), exchange(flux));
            let [mass, _, y, z, energy] = solve(&gas, name, left, mirror(left));
            assert_eq!([mass, y, z, energy], [0.0; 4]);
        }
    }

    #[test]
    fn fewer_dimensions_give_the_same_bits(left in state(), right in state()) {
        let line = |state: [f64; 5]| [0, 1, 4].map(|k| state[k]);
        let plane = |state: [f64; 5]| [0, 1, 2, 4].map(|k| state[k]);
        for name in SOLVERS {
            let in_3d = |kept| solve(&gas().in_3d(), name, times(left, kept), times(right, kept));
            let flux = solve(&gas(), name, line(left), line(right));
            assert_eq!(flux, line(in_3d([1.0, 1.0, 0.0, 0.0, 1.0])));
            let flux = solve(&gas().in_2d(), name, plane(left), plane(right));
            assert_eq!(flux, plane(in_3d([1.0, 1.0, 1.0, 0.0, 1.0])));
        }
    }

    #[test]
    fn units_do_not_matter(left in state(), right in state()) {
        let gas = gas().in_3d();
        for (rho, v) in [(1e12, 1e12), (1e12, 1e-12), (1e-12, 1e12), (1e-12, 1e-12)] {
            let unit = [rho, v, v, v, rho * v * v];
            let per_flux = [1.0, v, v, v, v * v].map(|unit| 1.0 / (rho * v * unit));
            for name in SOLVERS {
                let scaled = solve(&gas, name, times(left, unit), times(right, unit));
                assert_close(times(scaled, per_flux), solve(&gas, name, left, right), 1e-12);
            }
        }
    }
}

#[test]
fn a_supersonic_stream_pushes_on_a_wall() {
    let stream = [GAMMA, 50.0, 1.0];
    for name in SOLVERS {
        let [mass, momentum, energy] = solve(&gas(), name, stream, [GAMMA, -50.0, 1.0]);
        assert_eq!([mass, energy], [0.0; 2]);
        assert!(momentum > physical_flux(&gas(), stream)[1]);
    }
}
