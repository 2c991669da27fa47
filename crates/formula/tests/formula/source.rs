use hllx_core::{Axis, BatchModel, SourceStep, VectorWidth};
use hllx_formula::FormulaModel;

use crate::{assert_close, columns};

/// The accuracy that the manual states, relative to a variable's largest size.
const ACCURACY: f64 = 1e-6;

const RATES: [f64; 12] = [1e-3, 0.1, 1.0, 5.0, 30.0, 100.0, 300.0, 1e3, 1e4, 1e6, 1e9, 1e12];

/// Advances `u`, `v` and `w` from t = 2 to t = 3 at (x, y, z) = (5, 6, 7), with the parameter `k`.
fn advance<const N: usize>(source: [&str; N], k: f64, state: [f64; N]) -> [f64; N] {
    advance_with(source, k, state, &[])
}

/// The same where some variables are `non_negative`.
fn advance_with<const N: usize>(
    source: [&str; N],
    k: f64,
    state: [f64; N],
    non_negative: &[&str],
) -> [f64; N] {
    let names = &["u", "v", "w"][..N];
    let model = FormulaModel::builder(names.to_vec())
        .flux(Axis::X, names.to_vec())
        .non_negative(non_negative.to_vec());
    let model = model.parameter("k", k).define("s", "t - 2").source(source).build().unwrap();
    assert!(model.has_source());
    let mut states = columns(&[state]);
    let step = SourceStep::new([&[5.0][..], &[6.0], &[7.0]], 2.0, 1.0);
    model.apply_source(states.view_mut(), &step, VectorWidth::default());
    std::array::from_fn(|k| states[(k, 0)])
}

#[test]
fn free_fall_is_exact_and_what_has_no_source_is_untouched() {
    let [rho, momentum, energy] = advance(["0", "-k*u", "-k*v"], 10.0, [0.1, 0.3, 1.0]);
    assert_eq!(rho, 0.1);
    assert_close(momentum, -0.7, 1e-15);
    assert_close(energy, 3.0, 1e-14);
}

#[test]
fn a_source_sees_position_and_time() {
    let [u, v] = advance(["100*x + 10*y + z", "3*t^2"], 0.0, [0.0, 0.0]);
    assert_close(u, 567.0, 1e-12);
    assert_close(v, 19.0, 1e-13);
}

#[test]
fn a_variable_hides_the_coordinate_of_its_name() {
    let model = FormulaModel::builder(["z"]).flux(Axis::X, ["z"]).source(["z"]).build().unwrap();
    let mut states = columns(&[[1.0]]);
    let step = SourceStep::new([&[9.0][..]; 3], 0.0, 2f64.ln());
    model.apply_source(states.view_mut(), &step, VectorWidth::default());
    assert_close(states[(0, 0)], 2.0, ACCURACY);
}

#[test]
fn relaxation_is_right_at_any_rate_and_in_any_units() {
    for k in RATES {
        let [u, v] = advance(["k*(v - u)", "k*(u - v)"], k, [2.0, 0.0]);
        assert_close(u, 1.0 + (-2.0 * k).exp(), ACCURACY);
        assert_close(v, 1.0 - (-2.0 * k).exp(), ACCURACY);
        assert_close(u + v, 2.0, 1e-15);
        let unit = 2f64.powi(-200);
        assert_eq!(advance(["k*(v - u)", "k*(u - v)"], k, [2.0 * unit, 0.0]), [u * unit, v * unit]);
    }
}

#[test]
fn nonlinear_and_driven_sources_are_right_at_any_rate() {
    for k in RATES {
        assert_close(advance(["-k*u*abs(u)"], k, [-1.0])[0], -1.0 / (1.0 + k), ACCURACY);
        assert_close(advance(["k*(1 - u^2)"], k, [0.0])[0], k.tanh(), ACCURACY);
        // Prothero and Robinson's problem.
        let [u] = advance(["k*(sin(t) - u) + cos(t)"], k, [2f64.sin() + 1.0]);
        assert_close(u, 3f64.sin() + (-k).exp(), 2.0 * ACCURACY);
    }
}

