use hllx_core::{Axis, BatchModel, VectorWidth};
use hllx_formula::{Formula, FormulaModel, FormulaModelBuilder};
use ndarray::{Array2, array};

use crate::{assert_close, columns, evaluate, mhd};

fn shallow_water() -> FormulaModelBuilder {
    FormulaModel::builder(["h", "hu", "hv"])
        .define("c", "sqrt(g*h)")
        .define("across", "h*u*v")
        .define("u", "hu/h")
        .define("v", "hv/h")
        .parameter("g", 8.0)
        .flux(Axis::X, ["hu", "hu*u + g*h^2/2", "across"])
        .flux(Axis::Y, ["hv", "across", "hv*v + g*h^2/2"])
        .speeds(Axis::X, ["u + c", "u - c", "u"])
        .positive(["h"])
}

#[test]
fn shallow_water_has_its_flux_speeds_and_jacobian() {
    let model = shallow_water().odd_at_wall(Axis::Y, ["hv"]).build().unwrap();
    let state = [2.0, 6.0, -2.0];
    let (flux, speeds) = evaluate(&model, Axis::X, &columns(&[state]), VectorWidth::default());
    assert_eq!((flux, speeds), (array![[6.0], [34.0], [-6.0]], array![[-1.0], [7.0]]));
    let (flux, speeds) = evaluate(&model, Axis::Y, &columns(&[state]), VectorWidth::default());
    assert_eq!(flux, array![[-2.0], [-6.0], [18.0]]);
    assert_close(speeds[(0, 0)], -5.0, 1e-13);
    assert_close(speeds[(1, 0)], 3.0, 1e-13);
    // The rows of the Jacobian are (0, 1, 0), (c² − u², 2u, 0) and (−uv, v, u).
    assert_eq!(model.flux_derivative(Axis::X, &state, &[1.0, 10.0, 100.0]), [10.0, 67.0, 293.0]);

    assert_eq!(model.variables(), ["h", "hu", "hv"]);
    assert_eq!(model.dimensions(), 2);
    assert_eq!(Axis::ALL.map(|axis| model.has_speeds(axis)), [true, false, false]);
    let walls = Axis::ALL.map(|axis| model.odd_at_wall(axis));
    assert_eq!(walls, [None, Some(vec![false, false, true]), None]);
    assert!(!model.has_source());
}

#[test]
fn the_lower_bound_is_nan_exactly_where_a_state_is_refused() {
    let model = shallow_water().non_negative([" 9 - v^2 "]).build().unwrap();
    let (states, messages): (Vec<_>, Vec<_>) = [
        ([1.0, 0.0, 3.0], None),
        ([1.0, 0.0, 4.0], Some("9 - v^2 = -7.0, but must be zero or positive")),
        ([0.0, 0.0, 0.0], Some("h = 0.0, but must be positive")),
        ([1.0, f64::NAN, 0.0], Some("hu = NaN, but must be finite")),
        ([1.0, 0.0, f64::INFINITY], Some("hv = inf, but must be finite")),
        ([1e308, 0.0, 0.0], Some("the wave speed")),
    ]
    .into_iter()
    .unzip();
    for axis in [Axis::X, Axis::Y] {
        let (_, speeds) = evaluate(&model, axis, &columns(&states), VectorWidth::default());
        for (point, message) in messages.iter().enumerate() {
            let refusal = model.check_state(axis, &states[point]).err().map(|v| v.to_string());
            assert_eq!(speeds[(0, point)].is_nan(), message.is_some(), "{axis} {point}");
            assert_eq!(refusal.is_some(), message.is_some());
            assert!(refusal.unwrap_or_default().starts_with(message.unwrap_or_default()));
        }
    }
}

