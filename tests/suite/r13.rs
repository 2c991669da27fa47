//! The regularised 13 moments. The figures are independent computations from the same equations.

use std::f64::consts::{PI, TAU};

use hllx_spectrum::eigenvalues;
use ndarray::{Axis, s};

use crate::support::{
    assert_conserves, assert_near, assert_order, case, distance, largest, range, run, variable,
};

/// A gas at rest in units of its collisions, in a box of one wavelength.
const WAVE: &str = r#"
    model = { name = "r13", viscosity = "p/rho", regularised = true, parameters.K = 1 }
    grid = { x = [0, "2*pi/K"], cells = 96, boundary = "periodic" }
    initial = { rho = 1, p = 1 }
    time.end = "1/K"
"#;

const AMPLITUDE: f64 = 1e-6;

/// The rates of the modes that small waves in these variables make up, from what each wave has become at the end. A variable
/// that `is_odd` has a sine, and `pyy` stands for `pzz` too.
fn rates(settings: &str, variables: &[(&str, bool)]) -> Vec<(f64, f64)> {
    let (mut propagator, end) = (Vec::new(), case(WAVE, settings).end_time());
    for &(name, is_odd) in variables {
        let wave = format!(
            "{}+{AMPLITUDE:e}*{}(K*x)",
            u8::from(["rho", "pxx", "pyy"].contains(&name)),
            if is_odd { "sin" } else { "cos" }
        );
        let twin = if name == "pyy" { format!("initial.pzz={wave}") } else { String::new() };
        let solver = run(WAVE, &format!("{settings} initial.{name}={wave} {twin}"));
        propagator.extend(variables.iter().map(|&(name, is_odd)| {
            let basis = |cell: usize| {
                (TAU * (cell as f64 + 0.5) / 96.0 - if is_odd { 0.5 * PI } else { 0.0 }).cos()
            };
            variable(&solver, name)
                .iter()
                .enumerate()
                .map(|(cell, value)| value * basis(cell))
                .sum::<f64>()
                / (48.0 * AMPLITUDE)
        }));
    }
    eigenvalues(&propagator)
        .unwrap()
        .iter()
        .map(|factor| (factor.re.hypot(factor.im).ln() / end, factor.im.atan2(factor.re) / end))
        .collect()
}

#[test]
fn small_waves_decay_and_move_at_their_rates() {
    let along = [("rho", false), ("vx", true), ("pxx", false), ("pyy", false), ("qx", true)];
    let across = [("vy", false), ("pxy", true), ("qy", false)];
    for (settings, sound, heat, shear) in [
        ("model.parameters.K=0.1", (-0.011519, 0.129315), (-0.014658, 0.0), -0.009933),
        ("model.parameters.K=0.5", (-0.203347, 0.682436), (-0.191467, 0.0), -0.210341),
        ("model.parameters.K=1", (-0.382972, 1.414539), (-0.255546, 0.0), -0.549102),
        (
            "model.parameters.K=0.5 model.regularised=false",
            (-0.295057, 0.892433),
            (-0.202818, 0.366877),
            -0.252829,
        ),
    ] {
        let (along, across) = (rates(settings, &along), rates(settings, &across));
        for (found, (decay, frequency)) in
            [(&along, sound), (&along, heat), (&across, (shear, 0.0))]
        {
            let is_near =
                |found: f64, expected: f64| (found - expected).abs() <= 0.01 * expected.abs();
            assert!(
                found.iter().any(|rate| is_near(rate.0, decay) && is_near(rate.1, frequency)),
                "{settings}: {decay} is not in {found:?}"
            );
        }
    }
}

/// The mean velocity of Poiseuille's flow, in units of the force.
fn flow_rate(knudsen: f64, cells: usize) -> f64 {
    let solver = run(
        "r13-poiseuille",
        &format!("model.parameters.Kn={knudsen} grid.cells={cells} time.end=25"),
    );
    variable(&solver, "vy").mean().unwrap() / 0.01
}

/// The stress of Couette's flow, in units of `pΔU/√θ`.
fn stress(settings: &str) -> f64 {
    let sheared = "model.gravity=0 grid.cells=20 grid.boundary.right={wall='maxwell',temperature=1,vy=0.01} initial.vy=0.01*x";
    -variable(&run("r13-poiseuille", &format!("{sheared} {settings}")), "pxy").mean().unwrap()
        / 0.01
}

