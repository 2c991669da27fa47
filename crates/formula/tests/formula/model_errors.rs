use hllx_core::Axis::{X, Y, Z};
use hllx_formula::{FormulaModel, FormulaModelBuilder, Key, ModelErrorKind};

fn valid() -> FormulaModelBuilder {
    FormulaModel::builder(["h", "hu"]).parameter("g", 1.0).define("u", "hu/h").flux(X, ["hu", "h"])
}

fn in_velocity(velocity: &str, momentum: &str) -> FormulaModelBuilder {
    valid().primitive("v", velocity).conserved("hu", momentum)
}

#[test]
fn a_product_must_be_linear_in_its_derivatives() {
    let build = |product| valid().define("dh", "d(h)").products(X, ["0", product]).build();
    for product in ["0", "-g*h*d(h + x)/u", "if(h > 0, dh, 0) - d(u^2)*sin(t)", "0 + d(g)"] {
        build(product).unwrap();
    }
    for (product, cause) in [
        ("h", "a term has none; move it to `source`"),
        ("dh + 1", "a term has none; move it to `source`"),
        ("if(h > 0, dh, u)", "a term has none; move it to `source`"),
        ("d(u)*dh", "two of them are multiplied"),
        ("dh^2", "two of them are multiplied"),
        ("h/dh", "one stands in a divisor"),
        ("d(dh)", "one stands inside another"),
        ("if(dh, dh, 0)", "one stands in a condition"),
        ("abs(dh)", "one stands in a function, a power or a comparison"),
    ] {
        let message = format!("products, entry 2: a product must be linear in `d(…)`, but {cause}");
        assert_eq!(build(product).unwrap_err().to_string(), message);
    }
}

#[test]
fn an_error_names_the_entry_and_the_cause() {
    let none: [&str; 0] = [];
    for (builder, index, message) in [
        (FormulaModel::builder(none), None, "variables: a model has 1 to 2000 variables, not 0"),
        (FormulaModel::builder(["u"; 2001]), None, "variables: a model has 1 to 2000 variables"),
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
        (valid().fields(["b", "u"]), Some(1), "fields.u: `u` is already in `define`"),
        (
            valid().flux(X, ["d(h)", "h"]),
            Some(0),
            "flux, entry 1: only a product or a diffusive flux may hold `d(…)`",
        ),
        (valid().products(Z, ["0", "0"]), None, "products_z: the model needs `flux_y`"),
        (valid().primitive("v", "u"), None, "conserved: `hu` needs a formula in the primitive"),
        (valid().conserved("hu", "h"), None, "primitive: expected 2 primitive variables"),
        (valid().conserved("m", "h"), Some(0), "conserved.m: `m` is not a variable"),
        (in_velocity("hu/h", "h*v*t"), Some(0), "conserved.hu: this depends on `t`"),
        (in_velocity("v", "h*v"), Some(0), "primitive.v: the definition depends on itself"),
        (in_velocity("hu", "h*v"), Some(0), "primitive.v: `primitive` does not invert `conserved`"),
        (
            in_velocity("u", "h*v").primitive("h", "2*h"),
            Some(1),
            "primitive.h: `h` is in both sets",
        ),
        (
            valid().implicit_primitives(["v"]).conserved("hu", "h^2"),
            None,
            "conserved: the conserved variables do not determine the primitive ones",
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
    let builder = (0..400).fold(valid(), |b, k| b.define(format!("d{k}"), terms(k).join("+")));
    let error = builder.build().unwrap_err();
    assert_eq!((error.key, error.kind), (Key::Define, ModelErrorKind::TooLarge));
}