/// LeVeque and Yee's source: all states but 1/2 go to the nearer of 0 and 1.
#[test]
fn a_stiff_source_reaches_the_right_equilibrium() {
    for k in [1e3, 1e6, 1e12] {
        for start in (1..20).map(|j| f64::from(j) / 20.0).chain([0.5 - 1e-9, 0.5 + 1e-9]) {
            let expected = if start == 0.5 { 0.5 } else { start.round() };
            assert_close(advance(["-k*u*(u - 1)*(u - 0.5)"], k, [start])[0], expected, ACCURACY);
        }
    }
}

/// Robertson's reaction at t = 40, as in Hairer and Wanner's test set.
#[test]
fn robertson_s_reaction_matches_the_published_values() {
    let source = ["k*(1e4*v*w - 0.04*u)", "k*(0.04*u - 1e4*v*w - 3e7*v^2)", "k*3e7*v^2"];
    let [u, v, w] = advance(source, 40.0, [1.0, 0.0, 0.0]);
    assert_close(u, 0.715_827_07, ACCURACY);
    assert_close(v, 9.185_535e-6, 1e-10);
    assert_close(w, 0.284_163_75, ACCURACY);
}

#[test]
fn a_variable_may_start_from_nothing() {
    assert_close(advance(["8*s^7"], 0.0, [0.0])[0], 1.0, ACCURACY);
    assert_close(advance(["1.5*sqrt(s)"], 0.0, [0.0])[0], 1.0, 10.0 * ACCURACY);
    for start in [0.0, 1e-30] {
        for switch in [2.0, 2.37, 2.999, 3.0 - 1e-13, 3.0] {
            let [u] = advance(["if(t >= k, 1, 0)"], switch, [start]);
            assert_close(u, 3.0 - switch, 10.0 * ACCURACY * (3.0 - switch) + 1e-13);
        }
    }
    let [_, v, w] = advance(["1", "u^4", "v"], 0.0, [0.0; 3]);
    assert_close(5.0 * v, 1.0, ACCURACY);
    assert_close(30.0 * w, 1.0, ACCURACY);
    assert_close(advance(["1", "u > 0.7"], 0.0, [0.0, 1e-30])[1], 0.3, 10.0 * ACCURACY);
    // The source of v is nothing but round-off.
    let [u, v] = advance(["-u", "(u + 0.1) - 0.1 - u"], 0.0, [1.0, 0.0]);
    assert_close(u, (-1f64).exp(), ACCURACY);
    assert_close(v, 0.0, 1e-15);
}

#[test]
fn growth_and_oscillation_are_right_or_nan() {
    for k in RATES {
        let [u] = advance(["k*u"], k, [1.0]);
        assert!(
            (u / k.exp() - 1.0).abs() < ACCURACY * (1.0 + k) || u.is_nan() && k > 100.0,
            "{k} {u}"
        );
        let [u, v] = advance(["k*v", "-k*u"], k, [0.0, 1.0]);
        let error = (u - k.sin()).hypot(v - k.cos());
        assert!(error < ACCURACY * (1.0 + k) || u.is_nan() && k > 100.0, "{k} {error}");
    }
}

#[test]
fn what_has_no_solution_is_nan() {
    for k in [1.5, 1e3, 1e12] {
        assert!(advance(["k*u^2"], k, [1.0])[0].is_nan());
    }
    assert!(advance(["log(u)"], 0.0, [-1.0])[0].is_nan());
    assert!(advance(["-1/u"], 0.0, [1.0])[0].is_nan());
}

#[test]
fn linear_relaxation_is_exact() {
    for k in RATES {
        assert_close(advance(["-k*u"], k, [1e-200])[0], 1e-200 * (-k).exp(), 1e-213 * (-k).exp());
        // Drag between the momenta of two fluids, one of which has the density w.
        let [u, v, _] = advance(["k*(v/w - u)", "k*(u - v/w)", "0"], k, [1.0, 0.0, 3.0]);
        assert_close(u, 0.25 + 0.75 * (-k * 4.0 / 3.0).exp(), 1e-14);
        assert_close(u + v, 1.0, 1e-15);
    }
}

