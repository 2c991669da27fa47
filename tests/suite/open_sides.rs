//! An outflow lets waves out and nothing grow, whatever the medium.

use std::f64::consts::TAU;

use fastrand::Rng;
use hllx_integrate::Solver;

use crate::support::*;

/// The hump of 1 cm leaves, and the surface stays within 0.01 of 0.
const SEA: &str = "model = { name = 'shallow-water', bed = '-10 + 6*sin(pi*x/1000)' }\n\
    grid = { x = [0, 1000], cells = 100 }\ntime.end = 3000\n\
    initial.surface = '0.01*exp(-((x - 400)/100)^2)'";

const PLANE: &str = "grid.y=[0,1000] grid.cells=16";
const HUMP: &str = "0.01*exp(-((x-400)^2+(y-550)^2)/100^2)";

/// The largest change in a variable over a run, and the solver at its end.
fn change(source: &str, settings: &str, still: &str, name: &str) -> (f64, Solver) {
    let start = case(source, &format!("{settings} {still}")).solver(None).unwrap();
    let end = run(source, settings);
    (distance(&variable(&start, name), &variable(&end, name)), end)
}

fn surface(settings: &str) -> f64 {
    change(SEA, settings, "initial.surface=0", "h").0
}

#[test]
fn a_hump_leaves_an_uneven_sea_under_any_scheme() {
    for scheme in
        [DEFAULT, MUSCL, FIRST_ORDER, "scheme.flux=hll", "scheme.integrator=ssprk3", FIFTH_ORDER]
    {
        assert!(surface(scheme) < 1e-7, "{scheme}");
    }
    assert!(surface("model.manning=0.03") < 1e-5);
}

/// Hills of a random height and width, which may be rough, terraced or partly dry.
fn random_bed(rng: &mut Rng, is_plane: bool) -> String {
    let (height, width) = (1.0 + 5.0 * rng.f64(), 60.0 + 300.0 * rng.f64());
    let mut wave =
        |along: &str| format!("sin({along}/{}+{})", width * (0.5 + rng.f64()), TAU * rng.f64());
    let y = if is_plane { "y" } else { "500" };
    let hills: Vec<_> = (0..2).map(|_| format!("{}*{}", wave("x"), wave(y))).collect();
    let bed = format!("{height}*({})", hills.join("+"));
    match rng.u8(0..4) {
        0 => format!("{bed}-10"),
        1 => format!("floor({bed})-10"),
        2 => format!("{bed}-3"),
        _ => format!("{bed}-5+2*sin(1e3*x*(x+{y}*{y}))"),
    }
}

fn random_sides(rng: &mut Rng, is_plane: bool) -> String {
    let sides = &["left", "right", "bottom", "top"][..if is_plane { 4 } else { 2 }];
    let side = |side| {
        format!("grid.boundary.{side}={} ", if rng.u8(0..4) == 0 { "wall" } else { "outflow" })
    };
    sides.iter().map(side).collect()
}

#[test]
fn small_disturbances_stay_small_over_random_beds() {
    let mut rng = Rng::with_seed(1607);
    for trial in 0..24 {
        let is_plane = trial % 2 == 1;
        let grid = if is_plane {
            format!("{PLANE} initial.surface={HUMP}")
        } else {
            "grid.cells=40".to_owned()
        };
        let (bed, sides) = (random_bed(&mut rng, is_plane), random_sides(&mut rng, is_plane));
        let manning = if rng.bool() { "model.manning=0.03" } else { "" };
        let settings = format!("{grid} model.bed={bed} {sides} {manning} time.end=15000");
        assert!(surface(&settings) < 0.01, "{settings}");
    }
}

#[test]
fn so_they_do_around_an_island_in_a_level_sea() {
    let island = "model.bed=-10+12*exp(-((x-420)/90)^2-((y-560)/120)^2)";
    for sides in ["", "grid.boundary.y=wall"] {
        let settings = format!("{PLANE} {island} {sides} initial.surface={HUMP} time.end=30000");
        assert!(surface(&settings) < 1e-3, "{sides}");
    }
}

#[test]
fn a_lake_stays_at_rest_behind_open_sides() {
    let mut rng = Rng::with_seed(5721);
    for _ in 0..4 {
        let bed = random_bed(&mut rng, true);
        let settings = format!("{PLANE} model.bed={bed} initial.surface=0.1 time.end=15000");
        let (moved, lake) = change(SEA, &settings, "", "h");
        assert!(moved < 1e-11 && lake.warnings().is_empty(), "{bed}: {moved:e}");
    }
}

#[test]
fn no_eddy_grows_around_a_steep_island_or_over_a_rough_bed() {
    for bed in [
        "-10+13.8*exp(-((x-312)/62)^2-((y-517)/145)^2)",
        "-4+1.9*sin(1e3*x*(x+y*y))",
        "-4+5*sin(1e3*x*(x+y*y))",
    ] {
        let settings = format!(
            "{PLANE} grid.cells=20 model.bed={bed} initial.surface={HUMP} grid.boundary=wall time.end=15000"
        );
        assert!(largest(&run(SEA, &settings), "vx") < 1e-3, "{bed}");
    }
}

/// Sound in a medium whose stiffness is `-10 bed`, and shallow water over that bed, both typed.
const SOUND: &str = "grid = { x = [0, 1000], y = [0, 1000], cells = 12 }\ntime.end = 6000\n\
    [model]\nname = 'custom'\nvariables = ['h', 'u', 'v']\ndefine.c = 'sqrt(-10*b)'\n\
    products = ['c^2*d(u)', 'd(h)', '0']\nproducts_y = ['c^2*d(v)', '0', 'd(h)']\n\
    speeds = ['-c', 'c']\nspeeds_y = ['-c', 'c']\nodd_at_wall = ['u']\nodd_at_wall_y = ['v']";
