//! `order = 5`: its table of orders in `docs/fifth-order.md`, what its values stand for, and its manners at shocks.

use std::f64::consts::TAU;

use hllx_case::internal::distances;
use hllx_case::{Case, CaseError};
use hllx_integrate::{Boundary, Grid, Integrator, Scheme, Solver};
use ndarray::{ArrayD, Axis};

use crate::support::{
    FIFTH_ORDER, assert_conserves, assert_near, assert_order, case, distance, error_of, finish,
    largest, range, run, stored, variable,
};

const RING: &str = "grid = { x = [0, 1], boundary = 'periodic' }\ntime.end = 0.3\nscheme.order = 5";

const GAS: &str = "model.name=euler initial.rho=1+0.1*sin(2*pi*x) initial.vx=0.3+0.1*cos(2*pi*x) \
                   initial.p=1+0.1*sin(2*pi*x+1)";

const WATER: &str = "model.name=shallow-water model.gravity=1 initial.h=1+0.1*sin(2*pi*x) \
                     initial.vx=0.3+0.1*cos(2*pi*x)";

const PAIR: &str = "model.name=custom model.variables=['a','b'] model.flux=['b','a'] \
                    model.speeds=[-1,1] initial.a=1+0.1*sin(2*pi*x) initial.b=0.3+0.1*cos(2*pi*x)";

/// The greatest mean distance of any variable between the runs on so many `cells` and on twice as many.
fn distance_to_finer(settings: &str, cells: usize) -> f64 {
    let cases =
        [cells, 2 * cells].map(|cells| case(RING, &format!("{settings} grid.cells={cells}")));
    let fields = cases.each_ref().map(|case| case.fields(&mut finish(case)).into_owned());
    let norms = distances(&cases[0], fields.each_ref().map(|field| field.view())).unwrap();
    norms.iter().map(|norms| norms.l1).fold(0.0, f64::max)
}

#[test]
fn the_vortex_converges_at_fifth_order_and_conserves() {
    let settings = |cells| format!("{FIFTH_ORDER} grid.cells={cells}");
    assert_order(4.5, [48, 96], |cells| error_of("isentropic-vortex", &settings(cells), "rho"));
    assert_conserves(&case("isentropic-vortex", &settings(24)), None);
}

/// Along y this stream is slow, and still the pressure is a small part of each flux.
#[test]
fn it_does_at_mach_25_too() {
    let fast =
        "initial.vx=30-swirl*b initial.define.a=mod(x-30*t+8,16)-8 time.end=0.5 initial.exact=true";
    assert_order(4.3, [64, 128], |cells| {
        error_of("isentropic-vortex", &format!("{FIFTH_ORDER} {fast} grid.cells={cells}"), "rho")
    });
}

#[test]
fn so_does_an_oblique_alfven_wave_in_either_form_of_the_induction() {
    for induction in ["galilean", "conservative"] {
        let ideal = format!("{FIFTH_ORDER} model.parameters.nu=0 model.induction={induction}");
        for name in ["Bx", "Bz"] {
            assert_order(4.9, [16, 32], |cells| {
                let settings =
                    format!("{ideal} grid.cells=[{cells},{}] initial.exact=true", 2 * cells);
                error_of("decaying-alfven-wave", &settings, name)
            });
        }
    }
}

#[test]
fn and_a_wave_along_the_diagonal_of_a_cube() {
    let cube = "model.name=euler grid.y=[0,1] grid.z=[0,1] time.end=0.1 \
                initial={rho='1+0.2*sin(2*pi*(x+y+z-3*t))',vx=1,vy=1,vz=1,p=1,exact=true}";
    assert_order(4.9, [12, 24], |cells| {
        error_of(RING, &format!("{cube} grid.cells={cells}"), "rho")
    });
}