#[test]
fn slow_flow_in_a_channel_has_its_stress_its_flow_rate_and_knudsens_minimum() {
    for (knudsen, couette, poiseuille) in [
        (0.05, 0.04422, 2.3621),
        (0.1, 0.07927, 1.5652),
        (0.5, 0.21782, 1.1019),
        (1.0, 0.28056, 1.2414),
    ] {
        assert_near(stress(&format!("model.parameters.Kn={knudsen}")), couette, 0.01);
        assert_near(flow_rate(knudsen, 30), poiseuille, 0.01);
    }
    let [before, least, after] = [0.33, 0.43, 0.53].map(|knudsen| flow_rate(knudsen, 24));
    assert!(before > least && least < after);
    assert_near(least, 1.097, 0.01);
}

#[test]
fn grads_equations_slip_by_maxwells_formula_and_a_dense_gas_sticks() {
    // With `σ = −bV` at each wall, the stress is `1/(1/Kn + 2/b)`.
    let b = 0.6 / 1.4 * (2.0 / PI).sqrt();
    let walls = "grid.boundary.right.accommodation=0.6 grid.boundary.left={wall='maxwell',temperature=1,accommodation=0.6}";
    assert_near(
        stress(&format!("model.regularised=false {walls} time.end=40")),
        1.0 / (2.0 + 2.0 / b),
        1e-4,
    );
    assert_near(stress("model.parameters.Kn=1e-5"), 1e-5, 1e-3);
}

#[test]
fn shocks_have_their_thickness() {
    for (mach, expected) in [(2.0, 0.1961), (3.0, 0.2157)] {
        let rho = variable(&run("r13-shock", &format!("model.parameters.M={mach}")), "rho");
        let steepest = range(&rho.diff(1, Axis(0)))[1] / 0.2;
        assert_near(steepest / (4.0 * mach * mach / (mach * mach + 3.0) - 1.0), expected, 0.01);
    }
}

#[test]
fn a_channel_is_the_same_along_each_axis() {
    let hot = "wall='maxwell',temperature=1.5,accommodation=0.8";
    let with = |grid: &str, end: &str, velocity: &str| {
        let sides = format!(
            "grid.boundary={{all='periodic',{end}=[{{wall='maxwell',temperature=1}},{{{hot},{velocity}=0.5}}]}}"
        );
        let source = "model = { name = 'r13', viscosity = '0.2*p/rho', regularised = true }\ninitial = { rho = 1, p = 1 }\ntime = { end = 0.3, max_step = 2e-3 }\ngrid.x = [0, 1]";
        variable(&run(source, &format!("{grid} {sides} scheme.splitting=none")), velocity)
            .into_flat()
    };
    let along_x = with("grid.y=[0,1e9] grid.z=[0,1e9] grid.cells=[12,1,1]", "x", "vy");
    let along_y = with("grid.x=[0,1e9] grid.y=[0,1] grid.z=[0,1e9] grid.cells=[1,12,1]", "y", "vz");
    let along_z = with("grid.x=[0,1e9] grid.y=[0,1e9] grid.z=[0,1] grid.cells=[1,1,12]", "z", "vx");
    assert!(
        along_x[11] > 0.1 && distance(&along_x, &along_y).max(distance(&along_x, &along_z)) < 1e-12
    );
}

#[test]
fn the_cavity_settles_with_heat_flowing_from_cold_to_warm() {
    let settled = assert_conserves(&case("r13-cavity", "grid.cells=16 time.end=6"), Some(&[0]));
    let earlier = run("r13-cavity", "grid.cells=16 time.end=5");
    assert!(distance(&variable(&settled, "vx"), &variable(&earlier, "vx")) < 1e-3 * 0.21);
    let pressure = ["pxx", "pyy", "pzz"]
        .map(|name| variable(&settled, name))
        .into_iter()
        .reduce(|a, b| a + b)
        .unwrap();
    let theta = pressure / variable(&settled, "rho");
    assert!(
        theta[[13, 12]] > theta[[13, 3]]
            && range(&variable(&settled, "qx").slice(s![13, 3..13]))[0] > 0.0
    );
}

#[test]
fn an_atmosphere_between_walls_is_isothermal_at_second_order() {
    assert_order(1.8, [16, 32], |cells| {
        let settings = "model.gravity=-0.5 model.regularised=false time.end=20";
        largest(&run("r13-poiseuille", &format!("{settings} grid.cells={cells}")), "qx")
    });
}
