//! Shallow water over a bed, with dry land and friction.

use hllx_integrate::Solver;

use crate::support::*;

const ROUGH: &str = "model.bed=0.2*sin(3*x)+0.1*sin(7*x*x)+0.4*(x>20)";
const GRAVITY: f64 = 9.81;

#[test]
fn a_lake_with_an_island_stays_at_rest() {
    for (name, settings) in [
        ("island", ""),
        ("island", ROUGH),
        ("island", "grid.geometry=cylindrical model.manning=0.03"),
        (
            "island",
            "model.bed=0.003*x grid.boundary={left={h_vx=0,others='outflow'},right={surface=0.1}}",
        ),
        ("island-2d", "grid.cells=[36,24]"),
    ] {
        for scheme in [DEFAULT, FIRST_ORDER, "scheme.integrator=heun", "scheme.flux=musta1"] {
            let case = case(name, &format!("{settings} {scheme}"));
            let (start, end) = (case.solver(None).unwrap(), finish(&case));
            assert!(distance(&start.primitive(), &end.primitive()) < 1e-13, "{settings} {scheme}");
        }
    }
}

#[test]
fn noise_on_a_lake_does_not_grow() {
    let solver =
        run("island", &format!("{ROUGH} initial.surface=0.3+1e-8*sin(1e4*x*x) time.end=500"));
    assert!(largest(&solver, "vx") < 1e-8);
}

/// The mean distance of the depth from an `exact` one.
fn depth_error(solver: &Solver, exact: impl Fn(f64) -> f64) -> f64 {
    let exact = solver.grid().extents()[0].centres().mapv(exact).into_dyn();
    mean_distance(&variable(solver, "h"), &exact)
}

/// The subcritical or the supercritical depth over the bump, by Bernoulli's law for this `head`.
fn bernoulli(x: f64, discharge: f64, head: f64, is_fast: bool) -> f64 {
    let energy = head - (0.2 - 0.05 * (x - 10.0).powi(2)).max(0.0);
    let cosine = 1.0 - 27.0 * discharge * discharge / (4.0 * GRAVITY * energy.powi(3));
    let angle = (cosine.max(-1.0).acos() - f64::from(is_fast) * std::f64::consts::TAU) / 3.0;
    energy / 3.0 * (1.0 + 2.0 * angle.cos())
}

#[test]
fn the_three_flows_over_a_bump_converge_from_rest() {
    let head = |q: f64, h: f64| h + q * q / (2.0 * GRAVITY * h * h);
    let critical = |q: f64| 0.2 + 1.5 * (q * q / GRAVITY).cbrt();
    let slow = |x| bernoulli(x, 4.42, head(4.42, 2.0), false);
    let fast = |x| bernoulli(x, 1.53, critical(1.53), x > 10.0);
    let jump = |x| match x < 11.666 {
        true => bernoulli(x, 0.18, critical(0.18), x > 10.0),
        false => bernoulli(x, 0.18, head(0.18, 0.33), false),
    };
    // The depth at x = 10.75 and the place of the jump are those of SWASHES 1.05.
    let flows: [(_, &dyn Fn(f64) -> f64, _, _); 3] = [
        ("bump-subcritical", &slow, 1.753_051, 1.8),
        ("bump-transcritical", &fast, 0.524_033_2, 1.8),
        ("bump-shock", &jump, 0.106_841_2, 1.0),
    ];
    for (name, exact, published, order) in flows {
        assert_near(exact(10.75), published, 1e-6);
        let error = |cells| depth_error(&run(name, &format!("grid.cells={cells}")), exact);
        assert_order(order, [75, 150], error);
    }
}

#[test]
fn macdonalds_channel_fills_from_dry_and_converges() {
    let exact =
        |x: f64| (4.0 / GRAVITY).cbrt() * (1.0 + 0.5 * (-16.0 * (x / 1e3 - 0.5).powi(2)).exp());
    // SWASHES 1.05.
    assert_near(exact(300.0), 0.937_035, 1e-6);
    let error = |cells| depth_error(&run("macdonald", &format!("grid.cells={cells}")), exact);
    assert_order(1.8, [50, 200], error);
}

#[test]
fn thackers_bowl_converges_and_is_never_below_dry() {
    assert_order(1.4, [20, 40], |cells| {
        let case = case("thacker", &format!("grid.cells={cells}"));
        let mut solver = case.solver(None).unwrap();
        let mass = solver.totals()[0];
        while solver.progress().time < case.end_time() {
            solver.step_towards(case.end_time()).unwrap();
            assert!(range(&variable(&solver, "h"))[0] >= 0.0);
        }
        assert_near(solver.totals()[0], mass, 1e-13);
        assert!(solver.progress().retaken_steps < 5);
        error(&case, &mut solver, "h")
    });
}

#[test]
fn a_sheet_on_a_slope_has_mannings_depth_up_to_the_outlet_however_stiff() {
    for (discharge, end, scheme) in
        [(0.1, 600, DEFAULT), (1e-3, 4000, DEFAULT), (1e-3, 4000, "scheme.integrator=heun")]
    {
        let slope = format!(
            "model = {{ name = 'shallow-water', bed = '-0.01*x', manning = 0.03 }}\ninitial.h = 0\n\
             time.end = {end}\ngrid = {{ x = [0, 100], cells = 50, \
             boundary.left = {{ h_vx = {discharge}, others = 'outflow' }} }}"
        );
        let normal = f64::powf(discharge * 0.03 / 0.1, 0.6);
        for depth in range(&variable(&run(&slope, scheme), "h")) {
            assert_near(depth, normal, 1e-4);
        }
    }
}

#[test]
fn friction_slows_an_oblique_stream_at_the_exact_rate_and_never_reverses_a_film() {
    let stream = "model = { name = 'shallow-water', manning = 0.1 }\ntime.end = 2\n\
        grid = { x = [0, 1], y = [0, 1], cells = 10, boundary = 'periodic' }\n\
        initial = { h = 0.5, vx = 3, vy = 4 }";
    let kept = 1.0 / (1.0 + GRAVITY * 0.01 * 5.0 * 2.0 / 0.5_f64.powf(4.0 / 3.0));
    assert_near(largest(&run(stream, ""), "vx"), 3.0 * kept, 1e-4);
    for depth in ["1e-6", "1e-30", "1e-300"] {
        let [least, most] = range(&variable(&run(stream, &format!("initial.h={depth}")), "vx"));
        assert!(least > -1e-12 && most < 1e-4, "{depth}: {least} {most}");
    }
}
