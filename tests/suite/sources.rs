//! Source terms.

use std::f64::consts::{PI, TAU};

use crate::order::{SMOOTH_MOMENTS, self_convergence};
use crate::support::{
    assert_conserves, case, error_of, finish, mean_distance, range, run, stored, variable,
};

#[test]
fn a_wave_in_free_fall_is_second_order() {
    let gap = |cells: usize| {
        let solver = run(
            "density-wave",
            &format!(
                "model.gravity=-2 initial.exact=false grid.cells={cells} scheme.limiter=none time.end=0.8"
            ),
        );
        // Thrown at speed 1, the wave has risen by t − t².
        let wave =
            solver.grid().extents()[0].centres().mapv(|x| 1.0 + 0.2 * (TAU * (x - 0.16)).sin());
        mean_distance(&variable(&solver, "rho"), &wave.into_dyn())
    };
    let errors = [200, 400].map(gap);
    assert!(errors[0] / errors[1] > 2_f64.powf(1.9), "{errors:?}");
}

#[test]
fn a_source_that_depends_on_place_and_time_is_second_order() {
    // Manufactured: the source is what this u leaves over in the equation.
    let text = r#"
        grid = { x = [0, 1], y = [0, 1], cells = [8, 8], boundary = "periodic" }
        initial = { u = "sin(2*pi*(x + y))*cos(t)", exact = true }
        scheme.limiter = "none"
        time.end = 0.5
        [model]
        name = "custom"
        variables = ["u"]
        flux = ["u"]
        flux_y = ["0.5*u"]
        speeds = ["1"]
        speeds_y = ["0.5"]
        source = ["3*pi*cos(2*pi*(x + y))*cos(t) - sin(2*pi*(x + y))*(sin(t) - cos(t)) - u"]
    "#;
    let errors =
        [32, 64].map(|cells| error_of(text, &format!("grid.cells=[{cells},{cells}]"), "u"));
    assert!(errors[0] / errors[1] > 2_f64.powf(1.9), "{errors:?}");
}

#[test]
fn a_source_that_starts_the_flow_does_not_outrun_the_step() {
    let text = r#"
        model = { name = "custom", variables = ["u"], flux = ["u^2/2"], speeds = ["u"], source = ["sin(2*pi*x)"] }
        grid = { x = [0, 1], cells = 200, boundary = "periodic" }
        initial.u = 0
        time.end = 5
    "#;
    // In the steady state u²/2 = (1 − cos 2πx)/2π, with a shock in the middle.
    let solver = run(text, "");
    let x = solver.grid().extents()[0].centres().into_dyn();
    let steady = x.mapv(|x| ((1.0 - (TAU * x).cos()) / PI).sqrt().copysign(0.5 - x));
    assert!(mean_distance(&variable(&solver, "u"), &steady) < 5e-3);
}

#[test]
fn waves_that_a_late_source_creates_limit_the_step() {
    for settings in ["", "initial.h=1e-12", "time.max_step=0.7"] {
        let foot = variable(&run(stored!("late-source"), settings), "h")[199];
        assert!((foot - 0.306).abs() < 0.01, "{settings}: {foot}");
    }
}

#[test]
fn round_off_in_an_empty_cell_does_not_end_a_run() {
    let solver = assert_conserves(&case(stored!("dry-island"), ""), Some(&[0]));
    assert_eq!(range(&variable(&solver, "h"))[0], 0.0);
}

#[test]
fn relaxation_is_second_order() {
    let order = self_convergence(SMOOTH_MOMENTS, "model.relaxation_time=0.1", 200, "qx");
    assert!(order >= 1.9, "{order}");
}

#[test]
fn fast_relaxation_gives_the_euler_equations() {
    let exact = hllx_exact::euler(5.0 / 3.0, [3.0, 0.0, 3.0], [1.0, 0.0, 1.0]).unwrap();
    let error = |tau: f64, cells: usize| {
        let still = "initial.left.vy=0 initial.right.vz=0";
        let case =
            case("r13-tube", &format!("{still} model.relaxation_time={tau:e} grid.cells={cells}"));
        let profile =
            exact.profile(case.grid().extents()[0].centres().view(), case.end_time()).unwrap();
        mean_distance(&variable(&finish(&case), "rho"), &profile.row(0).into_dyn())
    };
    let errors = [1.0, 1e-1, 1e-2, 1e-3, 1e-12].map(|tau| error(tau, 800));
    assert!(errors.is_sorted_by(|a, b| a > b), "{errors:?}");
    assert!(error(0.0, 3200) < 0.5 * errors[4] && errors[4] < 0.01, "{errors:?}");
}