#[test]
fn each_term_has_its_order() {
    // No flux has these products for its derivative.
    let products = "model.flux=['0','0'] model.speeds=[-2,2.5] \
                    model.products=['a*d(a)+(1+b^2)*d(b)','a*d(a)+0.3*d(b)']";
    let medium = "fields.k=1+0.3*sin(2*pi*x) model.flux=['k*b','a/k^2'] model.speeds=['-1/sqrt(k)','1/sqrt(k)']";
    let mirror =
        "grid.boundary=wall initial.rho=1+0.1*cos(2*pi*x) initial.vx=0 initial.p=1+0.1*cos(pi*x)";
    for (base, settings, order) in [
        (GAS, "initial.vx=20+0.1*cos(2*pi*x) time.end=0.1", 4.5),
        (GAS, "scheme.flux=hllc", 4.5),
        (PAIR, products, 4.5),
        (PAIR, medium, 4.5),
        (GAS, "model.gravity=-1", 4.5),
        (GAS, "model.potential=0.2*cos(2*pi*x)", 4.5),
        (WATER, "model.bed=0.1*cos(2*pi*x) model.manning=0.5", 4.5),
        (GAS, mirror, 4.5),
        (GAS, "model.source.E=-rho^2*sqrt(p/rho)", 4.5),
        (PAIR, "model.source=['0','if(t<5,-3*b,0)']", 4.5),
        (GAS, "model.tracers=['c'] initial.c=sin(2*pi*x)", 2.0),
        (GAS, &format!("{mirror} grid.geometry=cylindrical"), 1.9),
    ] {
        println!("{settings}");
        assert_order(order, [40, 80], |cells| {
            distance_to_finer(&format!("{base} {settings}"), cells)
        });
    }
}

#[test]
fn a_source_in_position_and_time_keeps_fourth_order() {
    let made = "initial={a='sin(2*pi*x-3*t)',b='cos(2*pi*x)'} model.source=[\
        '-a*b+sin(2*pi*x-3*t)*cos(2*pi*x)-3*cos(2*pi*x-3*t)-2*pi*sin(2*pi*x)',\
        '2*pi*cos(2*pi*x-3*t)-b^3+cos(2*pi*x)^3']";
    assert_order(4.0, [80, 160], |cells| {
        error_of(RING, &format!("{PAIR} {made} grid.cells={cells} initial.exact=true"), "a")
    });
}

/// `u = sin(2π(x − t)) exp(sin t)` is carried at unit speed, and grows at the rate `cos t`.
#[test]
fn so_does_a_rust_function() {
    let exact = |x: f64, t: f64| (TAU * (x - t)).sin() * t.sin().exp();
    let system = case("advection", "").system().clone();
    let system = system.with_source(|_, time, state, rates| rates[0] = time.cos() * state[0]);
    assert_order(4.0, [40, 80], |cells| {
        let builder = Solver::builder(system.clone(), Grid::new([(0.0..1.0, cells)]).unwrap());
        let builder = builder.boundary(Boundary::Periodic).scheme(Scheme::fifth_order());
        let mut solver = builder.averages(|[x, ..], state| state[0] = exact(x, 0.0)).unwrap();
        solver.advance_to(1.0).unwrap();
        let centres = solver.grid().extents()[0].centres();
        distance(&variable(&solver, "u"), &centres.mapv(|x| exact(x, 1.0)).into_dyn())
    });
}

/// As a rate in the stages each of these would blow up, pass its threshold, or be sampled too thinly.
#[test]
fn a_source_that_is_not_mild_takes_its_own_substeps() {
    for (source, exact) in [
        ("-1e3*b", 0.0),
        ("if(b>0.9,-1,0)", 0.9),
        ("100*cos(100*t)", 1.0 + 30_f64.sin()),
        ("10*b^2*(1-b/2)", 2.0),
    ] {
        let end = if exact == 2.0 { 3.0 } else { 0.3 };
        let settings = format!(
            "{PAIR} grid.cells=16 initial={{a=0,b=1}} model.source=['0','{source}'] time.end={end}"
        );
        let [least, most] = range(&variable(&run(RING, &settings), "b"));
        assert!((least - exact).abs().max((most - exact).abs()) < 1e-5, "{source}: {least} {most}");
    }
}

/// The limit of `a_t + b_x = 0`, `b_t + a_x = −σb` is diffusion with `D = 1/σ`. A cell is 300 mean free paths wide.
#[test]
fn a_stiff_relaxation_leaves_its_true_diffusion() {
    let slab =
        "grid.cells=32 model.source=['0','-1e4*b'] initial={a='sin(2*pi*x)',b=0} time.end=100";
    let case = case(RING, &format!("{PAIR} {slab}"));
    let [before, after] =
        [case.solver(None).unwrap(), finish(&case)].map(|solver| largest(&solver, "a"));
    assert_near((before / after).ln(), TAU.powi(2) * 100.0 / 1e4, 0.01);
}

#[test]
fn its_values_are_those_at_the_centres_unless_a_jump_cuts_the_cell() {
    for cells in [6, 64] {
        let solver = case(RING, &format!("{GAS} grid.cells={cells}")).solver(None).unwrap();
        let centres = solver.grid().extents()[0].centres();
        let exact = centres.mapv(|x| 1.0 + 0.1 * (TAU * x).sin());
        assert!(distance(&variable(&solver, "rho"), &exact.into_dyn()) < 1e-15, "{cells}");
    }
    // The disc holds unit energy, and no centre.
    let blast = case(stored!("small-disc"), FIFTH_ORDER).solver(None).unwrap();
    assert_near(blast.totals()[3], 1.0, 1e-2);
}

