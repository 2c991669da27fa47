//! Boundaries that read the state inside.

use std::f64::consts::PI;

use crate::support::{DEFAULT, FIRST_ORDER, assert_near, assert_order, largest, run, variable};

/// Radiation that enters an absorbing slab from the left, by Marshak's conditions.
const SLAB: &str = r#"
    [model]
    name = "custom"
    parameters = { N = 15 }
    variables = ["u[0..N]"]
    flux = { "u[k]" = "(k*u[k-1] + (k + 1)*u[k+1])/(2*k + 1)" }
    source = { "u[k]" = "-u[k]" }
    define."P[0]" = 1
    define."P[k = 1..N]" = "-(k - 1)/k*P[k-2]"
    define."half[k, j]" = "k*P[k-1]*P[j]/(k*(k + 1) - j*(j + 1))"
    define."even[k]" = "sum(j = 0..floor(N/2), (4*j + 1)*half[k, 2*j]*u[2*j])"
    [grid]
    x = [0, 1]
    cells = 50
    boundary.left = { "u[k]" = "if(mod(k, 2), half[k, 0] - even[k], u[k])" }
    boundary.right = { "u[k]" = "if(mod(k, 2), even[k], u[k])" }
    [initial]
    u0 = 0
    [time]
    end = 12
"#;

/// A tide that sends in one pulse, which a wall sends back.
const TIDE: &str = r#"
    [model]
    name = "shallow-water"
    gravity = 1
    bed = -1
    parameters = { height = 1e-6 }
    define = { tide = "height*sin(pi*t)^2*(t < 1)" }
    [grid]
    x = [0, 2]
    cells = 50
    boundary.left = { vx = "(2*tide - surface)*sqrt(gravity/h)", others = "outflow" }
    boundary.right = "wall"
    [initial]
    surface = 0
    [time]
    end = 1.5
"#;

#[test]
fn marshaks_conditions_let_the_right_flux_through_a_slab() {
    // The flux is E₃(x)/2, and E₃(0.99) is 0.111188 by an independent computation.
    assert_near(variable(&run(SLAB, ""), "u1")[49], 0.111_188 / 2.0, 2e-3);
}

#[test]
fn a_tide_comes_in_at_second_order_and_lets_waves_out() {
    let discharge = "grid.boundary.left={h_vx='(2*tide-surface)*sqrt(gravity*h)',others='outflow'}";
    for side in ["", discharge] {
        assert_order(1.8, [100, 200], |cells| {
            let depths = variable(&run(TIDE, &format!("{side} grid.cells={cells}")), "h");
            let errors = depths.iter().enumerate().map(|(cell, depth)| {
                let phase = 1.5 - (cell as f64 + 0.5) * 2.0 / cells as f64;
                let exact =
                    if (0.0..1.0).contains(&phase) { (PI * phase).sin().powi(2) } else { 0.0 };
                ((depth - 1.0) * 1e6 - exact).abs()
            });
            errors.sum::<f64>() / cells as f64
        });
        assert!(largest(&run(TIDE, &format!("{side} time.end=6")), "vx") < 1e-10);
    }
}

#[test]
fn a_valve_is_an_outflow_that_lets_nothing_in() {
    let mass = |scheme: &str, speed: f64, right: &str| {
        let sides = format!("grid.boundary={{left='wall',right={right}}}");
        run("sod", &format!("{scheme} {sides} initial={{rho=1,p=1,vx={speed}}}")).totals()[0] / 4.0
    };
    let valve = "{vx='max(vx,0)',others='outflow'}";
    for scheme in [DEFAULT, FIRST_ORDER] {
        assert_near(mass(scheme, 0.3, valve), 0.94, 1e-12);
        assert_near(mass(scheme, -0.3, "'outflow'"), 1.06, 1e-12);
        assert_near(mass(scheme, -0.3, valve), 1.0, 6e-3);
    }
}
