//! Custom models whose primitive variables are found by Newton's method.

use hllx_core::internal::general::Set;
use proptest::prelude::*;

use crate::support::{case, distance, range, run, seeded, variable};
use hllx_integrate::internal::convert;

/// The exact values for both blasts are an independent computation, from the jump conditions and the
/// invariant of the fan.
#[test]
fn the_first_relativistic_blast_reaches_its_plateau() {
    let solver = run("relativistic-blast-1", "");
    for (name, cells, exact) in
        [("p", 250..310, 1.448), ("v", 250..310, 0.714), ("rho", 250..300, 2.639)]
    {
        let values = variable(&solver, name);
        for cell in cells {
            assert!((values[cell] / exact - 1.0).abs() < 0.005, "{name}: {}", values[cell]);
        }
    }
}

#[test]
fn the_second_relativistic_blast_is_survived() {
    let solver = run("relativistic-blast-2", "");
    let [v, p] = ["v", "p"].map(|name| variable(&solver, name));
    assert!(range(&v)[1] < 1.0 && range(&p)[0] > 0.0);
    assert!((v[330] / 0.960 - 1.0).abs() < 0.005 && (p[330] / 18.6 - 1.0).abs() < 0.1);
}

#[test]
fn newtons_method_agrees_with_the_formulas_that_it_replaces() {
    let gas = r#"
        grid = { x = [0, 1], cells = 100 }
        initial = { left = { rho = 1, v = 0.75, p = 1 }, right = { rho = 0.125, p = 0.1 } }
        time.end = 0.2
        [model]
        name = "custom"
        variables = ["rho", "m", "E"]
        conserved = { m = "rho*v", E = "p/0.4 + rho*v^2/2" }
        flux = ["m", "m*v + p", "(E + p)*v"]
        speeds = ["v - sqrt(1.4*p/rho)", "v + sqrt(1.4*p/rho)"]
        positive = ["rho", "p"]
    "#;
    for source in ["", "model.source=['0','-v','-300*(p-rho)']"] {
        let [implicit, explicit] = ["['rho','v','p']", "{v='m/rho',p='0.4*(E-m*v/2)'}"]
            .map(|primitive| run(gas, &format!("model.primitive={primitive} {source}")));
        assert!(distance(&implicit.primitive(), &explicit.primitive()) < 1e-9, "{source}");
    }
}

#[test]
fn conserved_variables_with_no_root_are_inadmissible() {
    // The momentum of matter is less than its energy.
    let faster_than_light = "initial={left={D=1,S=5,tau=1},right={D=1,S=0,tau=1}}";
    let error = hllx_case::Case::load("relativistic-blast-1", &[faster_than_light])
        .and_then(|case| case.solver(None))
        .unwrap_err();
    assert!(
        error.to_string().contains("D = 1.0, S = 5.0, tau = 1.0, but must be a state for which"),
        "{error}"
    );
}

#[test]
fn relativistic_states_come_back_in_any_units() {
    let system = case("relativistic-blast-1", "").system().clone();
    proptest!(seeded(2000), |(unit in -30.0..30.0, heat in -4.0..4.0, rapidity in -4.0..4.0)| {
        let rho = 10_f64.powf(unit);
        let primitive = [rho, f64::tanh(rapidity), rho * 10_f64.powf(heat)];
        let mut state = primitive;
        convert(&system, Set::Conserved, &mut state);
        convert(&system, Set::Primitive, &mut state);
        for (k, size) in [rho, 1.0, primitive[2]].into_iter().enumerate() {
            prop_assert!((state[k] - primitive[k]).abs() < 1e-6 * size, "{primitive:?}: {state:?}");
        }
    });
}
