//! Kinds of fault that finite-volume codes are known for.

use hllx_flux::{Flux, Omega, Probe};
use hllx_integrate::{RunError, Solver};
use ndarray::s;

use crate::support::{
    DEFAULT, FIRST_ORDER, MUSCL, assert_conserves, case, distance, error_of, finish, run, tube,
    variable,
};

const ORDERS: [&str; 3] = [FIRST_ORDER, MUSCL, DEFAULT];
const GAS: &str = "name = 'euler', gamma = 1.4";

#[test]
fn with_no_waves_nothing_moves() {
    let still = tube("name = 'advection', speed = 0", "u = 1.9", "u = 2.0", 1.0);
    for order in ORDERS {
        for flux in
            ["rusanov", "hll", "hll-omega", "lw", "hllx", "hllx-omega", "upwind", "upwind-omega"]
        {
            let settings = format!("{order} scheme.flux={flux}");
            let start = case(&still, &settings).solver(None).unwrap();
            assert_eq!(run(&still, &settings).primitive(), start.primitive(), "{settings}");
        }
    }
}

#[test]
fn supersonic_flow_into_a_wall_makes_the_exact_shock() {
    for speed in [3.0, 50.0] {
        let exact = hllx_exact::euler(1.4, [1.0, speed, 1.0], [1.0, -speed, 1.0]).unwrap();
        let (pressure, shock) = (exact.sample(-1e-9)[2], exact.speed_range().unwrap()[1]);
        let state = format!("rho = 1, vx = {speed}, p = 1");
        for order in ORDERS {
            for flux in ["hllx-omega", "hll", "hllc", "roe"] {
                let settings = format!(
                    "{order} scheme.flux={flux} grid.cells=200 grid.boundary={{right='wall'}}"
                );
                let solver = run(&tube(GAS, &state, &state, 1.0 / shock), &settings);
                let found = variable(&solver, "p").slice(s![120..190]).mean().unwrap();
                assert!(
                    (found / pressure - 1.0).abs() < 0.01,
                    "{settings}: {found} for {pressure}"
                );
            }
        }
    }
}

#[test]
fn no_mass_leaks_through_a_wall() {
    for (name, kept) in
        [("toro-5", &[0, 2][..]), ("mhd-tube", &[0, 4]), ("dam-break", &[0]), ("r13-tube", &[0])]
    {
        let long = format!(
            "grid.boundary=wall grid.cells=50 time.end={}",
            4.0 * case(name, "").end_time()
        );
        for flux in Flux::all(case(name, "").system().own_fluxes(), Omega::default(), Probe::Local)
        {
            for order in ORDERS.into_iter().filter(|_| flux != Flux::LaxWendroff) {
                let brief = if flux.name().starts_with("upwind") { "grid.cells=12" } else { "" };
                assert_conserves(
                    &case(name, &format!("{long} {brief} {order} scheme.flux={}", flux.name())),
                    Some(kept),
                );
            }
        }
    }
}

#[test]
fn hlld_is_continuous_where_a_field_component_vanishes() {
    let solve = |bx: f64, by: f64| {
        let state = |gas, by| format!("{gas}, Bx = {bx:e}, By = {by:e}");
        let (left, right) =
            (state("rho = 1, p = 1, vy = 0.3", by), state("rho = 0.2, p = 0.1", 0.5 * by));
        let text = tube("name = 'mhd', gamma = '5/3'", &left, &right, 0.3 / (1.0 + bx + by));
        run(&text, "scheme.flux=hlld scheme.safeguard=false").primitive()
    };
    assert!(distance(&solve(1e-10, 10.0), &solve(0.0, 10.0)) < 1e-6);
    for bx in [0.5, 3.0] {
        assert!(distance(&solve(bx, 1e-12), &solve(bx, 0.0)) < 1e-6, "Bx = {bx}");
    }
}

