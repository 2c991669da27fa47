//! Families of variables, sums, and formulas by name.

use hllx_core::Axis::{X, Y, Z};
use hllx_core::{Axis, BatchModel, VectorWidth};
use hllx_formula::{Formula, FormulaModel, FormulaModelBuilder};
use ndarray::Array2;

use crate::evaluate;

fn family(highest: f64) -> FormulaModelBuilder {
    FormulaModel::builder(["u[0..N]"]).parameter("N", highest).speeds(X, ["0"])
}

/// The flux along `axis` where variable `k` is `10^k`.
fn flux(model: &FormulaModel, axis: Axis) -> Vec<f64> {
    let state = Array2::from_shape_fn((model.variables().len(), 1), |(k, _)| 10_f64.powi(k as i32));
    evaluate(model, axis, &state, VectorWidth::default()).0.column(0).to_vec()
}

fn flux_of(entries: &[(&str, &str)]) -> Vec<f64> {
    flux(&family(3.0).flux_by_name(X, entries.iter().copied()).build().unwrap(), X)
}

#[test]
fn a_member_beyond_its_family_is_zero() {
    assert_eq!(flux_of(&[("u[k]", "u[k-1] + 2*u[k+1]")]), [20.0, 201.0, 2010.0, 100.0]);
    // A name that only looks like a member is none.
    let model = family(1.0).parameter("u2", 7.0).flux_by_name(X, [("u[k]", "u[k+1] + u2")]);
    assert_eq!(flux(&model.build().unwrap(), X), [17.0, 7.0]);
}

