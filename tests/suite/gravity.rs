//! Gas in a closed box under gravity.

use hllx_integrate::Solver;
use ndarray::Axis;

use crate::support::{
    FIFTH_ORDER, assert_near, assert_order, case, distance, finish, largest, run, stored, variable,
};

/// The energy plus the potential energy under the acceleration `gravity`.
fn energy(solver: &Solver, gravity: &[f64]) -> f64 {
    let (state, extents) = (solver.conserved(), solver.grid().extents());
    let total = |variable| state.index_axis(Axis(0), variable).sum();
    let own = match solver.variables().iter().position(|name| name == "p") {
        Some(place) => total(place),
        None => 0.5 * (total(4) + total(7) + total(9)),
    };
    let density = state.index_axis(Axis(0), 0);
    let potential = density.indexed_iter().map(|(cell, rho)| {
        let height = |axis: usize| extents[axis].centre(cell[extents.len() - 1 - axis]);
        -rho * gravity.iter().enumerate().map(|(axis, g)| g * height(axis)).sum::<f64>()
    });
    own + potential.sum::<f64>()
}

fn assert_keeps_energy(settings: &str, gravity: &[f64]) -> Solver {
    let list = gravity.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    let case = case(stored!("atmosphere"), &format!("{settings} model.gravity=[{list}]"));
    let (start, end) = (case.solver(None).unwrap(), finish(&case));
    let change = energy(&end, gravity) / energy(&start, gravity) - 1.0;
    // Stages split the collisions of `r13` from its transport, and constant cells diffuse more than those do.
    let is_quiet = end
        .warnings()
        .iter()
        .all(|warning| settings.contains("scheme.") && warning.contains("diffusion"));
    assert!(change.abs() < 1e-12 && is_quiet, "{settings}: {change:e}");
    end
}

#[test]
fn an_atmosphere_keeps_its_energy_and_its_temperature() {
    let solver = assert_keeps_energy("", &[-1.0]);
    let temperature = variable(&solver, "p") / variable(&solver, "rho");
    assert!((temperature - 1.0).abs().mean().unwrap() < 0.01);
}

#[test]
fn so_does_a_stirred_one_with_any_model_and_scheme() {
    let stirred = "grid.x=[0,3] initial.vx=0.2*sin(2*x) time.end=3";
    let plane = "grid.y=[0,1] grid.cells=[24,10]";
    for model in ["", "model.name=mhd initial.Bz=0.3", "model.name=r13 model.relaxation_time=0.01"]
    {
        for scheme in
            ["", "scheme.integrator=ssprk3", FIFTH_ORDER, "scheme.reconstruction=constant"]
        {
            assert_keeps_energy(&format!("{stirred} {model} {scheme}"), &[-1.0]);
            assert_keeps_energy(&format!("{stirred} {model} {scheme} {plane}"), &[-1.0, 0.4]);
        }
    }
}

/// A steady state, so `p/rho^gamma` keeps its value.
const COLD_DISC: &str = r#"
    model.name = "euler"
    time.end = 3
    [grid]
    x = [-2, 2]
    y = [-2, 2]
    cells = 64
    boundary.all = { rho = 1, p = 0.0025, vx = "-y*(x^2+y^2+0.09)^-0.75", vy = "x*(x^2+y^2+0.09)^-0.75" }
    [initial]
    rho = 1
    p = 0.0025
    vx = "-y*(x^2+y^2+0.09)^-0.75"
    vy = "x*(x^2+y^2+0.09)^-0.75"
"#;

#[test]
fn a_potential_heats_a_cold_disc_no_more_than_its_force_as_a_source() {
    let heating = |settings: String| {
        let solver = run(COLD_DISC, &settings);
        let entropy = variable(&solver, "p") / variable(&solver, "rho").powf(1.4) / 0.0025;
        (entropy - 1.0).abs().mean().unwrap()
    };
    let potential = "model.potential=-1/sqrt(x^2+y^2+0.09)";
    let pull = "-rho*(x^2+y^2+0.09)^-1.5";
    let source =
        format!("model.source={{rho_vx='{pull}*x',rho_vy='{pull}*y',E='{pull}*(vx*x+vy*y)'}}");
    for scheme in ["", "scheme.cfl=0.4"] {
        let [found, bound] = [potential, &source].map(|force| heating(format!("{force} {scheme}")));
        assert!(found < 1.02 * bound, "{scheme}: {found} for {bound}");
    }
    assert_order(1.7, [64, 128], |cells| heating(format!("{potential} grid.cells={cells}")));
}

#[test]
fn a_cold_stream_falls_on_its_parabola_and_keeps_its_heat() {
    let stream = "model = { name = 'euler', gravity = -1 }\ntime.end = 1\n\
        grid = { x = [0, 1], cells = 100, boundary = 'periodic' }\n\
        initial = { rho = '1 + 0.2*sin(2*pi*x)', vx = -1, p = 1e-4 }";
    let error = |cells| {
        let solver = run(stream, &format!("grid.cells={cells}"));
        assert!((variable(&solver, "vx") + 2.0).abs().mean().unwrap() < 1e-4);
        (variable(&solver, "p") / 1e-4 - 1.0).abs().mean().unwrap()
    };
    assert!(error(100) < 0.03);
    assert_order(1.9, [100, 200], error);
}

#[test]
fn a_closed_atmosphere_in_a_potential_keeps_its_energy() {
    let case = case(
        stored!("atmosphere"),
        "model.gravity=0 model.potential=x grid.cells=32 initial.vx=0.2*sin(2*x)",
    );
    let [start, end] =
        [case.solver(None).unwrap(), finish(&case)].map(|solver| energy(&solver, &[-1.0]));
    assert!((end / start - 1.0).abs() < 1e-12, "{start} {end}");
}

const MOMENTS: &str = "model.name = 'r13'\ntime.end = 1\ngrid = { x = [0, 1], cells = 32, boundary = 'periodic' }\n\
    initial = { rho = '1 + 0.2*sin(2*pi*x)', p = 1, vy = 0.5, vz = -0.2 }";

#[test]
fn thirteen_moments_fall_in_a_potential_as_under_constant_gravity() {
    let [constant, potential] =
        ["model.gravity=-1", "model.potential=x"].map(|pull| run(MOMENTS, pull));
    assert!(distance(&constant.conserved(), &potential.conserved()) < 1e-13);
    let cold = run(MOMENTS, "model.potential=x initial.p=1e-6");
    assert_near(variable(&cold, "vx").mean().unwrap(), -1.0, 1e-6);
}

#[test]
fn thirteen_moments_keep_boltzmanns_balance_while_they_slide() {
    let layers = "model.potential=0.3*cos(2*pi*x) initial.rho=exp(-0.3*cos(2*pi*x)) initial.p=exp(-0.3*cos(2*pi*x))";
    for name in ["vx", "qx"] {
        assert_order(1.9, [32, 128], |cells| {
            largest(&run(MOMENTS, &format!("{layers} grid.cells={cells}")), name)
        });
    }
    assert!(largest(&run(MOMENTS, layers), "pxy") < 1e-14);
}
