//! A job on several ranks gives the files, the warnings and the errors of a job on one.

use std::fs;
use std::sync::atomic::Ordering::Relaxed;

use hllx_case::Bundled;
use hllx_integrate::internal::Ranks;
use hllx_run::internal::{Follower, resume_on};
use hllx_run::{Job, Options};

use crate::alike::{alike, alike_with, load, options, resumed, run_on, take_files};
use crate::threads::on_ranks;
use crate::{case, unwatched};

/// A hot spot that crosses a ring in cold gas, and keeps the safeguard busy.
const HOT_SPOT: &str = r#"
    model = { name = "euler", gamma = 1.4 }
    grid = { x = [0, 40], cells = 40, boundary = "periodic" }
    initial = { rho = 1, p = "if(x < 6, 1000, 1e-4)", vx = -20 }
    scheme = { omega = 0.7, limiter = "none" }
    time.end = 1
"#;

const SCHEMES: [&str; 7] = [
    "",
    "scheme.splitting=none",
    "scheme.splitting=none scheme.integrator=ssprk3",
    "scheme.reconstruction=constant",
    "scheme.reconstruction=muscl scheme.integrator=heun",
    "scheme.integrator=ssprk3",
    "scheme.order=5",
];

#[test]
fn every_bundled_case_gives_the_same_files() {
    for (index, bundled) in Bundled::all().iter().enumerate() {
        let whole = bundled.case(&[]).unwrap();
        let dimensions = whole.grid().extents().len();
        let cells = ["37", "21x19", "11x10x9"][dimensions - 1];
        let waves = case(bundled.name(), &format!("grid.cells={cells}"));
        let mut solver = waves.solver(None).unwrap();
        (0..20).for_each(|_| solver.step_towards(whole.end_time()).unwrap());
        let settings = format!("grid.cells={cells} time.end={:?}", solver.progress().time);
        let ranks = [[2, 3, 5][index % 3], if dimensions > 1 { 8 } else { 4 }];
        assert_eq!(alike(&ranks, bundled.name(), &settings).error, None);
    }
}

#[test]
fn repairs_cross_the_cuts_in_every_stage() {
    let ball = "grid.y=[0,12] grid.z=[0,11] grid.x=[0,13] grid.cells=13x12x11 time.end=0.15 initial.vy=9 \
                initial.p=if(x<5,if(y<6,if(z<4,1000,1e-4),1e-4),1e-4)";
    for scheme in SCHEMES {
        let sides = [
            "",
            "grid.boundary=wall",
            "grid.solid=abs(x-25)<1",
            "model.tracers=['dye'] initial.dye=x<9",
        ];
        let lines = sides.map(|sides| alike(&[2, 7], HOT_SPOT, &format!("{scheme} {sides}")));
        let solid = alike(&[3, 8], HOT_SPOT, &format!("{scheme} {ball}"));
        for seen in lines.iter().chain([&solid]) {
            assert!(seen.summary()["safeguarded_faces"].as_u64().unwrap() > 0, "{scheme}");
        }
    }
}

#[test]
fn a_part_may_be_thinner_than_its_halo_and_a_rank_may_have_none() {
    for scheme in SCHEMES {
        for sides in ["grid.boundary=periodic", "grid.boundary=wall"] {
            assert_eq!(
                alike(&[2, 8], HOT_SPOT, &format!("{scheme} {sides} grid.cells=7")).error,
                None
            );
            alike(
                &[6, 13],
                "orszag-tang",
                &format!("{scheme} {sides} grid.cells=5x4 time.end=0.3"),
            );
        }
    }
}

#[test]
fn long_parts_repair_their_insides_alone() {
    for scheme in SCHEMES {
        let settings =
            format!("{scheme} grid.x=[-300,340] grid.cells=640 initial.p=if(abs(x-40)<3,1e3,1e-4)");
        assert!(alike(&[2], HOT_SPOT, &settings).summary()["safeguarded_faces"] != 0);
    }
}

#[test]
fn empty_cells_and_retaken_steps_are_alike() {
    let understated = r#"
        model = { name = "custom", variables = ["u"], flux = ["u"], speeds = ["0.4"], positive = ["u"] }
        grid = { x = [0, 1], cells = 50, boundary = "periodic" }
        initial.u = "if(x < 0.5, 1, 1e-3)"
        scheme.reconstruction = "constant"
        time.end = 0.1
    "#;
    assert!(alike(&[2, 5], understated, "").summary()["retaken_steps"] != 0);
    for scheme in SCHEMES {
        alike(&[3, 4], "dam-break", &format!("{scheme} grid.cells=60"));
        alike(&[4], "thacker", &format!("{scheme} grid.cells=24 time.end=0.5"));
    }
}

