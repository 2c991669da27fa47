//! Orders of accuracy on smooth waves.

use crate::support::{FIRST_ORDER, case, distance_to_finer, error_of, run, stored, variable};

fn assert_order(source: &str, settings: &str, [coarse, fine]: [&str; 2], name: &str, least: f64) {
    let errors = [coarse, fine]
        .map(|cells| error_of(source, &format!("{settings} grid.cells={cells}"), name));
    let order = (errors[0] / errors[1]).log2();
    assert!(order >= least, "order {order} for {source} with {settings}");
}

#[test]
fn second_order_on_a_density_wave_and_an_alfven_wave() {
    for (source, name) in [("density-wave", "rho"), ("alfven-wave", "By")] {
        for integrator in ["hancock", "heun", "ssprk3"] {
            for limiter in ["mc", "van-leer", "none"] {
                let settings = format!("scheme.integrator={integrator} scheme.limiter={limiter}");
                assert_order(source, &settings, ["256", "512"], name, 1.9);
            }
        }
    }
}

#[test]
fn the_parabola_is_of_third_order_on_a_linear_wave_and_of_second_otherwise() {
    for settings in
        ["", "scheme.flux=hllc", "scheme.reconstruction=parabolic scheme.integrator=ssprk3"]
    {
        assert_order("density-wave", settings, ["64", "128"], "rho", 2.9);
    }
    assert_order("alfven-wave", "", ["64", "128"], "By", 1.95);
    let order =
        self_convergence("density-wave", "initial.vx=0.3*sin(2*pi*x) time.end=0.2", 200, "p");
    assert!(order >= 1.9, "{order}");
}

#[test]
fn the_order_of_a_plane_wave_does_not_depend_on_the_count_of_steps() {
    // Whole steps to the end would number 40 to 45 on the coarser grid.
    for cells in 36..=40 {
        let grids = [cells, 2 * cells].map(|cells| cells.to_string());
        for name in ["Hx", "Hy"] {
            assert_order(stored!("cavity"), "", [&grids[0], &grids[1]], name, 1.75);
        }
    }
}

#[test]
fn limiters_that_clip_every_extremum_lose_a_little() {
    for limiter in ["minmod", "superbee"] {
        assert_order(
            "density-wave",
            &format!("scheme.limiter={limiter}"),
            ["256", "512"],
            "rho",
            1.8,
        );
    }
}

#[test]
fn every_flux_is_second_order_with_muscl_and_first_without() {
    for flux in [
        "lf",
        "rusanov",
        "hll",
        "hll-omega",
        "force",
        "musta1",
        "hllx",
        "upwind",
        "upwind-omega",
        "roe",
        "hllc",
    ] {
        let settings = format!("scheme.flux={flux} time.end=0.1");
        assert_order(
            "density-wave",
            &format!("{settings} scheme.limiter=none"),
            ["50", "100"],
            "rho",
            1.9,
        );
        assert_order(
            "density-wave",
            &format!("{settings} {FIRST_ORDER}"),
            ["50", "100"],
            "rho",
            0.85,
        );
    }
}

/// The order at which the differences between three meshes shrink.
pub(crate) fn self_convergence(source: &str, settings: &str, cells: usize, name: &str) -> f64 {
    let runs =
        [1, 2, 4].map(|factor| run(source, &format!("{settings} grid.cells={}", cells * factor)));
    let gap = |k: usize| distance_to_finer(&runs[k], &runs[k + 1], name);
    (gap(0) / gap(1)).log2()
}

pub(crate) const SMOOTH_MOMENTS: &str = r#"
    model.name = "r13"
    grid = { x = [0, 1], cells = 100, boundary = "periodic" }
    time.end = 0.1
    [initial]
    rho = "1 + 0.1*sin(2*pi*x)"
    vy = "0.05*cos(2*pi*x)"
    p = "1 + 0.1*cos(2*pi*x)"
    qx = "0.02*sin(2*pi*x)"
"#;

#[test]
fn the_13_moment_system_converges_at_second_order() {
    for name in ["rho", "pxy", "qx"] {
        let order = self_convergence(SMOOTH_MOMENTS, "", 200, name);
        assert!(order >= 1.9, "order {order} in {name}");
    }
}

#[test]
fn second_order_on_the_isentropic_vortex() {
    assert_order("isentropic-vortex", "time.end=1", ["[96,96]", "[192,192]"], "rho", 1.9);
}

/// Tóth's (2000) circularly polarised wave, at an angle whose tangent is 2.
pub(crate) const OBLIQUE_ALFVEN_WAVE: &str = r#"
    model = { name = "mhd", gamma = "5/3" }
    grid = { x = [0, "sqrt(5)"], y = [0, "sqrt(5)/2"], cells = [64, 32], boundary = "periodic" }
    time.end = 0.5
    [initial]
    define = { c = "1/sqrt(5)", s = "2/sqrt(5)", phase = "2*pi*(c*x + s*y - t)", b = "0.1*sin(phase)" }
    rho = 1
    p = 0.1
    Bx = "c - s*b"
    By = "s + c*b"
    Bz = "0.1*cos(phase)"
    vx = "s*b"
    vy = "-c*b"
    vz = "-0.1*cos(phase)"
    exact = true
"#;

#[test]
fn second_order_on_an_oblique_alfven_wave() {
    for name in ["By", "Bz"] {
        assert_order(OBLIQUE_ALFVEN_WAVE, "", ["[96,48]", "[192,96]"], name, 1.9);
    }
}

#[test]
fn the_default_scheme_is_sharp_on_the_mhd_tube() {
    let error = error_of("mhd-tube", "grid.cells=1280", "By");
    assert!(error <= 8.5e-4, "{error}");
}

#[test]
fn formulas_are_averaged_over_cells() {
    let cubic =
        "model.name = 'burgers'\ngrid = { x = [0, 2], cells = 2 }\ninitial.u = 'x^3'\ntime.end = 0";
    let u = variable(&case(cubic, "").solver(None).unwrap(), "u");
    assert!((u[0] - 0.25).abs() < 1e-15 && (u[1] - 3.75).abs() < 1e-14, "{u}");
}
