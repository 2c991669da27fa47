//! What the safeguard does, and what happens without it.

use hllx_integrate::RunError;

use crate::support::{DEFAULT, FIRST_ORDER, MUSCL, PAPER, assert_conserves, case, run};

#[test]
fn with_nothing_to_do_it_changes_no_bit() {
    for (name, settings) in [
        ("mhd-tube", FIRST_ORDER),
        ("mhd-tube", MUSCL),
        ("mhd-tube", DEFAULT),
        ("orszag-tang", "grid.cells=[32,32] time.end=0.1"),
    ] {
        let guarded = run(name, settings);
        assert_eq!(guarded.progress().safeguarded_faces, 0);
        assert_eq!(
            guarded.conserved(),
            run(name, &format!("{settings} scheme.safeguard=false")).conserved()
        );
    }
}

#[test]
fn without_it_the_error_names_time_place_and_variable() {
    for settings in
        [format!("{PAPER} scheme.omega=0.5"), "scheme.safeguard=false scheme.limiter=none".into()]
    {
        let case = case("toro-3", &settings);
        let mut solver = case.solver(None).unwrap();
        let error = solver.advance_to(case.end_time()).unwrap_err();
        let RunError::Inadmissible { time, place, violation } = &error else { panic!("{error}") };
        assert_eq!(*time, solver.progress().time);
        assert!(
            (place.centre[0] - 0.5).abs() < 0.05
                && violation.variable == "p"
                && violation.value <= 0.0,
            "{error}"
        );
        // The last good state is still there.
        assert!(solver.variable("p").unwrap().iter().all(|&p| p > 0.0));
    }
}

#[test]
fn it_touches_few_faces_and_counts_them() {
    let solver =
        run("toro-3", &format!("{PAPER} scheme.omega=0.5 scheme.safeguard=true grid.cells=400"));
    let (progress, faces) = (solver.progress(), 401 * solver.progress().steps);
    assert!(
        progress.safeguarded_faces > 0 && progress.safeguarded_faces < faces / 100,
        "{progress:?}"
    );
}

#[test]
fn it_acts_alike_wherever_the_trouble_lies() {
    // A hot spot at every position in a tile, on the seams between tiles and on the periodic seam.
    let text = r#"
        model = { name = "euler", gamma = 1.4 }
        grid = { x = [0, 512], cells = 512, boundary = "periodic" }
        initial = { define = { at = 0 }, rho = 1, p = "if(mod(x - at, 512) < 6, 1000, 1e-4)", vx = -20 }
        scheme = { omega = 0.7, limiter = "none" }
        time.end = 0.2
    "#;
    for order in [FIRST_ORDER, MUSCL, DEFAULT] {
        let solve = |at: usize| {
            assert_conserves(&case(text, &format!("{order} initial.define.at={at}")), None)
        };
        let first = solve(0);
        assert!(first.progress().safeguarded_faces > 0);
        for at in (230..260).chain(490..512) {
            let (moved, back): (_, Vec<_>) =
                (solve(at), (0..512).map(|cell| (cell + at) % 512).collect());
            assert_eq!(
                moved.conserved().select(ndarray::Axis(1), &back),
                first.conserved(),
                "{order} at {at}"
            );
            assert_eq!(moved.progress(), first.progress());
        }
    }
}

/// Advection at speed 1 whose stated speed is too low, so that a full step empties a cell twice over.
const UNDERSTATED: &str = r#"
    model = { name = "custom", variables = ["u"], flux = ["u"], speeds = ["0.4"], positive = ["u"] }
    grid = { x = [0, 1], cells = 50, boundary = "periodic" }
    initial.u = "if(x < 0.5, 1, 1e-3)"
    time.end = 0.1
"#;

#[test]
fn where_hll_fails_too_the_step_is_retaken() {
    let solver = assert_conserves(&case(UNDERSTATED, FIRST_ORDER), None);
    assert!(solver.progress().retaken_steps > 0);
}

#[test]
fn what_no_step_can_prevent_is_an_error() {
    let case = case(UNDERSTATED, "model.source=['-1'] initial.u=0.05");
    let error = case.solver(None).unwrap().advance_to(0.1).unwrap_err();
    assert!(
        matches!(error, RunError::Inadmissible { time, .. } if (time - 0.05).abs() < 1e-4),
        "{error}"
    );
}
