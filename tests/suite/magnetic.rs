//! The magnetic field in two dimensions: its divergence, its total and its walls.

use std::f64::consts::{PI, TAU};

use hllx_integrate::Solver;
use ndarray::s;

use crate::support::{assert_conserves, case, distance, finish, range, run, stored, variable};

const CONSERVATIVE: &str = "model.induction=conservative";

#[test]
fn cleaning_removes_a_divergence_at_the_rate_of_its_equations() {
    let monopoles = r#"
        model = { name = "mhd", gamma = 1.4 }
        grid = { x = [0, 1], y = [0, 0.1], cells = [80, 8], boundary = "periodic" }
        initial = { rho = 1, p = 1, Bx = "1e-4*sin(2*pi*x)" }
        time.end = 10
    "#;
    let size = |solver: &Solver| variable(solver, "Bx").pow2().sum().sqrt();
    for (settings, share, damping) in [("", 1.0 / 3.0, 1.0), (CONSERVATIVE, 0.7, 2.0)] {
        let case = case(monopoles, settings);
        let decay = (size(&case.solver(None).unwrap()) / size(&finish(&case))).ln();
        // Waves of speed c whose potential is divided by 1 + αν after each step diffuse a smooth ∇·B
        // with the coefficient c Δx (1/α + ν/2).
        let (speed, courant) = (share * 1.5 * 1.4_f64.sqrt(), share * 0.9);
        let expected = speed / 80.0 * (1.0 / damping + courant / 2.0) * TAU.powi(2) * 10.0;
        assert!((decay / expected - 1.0).abs() < 0.02, "{settings}: {decay} for {expected}");
    }
}

/// The mean relative error in the normal field of an oblique tube, within `reach` of its jump.
fn normal_field_error(solver: &Solver, normal: f64, reach: f64) -> f64 {
    let found = (variable(solver, "Bx") + variable(solver, "By") * 2.0) / 5_f64.sqrt();
    let [x, y] = [0, 1].map(|axis| solver.grid().extents()[axis].centres());
    let near = found.indexed_iter().filter(|(cell, _)| {
        ((x[cell[1]] + 2.0 * y[cell[0]]) % 2.0 - 1.0).abs() < reach * 5_f64.sqrt()
    });
    let errors: Vec<_> = near.map(|(_, field)| (field / normal - 1.0).abs()).collect();
    errors.iter().sum::<f64>() / errors.len() as f64
}

/// With `--nocapture` it prints the figures in `docs/method.md`.
fn check_oblique_tubes(cells: usize) {
    let unit = (4.0 * PI).sqrt().recip();
    for (source, normal, reach, bounds) in [
        (stored!("toth-1"), 5.0 * unit, 0.06, [0.05, 0.02]),
        (stored!("toth-2"), 2.0 * unit, 0.15, [0.01, 0.01]),
    ] {
        for ((form, kept), bound) in [("", 5), (CONSERVATIVE, 8)].into_iter().zip(bounds) {
            let case = case(source, &format!("{form} grid.cells=[{cells},{}]", cells / 2));
            let solver = assert_conserves(&case, Some(&Vec::from_iter(0..kept)));
            let error = normal_field_error(&solver, normal, reach);
            println!("{cells} cells, to t = {} {form}: {error:.2e}", case.end_time());
            assert!(error < bound, "{form}: {error}");
        }
    }
}

#[test]
fn oblique_tubes_nearly_keep_their_normal_field() {
    check_oblique_tubes(256);
}

#[test]
#[ignore = "takes two minutes"]
fn oblique_tubes_on_a_fine_grid() {
    check_oblique_tubes(1024);
}

#[test]
fn an_oblique_fast_shock_leaves_no_stripes() {
    let speed = variable(&run("magnetised-blast", "grid.cells=128"), "vy");
    let diagonal: Vec<_> = (88..120).map(|cell| speed[[cell, cell]]).collect();
    let variation: f64 = diagonal.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    // It rises to the shock and falls to 0.
    let peak = diagonal.iter().fold(0.0, |peak: f64, &speed| peak.max(speed));
    assert!(variation < 1.02 * (2.0 * peak - diagonal[0]), "{diagonal:?}");
}

#[test]
fn a_field_through_a_wall_stays_as_it_is() {
    for settings in ["", "initial.Bx=0.5 initial.Bz=-2", "initial.Bx=0.5 grid.boundary=wall"] {
        let case = case(stored!("field-through-wall"), &format!("grid.cells=16 {settings}"));
        assert_eq!(finish(&case).conserved(), case.solver(None).unwrap().conserved(), "{settings}");
    }
}

#[test]
fn it_is_tied_to_the_wall_as_in_one_dimension() {
    let wave = "initial.vz=0.1*sin(pi*x) grid.boundary=wall time.end=1.7 time.max_step=0.005";
    let wave = format!("{wave} initial.By=0 initial.Bx=1");
    let line =
        "model.name = 'mhd'\ngrid = { x = [0, 1], cells = 64 }\ninitial = { rho = 1, p = 1 }";
    let plane = case(stored!("field-through-wall"), &format!("{wave} grid.cells=[64,2]"));
    let (line, plane) = (run(line, &wave), assert_conserves(&plane, Some(&[0, 4])));
    let (expected, found) = (variable(&line, "Bz"), variable(&plane, "Bz"));
    assert!(range(&expected)[1] > 0.05);
    assert!(distance(&found.slice(s![0, ..]).into_dyn(), &expected) < 1e-12);
}

#[test]
fn the_plasma_slips_along_a_wall_that_the_field_does_not_cross() {
    let case = case(
        stored!("field-through-wall"),
        "grid.cells=16 initial.By=0 initial.Bx=1 initial.vx=0.3",
    );
    assert_eq!(finish(&case).conserved(), case.solver(None).unwrap().conserved());
}

#[test]
fn a_box_that_loses_its_net_flux_says_so() {
    let stirred = "model = { name = 'mhd', gamma = 1.001 }\ntime.end = 1\n\
        grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = 16, boundary = 'periodic' }\n\
        [initial]\nrho = 1\np = 1\nBz = 0.1\nvx = '3*sin(2*pi*(y+z)+1) + 3*cos(4*pi*z+2)'\n\
        vy = '3*sin(2*pi*(x-z)+2) + 3*cos(4*pi*x+5)'\nvz = '3*sin(2*pi*(x+y)+4) + 3*cos(4*pi*y+3)'";
    let is_named =
        |solver: &Solver| solver.warnings().iter().any(|text| text.contains("model.induction"));
    let drift = |solver: &Solver| (solver.totals()[7] / 0.1 - 1.0).abs();
    let (default, conservative) = (run(stirred, ""), run(stirred, CONSERVATIVE));
    assert!(drift(&default) < 0.01 || is_named(&default));
    assert!(drift(&conservative) < 1e-13 && !is_named(&conservative));
    // A source may change the mean, and a field without one draws no warning for its round-off.
    assert!(!is_named(&run(stirred, "model.source={Bx='1',By='1',Bz='1'} time.end=0.1")));
    assert!(!is_named(&run("orszag-tang", "grid.cells=32")));
}
