//! The bundled large systems, each against something that knows nothing of its moments or its scheme.

use std::f64::consts::PI;

use hllx_case::Bundled;
use hllx_graph::Function;
use hllx_integrate::Solver;
use ndarray::{Array1, Array2, Axis, s};

use crate::support::{assert_near, case, distance, mean_distance, run, stored, variable};

fn line(solver: &Solver, name: &str) -> Array1<f64> {
    variable(solver, name).into_flat()
}

fn centres(solver: &Solver) -> Array1<f64> {
    let x = solver.grid().extents()[0];
    (0..x.cells).map(|cell| x.centre(cell)).collect()
}

/// The density of `moment-tube` on so many `cells`, from the BGK equation itself. Each of its velocities is a whole number
/// of cells in a step, so that the transport is exact.
fn kinetic_density(cells: usize) -> Array1<f64> {
    const FASTEST: isize = 16;
    let (dx, steps) = (2.0 / cells as f64, cells * 3 / 50);
    let dt = 0.3 / steps as f64;
    let speeds = Array1::from_iter((-FASTEST..=FASTEST).map(|shift| shift as f64 * dx / dt));
    let maxwellian = |rho: f64, u: f64, theta: f64| {
        let shape = speeds.mapv(|v| (-(v - u).powi(2) / (2.0 * theta)).exp());
        &shape * (rho / shape.sum())
    };
    let collide = |f: &mut Array2<f64>| {
        for mut f in f.rows_mut() {
            let (rho, u) = (f.sum(), f.dot(&speeds) / f.sum());
            let balance = maxwellian(rho, u, f.dot(&(&speeds - u).powi(2)) / rho);
            let kept = (-0.5 * dt * rho / 0.05).exp();
            f.zip_mut_with(&balance, |f, balance| *f = balance + (*f - balance) * kept);
        }
    };
    let rest = maxwellian(1.0, 0.0, 1.0);
    let mut f = Array2::from_shape_fn((cells, speeds.len()), |(cell, k)| {
        rest[k] * if cell < cells / 2 { 7.0 } else { 1.0 }
    });
    for _ in 0..steps {
        collide(&mut f);
        f = Array2::from_shape_fn(f.dim(), |(cell, k)| {
            f[(cell.saturating_add_signed(FASTEST - k.cast_signed()).min(cells - 1), k)]
        });
        collide(&mut f);
    }
    f.sum_axis(Axis(1))
}

#[test]
fn more_moments_come_closer_to_the_kinetic_equation() {
    let fine = kinetic_density(2000);
    let kinetic =
        Array1::from_iter(fine.exact_chunks(10).into_iter().map(|cells| cells.sum() / 10.0));
    let error = |highest: usize| {
        mean_distance(
            &line(&run("moment-tube", &format!("model.parameters.N={highest}")), "rho"),
            &kinetic,
        )
    };
    let errors = [3, 5, 9].map(error);
    assert!(errors[0] > errors[1] && errors[1] > errors[2] && errors[2] < 4e-3, "{errors:?}");
}

#[test]
fn a_family_is_its_list() {
    let listed = run(stored!("hme10"), "grid.cells=64");
    let settings = "grid={x=[0,1],cells=64,boundary='periodic'} time.end=0.074082 \
                    model.define.c=4.859462828332312*sqrt(theta) \
                    initial.rho=1+0.1*sin(2*pi*x) initial.theta=1+0.1*sin(2*pi*x)";
    let family = run("moment-tube", settings);
    assert_eq!(family.variables(), listed.variables());
    assert!(distance(&family.primitive(), &listed.primitive()) < 1e-14);
}

#[test]
fn a_wave_of_radiation_decays_as_its_fourier_mode() {
    // The unscattered share is `e⁻ᵗ sin(kt)/kt`, and what has scattered starts afresh: a Volterra equation.
    const STEPS: usize = 1000;
    let free = |step: usize| {
        let t = step as f64 / STEPS as f64;
        if step == 0 { 1.0 } else { (-t).exp() * (2.0 * PI * t).sin() / (2.0 * PI * t) }
    };
    let (mut amplitudes, dt) = (vec![1.0], 1.0 / STEPS as f64);
    for now in 1..=STEPS {
        let earlier: f64 = (1..now).map(|then| amplitudes[then] * free(now - then)).sum();
        amplitudes.push((free(now) + dt * (0.5 * free(now) + earlier)) / (1.0 - 0.5 * dt));
    }
    for highest in [15, 255] {
        let settings = format!(
            "grid={{x=[0,1],cells=100,boundary='periodic'}} initial.u0=cos(2*pi*x) model.parameters.N={highest}"
        );
        let solver = run("pn-pulse", &settings);
        let exact = centres(&solver).mapv(|x| amplitudes[STEPS] * (2.0 * PI * x).cos());
        let error = distance(&line(&solver, "u0"), &exact);
        assert!(error < 3e-5, "{error} of {}", amplitudes[STEPS]);
    }
}

