//! A run that may be wrong says so, and one that is sound says nothing.

use hllx_case::{Bundled, SpeedFault};

use crate::support::{case, finish, run, stored};

/// The warnings at the start of a run.
fn at_start(source: &str, settings: &str) -> Vec<String> {
    let case = case(source, settings);
    let mut solver = case.solver(None).unwrap();
    [case.warnings(), case.data_warnings(&mut solver), solver.warnings()].concat()
}

#[track_caller]
fn assert_says(warnings: &[String], parts: &[&str]) {
    let says = |warning: &String| parts.iter().all(|part| warning.contains(part));
    assert!(warnings.iter().any(says), "{parts:?} is not in {warnings:?}");
}

#[test]
fn no_bundled_case_draws_one() {
    for bundled in Bundled::all() {
        let (name, settings) = (bundled.name(), "grid.cells=20");
        assert_eq!([at_start(name, settings), run(name, settings).warnings()].concat(), [""; 0]);
    }
}

#[test]
fn a_material_carried_as_variables_and_the_growth_that_it_causes() {
    assert_says(&at_start(stored!("air-and-water"), ""), &["`rho`, `K`", "no flux", "[fields]"]);
    assert_says(&run(stored!("air-and-water"), "").warnings(), &["has grown", "without bound"]);
    let uniform = "initial.rho=1 initial.K=1 initial.m=0";
    assert_eq!(at_start(stored!("air-and-water"), uniform), [""; 0]);
    assert_eq!(run(stored!("air-and-water"), uniform).warnings(), [""; 0]);
}

#[test]
fn a_source_too_stiff_for_its_front_with_a_grid_that_would_do() {
    let front = stored!("stiff-front");
    for settings in ["", "scheme.cfl=0.4", "grid.cells=3200", "initial.u=x<0.3 grid.cells=77"] {
        assert_says(&at_start(front, settings), &["too stiff", "a step of"]);
    }
    // At a tenth of the rate, the advice is a grid 16 times finer.
    let milder = "model.parameters.mu=1000";
    assert_says(&at_start(front, milder), &["16 times finer"]);
    let solver = run(front, &format!("{milder} grid.cells=1600"));
    assert!((solver.totals()[0] - 0.6).abs() < 2e-3 && solver.warnings().is_empty());
    // This front enters after the start, and has left by the end.
    let passing = "initial.left.u=0 grid.boundary.left={u=1} time.end=2";
    assert_says(&run(front, passing).warnings(), &["too stiff"]);
}

#[test]
fn stiff_relaxation_drives_no_front() {
    // Jin and Xin's (1995) system for Burgers's equation.
    let relaxation = r#"
        model = { name = "custom", variables = ["u", "v"], flux = ["v", "4*u"], speeds = [-2, 2], source = ["0", "1e6*(u^2/2 - v)"] }
        grid = { x = [-1, 1], cells = 50 }
        initial = { left = { u = 1, v = 0.5 }, right = { u = -1, v = 0.5 } }
        time.end = 0.1
    "#;
    assert_eq!(run(relaxation, "").warnings(), [""; 0]);
    assert_eq!(run("r13-tube", "model.relaxation_time=1e-9").warnings(), [""; 0]);
    assert_eq!(run(stored!("dry-island"), "time.end=10").warnings(), [""; 0]);
}

#[test]
fn stated_speeds_that_miss_the_eigenvalues() {
    let narrow = "model.speeds=['u-c/2','u+c/2']";
    assert_says(&at_start("isothermal", narrow), &["initial.left", "do not enclose"]);
    let spot = format!("{narrow} initial.rho=1+x^2");
    assert_says(&at_start("isothermal", &spot), &["sampled cell", "do not enclose"]);
}

/// Van der Waals's gas, which is not hyperbolic between its two phases.
const TWO_PHASES: &str = r#"
    model = { name = "custom", variables = ["v", "u"], flux = ["-u", "v - v^3"], speeds = [-4, 4] }
    grid = { x = [-1, 1], cells = 50 }
    initial = { left = { v = -1 }, right = { v = 1 } }
    time.end = 0.1
"#;

#[test]
fn the_check_sees_the_states_inside_a_jump() {
    for settings in ["", "initial.v=sign(x)"] {
        let checks = case(TWO_PHASES, settings).check_speeds().unwrap();
        let (between, others) = checks.split_last().unwrap();
        assert!(others.iter().all(|check| check.fault.is_none()));
        assert!(between.state.starts_with("between") && between.fault == Some(SpeedFault::Complex));
    }
}

#[test]
fn waves_inside_a_jump_that_outrun_both_sides() {
    let settings = "model.flux=['sin(v)','0.1*u'] model.speeds=['cos(v)',0.1] \
                    initial.left.v=-1.5 initial.right.v=1.5";
    assert_says(&at_start(TWO_PHASES, settings), &["between left and right", "`model.speeds`"]);
}

#[test]
fn a_failure_says_that_hyperbolicity_was_lost_and_what_helps() {
    // The cells of the whole case, around the shear layer.
    let near = "grid.x=[-0.22,0.22] grid.cells=320";
    let case = case(stored!("shear-13"), near);
    let mut solver = case.solver(None).unwrap();
    let error = solver.advance_to(case.end_time()).unwrap_err();
    let parts = ["inadmissible", "hyperbolicity was lost at x = ", "relaxation_time"];
    assert_says(&[case.explain(&mut solver, &error)], &parts);
    finish(&case.with_overrides(&["model.relaxation_time=0.1"]).unwrap());
}

#[test]
fn a_plasma_past_its_cfl_limit() {
    assert_says(&at_start("rotor", "grid.cells=8 scheme.cfl=1"), &["CFL number of 0.9"]);
    assert_eq!(at_start("mhd-tube", "scheme.cfl=1"), [""; 0]);
}
