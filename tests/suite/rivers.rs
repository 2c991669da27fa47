//! A discharge through a side, and a roughness that varies.

use ndarray::s;

use crate::support::{FIFTH_ORDER, assert_near, case, finish, run, variable};

/// A channel 20 m wide, a bank, and a rough plain 1 m higher, on a slope of 1e-3.
const COMPOUND: &str = r#"
    [model]
    name = "shallow-water"
    bed = "if(y < 20, 0, if(y < 30, 9, 1)) - 1e-3*x"
    manning = "if(y < 20, 0.03, 0.06)"
    [grid]
    x = [0, 1000]
    y = [0, 60]
    cells = [20, 6]
    boundary = { left = "wall", right = "outflow", y = "wall" }
    [initial]
    h = 0
    [time]
    end = 20000
"#;

#[test]
fn a_discharge_is_shared_as_in_uniform_flow() {
    // Manning's formula for the discharge through a unit of width.
    let flow = |depth: f64, roughness: f64| depth.powf(5.0 / 3.0) * 1e-3_f64.sqrt() / roughness;
    let discharge = 20.0 * flow(2.0, 0.03) + 30.0 * flow(1.0, 0.06);
    let solver = run(COMPOUND, &format!("grid.boundary.left={{discharge={discharge}}}"));
    for (row, depth) in [(0, 2.0), (1, 2.0), (3, 1.0), (5, 1.0)] {
        variable(&solver, "h")
            .slice(s![row, ..])
            .for_each(|&found| assert_near(found, depth, 2e-3));
    }
}

#[test]
fn a_closed_basin_holds_what_its_hydrograph_brings() {
    let hydrograph = "tables.q={x=[0,100,400],y=[0,30,0]} time.end=500 grid.boundary=wall";
    for side in ["left", "right", "bottom", "top"] {
        for scheme in ["", "scheme.splitting=none", "scheme.integrator=ssprk3", FIFTH_ORDER] {
            let inlet =
                format!("grid.boundary.{side}=[{{where='x+y>10',discharge='q(t)'}},'wall']");
            let case = case(COMPOUND, &format!("{hydrograph} {inlet} {scheme}"));
            assert_near(finish(&case).totals()[0], 0.5 * 400.0 * 30.0, 1e-3);
        }
    }
}

#[test]
fn a_field_of_one_roughness_is_that_number() {
    let depths = ["0.04", "if(x<1e9,0.04,1)"].map(|roughness| {
        let settings = format!("model.manning={roughness} initial.h=1 time.end=300");
        run(COMPOUND, &settings).totals()
    });
    assert_near(depths[1][0], depths[0][0], 1e-12);
}
