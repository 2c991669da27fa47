use hllx_core::Axis::{X, Y, Z};
use hllx_formula::{FormulaModel, FormulaModelBuilder, Key, ModelErrorKind};

fn valid() -> FormulaModelBuilder {
    FormulaModel::builder(["h", "hu"]).parameter("g", 1.0).define("u", "hu/h").flux(X, ["hu", "h"])
}

#[test]
fn an_error_names_the_entry_and_the_cause() {
    let none: [&str; 0] = [];
    for (builder, index, message) in [
        (FormulaModel::builder(none), None, "variables: a model has 1 to 200 variables, not 0"),
        (FormulaModel::builder(["u"; 201]), None, "variables: a model has 1 to 200 variables"),
        (FormulaModel::builder(["u", "a b"]), Some(1), "variables, entry 2: \"a b\" cannot be"),
        (FormulaModel::builder(["u", "u"]), Some(1), "variables, entry 2: `u` is already in"),
        (FormulaModel::builder(["u"]), None, "flux: the model needs `flux`"),
        (valid().parameter("Or", 1.0), Some(1), "parameters.Or: \"Or\" cannot be a name"),
        (valid().parameter("k", f64::NAN), Some(1), "parameters.k: the value is NaN"),
        (valid().define("g", "2"), Some(1), "define.g: `g` is already in `parameters`"),
        (valid().define("c", "sqrt(g*"), Some(1), "define.c: at character 8: expected a number"),
        (valid().define("c", "c"), Some(1), "define.c: the definition depends on itself: c → c"),
        (
            valid().define("a", "b").define("b", "u + c").define("c", "2*b"),
            Some(2),
            "define.b: the definition depends on itself: b → c → b",
        ),
        (
            valid().flux(Y, ["h", "2*Hu"]),
            Some(1),
            "flux_y, entry 2: at character 3: unknown name `Hu`; the nearest valid name is `hu`",
        ),
        (valid().flux(X, ["h"]), None, "flux: expected 2 formulas, one for each variable, found 1"),
        (valid().source(none), None, "source: expected 2 formulas"),
        (valid().flux(Z, ["h", "h"]), None, "flux_z: the model needs `flux_y`"),
        (valid().speeds(Y, ["u"]), None, "speeds_y: the model needs `flux_y`"),
        (valid().speeds(X, none), None, "speeds: give at least one speed"),
        (valid().speeds(X, ["u", "sqrt(-g)"]), Some(1), "speeds, entry 2: the value is NaN"),
        (valid().positive(["h", "t"]), Some(1), "positive, entry 2: this depends on `t`"),
        (
            valid().define("b", "sin(x)").non_negative(["h - b"]),
            Some(0),
            "non_negative, entry 1: this depends on `x`",
        ),
        (
            valid().odd_at_wall(X, ["uh"]),
            Some(0),
            "odd_at_wall, entry 1: `uh` is not a variable; the nearest valid name is `h",
        ),
    ] {
        let error = builder.build().unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
        assert_eq!(error.index, index, "{error}");
    }
}

#[test]
fn too_many_operations_are_refused() {
    let terms = |k: usize| (0..500).map(|j| format!("{}*h", 500 * k + j)).collect::<Vec<_>>();
    let builder = (0..200).fold(valid(), |b, k| b.define(format!("d{k}"), terms(k).join("+")));
    let error = builder.build().unwrap_err();
    assert_eq!((error.key, error.kind), (Key::Define, ModelErrorKind::TooLarge));
}
