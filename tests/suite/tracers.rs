//! Fractions that move with the mass.

use std::f64::consts::PI;

use hllx_case::Case;
use ndarray::{Axis, s};

use crate::support::*;

const DYE: &str = "model.tracers=['dye']";

#[test]
fn a_tracer_changes_no_bit_of_any_flux() {
    for (name, flux) in [
        ("sod", "hllc"),
        ("toro-3", "roe"),
        ("vacuum", "hllx-omega"),
        ("brio-wu", "hlld"),
        ("dam-break", "hll"),
        ("r13-tube", "hllx-omega"),
    ] {
        let plain = run(name, &format!("scheme.flux={flux}"));
        let dyed = run(name, &format!("scheme.flux={flux} {DYE} initial.left.dye=1"));
        assert_eq!(dyed.conserved().slice(s![..-1, ..]).into_dyn(), plain.conserved(), "{name}");
    }
}

#[test]
fn tracers_keep_their_bounds_and_their_mass() {
    let flood =
        "model.bed=0.2*sin(3*x)+0.1*sin(7*x*x) initial.surface=(x<5)-0.5*(x>=5) time.end=10";
    for (name, settings) in
        [("woodward-colella", "grid.cells=50"), ("island", flood), ("orszag-tang", "grid.cells=16")]
    {
        for scheme in [
            DEFAULT,
            FIRST_ORDER,
            "scheme.limiter=superbee",
            "scheme.integrator=ssprk3",
            FIFTH_ORDER,
        ] {
            let tracers = "model.tracers=['dye','all'] initial.dye=2+(sin(20*x)>0) initial.all=1";
            let case = case(name, &format!("{settings} {scheme} {tracers}"));
            let (mut solver, dye) =
                (case.solver(None).unwrap(), case.system().variables().len() - 2);
            let mass = solver.totals()[dye];
            while solver.progress().time < case.end_time() {
                solver.step_towards(case.end_time()).unwrap();
                let state = solver.primitive_view();
                for cell in state.lanes(Axis(0)).into_iter().filter(|cell| cell[0] > 1e-290) {
                    assert!(
                        (cell[dye] - 2.5).abs() < 0.5 + 1e-12 && cell[dye + 1] == 1.0,
                        "{name} {scheme}: {cell}"
                    );
                }
            }
            assert_near(solver.totals()[dye], mass, 1e-13);
            assert_eq!(
                case.fields(&mut solver).index_axis(Axis(0), case.variables().len() - 1).first(),
                Some(&1.0)
            );
        }
    }
}

#[test]
fn a_smooth_tracer_converges_at_second_order() {
    let settings = format!("{DYE} initial.dye=cos(2*pi*(x-t)) initial.exact=true");
    let error = |cells| error_of("density-wave", &format!("{settings} grid.cells={cells}"), "dye");
    assert_order(2.0, [50, 100], error);
}

#[test]
fn a_shocked_bubble_keeps_the_mass_of_its_sphere() {
    let case = case("shock-bubble", "grid.cells=[20,80] time.end=0.2");
    let (start, end) = (case.solver(None).unwrap(), finish(&case));
    assert_near(start.totals()[4], 0.1 * 4.0 / 3.0 * PI * 0.008, 1e-3);
    assert_near(end.totals()[4], start.totals()[4], 1e-13);
    // The stream of Rankine and Hugoniot enters through the whole section.
    let entered = 31.0 / 11.0 * (80.0_f64 / 31.0).sqrt() * PI * 0.25 * 0.2;
    assert_near(end.totals()[0] - start.totals()[0], entered, 1e-3);
    let [least, most] = range(&variable(&end, "dye"));
    assert!(least >= 0.0 && most <= 1.0);
}

#[test]
fn rayleigh_taylor_grows_at_the_linear_rate_and_then_rolls_up() {
    let half = |settings: &str| run("rayleigh-taylor", &format!("grid.x=[0,'1/6'] {settings}"));
    let amplitude = |solver: &hllx_integrate::Solver| {
        let columns = variable(solver, "rho").sum_axis(Axis(0));
        let cosines = solver.grid().extents()[0].centres().mapv(|x| (6.0 * PI * x).cos());
        (columns * cosines.into_dyn()).sum()
    };
    let [start, end] =
        [0.0, 1.5].map(|end| amplitude(&half(&format!("grid.cells=[32,192] time.end={end}"))));
    // The rate is √(Agk), with the Atwood number A = 1/3. The width of the interface slows it by 6 %.
    assert_near((end / start).acosh() / 1.5, (0.1 / 3.0 * 6.0 * PI).sqrt(), 0.07);
    let heavy = variable(&half("grid.cells=[16,96]"), "dye").mapv(|dye| dye > 0.5);
    let crossings = |column: ndarray::ArrayView1<'_, bool>| {
        column.windows(2).into_iter().filter(|pair| pair[0] != pair[1]).count()
    };
    assert!(heavy.lanes(Axis(0)).into_iter().map(crossings).max() >= Some(3));
}

/// `a + b + c = 1` in every cell.
const MIXTURE: &str = "model = { name = 'euler', tracers = ['a', 'b', 'c'] }\ntime.end = 1\n\
    grid = { x = [0, 1], cells = 100, boundary = 'periodic' }\n\
    initial = { rho = 1, vx = 1, p = 1, a = 'x < 0.3', b = '0.3 <= x < 0.33', c = 'x >= 0.33' }";

