//! Boundaries that vary, that come in pieces, or that give only some variables.

use hllx_case::internal;
use hllx_core::Axis;
use hllx_integrate::{Boundary, RunError, SetupError};

use crate::support::*;

#[test]
fn a_piston_sends_its_wave_at_second_order() {
    for scheme in [DEFAULT, MUSCL, "scheme.integrator=ssprk3", FIFTH_ORDER] {
        let error = |cells| error_of("driven-wave", &format!("grid.cells={cells} {scheme}"), "p");
        assert_order(1.8, [200, 400], error);
    }
}

#[test]
fn so_it_does_from_the_top_of_a_plane() {
    let turned = "model.name = 'euler'\ntime.end = 0.9\n\
        grid = { x = [0, 1], y = [-1, 0], cells = [2, 100], boundary.top = \
            { vy = '-1e-7*sin(2*pi*t)^5', others = 'outflow' } }\n\
        initial = { define.wave = '1e-7*sin(2*pi*max(t + y, 0))^5', rho = '1 + wave', vy = '-wave', \
            p = '1/gamma + wave', exact = true }";
    assert_order(1.9, [100, 200], |cells| {
        error_of(turned, &format!("grid.cells=[2,{cells}]"), "p")
    });
}

#[test]
fn waves_cross_a_subsonic_inlet_and_outlet_at_second_order() {
    let (ahead, back) = ("1e-7*sin(2*pi*(t - x/1.4))", "7e-8*sin(2*pi*(t + x/0.6))");
    let inlet = format!("rho = '1 + {ahead} + {back}', vx = '0.4 + {ahead} - {back}'");
    let outlet = format!("p = '1/gamma + {ahead} + {back}'");
    let duct = format!(
        "model.name = 'euler'\ntime.end = 3\ninitial = {{ {inlet}, {outlet}, exact = true }}\n\
         [grid]\nx = [0, 1]\ncells = 50\nboundary.left = {{ {inlet}, others = 'outflow' }}\n\
         boundary.right = {{ {outlet}, others = 'outflow' }}"
    );
    assert_order(1.9, [50, 200], |cells| error_of(&duct, &format!("grid.cells={cells}"), "p"));
}

#[test]
fn a_pulse_enters_a_scalar_law_at_second_order() {
    let inlet = "model.name = 'advection'\ntime.end = 1.6\n\
        grid = { x = [0, 1], cells = 50, boundary.left.u = 'exp(-50*(t - 1.1)^2)' }\n\
        initial = { u = 'exp(-50*(t - x - 1.1)^2)', exact = true }";
    assert_order(1.9, [400, 800], |cells| error_of(inlet, &format!("grid.cells={cells}"), "u"));
}

#[test]
fn a_scalar_keeps_the_range_of_what_enters_and_a_late_pulse_is_not_missed() {
    let inlet = |formula: &str| {
        format!(
            "model.name = 'burgers'\ninitial.u = 0\ntime.end = 1.5\n\
             grid = {{ x = [0, 1], cells = 100, boundary.left.u = '{formula}' }}"
        )
    };
    // The flux u²/2 acts for a time of 0.1.
    let solver = run(&inlet("1.1 < t < 1.2"), "");
    assert_near(solver.totals()[0], 0.05, 0.1);
    let [least, most] = range(&variable(&run(&inlet("t > 1.1"), ""), "u"));
    assert!(least >= -1e-14 && (most - 1.0).abs() < 1e-14, "{least} {most}");
}

#[test]
fn double_mach_reflection_gains_the_mass_that_its_pieces_let_in() {
    let case = case("double-mach", "grid.cells=[120,30]");
    let (start, end) = (case.solver(None).unwrap(), finish(&case));
    // The stream behind the shock crosses the left side, the top up to the shock, and the bottom up to 1/6.
    let root = 3_f64.sqrt();
    let entered = 8.0 * 0.2 * (8.25 * root / 2.0 + 4.125 * (1.0 + 20.0 * 0.1) / root);
    assert_near(end.totals()[0] - start.totals()[0], entered, 5e-3);
    let top = variable(&end, "rho").index_axis_move(ndarray::Axis(0), 29);
    let shock = top.fold(0.0, |sum, rho| sum + (rho - 1.4) / 6.6 / 30.0);
    assert!((shock - (1.0 / 6.0 + (59.0 / 60.0 + 4.0) / root)).abs() < 1.0 / 30.0, "{shock}");
}

#[test]
fn a_piece_opens_when_its_time_comes() {
    let gate = "grid.boundary.left=[{where='t<0.1',others='wall'},{rho=2,vx=0,p=3}]";
    let mass = |end: f64| run("sod", &format!("{gate} time.end={end}")).totals()[0];
    assert_near(mass(0.09), mass(0.0), 1e-14);
    assert!(mass(0.2) > mass(0.0) + 0.01);
}

#[test]
fn a_formula_that_turns_inadmissible_names_the_side_the_place_and_the_time() {
    let case = case("quadrants", "grid.cells=10 grid.boundary.top={p='1.1-x-t',others='outflow'}");
    let mut solver = case.solver(None).unwrap();
    let error = solver.advance_to(1.0).unwrap_err();
    let RunError::Boundary(fault) = &error else { panic!("{error}") };
    assert_eq!((fault.axis, fault.is_upper, &fault.place.cell[..]), (Axis::Y, true, &[9, 9][..]));
    assert!(solver.progress().time < fault.time && (0.15..0.22).contains(&fault.time), "{error}");
    assert!(
        error.to_string().contains("the top boundary is inadmissible beside x = 0.95"),
        "{error}"
    );
}

#[test]
fn an_omission_is_noted_and_a_wrong_name_or_piece_refused() {
    let notes = internal::notes(&case("dam-break", "grid.boundary.left={h=2}"));
    assert!(
        notes.len() == 1 && notes[0].starts_with("`grid.boundary.left` sets vx to 0"),
        "{notes:?}"
    );
    assert!(
        internal::notes(&case("dam-break", "grid.boundary.left={h=2,others='outflow'}")).is_empty()
    );
    let sod = case("sod", "");
    let refusal = |left| {
        sod.builder().ends(Axis::X, left, Boundary::Wall).averages(|_, s| s.fill(1.0)).unwrap_err()
    };
    assert_eq!(
        refusal(Boundary::driven(["vy"], |_, _, _| {})),
        SetupError::Driven("vy".to_owned())
    );
    let pieces = Boundary::when(|_, _| true, Boundary::Periodic, Boundary::Wall);
    assert_eq!(refusal(pieces), SetupError::PeriodicPiece(Axis::X));
}