#[test]
fn sides_solids_fields_and_gauges_reach_across_parts() {
    let channel = r#"
        model = { name = "euler", potential = "0.3*x + 0.1*sin(y)" }
        fields.gate = "sin(3*x) + cos(2*y)"
        initial = { rho = "1 + 0.1*gate", p = "if(x^2 + y^2 < 2, 3, 1)", vx = 0.5 }
        time.end = 0.6
        [grid]
        x = [0, 4]
        y = [0, 3]
        cells = [24, 18]
        solid = "(x - 2)^2 + (y - 1.5)^2 < 0.3"
        [output]
        derived = { open = "gate*rho", lost = "sqrt(y - 1)" }
        gauges = { corner = [1, 1.5], shore = [2, 2.05], edge = [4, 3] }
    "#;
    let driven = "grid.boundary.left=[{where='gate>sin(9*t)',vx='0.5+0.2*gate',others='outflow'},'wall'] \
                  grid.boundary.top={rho=1,p=1} grid.boundary.bottom=wall";
    for scheme in SCHEMES {
        for sides in [driven, "grid.boundary=periodic"] {
            for model in ["", "model={name='euler'}"] {
                let seen = alike(&[4, 9], channel, &format!("{scheme} {sides} {model}"));
                assert!(
                    seen.error.is_none() && seen.warnings.concat().contains("`lost`"),
                    "{:?}",
                    seen.error
                );
            }
        }
    }
}

#[test]
fn open_sides_over_a_bed_and_under_gravity_are_alike_in_thin_parts() {
    let plane = "time.end = 2\ngrid = { x = [0, 4], y = [0, 3], cells = [9, 4] }\n";
    let sea = "model = { name = 'shallow-water', bed = 'sin(2*x)*cos(3*y) - 0.7', manning = 0.03, \
        tracers = ['a', 'b', 'c'] }\n\
        initial = { surface = '0.1*exp(-(x - 2)^2 - y^2)', a = 'x < 2', b = '2 <= x < 2.3', c = 'x >= 2.3' }";
    let air = "model = { name = 'euler', gravity = -1, potential = '0.1*x' }\n\
        initial = { rho = 'exp(-y - 0.1*x)', p = 'exp(-y - 0.1*x)*(1 + 0.1*sin(x*y))' }";
    let sound = "fields.c = '2 + sin(x + y)'\ninitial.p = 'exp(-(x - 2)^2 - y^2)'\n\
        model = { name = 'custom', variables = ['p', 'u', 'v'], speeds = ['-c', 'c'], speeds_y = ['-c', 'c'], \
            products = ['c^2*d(u)', 'd(p)', '0'], products_y = ['c^2*d(v)', '0', 'd(p)'] }";
    let pumped = "grid.boundary.left={h_vx=-0.1,others='outflow'} grid.boundary.top={h_vy=-0.2,others='outflow'}";
    for (model, settings) in
        [(sea, ""), (sea, pumped), (air, ""), (air, "grid.cells=[2,7]"), (sound, "")]
    {
        for scheme in SCHEMES {
            let seen =
                alike(&[4, 7, 18], &format!("{plane}{model}"), &format!("{settings} {scheme}"));
            assert_eq!(seen.error, None);
        }
    }
}

#[test]
fn each_part_samples_a_raster_as_the_whole_does() {
    let file = tempfile::Builder::new().suffix(".asc").tempfile().unwrap();
    let heights = (0..31 * 23).map(|k| if k % 97 == 0 { -9999 } else { -1 - k * k % 7 });
    let values = heights.map(|height| height.to_string()).collect::<Vec<_>>().join(" ");
    let header = "ncols 31\nnrows 23\nxllcorner -1\nyllcorner -2\ncellsize 1";
    fs::write(&file, format!("{header}\n{values}")).unwrap();
    let lake = "model.name = 'shallow-water'\ninitial.surface = 'x/100'\ntime.end = 0.3\n\
                grid = { x = [1.3, 28], y = [0, 19.5], boundary = 'wall' }";
    for cells in [12, 48] {
        let settings = format!("model.bed.file='{}' grid.cells={cells}", file.path().display());
        assert_eq!(alike(&[2, 4], lake, &settings).error, None);
    }
}

#[test]
fn gauges_fall_dry_alike() {
    let beach = r#"
        model = { name = "shallow-water", bed = "0.3*(x + y) - 1.2", tracers = ["salt"] }
        grid = { x = [0, 4], y = [0, 4], cells = 16, boundary = "wall" }
        initial = { surface = "0.5*(x + y < 2)", salt = 1 }
        time.end = 3
        output = { derived.surface = "h + bed", gauges = { a = [1.95, 2.05], b = [2.3, 2] } }
    "#;
    assert_eq!(alike(&[2, 4], beach, "").error, None);
}