fn variation(values: &ArrayD<f64>) -> f64 {
    values.diff(1, Axis(0)).abs().sum()
}

/// Ripples add to the total variation. With WENO-Z and no flattening that of the first two is 2.5 times the default's.
#[test]
fn shocks_ring_little_more_than_with_the_default() {
    for (name, rippling) in [
        ("ryu-jones-1a", "p"),
        ("ryu-jones-4c", "vx"),
        ("brio-wu", "vx"),
        ("noh", "p"),
        ("woodward-colella", "p"),
        ("air-and-water", "sigma"),
    ] {
        let [usual, fifth] =
            ["", FIFTH_ORDER].map(|order| variation(&variable(&run(name, order), rippling)));
        assert!(fifth < 1.1 * usual, "{name}: {fifth} and {usual}");
    }
    let [least, most] = range(&variable(&run("advection", FIFTH_ORDER), "u"));
    assert!(least > -1e-12 && most < 1.0 + 1e-3, "{least} {most}");
}

/// Powers of two change no digit, so any constant with a unit would show.
#[test]
fn units_change_no_bit() {
    let density = |[mass, speed]: [i32; 2]| {
        let (rho, p) = (format!("2^({mass})"), format!("2^({})", mass + 2 * speed));
        let settings = format!(
            "{FIFTH_ORDER} initial.left={{rho='{rho}',p='{p}'}} initial.right={{rho='{rho}/8',p='{p}/8'}} \
             time.end=0.5/2^({speed})"
        );
        variable(&run("sod", &settings), "rho") * 2_f64.powi(-mass)
    };
    for units in [[-80, 20], [90, -40]] {
        assert_eq!(density(units), density([0, 0]));
    }
}

/// Its velocity is 1e-8, and the equilibrium's own drift beside a wall is hundreds of times that.
#[test]
fn a_small_wave_in_an_atmosphere_reflects_cleanly() {
    let [usual, fifth] = ["", FIFTH_ORDER]
        .map(|order| variable(&run("atmosphere", &format!("time.end=5 {order}")), "vx"));
    assert!(distance(&usual, &fifth) < 1e-10, "{:e}", distance(&usual, &fifth));
}

#[test]
fn a_lake_with_an_island_stays_at_rest() {
    for (name, cells) in [("island", 50), ("island-2d", 24)] {
        let lake = run(name, &format!("{FIFTH_ORDER} grid.cells={cells}"));
        assert!(largest(&lake, "vx") < 1e-13, "{name}");
    }
}

fn scheme_of(overrides: &[&str]) -> Result<Scheme, CaseError> {
    Case::load("sod", overrides).map(|case| case.scheme())
}

#[test]
fn what_cannot_have_fifth_order_is_refused_with_its_reason() {
    for (setting, reason) in [
        ("scheme.splitting=strang", "unsplit"),
        ("scheme.integrator=hancock", "ssprk4 or ssprk3"),
        ("scheme.integrator=heun", "ssprk4 or ssprk3"),
        ("scheme.limiter=minmod", "a reconstruction of its own"),
        ("scheme.reconstruction=parabolic", "a reconstruction of its own"),
        ("scheme.cfl=2.1", "2 with ssprk4"),
        ("scheme.order=3", "2 or 5"),
        ("scheme.order=1", "constant"),
    ] {
        let message = scheme_of(&[FIFTH_ORDER, setting]).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_later_order_replaces_the_choices_of_the_other_one() {
    let second = [
        "scheme.limiter=minmod",
        "scheme.integrator=heun",
        "scheme.splitting=strang",
        "scheme.cfl=0.4",
    ];
    assert_eq!(scheme_of(&[&second[..], &[FIFTH_ORDER]].concat()).unwrap(), Scheme::fifth_order());
    let third = scheme_of(&["scheme.integrator=ssprk3", FIFTH_ORDER]).unwrap();
    assert_eq!(third, Scheme::fifth_order().with_integrator(Integrator::Ssprk3));

    let stored = serde_json::to_string(&case("sod", FIFTH_ORDER)).unwrap();
    let stored: Case = serde_json::from_str(&stored).unwrap();
    assert_eq!(stored.scheme(), Scheme::fifth_order().with_cfl(1.8));
    assert_eq!(stored.with_overrides(&["scheme.order=2"]).unwrap().scheme(), Scheme::default());
}
