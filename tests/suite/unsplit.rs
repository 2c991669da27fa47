//! The step that takes all axes at once. `combinations.rs` tries it with every term.

use ndarray::Zip;

use crate::determinism::after;
use crate::order::{OBLIQUE_ALFVEN_WAVE, self_convergence};
use crate::support::{
    FIRST_ORDER, assert_order, case, distance, error_of, largest, range, run, variable,
};

const ONE_STEP: &str = "scheme.splitting=none";
const SCHEMES: [&str; 4] = [
    ONE_STEP,
    "scheme.splitting=none scheme.reconstruction=muscl",
    "scheme.splitting=none scheme.integrator=heun",
    "scheme.splitting=none scheme.integrator=ssprk3",
];

#[test]
fn second_order_on_a_vortex_and_an_oblique_alfven_wave() {
    for scheme in SCHEMES {
        assert_order(1.85, [96, 192], |n| {
            error_of("isentropic-vortex", &format!("{scheme} time.end=1 grid.cells={n}"), "rho")
        });
        assert_order(1.85, [48, 96], |n| {
            error_of(OBLIQUE_ALFVEN_WAVE, &format!("{scheme} grid.cells=[{},{n}]", 2 * n), "By")
        });
    }
}

#[test]
fn second_order_with_each_term() {
    const FLOW: &str = "grid = { x = [0, 1], y = [0, 1], cells = 8, boundary = 'periodic' }\n\
        [initial]\nvx = '1 + 0.2*sin(2*pi*y)'\nvy = '0.5 + 0.2*sin(2*pi*(x + y))'";
    const GAS: &str =
        "model={name='euler',gamma=1.4} initial.rho=1+0.2*cos(2*pi*x) initial.p=1 time.end=0.1";
    const WATER: &str = "model.name=shallow-water initial.surface=1 time.end=0.05";
    for (model, term, name) in [
        (GAS, "model.gravity=[1,-2]", "p"),
        (GAS, "model.potential=0.3*sin(2*pi*x)*cos(2*pi*y)", "p"),
        (GAS, "model.tracers=['a'] initial.a=0.5+0.4*sin(2*pi*(x+y))", "a"),
        (WATER, "model.bed=0.1*sin(2*pi*(x-y)) model.manning=0.5", "vx"),
    ] {
        let order = self_convergence(FLOW, &format!("{ONE_STEP} {model} {term}"), 32, name);
        assert!(order > 1.85, "order {order} with {term}");
    }
}

#[test]
fn no_axis_comes_first() {
    let asymmetry = |scheme: &str| {
        let density = variable(&run("quadrants", &format!("{scheme} grid.cells=45")), "rho");
        distance(&density, &density.t())
    };
    assert!(asymmetry("scheme.splitting=strang") > 1e-4);
    for scheme in SCHEMES {
        assert_eq!(asymmetry(scheme), 0.0, "{scheme}");
    }
}

#[test]
fn a_blast_is_as_round_as_its_cube() {
    let density = variable(&run("sedov", &format!("{ONE_STEP} grid.cells=12")), "rho");
    for order in [[1, 0, 2], [2, 0, 1]] {
        assert!(distance(&density, &density.view().permuted_axes(&order[..])) < 1e-10);
    }
}

#[test]
fn a_tracer_and_a_scalar_law_keep_their_range() {
    const DISC: &str = "grid = { x = [0, 1], y = [0, 1], cells = 40, boundary = 'periodic' }\n\
        time.end = 0.4\ninitial.define.disc = '(x - 0.5)^2 + (y - 0.5)^2 < 0.06'";
    const DYE: &str = "model={name='euler',gamma=1.4,tracers=['a']} initial.a=disc \
        initial.rho=1-0.9*disc initial.p=1+disc initial.vx=3 initial.vy=-2";
    const LAW: &str =
        "model={name='custom',variables=['a'],flux=['a^2/2'],flux_y=['-a']} initial.a=disc";
    for (scheme, model) in SCHEMES.into_iter().flat_map(|scheme| [(scheme, DYE), (scheme, LAW)]) {
        let [least, most] = range(&variable(&run(DISC, &format!("{scheme} {model}")), "a"));
        assert!(least >= -1e-14 && (0.8..=1.0 + 1e-14).contains(&most), "{scheme}: {least} {most}");
    }
}