#[test]
fn the_most_specific_key_wins_in_any_order() {
    let mut entries = [("u[k]", "k"), ("u[k = 1..N]", "-k"), ("u[2..N]", "5"), ("u[N]", "9")];
    for _ in entries {
        entries.rotate_left(1);
        assert_eq!(flux_of(&entries), [0.0, -1.0, 5.0, 9.0]);
    }
    assert_eq!(flux_of(&[("u3", "1"), ("u[N]", "2"), ("u[k = 3..2]", "4")]), [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn sums_and_products_run_over_both_ends() {
    let value = |text| Formula::new(text, &[], &[("N", 4.0)]).unwrap().evaluate(&[]);
    assert_eq!(value("sum(j = 1..N, j^2)"), 30.0);
    assert_eq!(value("product(j=1..N, j)"), 24.0);
    assert_eq!(value("sum(i = -1..N - 3, sum(j = i..1, 1.))"), 6.0);
    assert_eq!(value("sum(j = 1..0, 1/0) + 2*product(j = 1..0, j)"), 2.0);
    let partial = flux_of(&[("u[k]", "sum(j = 0..k, u[j]) - 0.5*sum(j = 0..N, u[j])")]);
    assert_eq!(partial, [1.0, 11.0, 111.0, 1111.0].map(|sum| sum - 555.5));
}

#[test]
fn a_definition_may_recur() {
    let legendre = "if(k < 2, x0^k, ((2*k - 1)*x0*P[k-1] - (k - 1)*P[k-2])/k)";
    let model = family(3.0).parameter("x0", 0.5).define("P[k]", legendre);
    let model = model.flux_by_name(X, [("u[k]", "P[k] + 0*P3")]).build().unwrap();
    assert_eq!(flux(&model, X), [1.0, 0.5, -0.125, -0.4375]);
}

#[test]
fn two_indices_name_their_members() {
    let names = |variables: &str| {
        let model = FormulaModel::builder([variables]).flux_by_name(X, [("A[i, j]", "A[j][i]")]);
        model.build().unwrap().variables().join(" ")
    };
    assert_eq!(names("A[1..2, 1..2]"), "A11 A12 A21 A22");
    assert_eq!(names("A[l = 0..1, -l..l]"), "A00 A1_m1 A10 A11");
    assert_eq!(names("A[1][9..10]"), "A19 A1_10");
}

#[test]
fn one_flux_serves_every_axis() {
    let gas = FormulaModel::builder(["p", "v[1..3]"])
        .axis_index("n", 3)
        .define("normal", "v[n]")
        .flux_by_name(X, [("p", "normal"), ("v[n]", "p")])
        .flux_by_name(Z, [("p", "7")])
        .odd_at_wall(X, ["v[n]"])
        .build()
        .unwrap();
    assert_eq!(flux(&gas, X), [10.0, 1.0, 0.0, 0.0]);
    assert_eq!(flux(&gas, Y), [100.0, 0.0, 1.0, 0.0]);
    assert_eq!(flux(&gas, Z), [7.0, 0.0, 0.0, 0.0]);
    assert_eq!(gas.odd_at_wall(Y).unwrap(), [false, false, true, false]);
}

#[test]
fn a_free_index_takes_its_range_from_the_formula() {
    let phases = FormulaModel::builder(["r[1..2]", "m[1..2]"])
        .primitive("v[k]", "m[k]/r[k]")
        .conserved("m[k]", "r[k]*v[k]")
        .flux_by_name(X, [("r[k]", "m[k]"), ("m[k]", "m[k]*v[k] + r[k]")])
        .speeds(X, ["v[k] - k", "v[k] + k"])
        .positive(["r[k]"])
        .odd_at_wall_by_name(X, [("m[k]", "k > 1")])
        .build()
        .unwrap();
    let state = ndarray::array![[1.0], [2.0], [3.0], [-8.0]];
    assert_eq!(
        evaluate(&phases, X, &state, VectorWidth::default()).1,
        ndarray::array![[-6.0], [4.0]]
    );
    let violation = phases.check_state(X, &[1.0, -2.0, 0.0, 0.0]).unwrap_err();
    assert!(violation.to_string().starts_with("r[2] = -2"), "{violation}");
    assert_eq!(phases.odd_at_wall(X).unwrap(), [false, false, false, true]);
}

#[test]
fn an_error_names_the_key_the_index_and_the_character() {
    let with =
        |key: &str, formula: &str| family(3.0).flux_by_name(X, [("u[k]", "0"), (key, formula)]);
    for (builder, message) in [
        (
            with("u[k = 1..N]", "u[k/2]"),
            "flux.u[k = 1..N], where k = 1: at character 3: an index must",
        ),
        (
            with("u[k = 2..N]", "1 + w[k]"),
            "flux.u[k = 2..N], where k = 2: at character 5: `w` is not a",
        ),
        (with("u[k = 0..N]", "1/(k - 2)"), "flux.u[k = 0..N], where k = 2: the value is inf"),
        (with("u0", "u[u1]"), "flux.u0: at character 3: an index must be a whole number"),
        (
            with("u0", "u[1, 2]"),
            "flux.u0: at character 1: the number of indices of `u` is 1, not 2",
        ),
        (with("u0", "sum(u1, u2)"), "flux.u0: at character 5: expected an index and its range"),
        (with("u[N + 1]", "1"), "flux.u[N + 1]: in the key, at character 1: this names `u4`"),
        (
            with("u[k = 1..M]", "1"),
            "flux.u[k = 1..M]: in the key, at character 10: unknown name `M`",
        ),
        (
            with("u[j]", "1"),
            "flux.u[j]: in the key, at character 1: `u[k]` and `u[j]` both give `u0`",
        ),
        (with("v", "1"), "flux.v: `v` is not a variable"),
        (
            with("u0", "1").parameter("k", 2.0),
            "flux.u[k]: in the key, at character 3: `k` is a parameter",
        ),
        (with("u0", "1").define("w[k]", "k*q"), "define.w[k]: at character 3: unknown name `q`"),
        (
            with("u0", "w[1]").define("w[k]", "w[k + 1]"),
            "define.w[k], where k = 1: at character 1: this recurrence",
        ),
        (
            with("u0", "1").primitive("v[k]", "k"),
            "primitive.v[k]: in the key, at character 3: `k` is no",
        ),
        (
            family(1.0).axis_index("n", 2).flux(X, ["u[n]", "0"]),
            "flux, entry 1, where n = 2: at character 1: this names `u2`",
        ),
        (family(2000.0), "variables: a model has 1 to 2000 variables, not 2001"),
        (family(1e6), "variables, entry 1: at character 1: a family may have at most"),
        (
            with("u0", "sum(i = 1..9999, sum(j = 1..9999, 0*i))"),
            "flux.u0: at character 22: written out",
        ),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
