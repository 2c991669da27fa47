use hllx_case::Case;
use serde_json::json;

use crate::{assert_mentions, load, resolved};

#[test]
fn derived_variables_may_use_all_that_the_case_names() {
    let derived = "output.derived={c='sqrt(gamma*p/rho)', T='c^2 + k*x + t + dx', one=1}";
    let case = load("sod", &["grid.x=[-1,1]", "grid.cells=2", "fields.k=10*x", derived]);
    assert_eq!(case.derived_variables(), ["c", "T", "one"]);
    let fields = ndarray::array![[1.4, 1.4], [0.0, 0.0], [4.0, 9.0]].into_dyn();
    let derived = case.derived_fields(fields.view(), 100.0).unwrap();
    let expected = [2.0, 3.0, 107.5, 112.5, 1.0, 1.0];
    assert!(derived.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-13));
    assert_mentions(case.derived_fields(derived.t(), 0.0).unwrap_err(), &["shape"]);
}

#[test]
fn the_keys_are_stored_in_their_order_and_only_if_given() {
    let settings =
        ["output.derived={z2='x', a='z2'}", "output.history=h.csv", "output.gauges.g=1/4"];
    let stored = resolved("sod", &settings);
    let expected = r#"{"derived":{"z2":"x","a":"z2"},"history":"h.csv","gauges":{"g":[0.25]}}"#;
    assert_eq!(stored["output"].to_string(), expected);
    assert_eq!(json!(serde_json::from_value::<Case>(stored.clone()).unwrap()), stored);
    assert_eq!(resolved("sod", &["output.derived={}", "output.gauges={}"]).get("output"), None);
}

#[test]
fn bad_names_and_places_are_refused() {
    let refusal = |setting: &str| {
        let settings = ["fields.k=1", "output.history=h.csv", &format!("output.{setting}")];
        Case::load("sod", &settings).unwrap_err()
    };
    for name in ["rho", "x", "z", "t", "time", "gamma", "dx", "k", "pi"] {
        assert_mentions(refusal(&format!("derived.{name}=1")), &[name, "already has a meaning"]);
    }
    for (setting, reason) in [
        ("derived.P=1", "take this column for `p`"),
        ("derived.density=1", "take this column for `rho`"),
        ("derived.vy=1", "the `vy` of a larger problem"),
        ("derived.a b=1", "a b"),
        ("derived={a='b', b=1}", "output.derived.a"),
        ("gauges.a=99", "x = 99.0 lies outside the grid"),
        ("gauges.a=[0, 0]", "expected a point [x]"),
        ("gauges={'a.b'=0}", "without dots"),
        ("history=''", "the name of a file"),
    ] {
        assert_mentions(refusal(setting), &[reason]);
    }
    assert_mentions(Case::load("sod", &["output.gauges.a=0"]).unwrap_err(), &["output.history"]);
}