#[test]
fn a_sum_that_a_nonlinear_source_conserves_is_kept_to_round_off() {
    for k in RATES.into_iter().chain([1e20]) {
        let [u, v, w] = advance(
            ["2*k*(v - u^2)", "k*u^2 - k*v", "if(u > 0, k*(v - u^2), 0)"],
            k,
            [1.0, 0.0, 0.0],
        );
        assert_close(u + 2.0 * v, 1.0, 1e-14);
        assert_close(v + w, 0.0, ACCURACY);
        assert!(k < 30.0 || (u - 0.5).abs() < ACCURACY, "{k} {u}");
    }
}

/// Slow ones are taken by their series. Each half of the first curve has an exact solution.
#[test]
fn a_curve_of_powers_is_right_at_any_rate() {
    for k in [1e-4, 1e-2, 0.05, 0.1, 0.3, 1.0, 1e3, 1e9] {
        for start in [0.9, 1.05, 2.0_f64] {
            let at_one = ((start.powf(0.7) - 1.0) / 0.7).max(0.0);
            let exact = match k < at_one {
                true => (start.powf(0.7) - 0.7 * k).powf(1.0 / 0.7),
                false => (start.min(1.0).powf(-1.3) + 1.3 * (k - at_one)).powf(-1.0 / 1.3),
            };
            assert_close(advance(["-k*if(u > 1, u^0.3, u^2.3)"], k, [start])[0], exact, ACCURACY);
        }
        assert_close(advance(["k*exp(-u)"], k, [1.0])[0], (k + 1f64.exp()).ln(), 10.0 * ACCURACY);
        assert_close(advance(["-k*u*log(u)"], k, [3.0])[0], 3f64.powf((-k).exp()), 3.0 * ACCURACY);
    }
}

#[test]
fn a_state_slides_along_a_switch_that_holds_it() {
    for k in [3.0, 1e3, 1e12] {
        assert_close(advance(["-k*sign(u)"], k, [-1.0])[0], 0.0, ACCURACY);
        // What cooling takes at the floor is just what the heating brings.
        let [u, v] = advance(["1 - if(u > 0.5, k, 0)", "if(u > 0.5, k, 0)"], k, [1.0, 0.0]);
        assert_close(u, 0.5, ACCURACY);
        assert_close(v, 1.5, ACCURACY);
        assert_close(advance(["k*sign(sin(s) - u)"], k, [0.5])[0], 1f64.sin(), ACCURACY);
    }
    // Friction holds a block until the pull exceeds it, at s = 1/2.
    assert_close(advance(["2*s - sign(u)"], 0.0, [0.0])[0], 0.25, ACCURACY);
}

#[test]
fn a_switch_that_the_state_passes_is_met_once() {
    assert_close(advance(["if(u > 0.5, k, 1)"], 1e6, [0.0])[0], 0.5 + 0.5e6, 1e6 * ACCURACY);
    assert_close(advance(["if(0.2 < u and not (u > 0.5), 3, 1)"], 0.0, [0.0])[0], 1.2, ACCURACY);
}

#[test]
fn a_sink_stops_at_empty_and_takes_no_more_than_there_is() {
    for k in [3.0, 1e3, 1e12] {
        for rate in ["k", "k*(v > 0)", "k*sqrt(v)", "k*v^0.3"] {
            let [u, v] = advance_with([rate, &format!("-{rate}")], k, [0.0, 1.0], &["v"]);
            assert_eq!(v, 0.0, "{rate} at {k}");
            assert_close(u, 1.0, 1e-14);
        }
    }
}

/// A source that couples so many variables is solved with a dense inverse.
#[test]
fn a_large_dense_source_reaches_its_equilibrium() {
    let names: Vec<_> = (0..72).map(|k| format!("f{k}")).collect();
    let source = names.iter().map(|name| format!("1e9*(1 + total/144 - {name}^2)"));
    let model =
        FormulaModel::builder(&names).flux(Axis::X, &names).define("total", names.join(" + "));
    let (model, mut states) = (model.source(source).build().unwrap(), columns(&[[1.25; 72]]));
    model.apply_source(
        states.view_mut(),
        &SourceStep::new([&[0.0][..]; 3], 0.0, 1.0),
        VectorWidth::default(),
    );
    assert_close(states[(7, 0)], 0.25 + 17f64.sqrt() / 4.0, ACCURACY);
}