#[test]
fn what_the_initial_data_decide_is_decided_by_all_parts() {
    let walls =
        "grid.cells=12 time.end=0.1 grid.boundary=wall initial.By=if(x<0.3,1,0) initial.Bx=0";
    assert_eq!(alike(&[4], "orszag-tang", walls).error, None);
    let through = alike(&[4], "orszag-tang", "grid.cells=12 grid.solid=x<0.5");
    assert!(through.error.unwrap().contains("crosses the solid"));
    let stiff = "grid.cells=40 grid.boundary=outflow initial.u=x<0.5 time.end=0.1 \
                 model={name='custom',variables=['u'],flux=['u'],speeds=['1'],source=['-1e4*u*(u-1)*(u-0.5)']}";
    let empty = "grid.x = [0, 1]";
    assert!(alike(&[2], empty, stiff).warnings.concat().contains("too stiff"));
    let unsteady = alike(&[3], "atmosphere", "grid.cells=30 equilibrium.p=1 time.end=0.05");
    assert!(unsteady.warnings.concat().contains("not steady"));
}

#[test]
fn a_source_is_coupled_and_judged_by_all_parts() {
    let collisions =
        "model.relaxation_time=1e-4 grid.y=[0,1] grid.cells=20x9 initial.left.vz=0.1 time.end=0.3";
    assert!(alike(&[2, 6], "r13-tube", collisions).warnings.concat().contains("own diffusion"));
    let split = alike(&[3], "r13-tube", &format!("{collisions} scheme.splitting=strang"));
    assert!(split.warnings.concat().contains("is split"));
    // The slope starts dry, so this friction becomes stiff during the run.
    let slope = "model = { name = 'shallow-water', bed = '-0.05*x', manning = 0.03, \
                 source = { h = 1e-5, h_vx = '-(1 + y/9)*abs(vx)*vx', h_vy = '-abs(vx)*vy' } }\n\
                 grid = { x = [0, 100], y = [0, 30], cells = [20, 6], boundary = 'wall' }\n\
                 initial.h = 0\ntime.end = 300";
    let [coupled, split] = ["", "scheme.splitting=strang"].map(|scheme| alike(&[4], slope, scheme));
    assert!(coupled.summary()["steps"] != split.summary()["steps"]);
    let cloud = "model={name='euler',source.E='-rho^2*(0.02<p/rho<0.5)'} initial={rho='if(x<0.5,100,1)',p=1}";
    assert!(
        alike(&[2, 3], "sod", &format!("{cloud} grid.cells=30")).warnings.concat().contains("hllc")
    );
}

#[test]
fn diffusion_reaches_across_parts_and_their_corners() {
    let solid = "grid.solid=(x-0.45)^2+(y-0.5)^2<0.05 grid.boundary.solid={wall='no-slip',temperature='80+x'}";
    let pieces = "grid.boundary.bottom=[{where='x<0.4',diffusive_flux={E='p/9'}},'no-slip']";
    for (name, settings) in [
        (
            "lid-driven-cavity",
            format!("grid.cells=13x11 {solid} {pieces} model.parameters.Re=1 time.end=0.05"),
        ),
        (
            "lid-driven-cavity",
            "grid.z=[0,1] grid.cells=5x4x6 grid.boundary.z=periodic initial.vz=x*z time.end=0.1"
                .to_owned(),
        ),
        ("r13-cavity", "grid.cells=4x3 model.parameters.Kn=1 time.end=0.5".to_owned()),
    ] {
        assert_eq!(alike(&[2, 6, 12], name, &settings).error, None);
    }
}