#[test]
fn a_film_slows_down_as_its_slowest_viscous_mode() {
    // That mode is cos(k(h − z)), where k tan k = h/slip = 10.
    const WAVENUMBER: f64 = 1.428_870_011_214_077;
    let speed = |end: f64| {
        let settings = format!("initial={{h=1,u=0.25}} grid.cells=4 time.end={end}");
        line(&run("shallow-moments", &settings), "u")[0]
    };
    assert_near((speed(10.0) / speed(15.0)).ln() / 5.0, 0.1 * WAVENUMBER.powi(2), 1e-5);
}

#[test]
fn a_shear_layer_in_the_gpr_model_is_that_of_stokes() {
    let solver = run("gpr-shear", "");
    let exact = centres(&solver).mapv(|x| 0.1 * Function::Erf.value(x / 0.2));
    assert!(distance(&line(&solver, "v2"), &exact) < 1e-3);
}

#[test]
fn one_set_of_formulas_serves_each_axis() {
    let common = "grid.y=[-0.5,0.5] time.end=0.05 scheme.splitting=strang";
    let along_x = run("gpr-shear", &format!("{common} grid.cells=16x1"));
    let along_y =
        run("gpr-shear", &format!("{common} grid.cells=1x16 initial.v2=0 initial.v1=0.1*sign(y)"));
    for [first, second] in [["v2", "v1"], ["A21", "A12"], ["p", "p"]] {
        assert!(distance(&line(&along_x, first), &line(&along_y, second)) < 1e-8, "{first}");
    }
}

#[test]
fn two_phases_reach_their_star_states() {
    // An independent computation, from the jump conditions across the solid's contact: p1, p2 and u2 on its two sides.
    let exact =
        [(0.42, [0.921_874, 0.604_523, -0.768_338]), (0.6, [1.083_727, 0.870_713, -0.115_856])];
    let error = |cells: usize| {
        let solver = run("baer-nunziato", &format!("grid.cells={cells}"));
        let errors = exact.iter().flat_map(|&(x, values)| {
            let found =
                ["p1", "p2", "u2"].map(|name| line(&solver, name)[(x * cells as f64) as usize]);
            (0..3).map(move |k| (found[k] - values[k]).abs())
        });
        errors.fold(0.0, f64::max)
    };
    let errors = [400, 1600].map(error);
    assert!(errors[0] < 7e-3 && errors[1] < 0.8 * errors[0], "{errors:?}");
}

#[test]
fn water_and_air_reach_their_star_state() {
    // An independent computation, from the wave curves of two stiffened gases.
    let solver = run("water-air-tube", "");
    for (name, exact, share) in [("p", 1.419_048e7, 5e-3), ("u", 482.610, 1e-4)] {
        assert_near(line(&solver, name).slice(s![220..300]).mean().unwrap(), exact, share);
    }
}

#[test]
fn without_speeds_a_run_takes_hardly_more_steps() {
    let names = ["moment-tube", "shallow-moments", "baer-nunziato", "water-air-tube"];
    for name in names {
        let lines = Bundled::named(name).unwrap().text().lines();
        let bare = Vec::from_iter(lines.filter(|line| !line.starts_with("speeds"))).join("\n");
        assert_eq!(case(&bare, "").warnings(), [""; 0]);
        let [stated, derived] = [name, &bare].map(|source| run(source, "grid.cells=60"));
        assert!(derived.progress().steps as f64 <= 1.03 * stated.progress().steps as f64, "{name}");
        let first = &stated.variables()[0];
        let size = line(&stated, first).mean().unwrap();
        assert!(
            mean_distance(&line(&stated, first), &line(&derived, first)) < 2e-3 * size,
            "{name}"
        );
    }
}