#[test]
fn mhd_matches_its_closed_form_with_or_without_speeds() {
    let stated = mhd::without_speeds().speeds(Axis::X, mhd::SPEEDS).build().unwrap();
    let derived = mhd::without_speeds().build().unwrap();
    let states = mhd::states(136);
    for model in [stated, derived] {
        let (flux, speeds) = evaluate(&model, Axis::X, &states, VectorWidth::default());
        for point in 0..states.ncols() {
            let ([rho, u, v, w, p, by, bz], bx) = (mhd::primitive(point), mhd::BX);
            let transverse = by * by + bz * bz;
            let enthalpy =
                mhd::GAMMA / (mhd::GAMMA - 1.0) * p + rho * (u * u + v * v + w * w) / 2.0;
            let expected = [
                rho * u,
                rho * u * u + p + transverse / 2.0,
                rho * u * v - bx * by,
                rho * u * w - bx * bz,
                (enthalpy + transverse) * u - bx * (by * v + bz * w),
                u * by - v * bx,
                u * bz - w * bx,
            ];
            (0..7).for_each(|k| assert_close(flux[(k, point)], expected[k], 1e-13));
            let (sound, alfven) = ((mhd::GAMMA * p / rho).sqrt(), bx / rho.sqrt());
            let leg = |along: f64| (along * along + transverse / rho).sqrt();
            let fast = (leg(sound + alfven) + leg(sound - alfven)) / 2.0;
            // Traces bound seven speeds, and do not give them.
            let widest = if model.has_speeds(Axis::X) { 1e-12 } else { 0.05 * fast };
            for excess in [u - fast - speeds[(0, point)], speeds[(1, point)] - (u + fast)] {
                assert!((-1e-12..=widest).contains(&excess), "{excess} beside {fast}");
            }
        }
    }
}

#[test]
fn a_result_depends_on_neither_the_width_nor_the_number_of_points() {
    let model = mhd::without_speeds().speeds(Axis::X, mhd::SPEEDS).build().unwrap();
    let (flux, speeds) = evaluate(&model, Axis::X, &mhd::states(200), VectorWidth::default());
    for width in VectorWidth::available() {
        for points in 0..200 {
            let states = mhd::states(points);
            let head =
                |all: &Array2<f64>| all.view().split_at(ndarray::Axis(1), points).0.to_owned();
            assert_eq!(evaluate(&model, Axis::X, &states, width), (head(&flux), head(&speeds)));
            let (mut only_flux, mut only_speeds) = (head(&flux) * 0.0, head(&speeds) * 0.0);
            model.flux(Axis::X, states.view(), only_flux.view_mut(), width);
            model.evaluate(Axis::X, states.view(), None, only_speeds.view_mut(), width);
            assert_eq!((only_flux, only_speeds), (head(&flux), head(&speeds)));
        }
    }
}

#[test]
fn derived_speeds_cover_a_scalar_law_and_complex_eigenvalues() {
    // Buckley–Leverett: f′ = 2au(1 − u)/(u² + a(1 − u)²)², which is 16/9 at u = a = 1/2.
    let oil = FormulaModel::builder(["u"]).flux(Axis::X, ["u^2/(u^2 + 0.5*(1 - u)^2)"]);
    let states = columns(&[[0.5]]);
    let (_, speeds) = evaluate(&oil.build().unwrap(), Axis::X, &states, VectorWidth::default());
    speeds.for_each(|&speed| assert_close(speed, 16.0 / 9.0, 1e-15));

    // The eigenvalues are 1 ± 2i.
    let elliptic = FormulaModel::builder(["a", "b"]).flux(Axis::X, ["a - 4*b", "a + b"]);
    let states = columns(&[[1.0, 1.0]]);
    let (_, speeds) =
        evaluate(&elliptic.build().unwrap(), Axis::X, &states, VectorWidth::default());
    assert_close(speeds[(0, 0)], -1.0, 1e-14);
    assert_close(speeds[(1, 0)], 3.0, 1e-14);
}