#[test]
fn a_failure_in_one_part_is_that_of_all() {
    let failures = [
        ("toro-3", "grid.cells=40 scheme.safeguard=false scheme.flux=lw", "became inadmissible"),
        (
            "sod",
            "grid.cells=40 grid.boundary.right={rho=1,p='0.1-t'}",
            "right boundary is inadmissible",
        ),
        ("density-wave", "grid.cells=40 initial.p=if(x>0.9,-1,1)", "the initial state at"),
        ("sod", "grid.cells=40 model.viscosity=0.01-t*(x>0.7)", "the diffusivity = -"),
    ];
    for (name, settings, cause) in failures {
        let error = alike(&[2, 4], name, settings).error.unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn each_format_and_picture_has_the_same_bytes() {
    let cases = [
        ("speed-limit", "grid.cells=30"),
        ("solid-block", "grid.cells=14 output.every=0.02 time.end=0.04"),
        ("sedov", "grid.cells=9x8x7"),
    ];
    for (name, settings) in cases {
        for names in [["r.npz", "r.svg"], ["r.pvd", ""], ["r.csv", ""]] {
            assert!(alike_with(&[6], name, settings, names).files.len() >= 2);
        }
    }
    let longer_than_a_piece =
        alike_with(&[3], "quadrants", "grid.cells=700x200 time.end=0", ["r.npz", ""]);
    assert_eq!(longer_than_a_piece.error, None);
}

#[test]
fn tables_are_read_in_parts_and_a_checkpoint_resumes_on_any_ranks() {
    let inputs = tempfile::tempdir().unwrap();
    let [depth, bed] = [("h", 7), ("bed", 4)].map(|(name, period)| {
        let rows = (0..15 * 12).map(|cell| format!("{}\n", 1.0 + f64::from(cell % period) / 9.0));
        let path = inputs.path().join(format!("{name}.csv"));
        fs::write(&path, format!("{name}\n{}", rows.collect::<String>())).unwrap();
        path
    });
    let lake = format!(
        "model = {{ name = 'shallow-water', bed = {{ file = {bed:?} }} }}\ninitial.file = {depth:?}\n\
         grid = {{ x = [0, 15], y = [0, 12], cells = [15, 12], boundary = 'wall' }}\n\
         time.end = 3\noutput.times = [0]"
    );
    let unbroken = alike_with(&[4], &lake, "", ["r.npz", ""]);
    assert_eq!(unbroken.error, None);

    for [first, second, third] in [[1, 4, 3], [6, 1, 2]] {
        let legs = [(first, 3), (second, 6), (third, u64::MAX)];
        assert!(resumed(&legs, (&lake, ""), ["r.npz", ""]) == unbroken.files);
    }
}

#[test]
fn a_run_falls_back_alike_on_any_ranks_and_after_a_resume() {
    let settings = "model.parameters.N=19 model.parameters.Kn=100 grid.x=[-0.25,0.25] time.end=0.1";
    let unbroken = alike_with(&[3], "moment-tube", settings, ["r.npz", ""]);
    assert!(unbroken.error.is_none() && unbroken.warnings[0].contains("first-order HLL"));

    let folder = tempfile::tempdir().unwrap();
    let (options, saved) = (options(folder.path(), ["r.npz", ""]), folder.path().join("r.ckpt"));
    let settings = format!("{settings} output.history='{}'", folder.path().join("h.csv").display());
    let start = |ranks| Job::new(load("moment-tube", &settings, ranks)?, &options);
    run_on(1, start, |_| Ok(None), 5);
    // The second stop comes between the two breakdowns.
    for (ranks, last_step) in [(2, 120), (1, u64::MAX)] {
        let resume = |ranks| resume_on(&saved, &[], &Options::default(), ranks);
        let follow = |ranks| Follower::resume(&saved, &[], &options, ranks);
        let (warnings, _) = run_on(ranks, resume, follow, last_step);
        assert_eq!(warnings.last() == unbroken.warnings.last(), last_step > 120, "{warnings:?}");
        assert!(warnings.concat().contains("broke down"));
    }
    assert!(take_files(folder.path()) == unbroken.files);
}

#[test]
fn an_ordinary_step_takes_one_exchange_and_one_reduction_a_sweep_and_one_order() {
    let calls = |end: f64| {
        let settings =
            format!("grid.cells=8 grid.y=[0,1] grid.z=[0,1] time.max_step=0.01 time.end={end}");
        let outcomes = on_ranks(8, |rank| {
            let (case, options) =
                (load("density-wave", &settings, Some(rank)).unwrap(), Options::default());
            if rank.rank() > 0 {
                Follower::new(case, &options).unwrap().unwrap().follow().unwrap();
            } else {
                Job::new(case, &options).unwrap().run(unwatched).unwrap();
            }
            rank.calls.each_ref().map(|calls| calls.load(Relaxed))
        });
        outcomes[0]
    };
    let (short, long) = (calls(0.04), calls(0.14));
    assert_eq!([long[0] - short[0], long[1] - short[1]], [10 * (3 + 1), 10 * 3]);
}

#[test]
fn maps_sums_and_inlets_are_alike_on_any_ranks_and_after_a_resume() {
    let flood = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/flood/flood.toml");
    let observed = "grid.cells=24x30 time.end=900 model.tracers=['silt'] initial.silt=random() initial.h=0.05*random() \
        grid.solid=abs(x-500400)+abs(y-5001000)<200 output.forces.pier=1 output.integrals.power=h*vx^2 output.extrema.speed=vx";
    for scheme in &SCHEMES[..3] {
        let settings = format!("{observed} {scheme}");
        let unbroken = alike_with(&[2, 6], flood, &settings, ["r.tif", ""]);
        assert_eq!(unbroken.error, None);

        let legs = [(1, 10), (4, 20), (3, u64::MAX)];
        assert!(resumed(&legs, (flood, &settings), ["r.tif", ""]) == unbroken.files, "{scheme}");
    }
}
