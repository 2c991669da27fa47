//! A stated equilibrium is kept, and small waves on it converge.

use ndarray::ArrayD;

use crate::support::{
    DEFAULT, FIFTH_ORDER, FIRST_ORDER, MUSCL, assert_conserves, case, distance, finish,
    mean_distance, range, run, variable,
};

#[track_caller]
fn assert_kept(source: &str, settings: &str) {
    let case = case(source, settings);
    let (start, end) = (case.solver(None).unwrap(), finish(&case));
    let moved = distance(&start.conserved(), &end.conserved());
    assert!(moved < 1e-14, "{settings}: {moved:e}");
    assert_eq!(end.warnings(), [""; 0]);
}

#[test]
fn an_atmosphere_is_kept_by_every_scheme_and_in_two_dimensions() {
    let rest = "initial.define.height=0 grid.cells=40 time.end=5";
    let others =
        ["scheme.flux=hllc", "scheme.integrator=ssprk3", FIFTH_ORDER, "grid.boundary=outflow"];
    for scheme in [DEFAULT, MUSCL, FIRST_ORDER].iter().chain(&others) {
        assert_kept("atmosphere", &format!("{rest} {scheme}"));
    }
    let slanted = ["initial.rho", "initial.p", "equilibrium.rho", "equilibrium.p"]
        .map(|key| format!("{key}=exp(-x-y/2)"))
        .join(" ");
    let plane = "grid.y=[0,1] grid.cells=24 model.gravity=[-1,-0.5] time.end=1";
    assert_kept("atmosphere", &format!("{plane} {slanted}"));
}

/// A flow that a source keeps up against its own flux.
const FORCED: &str = r#"
    model = { name = "custom", variables = ["u"], flux = ["u^2/2"], speeds = ["u"], source = ["u*cos(x)"] }
    grid = { x = [0, "2*pi"], cells = 40, boundary = "periodic" }
    equilibrium.u = "2 + sin(x)"
    initial = { define.height = 0, u = "2 + sin(x) + height*cos(2*x)" }
    time.end = 1
"#;

#[test]
fn a_moving_equilibrium_of_a_custom_model_is_kept() {
    assert_kept(FORCED, "time.end=50");
}

#[test]
fn a_wave_far_below_the_truncation_error_converges_at_second_order() {
    for (source, name) in [("atmosphere", "p"), (FORCED, "u")] {
        let wave = |cells: usize| -> ArrayD<f64> {
            let [waved, still] = [1e-8, 0.0].map(|height| {
                variable(
                    &run(source, &format!("grid.cells={cells} initial.define.height={height}")),
                    name,
                )
            });
            let means = (waved - still).into_shape_with_order((50, cells / 50)).unwrap();
            means.mean_axis(ndarray::Axis(1)).unwrap().into_dyn() / 1e-8
        };
        let [coarse, middle, fine] = [100, 200, 400].map(wave);
        let gaps = [mean_distance(&coarse, &middle), mean_distance(&middle, &fine)];
        assert!(gaps[1] < gaps[0] / 3.5 && gaps[0] < 2e-3, "{name}: {gaps:?}");
    }
}

#[test]
fn a_small_wave_stays_small_for_two_hundred_crossings_and_mass_is_conserved() {
    let case = case("atmosphere", "grid.cells=50 time.end=170");
    let [least, most] = range(&variable(&assert_conserves(&case, Some(&[0])), "vx"));
    assert!(most.max(-least) < 1e-8, "{least:e} to {most:e}");
}

#[test]
fn a_state_that_is_not_steady_draws_a_warning() {
    let warnings = run("atmosphere", "model.gravity=-2 grid.cells=50").warnings();
    assert!(warnings.iter().any(|warning| warning.contains("not steady")), "{warnings:?}");
}

#[test]
fn a_tracer_keeps_its_bounds_on_an_equilibrium() {
    let dyed = "model.tracers=['dye'] grid.x=[0,5] grid.cells=20 initial.p=exp(-x)*(1+0.5*exp(-4*(x-2)^2))";
    for end in [0, 3] {
        let solver = run("atmosphere", &format!("{dyed} initial.dye=1 time.end={end}"));
        assert_eq!(range(&variable(&solver, "dye")), [1.0; 2]);
        let solver = run("atmosphere", &format!("{dyed} initial.dye=x>2.1 time.end={end}"));
        let [least, most] = range(&variable(&solver, "dye"));
        assert!(least >= 0.0 && most <= 1.0, "{least:e} {most}");
    }
}

#[test]
fn water_that_falls_dry_runs_as_it_does_without_the_equilibrium() {
    let flood = "model.name = 'shallow-water'\nscheme.flux = 'hllx'\ntime.end = 0.05\n\
        initial = { h = 'max(0, 0.2 + 0.5*cos(2*pi*x)*cos(2*pi*y))', dye = 1, \
            vx = '-0.08*(1 + cos(4*pi*x)*cos(4*pi*y))' }\n\
        [grid]\nx = [0, 1]\ny = [0, 1]\ncells = [56, 57]\n\
        boundary = { x = 'periodic', top = 'wall', bottom = [{ where = 'x < 0.4137 + t', h = 1.423, dye = 1 }, 'wall'] }";
    let plain = run(flood, "model.tracers=['dye']");
    for depth in ["1", "exp(y)"] {
        let kept = run(flood, &format!("model.tracers=['dye'] equilibrium.h={depth}"));
        assert!(kept.progress().steps < 2 * plain.progress().steps, "{:?}", kept.progress());
        let wet = variable(&kept, "h").mapv(|h| f64::from(h >= f64::MIN_POSITIVE));
        assert!(distance(&variable(&kept, "dye"), &wet) < 1e-12);
    }
}
