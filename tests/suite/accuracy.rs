//! The errors of the default scheme, against those of an independent computation of the parabola.

use crate::support::{case, distance_to_finer, error_of, finish, range, run, stored, variable};

#[track_caller]
fn assert_within(name: &str, found: f64, independent: f64) {
    assert!(found <= 1.15 * independent, "{name}: {found:e} for {independent:e}");
}

#[test]
fn against_exact_solutions() {
    for (name, cells, variable, independent) in [
        ("sod", 400, "rho", 7.0e-4),
        ("mhd-tube", 400, "By", 1.95e-3),
        ("ryu-jones-2a", 400, "rho", 1.97e-3),
        ("toro-3", 400, "rho", 2.10e-2),
        ("einfeldt", 400, "rho", 7.8e-4),
        ("vacuum", 400, "rho", 1.2e-3),
        ("density-wave", 64, "rho", 5.8e-6),
    ] {
        assert_within(name, error_of(name, &format!("grid.cells={cells}"), variable), independent);
    }
}

#[test]
fn against_finer_runs() {
    for (name, cells, independent) in [("shu-osher", 400, 1.6e-2), ("r13-tube", 200, 4.3e-3)] {
        let [coarse, fine] =
            [cells, 16 * cells].map(|cells| run(name, &format!("grid.cells={cells}")));
        assert_within(name, distance_to_finer(&coarse, &fine, "rho"), independent);
    }
}

#[test]
fn it_is_as_quiet_as_muscl_behind_nohs_shock() {
    assert!(error_of("noh", "", "rho") <= error_of("noh", "scheme.limiter=mc", "rho"));
    let pressure = variable(&run("noh", ""), "p");
    let [least, most] = range(&pressure.slice(ndarray::s![125..275]));
    assert!(most - least < 0.015 * 4.0 / 3.0, "{least} to {most}");
}

#[test]
fn it_leaves_no_lump_in_a_vacuum() {
    let density = variable(&run("vacuum", ""), "rho");
    assert!(range(&density.slice(ndarray::s![180..220]))[1] < 1e-3);
}

#[test]
fn it_is_quiet_beside_a_huge_ratio() {
    let case = case(stored!("thin-plasma"), "");
    let errors = case.exact().unwrap().errors(&mut finish(&case)).unwrap();
    assert!(errors[1].variable == "vx" && errors[1].max < 500.0, "{:?}", errors[1]);
}

/// The share of the kinetic energy in `vx` that a steady vortex keeps.
fn kept_energy(source: &str, settings: &str) -> f64 {
    let case = case(source, settings);
    let [start, end] = [case.solver(None).unwrap(), finish(&case)];
    variable(&end, "vx").var(0.0) / variable(&start, "vx").var(0.0)
}

#[test]
fn slow_vortices_keep_their_energy() {
    // A tenth of the way, on the whole of which it must keep 70 %.
    let slow = kept_energy(stored!("slow-vortex"), "time.end=424.3");
    assert!(0.7 < slow.powi(10) && slow < 1.0, "{slow}");
    // Gresho's, at Mach 0.1. The independent computation keeps 99 %.
    let gresho = r#"
        model = { name = "euler", gamma = 1.4 }
        grid = { x = [-0.5, 0.5], y = [-0.5, 0.5], cells = 40, boundary = "periodic" }
        time.end = 1
        [initial]
        define = { r = "min(sqrt(x^2 + y^2), 0.4)", spin = "if(r < 0.2, 5, 2/r - 5)" }
        rho = 1
        vx = "-y*spin"
        vy = "x*spin"
        p = "100/1.4 + 12.5*r^2 + if(r < 0.2, 0, 4*(1 - 5*r + log(5*r)))"
    "#;
    let kept = kept_energy(gresho, "");
    assert!(0.985 < kept && kept < 1.0, "{kept}");
}