#[test]
fn a_nan_speed_in_any_lane_stops_the_run() {
    // The source takes one cell below zero, where its flux is finite and its speed is not.
    let text = r#"
        grid = { x = [0, 21], cells = 21 }
        initial.u = 1
        time.end = 1
        [model]
        name = "custom"
        variables = ["u"]
        parameters = { at = 0 }
        flux = ["0"]
        speeds = ["-1", "sqrt(u)"]
        source = ["if(abs(x - at) < 0.1, -10, 0)"]
    "#;
    for cell in 0..21 {
        let settings = format!("scheme.safeguard=false model.parameters.at={cell}.5");
        let outcome = case(text, &settings).solver(None).unwrap().advance_to(1.0);
        assert!(
            matches!(&outcome, Err(RunError::Inadmissible { place, .. }) if place.cell == [cell]),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_transonic_rarefaction_opens() {
    let burgers = tube("name = 'burgers'", "u = -1", "u = 1", 0.5);
    // A standing Mach 2 shock with its sides exchanged, which meets the jump conditions.
    let gas =
        tube(GAS, "rho = '8/3', vx = 0.75, p = '4.5/1.4'", "rho = 1, vx = 2, p = '1/1.4'", 0.25);
    let generic = ["hll", "hll-omega", "hllx", "hllx-omega", "upwind", "upwind-omega"];
    for (text, name, own) in [(&burgers, "u", &[][..]), (&gas, "vx", &["roe", "hllc"])] {
        for (order, flux) in ORDERS
            .into_iter()
            .flat_map(|order| generic.iter().chain(own).map(move |flux| (order, flux)))
        {
            let speed =
                variable(&run(text, &format!("{order} scheme.flux={flux} grid.cells=400")), name);
            let jump = distance(&speed.slice(s![190..210]), &speed.slice(s![191..211]));
            assert!(jump < 0.08, "{order} {flux}: {name} jumps by {jump}");
        }
    }
}

#[test]
fn a_tiny_step_makes_a_tiny_change() {
    for order in ORDERS {
        for flux in ["hll", "hllx", "hllx-omega", "upwind-omega", "hlld"] {
            let case = case("mhd-tube", &format!("{order} scheme.flux={flux}"));
            let mut solver = case.solver(None).unwrap();
            let start = solver.primitive();
            solver.advance_to(1e-12).unwrap();
            // Fluxes of order 1 on cells of 0.04 warrant about 25 times the step.
            assert!(distance(&solver.primitive(), &start) < 1e-10, "{order} {flux}");
        }
    }
}

#[test]
fn a_small_cfl_number_costs_only_time() {
    for order in ORDERS {
        let error = |cfl| {
            error_of("mhd-tube", &format!("{order} scheme.safeguard=false scheme.cfl={cfl}"), "By")
        };
        assert!(error(0.01) < 1.1 * error(0.1) && error(0.01) < 2.0 * error(0.9), "{order}");
    }
}

#[test]
fn units_do_not_matter() {
    let solve = |flux: &str, [density, speed, length]: [f64; 3]| -> Solver {
        let (pressure, field) = (density * speed * speed, density.sqrt() * speed);
        let state = |rho: f64, p: f64, by: f64| {
            let (rho, p, bx, by, bz) =
                (rho * density, p * pressure, 0.75 * field, by * field, 0.3 * field);
            format!("rho = {rho:e}, p = {p:e}, Bx = {bx:e}, By = {by:e}, Bz = {bz:e}")
        };
        let text = tube(
            "name = 'mhd', gamma = 2",
            &state(1.0, 1.0, 1.0),
            &state(0.125, 0.1, -1.0),
            0.2 * length / speed,
        );
        run(&text, &format!("scheme.flux={flux} grid.cells=40 grid.x=[{:e},{length:e}]", -length))
    };
    for flux in ["hllx-omega", "hll", "musta1", "hlld", "upwind"] {
        let plain = variable(&solve(flux, [1.0; 3]), "rho");
        for factor in [1e12, 1e-12] {
            for units in [[factor, 1.0, 1.0], [1.0, factor, 1.0], [1.0, 1.0, factor], [factor; 3]] {
                let gap = distance(&(variable(&solve(flux, units), "rho") / units[0]), &plain);
                assert!(gap < 1e-10, "{flux} in {units:?}: {gap:e}");
            }
        }
    }
}

#[test]
fn at_the_cfl_limit_noise_grows_only_where_a_warning_says_so() {
    // Waves at the two bounds and between them, each stirred at every wavelength.
    let text = r#"
        grid = { x = [0, 1], cells = 64, boundary = "periodic" }
        initial = { define.n = "floor(64*x)^2", a = "sin(n)", b = "sin(2*n)", c = "sin(3*n)", d = "sin(4*n)" }
        scheme = { cfl = 1, limiter = "none" }
        time.end = 30
        model = { name = "custom", variables = ["a", "b", "c", "d"], flux = ["-a", "0.05*b", "0.6*c", "d"], speeds = ["-1", "1"] }
    "#;
    let energy = |solver: &Solver| solver.primitive().pow2().sum_axis(ndarray::Axis(1));
    for integrator in ["hancock", "heun", "ssprk3"] {
        for reconstruction in ["constant", "muscl"] {
            for flux in ["lf", "hll", "force", "musta1", "hllx", "hllx-omega", "lw"] {
                let settings = format!(
                    "scheme.integrator={integrator} scheme.reconstruction={reconstruction} scheme.flux={flux}"
                );
                let case = case(text, &settings);
                let growth = energy(&finish(&case)) / energy(&case.solver(None).unwrap());
                let grows = growth.iter().any(|&growth| growth > 1.0 + 1e-12);
                assert_eq!(grows, case.scheme().warning().is_some(), "{settings}: {growth}");
            }
        }
    }
}

#[test]
fn hancocks_limit_on_omega_is_sharp() {
    let ripple = "initial.u=sin(2*pi*x) grid.x=[0,1] grid.cells=32 grid.boundary=periodic scheme.limiter=none time.end=20";
    let text = "model = { name = 'advection', speed = 1 }\n";
    for (cfl, limit) in [(0.5, 0.5), (0.9, 0.347)] {
        for (omega, grows) in [(limit - 0.03, false), (limit + 0.03, true)] {
            let case = case(text, &format!("{ripple} scheme.cfl={cfl} scheme.omega={omega}"));
            let energy = |solver: &Solver| solver.primitive().pow2().sum();
            assert_eq!(energy(&finish(&case)) > energy(&case.solver(None).unwrap()), grows);
            assert_eq!(case.scheme().warning().is_some(), grows);
        }
    }
}