#[test]
fn derived_speeds_allow_for_fields() {
    let model = FormulaModel::builder(["h", "hu"])
        .flux(Axis::X, ["hu", "hu^2/h + h^2/2"])
        .products(Axis::X, ["0", "h*d(x*x)"])
        .build()
        .unwrap();
    let (_, speeds) =
        evaluate(&model, Axis::X, &columns(&[[4.0, 4.0, 0.3]]), VectorWidth::default());
    assert_close(speeds[(0, 0)], -1.0, 1e-14);
    assert_close(speeds[(1, 0)], 3.0, 1e-14);
}

fn derivative(text: &str, u: f64) -> f64 {
    let model = FormulaModel::builder(["u"]).flux(Axis::X, [text]).build().unwrap();
    let single = model.flux_derivative(Axis::X, &[u], &[1.0])[0];
    let mut rate = [0.0];
    model.general().unwrap().equations(Axis::X).quasilinear.evaluate(&[u, 1.0], &mut rate);
    let [in_block] = rate;
    // Outside its domain the flux itself is NaN, whatever its derivative.
    assert!(
        single.is_nan() || (in_block - single).abs() <= 1e-14 * single.abs(),
        "{text}: {in_block}"
    );
    single
}

/// A central difference of step 1e-5 is good to about 1e-10.
#[test]
fn every_derivative_matches_a_difference_quotient() {
    let functions = "exp log log2 log10 cbrt sqrt sin cos tan asin acos atan sinh cosh tanh asinh \
                     atanh floor ceil round sign abs";
    let others = "acosh(1 + u); abs(-u); u^u; 2^u; u^1.4; u^-3; u^2.5; atan2(u, 1 - u^2); \
                  min(u, u^2); max(u, u^2); mod(7*u, 1 + u); if(u < 1, u^3, u); if(u > 1, u^3, -u)";
    let calls = functions.split_whitespace().map(|name| format!("{name}(u)"));
    for text in calls.chain(others.split(';').map(str::to_owned)) {
        let formula = Formula::new(&text, &["u"], &[]).unwrap();
        let quotient = (formula.evaluate(&[0.60001]) - formula.evaluate(&[0.59999])) / 2e-5;
        assert_close(derivative(&text, 0.6), quotient, 1e-8 * quotient.abs());
    }
}

#[test]
fn a_derivative_ignores_what_is_fixed_or_not_taken() {
    assert_eq!(derivative("if(u > 0, sqrt(u), 2*u)", -1.0), 2.0);
    assert_eq!(derivative("sqrt(max(u, 0))", -1.0), 0.0);
    assert_eq!(derivative("u^17", -1.0), 17.0);
    assert_eq!(derivative("u^1.5", 0.0), 0.0);
    assert!(derivative("log(u)", -1.0).is_nan());
}

#[test]
fn the_largest_model_runs() {
    let n = FormulaModel::MAX_VARIABLES;
    let model = FormulaModel::builder((0..n).map(|k| format!("u{k}")))
        .flux(Axis::X, (0..n).map(|k| format!("{k}*u{}", (k + 1) % n)))
        .speeds(Axis::X, ["-200", "200"]);
    let states = Array2::from_shape_fn((n, 72), |(k, point)| (k + point) as f64);
    let (flux, _) = evaluate(&model.build().unwrap(), Axis::X, &states, VectorWidth::default());
    assert_eq!(flux, Array2::from_shape_fn((n, 72), |(k, j)| (k * ((k + 1) % n + j)) as f64));
}

#[test]
fn a_long_chain_of_definitions_needs_no_stack() {
    let mut model = FormulaModel::builder(["u"]).define("d20000", "u").flux(Axis::X, ["d0"]);
    for k in 0..20_000 {
        model = model.define(format!("d{k}"), format!("d{} + u", k + 1));
    }
    let states = columns(&[[2.0]]);
    let (flux, speeds) =
        evaluate(&model.build().unwrap(), Axis::X, &states, VectorWidth::default());
    assert_eq!((flux[(0, 0)], speeds[(0, 0)]), (40_002.0, 20_001.0));
}