const WATER: &str = "grid = { x = [0, 1000], y = [0, 1000], cells = 12 }\ntime.end = 6000\n\
    [model]\nname = 'custom'\nvariables = ['h', 'hu', 'hv']\n\
    define = { u = 'hu/h', v = 'hv/h', c = 'sqrt(10*h)' }\n\
    flux = ['hu', 'hu*u + 5*h^2', 'hv*u']\nflux_y = ['hv', 'hu*v', 'hv*v + 5*h^2']\n\
    products = ['0', '10*h*d(b)', '0']\nproducts_y = ['0', '0', '10*h*d(b)']\npositive = ['h']\n\
    speeds = ['u - c', 'u + c']\nspeeds_y = ['v - c', 'v + c']\nodd_at_wall = ['hu']\nodd_at_wall_y = ['hv']";

#[test]
fn so_they_do_in_typed_models_with_a_ridge_that_traps_waves() {
    let mut rng = Rng::with_seed(2016);
    for (model, still) in [(SOUND, "0"), (WATER, "-b")] {
        let hills = format!("-12+4*sin(x/90+{})*cos(y/110)+3*sin((x+y)/130)", TAU * rng.f64());
        let trapped = "grid.boundary={x='outflow',y='wall'}".to_owned();
        for (bed, sides) in [
            ("-10+7*exp(-((x-850)/80)^2)", trapped),
            (&hills, String::new()),
            (&hills, random_sides(&mut rng, true)),
        ] {
            let settings = format!("fields.b={bed} {sides} initial.h={still}+{HUMP}");
            let (moved, _) = change(model, &settings, &format!("initial.h={still}"), "h");
            assert!(moved < 1e-3, "{settings}: {moved:e}");
        }
    }
}

#[test]
fn a_wave_that_runs_along_an_open_side_does_not_leak() {
    let line = variable(&run(SEA, "grid.cells=40 time.end=40 time.max_step=1"), "h");
    let plane = run(SEA, "grid.y=[0,1000] grid.cells=[40,6] time.end=40 time.max_step=1");
    for row in variable(&plane, "h").outer_iter() {
        assert!(distance(&row, &line) < 1e-5);
    }
    assert_eq!(largest(&plane, "vy"), 0.0);
}

#[test]
fn a_river_returns_to_its_normal_depth_from_a_lake_and_after_a_flood() {
    let river = "model = { name = 'shallow-water', bed = '-0.002*x', manning = 0.03 }\ntime.end = 20000\n\
        grid = { x = [0, 1000], cells = 25, boundary.left = { h_vx = 1, others = 'outflow' } }\ninitial.h = 0";
    let normal = f64::powf(0.03 / 0.002_f64.sqrt(), 0.6);
    for start in ["initial.h=2", "initial.h=0.002*x+2", "grid.boundary.left.h_vx=1+9*(t<3000)"] {
        for grid in ["", "grid.y=[0,100] grid.cells=[25,3]"] {
            for depth in range(&variable(&run(river, &format!("{start} {grid}")), "h")) {
                assert_near(depth, normal, 1e-4);
            }
        }
    }
}

const ATMOSPHERE: &str = "model = { name = 'euler', gravity = -1 }\ntime.end = 200\n\
    grid = { x = [0, 3], cells = 24 }\ninitial = { rho = 'exp(-x)', p = 'exp(-x)*(1 + 1e-4*exp(-9*(x - 1.5)^2))' }";
const UPRIGHT: &str = "grid.x=[0,4] grid.y=[0,3] grid.cells=[12,16] grid.boundary.x=periodic initial.rho=exp(-y) \
    initial.p=exp(-y)*(1+1e-4*exp(-9*(y-1.5)^2-9*(x-2)^2))";

#[test]
fn an_atmosphere_stays_in_an_open_box() {
    let kept = |axis: &str| format!("equilibrium.rho=exp(-{axis}) equilibrium.p=exp(-{axis})");
    for (settings, name, bound) in [
        (String::new(), "vx", 1e-3),
        ("model.gravity=0 model.potential=x grid.boundary.left=wall".to_owned(), "vx", 1e-3),
        ("model.name=mhd initial.Bx=0.3 initial.By=0.1".to_owned(), "vx", 1e-3),
        (kept("x"), "vx", 1e-6),
        (UPRIGHT.to_owned(), "vy", 1e-3),
        (format!("{UPRIGHT} {}", kept("y")), "vy", 1e-4),
    ] {
        let solver = run(ATMOSPHERE, &settings);
        let speed = largest(&solver, name);
        assert!(speed < bound && solver.warnings().is_empty(), "{settings}: {speed:e}");
    }
}

#[test]
fn a_uniform_gas_still_falls_through_it() {
    for grid in ["", UPRIGHT] {
        let solver = run(ATMOSPHERE, &format!("{grid} initial.rho=1 initial.p=1 time.end=0.5"));
        let name = if grid.is_empty() { "vx" } else { "vy" };
        let [least, most] = range(&variable(&solver, name));
        assert!((least + 0.5).abs() < 1e-12 && (most + 0.5).abs() < 1e-12, "{least} {most}");
    }
}

#[test]
fn an_outflow_that_holds_up_a_plasma_draws_a_warning_in_a_plane() {
    let warnings =
        run(ATMOSPHERE, &format!("{UPRIGHT} model.name=mhd initial.Bx=0.3 time.end=0.1"))
            .warnings();
    assert!(warnings.iter().any(|warning| warning.contains("holds up a plasma")), "{warnings:?}");
}
