//! Scalar laws keep the range of their data, and find the entropy solution.

use std::f64::consts::PI;

use crate::support::{case, mean_distance, range, run, stored, variable};

fn assert_keeps_range(source: &str, settings: &str, [least, most]: [f64; 2]) {
    let [lowest, highest] = range(&run(source, settings).primitive());
    assert!(
        lowest >= least - 1e-13 && highest <= most + 1e-13,
        "{settings}: {lowest} to {highest}"
    );
}

#[test]
fn no_scheme_with_a_limiter_leaves_the_range() {
    let steps = "model.name = 'burgers'\ngrid = { x = [0, 1], cells = 100, boundary = 'periodic' }\n\
                 initial.u = 'if(x < 0.3, 1, if(0.5 < x < 0.52, 0.9, -0.5))'\ntime.end = 0.3";
    for model in ["", "model.name=advection", "grid.y=[0,1] grid.cells=[100,4]"] {
        for scheme in ["", "scheme.omega=1", "scheme.limiter=superbee", "scheme.integrator=heun"] {
            assert_keeps_range(steps, &format!("{model} {scheme}"), [-0.5, 1.0]);
        }
    }
    assert_keeps_range(stored!("rotating-wave"), "grid.cells=50", [0.25 * PI, 3.5 * PI]);
}

#[test]
fn a_cubic_flux_gives_a_shock_joined_to_a_fan() {
    let cubic = r#"
        model = { name = "custom", variables = ["u"], flux = ["u^3"], speeds = ["3*u^2"] }
        grid = { x = [-0.5, 3.5], cells = 400 }
        initial = { split = 0, left = { u = 1 }, right = { u = -1 } }
        time.end = 1
    "#;
    let error = |cells: usize| {
        let solver = run(cubic, &format!("grid.cells={cells}"));
        // The chord from u = 1 touches the flux at −1/2, where the speed is 3/4.
        let exact = |x: f64| if x < 0.75 { 1.0 } else { -(x / 3.0).min(1.0).sqrt() };
        let exact = solver.grid().extents()[0].centres().mapv(exact).into_dyn();
        mean_distance(&variable(&solver, "u"), &exact)
    };
    let errors = [400, 1600].map(error);
    assert!(errors[1] < 0.4 * errors[0] && errors[1] < 2e-3, "{errors:?}");
}

#[test]
fn the_rotating_wave_converges_to_the_monotone_solution() {
    let monotone = "scheme.reconstruction=constant scheme.flux=hll";
    let gap = |cells: usize| {
        let solve = |scheme| run(stored!("rotating-wave"), &format!("grid.cells={cells} {scheme}"));
        mean_distance(&solve("").primitive(), &solve(monotone).primitive())
    };
    let gaps = [50, 200].map(gap);
    assert!(gaps[1] < 0.5 * gaps[0], "{gaps:?}");
}

#[test]
fn at_fifth_order_such_a_flux_has_the_same_shock() {
    let gap = |cells: usize| {
        let solve =
            |order| run("buckley-leverett", &format!("grid.cells={cells} scheme.order={order}"));
        mean_distance(&solve(2).primitive(), &solve(5).primitive())
    };
    let gaps = [200, 1600].map(gap);
    assert!(gaps[1] < 0.25 * gaps[0], "{gaps:?}");
}

#[test]
fn a_flux_that_is_not_convex_changes_an_open_scheme_and_draws_a_warning_on_a_chosen_one() {
    let start = |settings| case("buckley-leverett", settings).solver(None).unwrap();
    let open = start("");
    assert!(open.note().unwrap().contains("not convex") && open.warnings().is_empty());
    assert_eq!(open.scheme(), start("scheme.flux=hllx scheme.limiter=minmod").scheme());
    assert!(start("scheme.limiter=mc").warnings()[0].contains("wrong shock"));
    // Above its inflection the flux is concave.
    assert_eq!(start("initial.right.s=0.5").note(), None);
}
