//! Non-conservative products.

use hllx_case::SpeedFault;

use crate::support::{
    DEFAULT, FIFTH_ORDER, FIRST_ORDER, MUSCL, assert_conserves, case, distance, distance_to_finer,
    mirrored, run, variable,
};

#[track_caller]
fn assert_stays(name: &str, settings: &str) {
    let start = case(name, settings).solver(None).unwrap();
    let moved = distance(&run(name, settings).conserved(), &start.conserved());
    assert!(moved < 1e-13, "{name} {settings}: {moved:e}");
}

#[test]
fn lakes_of_one_and_two_layers_stay_at_rest() {
    for name in ["lake-at-rest", "two-layer-lake"] {
        assert_stays(name, "");
        for scheme in
            [MUSCL, FIRST_ORDER, "scheme.flux=hll", "scheme.integrator=ssprk3", FIFTH_ORDER]
        {
            assert_stays(name, &format!("grid.cells=50 {scheme}"));
        }
        assert_stays(name, "grid.cells=50 time.end=200 fields.b=0.95*(x>7)");
    }
}

#[test]
fn a_lake_in_two_dimensions_stays_at_rest() {
    let lake = r#"
        [model]
        name = "custom"
        variables = ["h", "hu", "hv"]
        define = { u = "hu/h", v = "hv/h", c = "sqrt(h)" }
        flux = ["hu", "hu*u + h^2/2", "hv*u"]
        flux_y = ["hv", "hu*v", "hv*v + h^2/2"]
        products = ["0", "h*d(b)", "0"]
        products_y = ["0", "0", "h*d(b)"]
        speeds = ["u - c", "u + c"]
        speeds_y = ["v - c", "v + c"]
        positive = ["h"]
        [fields]
        b = "0.2*sin(2*pi*x)*cos(2*pi*y) + 0.6*(x^2 + y^2 < 0.1)"
        [grid]
        x = [-0.5, 0.5]
        y = [-0.5, 0.5]
        cells = 20
        boundary = "periodic"
        [initial]
        h = "1 - b"
        [time]
        end = 10
    "#;
    assert_stays(lake, "");
}

#[test]
fn a_wave_over_a_step_keeps_its_mass_and_its_mirror_image() {
    let settings = "grid.cells=40 grid.x=[-5,5] time.end=3";
    let over = |side: &str| {
        let data = format!("fields.b=0.5*({side}x>2) initial.h=1-b+0.3*({side}x<-3)");
        case("lake-at-rest", &format!("{settings} {data}"))
    };
    let [right, left] = ["", "-"].map(|side| assert_conserves(&over(side), Some(&[0])));
    assert!(distance(&mirrored(&left, 1, &[1]), &right.conserved()) < 1e-12);
}

#[test]
fn a_wave_onto_a_shallow_shelf_calms_down_and_one_that_dries_it_draws_a_warning() {
    let over = |step: f64| {
        run("lake-at-rest", &format!("fields.b={step}*(x>7) model.parameters.wave=0.3 time.end=30"))
    };
    for solver in [0.9, 0.95].map(over) {
        // The flow is continuous across a step.
        let flow = variable(&solver, "hu");
        assert!((flow[139] - flow[140]).abs() < 0.02 && flow[139].abs() < 0.1, "{flow}");
        assert_eq!(solver.warnings(), [""; 0]);
    }
    assert!(over(0.999).warnings().iter().any(|warning| warning.contains("falls dry")));
}

const LINEAR: &str = r#"
    grid = { x = [0, 1], cells = 60, boundary = "periodic" }
    initial = { a = "x < 0.4", b = "sin(2*pi*x)", c = "abs(x - 0.5)" }
    time.end = 0.2
    model = { name = "custom", variables = ["a", "b", "c"], speeds = ["-2.5", "3"] }
"#;
const AS_FLUX: &str = "model.flux=['a+2*b','2*a-c','0.5*c-b']";
const AS_PRODUCT: &str = "model.products=['d(a)+2*d(b)','d(2*a-c)','0.5*d(c)-d(b)']";

#[test]
fn a_linear_system_gives_the_same_result_as_a_flux_and_as_a_product() {
    let fluxes = "lf rusanov hll hll-omega lw force musta1 hllx hllx-omega upwind upwind-omega";
    let fluxes = fluxes.split(' ').map(|flux| format!("scheme.flux={flux}"));
    let probes = ["step", "finite-difference", "jacobian"].map(|p| format!("scheme.probe={p}"));
    for flux in fluxes.chain(probes) {
        for order in [DEFAULT, FIRST_ORDER, "scheme.integrator=heun"] {
            let [as_flux, as_product] =
                [AS_FLUX, AS_PRODUCT].map(|form| run(LINEAR, &format!("{form} {flux} {order}")));
            let gap = distance(&as_flux.conserved(), &as_product.conserved());
            let allowed = if flux.ends_with("difference") { 1e-7 } else { 1e-12 };
            assert!(gap < allowed, "{flux} {order}: {gap:e}");
        }
    }
}

#[test]
fn speeds_are_checked_and_found_with_the_whole_matrix() {
    // Without the product the waves would be ±1. With it they are ±2.
    let text = r#"
        model = { name = "custom", variables = ["p", "u"], flux = ["u", "p"], products = ["0", "3*d(p)"] }
        grid = { x = [0, 1], cells = 40, boundary = "periodic" }
        initial.p = "sin(2*pi*x)"
        time.end = 0.3
    "#;
    let faults = |speed: f64| {
        let case = case(text, &format!("model.speeds=['-{speed}','{speed}']"));
        case.check_speeds().unwrap().into_iter().find_map(|check| check.fault)
    };
    assert_eq!((faults(1.0), faults(2.0)), (Some(SpeedFault::NotEnclosed), None));
    let stated = run(text, "model.speeds=['-2','2']");
    assert!(distance(&run(text, "").conserved(), &stated.conserved()) < 1e-12);
}

#[test]
fn eight_moments_converge_at_second_order() {
    let wave = "initial={h='1+0.2*sin(2*pi*x)',u='0.25',a1='-0.25+0.1*cos(2*pi*x)',a4='0.2*sin(2*pi*x)',\
                a8='0.25'} grid.x=[0,1] grid.boundary=periodic time.end=0.2";
    let [coarse, middle, fine] =
        [100, 200, 400].map(|n| run("moment-dam-break", &format!("{wave} grid.cells={n}")));
    for name in ["h", "u", "a1", "a4", "a8"] {
        let ratio =
            distance_to_finer(&coarse, &middle, name) / distance_to_finer(&middle, &fine, name);
        assert!(ratio > 3.7, "{name}: {ratio}");
    }
}

#[test]
fn a_dam_break_with_eight_moments_is_sharper_than_with_hll() {
    let fine = run("moment-dam-break", "grid.cells=1200 scheme.flux=hll");
    for order in [FIRST_ORDER, MUSCL, DEFAULT] {
        let [sharp, hll] = ["hllx-omega", "hll"].map(|flux| {
            run("moment-dam-break", &format!("grid.cells=100 scheme.flux={flux} {order}"))
        });
        for name in ["h", "a1"] {
            let errors = [&sharp, &hll].map(|solver| distance_to_finer(solver, &fine, name));
            assert!(errors[0] < 0.95 * errors[1], "{order} {name}: {errors:?}");
        }
    }
    // Through a fan a1/h is constant.
    assert!((variable(&fine, "a1")[450] / variable(&fine, "h")[450] + 0.05).abs() < 1e-4);
}
