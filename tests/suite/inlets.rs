//! A side that gives only some variables lets in what it states.

use crate::support::*;

const TYPED: &str = "grid = { x = [0, 1], cells = 100 }\ninitial.h = 1\ntime.end = 0.1\n\
    [model]\nname = 'custom'\nvariables = ['h', 'hu']\nflux = ['hu', 'hu^2/h + 9.81*h^2/2']\n\
    speeds = ['hu/h - sqrt(9.81*h)', 'hu/h + sqrt(9.81*h)']\npositive = ['h']\nodd_at_wall = ['hu']";

/// The discharge behind a bore of this `depth` that runs into still water of depth 1, by Rankine and Hugoniot.
fn behind_bore(depth: f64) -> f64 {
    (depth - 1.0) * (0.5 * 9.81 * depth * (depth + 1.0)).sqrt()
}

#[test]
fn a_depth_given_to_a_typed_model_sends_the_exact_bore() {
    let plane = "grid.y=[0,1] grid.cells=[100,2] model.variables=['h','hu','hv'] \
        model.flux=['hu','hu^2/h+9.81*h^2/2','hu*hv/h'] model.flux_y=['hv','hu*hv/h','hv^2/h+9.81*h^2/2']";
    let loose = "model.speeds=[-10,10]";
    for depth in [1.2, 1.9, 2.0, 2.2] {
        for (side, cell, sign) in [("left", 10, 1.0), ("right", 89, -1.0)] {
            for settings in
                [DEFAULT, MUSCL, FIRST_ORDER, "scheme.integrator=ssprk3", FIFTH_ORDER, loose, plane]
            {
                let inlet =
                    format!("{settings} grid.boundary.{side}={{h={depth},others='outflow'}}");
                let solver = run(TYPED, &inlet);
                let [h, hu] = ["h", "hu"].map(|name| variable(&solver, name).flatten()[cell]);
                let errors = [h / depth - 1.0, sign * hu / behind_bore(depth) - 1.0];
                assert!(errors[0].abs() < 0.01 && errors[1].abs() < 0.02, "{inlet}: {errors:?}");
            }
        }
    }
}

#[test]
fn one_that_is_too_high_to_be_subsonic_stays_bounded() {
    let solver = run(TYPED, "grid.boundary.left={h=6,others='outflow'} time.end=2");
    assert!(largest(&solver, "h") < 7.0 && largest(&solver, "hu") < 1.2 * behind_bore(6.0));
}

#[test]
fn a_typed_gas_that_is_given_its_density_and_momentum_finds_its_energy() {
    let typed = "grid = { x = [0, 1], cells = 100 }\ninitial = { rho = 1, E = 2.5 }\ntime.end = 0.3\n\
        [model]\nname = 'custom'\nvariables = ['rho', 'm', 'E']\n\
        define = { u = 'm/rho', p = '0.4*(E - m*u/2)', c = 'sqrt(1.4*p/rho)' }\n\
        flux = ['m', 'm*u + p', '(E + p)*u']\nspeeds = ['u - c', 'u + c']\npositive = ['rho', 'p']";
    // A shock of Mach 1.5 has these ratios (NACA Report 1135, table II).
    let (rho, p) = (1.862, 2.458);
    let momentum = (rho - 1.0) * 1.5 * 1.4_f64.sqrt();
    let solver =
        run(typed, &format!("grid.boundary.left={{rho={rho},m={momentum},others='outflow'}}"));
    let energy = p / 0.4 + 0.5 * momentum * momentum / rho;
    assert_near(variable(&solver, "E")[5], energy, 5e-3);
    assert_near(solver.totals()[0], 1.0 + 0.3 * momentum, 1e-13);
}

/// The volume at the end is 22, the integral of the discharge.
const CHANNEL: &str = "model = { name = 'shallow-water', bed = 'if(x > 2, 0.5, 0)', manning = 0.03 }\n\
    initial.h = 0\ntime.end = 120\n[grid]\nx = [0, 100]\ncells = 50\n\
    boundary = { left = { h_vx = '0.2*min(t/20, 1)', others = 'outflow' }, right = 'wall' }";

#[test]
fn the_volume_that_enters_is_the_integral_of_the_discharge() {
    let from_the_top = "grid.y=[0,1] grid.cells=[50,4] grid.boundary={all='wall',top={h_vy='-0.002*min(t/20,1)',others='outflow'}}";
    for settings in [
        DEFAULT,
        FIRST_ORDER,
        "scheme.integrator=heun",
        "initial.h=0.3",
        "grid.boundary.left.h=0.7",
        from_the_top,
    ] {
        let case = case(CHANNEL, settings);
        // The midpoint rule errs at the kink of the ramp.
        assert_near(finish(&case).totals()[0] - case.solver(None).unwrap().totals()[0], 22.0, 1e-4);
    }
}

#[test]
fn so_it_is_in_a_gas_a_typed_model_and_a_pump_that_draws() {
    for (source, side, discharge, end) in [
        ("sod", "rho_vx=0.3,rho=1", 0.3, 0.2),
        ("sod", "rho_vx=-0.2", -0.2, 0.2),
        (TYPED, "hu=2", 2.0, 0.1),
        (TYPED, "hu=-0.5", -0.5, 0.1),
        ("dam-break", "h_vx=-0.1", -0.1, 0.05),
    ] {
        let case = case(
            source,
            &format!(
                "time.end={end} grid.boundary={{left={{{side},others='outflow'}},right='wall'}}"
            ),
        );
        let gain = finish(&case).totals()[0] - case.solver(None).unwrap().totals()[0];
        assert_near(gain, discharge * end, 1e-11);
    }
}

#[test]
fn a_pump_that_runs_dry_takes_only_what_is_there() {
    let solver = run(CHANNEL, "initial.h=0.1 grid.boundary.left.h_vx=-5");
    assert!(range(&variable(&solver, "h"))[0] >= 0.0 && solver.totals()[0] < 10.0);
}
