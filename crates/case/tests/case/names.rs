//! Parameters, definitions and families outside a custom model's own formulas.

use hllx_case::Case;
use serde_json::json;

use crate::{assert_mentions, load};

/// The derived variables in the first cell at the start.
fn derived(name: &str, overrides: &[&str]) -> Vec<f64> {
    let case = load(name, overrides);
    let mut solver = case.solver(None).unwrap();
    let derived = case.derived_fields(case.fields(&mut solver).view(), 0.0).unwrap();
    derived.outer_iter().map(|row| *row.first().unwrap()).collect()
}

#[test]
fn a_built_in_model_has_parameters_and_definitions() {
    let named = [
        "model.parameters={degrees=2,rate='2*degrees'}",
        "model.gamma=1 + 2/degrees",
        "model.define={T='p/rho',loss='rate*rho*T','w[k]'='k + 1'}",
        "model.source.E=-loss",
        "initial={rho='w[1]',p='rate'}",
        "output.derived={heat='T',energy='E'}",
    ];
    assert_eq!(derived("sod", &named), [2.0, 4.0]);
    let case = load("sod", &named);
    let stored: Case = serde_json::from_value(json!(case)).unwrap();
    assert_eq!(json!(stored), json!(case));
    let mut solver = stored.solver(None).unwrap();
    solver.advance_to(0.25).unwrap();
    assert!((solver.variable("p").unwrap()[0] - 4.0 / std::f64::consts::E).abs() < 1e-12);

    let fault = |setting| Case::load("sod", &[setting]).unwrap_err();
    assert_mentions(fault("model.define.T=p/rh"), &["model.define.T", "character 3", "`rho`"]);
    assert_mentions(fault("model.define.p=1"), &["model.define.p", "already has a meaning"]);
    assert_mentions(fault("model.parameters.gamma=1"), &["already has a meaning"]);
}

#[test]
fn derived_variables_use_conserved_ones_and_the_surface() {
    let water = [
        "model.bed=2",
        "initial={h=3,vx=0.5}",
        "output.derived={level='surface',h_vx='h_vx',twice='2*h_vx'}",
    ];
    assert_eq!(derived("dam-break", &water), [5.0, 1.5, 3.0]);
    let phases = [
        "initial.left={a1=0.25,'rho[k]'=2,'p[k]'=1}",
        "output.derived={'mass[k]'='r[k]',all='sum(k=1..2,mass[k])'}",
    ];
    assert_eq!(derived("baer-nunziato", &phases), [0.5, 1.5, 2.0]);
}

#[test]
fn a_key_with_brackets_gives_members_anywhere() {
    let settings = [
        "model.parameters.N=3",
        "initial.u0=9",
        "initial.define.w[k = 1..2]=10*k",
        "initial.u[k]=w[k] + sum(j = 0..k, 1)",
        "initial.u[N]=-1",
        "model.source.u[k=1..N]=0",
        "grid.boundary.left={'u[k]'='u[k]*k'}",
        "output.derived.copy[k]=u[k]",
    ];
    assert_eq!(derived("pn-pulse", &settings), [9.0, 12.0, 23.0, -1.0]);
    let case = load("pn-pulse", &settings);
    assert!(!case.system().has_source());
    let stored: Case = serde_json::from_value(json!(case)).unwrap();
    assert_eq!(json!(stored), json!(case));

    let fault = |setting| Case::load("pn-pulse", &[setting]).unwrap_err();
    assert_mentions(fault("initial.u[k]=k*y"), &["initial.u[k], where k = 1: at character 3"]);
    assert_mentions(
        fault("model.flux.u[k]=u[k/2]"),
        &["model.flux.u[k], where k = 1: at character 3"],
    );
    assert_mentions(fault("initial.u[99]=1"), &["`u99`", "beyond its family"]);
    assert_mentions(
        fault("grid.boundary.left=[{where='u0>0',u0=1}]"),
        &["`where` cannot use the state"],
    );
}

#[test]
fn a_variable_called_pi_does_not_hide_the_number_at_a_boundary() {
    let text = "model = { name = 'custom', variables = ['pi'], flux = ['pi'] }
                grid = { x = [0, 1], cells = 4, boundary.left.pi = 'pi + 0*t' }
                initial.pi = 0
                time.end = 9";
    let mut solver = Case::from_toml(text, &[]).unwrap().solver(None).unwrap();
    solver.advance_to(9.0).unwrap();
    assert!((solver.variable("pi").unwrap()[3] - std::f64::consts::PI).abs() < 1e-6);
}