#[test]
fn fractions_keep_their_sum_and_their_bounds() {
    let plane =
        "grid.y=[0,1] grid.cells=24 initial.vy=sin(2*pi*x) initial.vx=-cos(2*pi*y) time.end=0.5";
    let inlet = "initial.a=1 initial.b=0 initial.c=0 \
        grid.boundary={left={rho=1,vx=1,p=1,a='t<0.2',b='0.2<=t<0.23',c='t>=0.23'},right='outflow'}";
    for (settings, bound) in [
        (DEFAULT, 1e-12),
        ("scheme.limiter=superbee", 1e-12),
        ("scheme.integrator=ssprk3", 1e-12),
        (FIFTH_ORDER, 1e-12),
        (plane, 1e-12),
        (inlet, 1e-12),
        ("time.end=20", 1e-12),
        ("model.tracers=['a','dye','b','c'] initial.dye=x<0.3", 1e-12),
        ("model.tracers=['a','b','c','d','e','f'] initial.d=sin(9*x) initial.e=x>0.31", 1e-12),
        ("initial.c=(x>=0.33)*(1-1e-7*sin(1e3*x*x)^2)", 2e-7),
    ] {
        let solver = run(MIXTURE, settings);
        let fractions = ["a", "b", "c"].map(|name| variable(&solver, name));
        let [least, most] = range(&(&fractions[0] + &fractions[1] + &fractions[2] - 1.0));
        assert!(most.max(-least) < bound, "{settings}: {least:e} {most:e}");
        for [least, most] in fractions.each_ref().map(|fraction| range(fraction)) {
            assert!(least >= 0.0 && most <= 1.0 + 1e-15, "{settings}: {least:e} {most:e}");
        }
    }
}

#[test]
fn a_tracer_outside_a_mixture_is_as_sharp_as_alone() {
    let dye = "initial.dye=2+sin(2*pi*x)";
    let together = run(MIXTURE, &format!("model.tracers=['a','b','c','dye'] {dye}"));
    let alone = run(
        MIXTURE,
        &format!("model.tracers=['a','b','c','dye'] initial.a=0 initial.b=0 initial.c=0 {dye}"),
    );
    assert!(distance(&variable(&together, "dye"), &variable(&alone, "dye")) < 1e-12);
}

#[test]
fn a_custom_model_carries_tracers_with_the_mass_that_it_names() {
    for (name, mass) in
        [("ten-moment", "rho"), ("relativistic-blast-1", "D"), ("buckley-leverett", "s")]
    {
        let dyed =
            run(name, &format!("model.mass={mass} {DYE} initial.left.dye=1 initial.right.dye=1"));
        assert_eq!(
            dyed.conserved().slice(s![..-1, ..]).into_dyn(),
            run(name, "").conserved(),
            "{name}"
        );
    }
    for (settings, cause) in [
        (DYE, "names its `mass`"),
        ("model.mass=hu", "no product"),
        ("model.mass=b", "one conserved"),
    ] {
        let error = Case::load("lake-at-rest", &[settings]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// Its mass comes last, and its field and its source stand behind the tracers.
const LAKE: &str = "fields.b = '0.2*x + 0.1*y'\ngrid = { x = [0, 1], y = [0, 1], cells = 12 }\ntime.end = 1\n\
    initial = { h = '1 - b + 0.1*cos(5*x*y)', dye = '2 + (x < 0.5)', all = 0.7 }\n\
    [model]\nname = 'custom'\nvariables = ['hu', 'hv', 'h']\nmass = 'h'\ntracers = ['dye', 'all']\n\
    primitive = { u = 'hu/h', v = 'hv/h' }\nconserved = { hu = 'h*u', hv = 'h*v' }\npositive = ['h']\n\
    flux = ['hu*u + h^2/2', 'hu*v', 'hu']\nflux_y = ['hu*v', 'hv*v + h^2/2', 'hv']\n\
    products = ['h*d(b)', '0', '0']\nproducts_y = ['0', 'h*d(b)', '0']\nsource = ['-b*hu', '0', '0']\n\
    speeds = ['u - sqrt(h)', 'u + sqrt(h)']\nspeeds_y = ['v - sqrt(h)', 'v + sqrt(h)']\n\
    odd_at_wall = ['hu']\nodd_at_wall_y = ['hv']";

#[test]
fn those_tracers_keep_their_bounds_at_every_kind_of_side() {
    for settings in [
        "",
        "grid.boundary.left={hu='0.2*t',others='outflow'}",
        "grid.boundary.left={h='1+0.1*t',dye=3,others='outflow'}",
        "equilibrium.h=1-b scheme.integrator=ssprk3",
        "equilibrium.h=1-b scheme.order=5",
    ] {
        let solver = run(LAKE, settings);
        assert!(
            (variable(&solver, "dye") - 2.5).abs().iter().all(|&gap| gap < 0.5 + 1e-12),
            "{settings}"
        );
        assert!(
            (variable(&solver, "all") - 0.7).abs().iter().all(|&gap| gap < 1e-13),
            "{settings}"
        );
    }
    assert_conserves(&case(LAKE, "grid.boundary=wall"), Some(&[2, 3, 4]));
}