#[test]
fn a_tracer_keeps_its_range_in_water_that_runs_over_dry_land() {
    const PUDDLES: &str = "model = { name = 'shallow-water', tracers = ['a', 'b'] }\ntime.end = 0.05\n\
        grid = { x = [0, 1], y = [0, 1], cells = [36, 37] }\n\
        initial = { h = 'max(0, 0.1 + 0.5*cos(2*pi*x)*cos(2*pi*y))', vx = -0.3, a = 1, b = '1 + (x > y)' }";
    for scheme in SCHEMES {
        let solver = run(PUDDLES, scheme);
        let [h, a, b] = ["h", "a", "b"].map(|name| variable(&solver, name));
        Zip::from(&h).and(&a).and(&b).for_each(|&h, a, b| {
            let is_kept = (a - 1.0).abs() < 1e-10 && (b - 1.5).abs() < 0.5 + 1e-10;
            assert!(is_kept || h < f64::MIN_POSITIVE, "{scheme}: {a} and {b} in {h}");
        });
    }
}

/// A bank or friction stops a film while the other axis drains it. Together they must not reverse it.
#[test]
fn a_film_does_not_outrun_the_flood() {
    const FLOOD: &str = "model = { name = 'shallow-water', manning = 0.065, \
            bed = '0.16*sin(2*pi*x)*cos(2*pi*y) + 0.3*(x > y)' }\ntime.end = 0.3\n\
        grid = { x = [0, 1], y = [0, 1], cells = [38, 21], boundary = { x = 'periodic', y = 'wall' } }\n\
        [initial]\ndefine.hump = '(x - 0.52)^2 + (y - 0.7)^2 < 0.04'\n\
        vx = '-2.748*cos(5*y)'\nvy = '-4.709 - 3.833*hump'\nsurface = '0.32 + hump'";
    for depth in ["", "initial.surface=2*hump"] {
        let split = run(FLOOD, depth).progress().steps;
        for scheme in SCHEMES {
            let steps = run(FLOOD, &format!("{scheme} {depth}")).progress().steps;
            assert!(steps < 3 * split, "{scheme} {depth}: {steps} steps for {split}");
        }
    }
}

/// A plain sum of one-step updates lacks the cross terms, and lets such noise grow.
#[test]
fn noise_in_an_oblique_stream_dies_away() {
    const STREAM: &str = "model = { name = 'euler', gamma = 1.4 }\ntime.end = 1\n\
        grid = { x = [0, 1], y = [0, 1], cells = [12, 13], boundary = 'periodic' }\n\
        initial = { rho = '1 + 1e-6*sin(1e3*x + 777*y^2)', p = '1 + 1e-6*sin(1e3*y + 555*x^2)' }";
    const CUBE: &str = "grid.z=[0,1] grid.cells=6 initial.vz=20 initial.rho=1+1e-6*sin(1e3*x*y*z)";
    for scheme in SCHEMES.into_iter().chain([&*format!("{ONE_STEP} {FIRST_ORDER}")]) {
        for (speed, grid) in [(0, ""), (1, ""), (20, ""), (20, CUBE)] {
            let case =
                case(STREAM, &format!("{scheme} initial.vx={speed} initial.vy={speed} {grid}"));
            let [start, end] = [0, 1500].map(|steps| {
                let solver = after(steps, &case, case.builder());
                ["rho", "p"].map(|name| variable(&solver, name).std(0.0)).iter().sum::<f64>()
            });
            assert!(end < start, "{scheme} at {speed} {grid}: from {start} to {end}");
        }
    }
}

#[test]
fn a_wave_leaves_through_open_sides_over_a_shoal() {
    const POND: &str = "model = { name = 'shallow-water', bed = '0.7*exp(-4*(y - 1)^2)' }\n\
        grid = { x = [0, 2], y = [0, 2], cells = 24 }\ntime.end = 12\n\
        initial.surface = '1 + 0.01*exp(-20*((x - 0.8)^2 + (y - 1)^2))'";
    for scheme in SCHEMES {
        let solver = run(POND, scheme);
        assert!(largest(&solver, "vx").max(largest(&solver, "vy")) < 1e-3, "{scheme}");
    }
}

#[test]
fn in_one_dimension_it_is_the_split_step() {
    let [split, unsplit] = ["", ONE_STEP].map(|scheme| run("mhd-tube", scheme));
    assert_eq!(split.conserved(), unsplit.conserved());
}
