//! Solid cells.

use hllx_integrate::SetupError;
use ndarray::{Axis, concatenate, s};

use crate::support::*;

#[test]
fn gas_beside_a_block_equals_gas_in_the_smaller_box() {
    let smaller = "grid.solid=0 grid.x=[0,1.5] grid.y=[0.25,1] grid.cells=[24,12]";
    for more in [
        DEFAULT,
        FIRST_ORDER,
        "scheme.integrator=heun",
        "model.gravity=-1",
        "model.potential=x*y model.source.E=-p",
    ] {
        // The two grids would average a narrow blast with different budgets.
        let more = format!("{more} initial.p=1+x*x+y");
        let (cut, whole) = (
            run("solid-block", &format!("grid.cells=[32,16] {more}")),
            run("solid-block", &format!("{smaller} {more}")),
        );
        assert_eq!(
            cut.conserved().slice(s![.., 4.., ..24]).into_dyn(),
            whole.conserved(),
            "{more}"
        );
        assert_eq!(cut.totals(), whole.totals(), "{more}");
    }
}

#[test]
fn the_gas_at_both_ends_of_a_periodic_line_is_one_body() {
    let ring = "model.name = 'euler'\ninitial = { rho = 1, p = '2 + sin(pi*x)' }\ntime.end = 2\n\
                grid = { x = [0, 2], cells = 64, boundary = 'periodic', solid = '0.5 < x < 1' }";
    for scheme in [DEFAULT, "scheme.integrator=ssprk3", FIFTH_ORDER] {
        let cut = variable(&run(ring, scheme), "p");
        let tube = run(
            ring,
            &format!("{scheme} grid.solid=0 grid.x=[1,2.5] grid.cells=48 grid.boundary=wall"),
        );
        let joined = concatenate![Axis(0), cut.slice(s![32..]), cut.slice(s![..16])];
        assert!(distance(&joined.into_dyn(), &variable(&tube, "p")) < 1e-12);
    }
}

#[test]
fn the_foot_of_the_forward_step_has_the_pitot_pressure() {
    // Rayleigh's formula at Mach 3.
    let pitot = 10.8_f64.powf(3.5) / (31.0_f64 / 3.0).powf(2.5);
    let solver = run("forward-step", "grid.cells=[90,30]");
    assert_near(variable(&solver, "p")[[0, 17]], pitot, 0.02);
}

#[test]
fn data_need_no_value_inside_a_solid() {
    let solver =
        run("sod", "grid.solid=x<0 initial.rho=sqrt(x) initial.p=1 model.potential=log(x)");
    assert!(solver.primitive().iter().all(|value| value.is_finite()));
    assert_near(case("sod", "grid.solid=x<0").solver(None).unwrap().totals()[0], 0.25, 1e-14);
}

#[test]
fn a_field_may_run_along_a_solid_but_not_through_it() {
    let start = |field: &str| {
        let settings = format!("grid.cells=16 grid.solid=x<0.2 initial.Bx=0 initial.{field}=1");
        case("orszag-tang", &settings).solver(None).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(start("By"), Ok(()));
    let through = SetupError::FieldThroughSolid(hllx_core::Axis::X).to_string();
    assert!(start("Bx").unwrap_err().ends_with(&through));
}
