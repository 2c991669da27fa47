//! A refined job on several ranks gives the files, the warnings and the errors of a job on one.

use crate::alike::{Seen, alike, alike_with, resumed};

/// A blast off the middle of a closed box.
const BLAST: &str = r#"
    model = { name = "euler" }
    grid = { x = [0, 1], y = [0, 0.8], cells = [21, 17], boundary = "wall" }
    initial = { rho = "1 + 0.5*x", p = "if((x - 0.3)^2 + (y - 0.3)^2 < 0.004, 30, 1)" }
    refinement.levels = 2
    time.end = 0.06
"#;

/// A patch that sweeps across the unit interval in a time of 0.06, whatever the solution does.
const SWEEPING: &str =
    "refinement.levels=2 refinement.tolerance=1e15 refinement.where=abs(x-0.1-15*t)<0.03";

/// That of a run which has ended with some cells on the finest level, but not all.
#[track_caller]
fn assert_partly_refined(seen: &Seen, axes: usize) {
    let levels: Vec<usize> = serde_json::from_value(seen.summary()["levels"].take()).unwrap();
    let finest = levels.len() - 1;
    assert!((1..levels[0] << (axes * finest)).contains(&levels[finest]), "{levels:?}");
}

#[test]
fn blocks_move_between_ranks_with_each_scheme_and_term() {
    let settings = [
        "",
        "grid.boundary=periodic scheme.splitting=none",
        "grid.boundary=periodic scheme.integrator=ssprk3 model.tracers=['dye'] initial.dye=x<0.4",
        "grid.geometry=cylindrical model.viscosity=0.003 model.conductivity=0.003",
        "grid.boundary=outflow model.gravity=-1 equilibrium={rho='exp(-y)',p='exp(-y)'}",
        "grid.boundary.left={rho=1,p='1+50*t'} grid.solid=(x-0.5)^2+(y-0.4)^2<0.006 model.viscosity=0.002",
    ];
    for (settings, ranks) in settings.into_iter().zip([2, 3, 4, 5, 6, 7]) {
        assert_eq!(alike(&[ranks], BLAST, settings).error, None);
        assert_partly_refined(&alike(&[9 - ranks], BLAST, &format!("{settings} {SWEEPING}")), 2);
    }
}

#[test]
fn each_kind_of_model_is_alike_in_one_to_three_dimensions() {
    let cases = [
        ("sod", "grid.cells=20 refinement.levels=5", 1),
        ("buckley-leverett", "grid.cells=30 refinement.levels=3", 1),
        ("dam-break", "grid.cells=30 refinement.levels=3", 1),
        (
            "two-layer-lake",
            "grid.cells=50 refinement.levels=3 model.parameters.wave=0.05 refinement.tolerance=30",
            1,
        ),
        ("rotor", "grid.cells=24 refinement.levels=2 time.end=0.02", 2),
        ("sedov", "grid.cells=10 refinement.levels=2 time.end=0.001", 3),
    ];
    for (name, settings, axes) in cases {
        assert_partly_refined(&alike(&[[7, 3, 4][axes - 1]], name, settings), axes);
    }
}

#[test]
fn repairs_and_mended_cells_cross_the_cuts() {
    let cold = "initial.p=if((x-0.5)^2+(y-0.4)^2<0.003,1000,1e-6) initial.rho=1 time.end=0.04 \
                refinement.tolerance=1e15 refinement.where=abs(x-0.5)+abs(y-0.4)<0.03+t";
    for settings in ["", "scheme.limiter=none grid.boundary=periodic initial.vx=-20 time.end=0.02"]
    {
        assert!(
            alike(&[2, 6], BLAST, &format!("{cold} {settings}")).summary()["safeguarded_faces"]
                != 0
        );
    }
}

#[test]
fn each_format_and_picture_has_the_same_bytes() {
    for names in [["r.npz", "r.svg"], ["r.vthb", ""], ["r.csv", ""]] {
        let settings = "output.every=0.01 time.end=0.02 output.greatest.peak=p";
        assert!(alike_with(&[3], BLAST, settings, names).files.len() >= 2);
    }
}

#[test]
fn a_flood_with_its_maps_gauges_and_forces_resumes_on_any_ranks() {
    let flood = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/flood/flood.toml");
    let settings = "grid.cells=16x20 refinement.levels=2 time.end=600 output.level=1 output.forces.pier=1 \
        grid.solid=abs(x-500400)+abs(y-5001000)<200 output.integrals.power=h*vx^2 output.extrema.speed=vx";
    let unbroken = alike_with(&[5], flood, settings, ["r.tif", ""]);
    assert_eq!(unbroken.error, None);
    let legs = [(1, 4), (4, 10), (3, u64::MAX)];
    assert!(resumed(&legs, (flood, settings), ["r.tif", ""]) == unbroken.files);
}

#[test]
fn a_failure_on_a_finer_level_of_one_rank_is_that_of_all() {
    let failures = [
        (
            "toro-3",
            "grid.cells=20 refinement.levels=2 scheme.safeguard=false scheme.flux=lw",
            "became inadmissible",
        ),
        (
            "density-wave",
            "grid.cells=20 refinement.levels=3 initial.p=if(abs(x-0.897)<0.002,-1,1)",
            "the initial state at",
        ),
        (
            "sod",
            "grid.cells=20 refinement.levels=6 model.potential=sqrt(abs(x-0.9301)-1e-3)",
            "finite",
        ),
    ];
    for (name, settings, cause) in failures {
        let error = alike(&[3], name, settings).error.unwrap();
        assert!(error.contains(cause), "{error}");
    }
}
