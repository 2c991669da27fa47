//! Diffusive fluxes that a model states itself, their sides and their steps.

use std::f64::consts::PI;

use hllx_core::{Axis, Model, Real, Speeds};
use hllx_integrate::{Boundary, Grid, SideValues, Solver, System};

use crate::support::{
    assert_conserves, assert_near, assert_order, case, distance, error_of, finish, largest, range,
    run, variable,
};

const HEAT: &str = r#"
    grid = { x = [0, 1], cells = 64, boundary = "periodic" }
    initial = { u = "exp(-4*pi^2*nu*t)*sin(2*pi*(x - a*t))", exact = true }
    time.end = 0.03
    [model]
    name = "custom"
    variables = ["u"]
    parameters = { nu = 1, a = 0 }
    flux = ["a*u"]
    diffusive_flux = { u = "-nu*ddx(u)" }
    odd_at_wall = []
"#;

/// The tensor has the eigenvalues 1.9 and 0.1, along the two diagonals.
const OBLIQUE: &str = r#"
    grid = { x = [0, 1], y = [0, 1], cells = 16, boundary = "periodic" }
    initial = { u = "exp(-4*pi^2*(5 - 4*0.9)*t)*sin(2*pi*(x - 2*y))", exact = true }
    time.end = 0.01
    [model]
    name = "custom"
    variables = ["u"]
    diffusive_flux = ["-ddx(u) - 0.9*ddy(u)"]
    diffusive_flux_y = ["-0.9*ddx(u) - d(u)"]
"#;

fn assert_second_order(source: &str, settings: &str, cells: [usize; 2]) {
    assert_order(1.9, cells, |cells| {
        error_of(source, &format!("{settings} grid.cells={cells} initial.exact=true"), "u")
    });
}

#[test]
fn mild_steps_and_super_steps_are_of_second_order() {
    assert_second_order(HEAT, "", [32, 128]);
    assert_second_order(HEAT, "model.parameters={nu=1e-3,a=1} time.end=1", [256, 512]);
    assert_second_order(HEAT, "model.parameters={nu=0.1,a=1} time.end=0.5", [32, 128]);
    // The travelling wave of Ablowitz and Zeppetella (1979).
    let fisher = "model.source=['u*(1-u)'] grid={x=[-20,40]} time.end=8 initial.u=(1+exp((x-5*t/sqrt(6))/sqrt(6)))^-2";
    assert_second_order(HEAT, &format!("{fisher} grid.boundary=outflow"), [256, 1024]);
}

#[test]
fn cross_derivatives_are_of_second_order_up_to_the_sides() {
    assert_second_order(OBLIQUE, "", [32, 64]);
    let side = "{u='exp(-4*pi^2*1.4*t)*sin(2*pi*(x-2*y))'}";
    assert_second_order(OBLIQUE, &format!("grid.boundary={{all={side}}}"), [32, 64]);
}

#[test]
fn a_sphere_and_a_cylinder_spread_a_point_of_heat() {
    for (geometry, dimensions) in [("cylindrical", 2), ("spherical", 3)] {
        let kernel = format!("initial.u=(1+400*t)^(-{dimensions}/2)*exp(-100*x^2/(1+400*t))");
        assert_second_order(
            HEAT,
            &format!("grid.geometry={geometry} grid.boundary=outflow {kernel} time.end=0.01"),
            [64, 128],
        );
    }
}

#[test]
fn the_shortest_wave_decays() {
    let zigzag = "initial.u=cos(pi*floor(x/dx))*cos(pi*floor(y/dy)) time.end=0.1";
    assert!(largest(&run(OBLIQUE, zigzag), "u") < 1e-3);
}

#[test]
fn stiff_diffusion_takes_long_steps_and_mild_diffusion_those_of_the_waves() {
    let steps = |settings: &str| {
        run(HEAT, &format!("grid.cells=256 time.end=1 {settings}")).progress().steps
    };
    assert_eq!(steps("model.parameters={nu=1e-4,a=1}"), steps("model.parameters={nu=0,a=1}"));
    // Explicit steps would be 2νN² in number.
    assert!(steps("model.parameters={nu=0.8,a=1}") < 104_858 / 60);
}

#[test]
fn a_jump_spreads_without_a_ripple() {
    let held = run(HEAT, "initial.u=x<0.5 grid.boundary={left={u=1},right={u=0}} time.end=0.01");
    assert!(variable(&held, "u").diff(1, ndarray::Axis(0)).iter().all(|&rise| rise <= 0.0));
    for nu in [1e-5, 5e-3] {
        let settings =
            format!("initial.u=abs(x-0.3)<0.1 model.parameters={{a=1,nu={nu}}} time.end=0.05");
        let [least, most] = range(&variable(&run(HEAT, &settings), "u"));
        assert!(least > -1e-5 && most < 1.0 + 1e-5, "{nu}: {least} to {most}");
    }
}

#[test]
fn the_barenblatt_front_converges_and_stays_non_negative_unasked() {
    for flux in ["-ddx(u^2)", "-2*u*ddx(u)"] {
        let settings = format!("model.non_negative=[] model.diffusive_flux.u={flux}");
        assert_second_order("barenblatt", &settings, [100, 800]);
        let solver = assert_conserves(&case("barenblatt", &settings), None);
        assert_eq!(range(&variable(&solver, "u"))[0], 0.0);
    }
}

#[test]
fn heat_enters_a_medium_that_does_not_conduct_while_cold() {
    let marshak = "initial.u=0 grid.boundary={left={u=1},right={u=0}} time.end=0.5";
    // The front of `u_t = (u³u_x)_x` lies at 0.8706 √t, by an independent computation of the similarity solution.
    for flux in ["-u^3*ddx(u)", "-ddx(u^4/4)"] {
        let u = variable(
            &run(HEAT, &format!("{marshak} model.diffusive_flux.u={flux} grid.cells=128")),
            "u",
        );
        let front = u.iter().filter(|&&u| u > 0.01).count() as f64 / 128.0;
        assert_near(front, 0.8706 * 0.5_f64.sqrt(), 0.02);
    }
    // Nothing limits the first step, which must not pass over the pulse.
    let late =
        format!("{marshak} model.diffusive_flux.u=-ddx(u^4/4) grid.boundary.left.u=0.1<t<0.2");
    assert_near(
        run(HEAT, &late).totals()[0],
        run(HEAT, &format!("{late} time.max_step=1e-4")).totals()[0],
        0.02,
    );
}

#[test]
fn a_side_may_fix_a_value_a_flux_or_a_law_of_cooling() {
    let stokes =
        "initial.u=exp(-8*x)*cos(128*t-8*x) grid.boundary={all={u='exp(-8*x)*cos(128*t-8*x)'}}";
    assert_second_order(HEAT, stokes, [64, 256]);
    let heated = "initial.u=x^2+2*t grid.boundary={left='outflow',right={diffusive_flux={u=2}}} initial.exact=true";
    assert!(error_of(HEAT, heated, "u") < 1e-13);
    for biot in [1.0, 1e3] {
        let sides =
            format!("grid.boundary={{left={{u=1}},right={{diffusive_flux={{u='-{biot}*u'}}}}}}");
        let u =
            variable(&run(HEAT, &format!("initial.u=0 grid.cells=10 {sides} time.end=10")), "u");
        assert_near(u[9], 1.0 - 0.95 * biot / (1.0 + biot), 1e-9);
    }
}

#[test]
fn layers_of_a_field_conduct_in_series() {
    let layers =
        "fields.k=if(x<0.5,1,100) model.diffusive_flux.u=-k*ddx(u) grid.cells=20 initial.u=0";
    let u = variable(
        &run(HEAT, &format!("{layers} grid.boundary={{left={{u=1}},right={{u=0}}}} time.end=1")),
        "u",
    );
    assert_near(u[0], 1.0 - 0.025 / 0.505, 1e-12);
}

#[test]
fn an_equilibrium_of_diffusion_is_kept_and_a_false_one_is_noticed() {
    let steady = "grid.boundary={all={u=0}} initial={u='sin(pi*x)'} equilibrium.u=sin(pi*x)";
    for (heating, warnings) in [("pi^2*sin(pi*x)", 0), ("0", 1)] {
        let case = case(HEAT, &format!("{steady} model.source=['{heating}']"));
        let (start, end) = (case.solver(None).unwrap(), finish(&case));
        assert!(distance(&start.conserved(), &end.conserved()) < 1e-14);
        assert_eq!(end.warnings().len(), warnings);
    }
}

#[test]
fn a_negative_diffusivity_is_reported_with_its_place() {
    let refusal = |source, settings| case(source, settings).solver(None).unwrap_err().to_string();
    let at_start = refusal(HEAT, "model.diffusive_flux.u=-(1-2*(x>0.5))*ddx(u)");
    assert!(at_start.contains("(cell 32), the diffusivity = -1.0"), "{at_start}");
    let viscous = refusal("sod", "model.viscosity=0.5-rho");
    assert!(viscous.contains("the diffusivity = -"), "{viscous}");
    // Its diagonal is positive, and its eigenvalues are 3 and −1.
    let pair = "model.variables=['u','v'] model.flux=[0,0] model.diffusive_flux={u='-ddx(u+2*v)',v='-ddx(2*u+v)'}";
    assert!(refusal(HEAT, pair).contains("the diffusivity = -"));

    let later = case(HEAT, "model.diffusive_flux.u=-(1-100*t*(x>0.7))*ddx(u)");
    let error = later.solver(None).unwrap().advance_to(1.0).unwrap_err().to_string();
    assert!(
        error.contains("t = 0.0099")
            && error.contains("(cell 44)")
            && error.contains("diffusivity"),
        "{error}"
    );
}

#[test]
fn the_limit_does_not_depend_on_units() {
    let with = |unit: f64| {
        let fluxes = format!(
            "model.diffusive_flux={{u='-ddx(u+0.5*v/{unit:e})',v='-ddx(v+0.5*{unit:e}*u)'}}"
        );
        run(HEAT, &format!("model.variables=['u','v'] model.flux=[0,0] {fluxes}"))
    };
    let [plain, scaled] = [1.0, 1e12].map(with);
    assert_eq!(plain.progress().steps, scaled.progress().steps);
    assert!(distance(&variable(&plain, "u"), &variable(&scaled, "u")) < 1e-13);
}

/// [`OBLIQUE`] in Rust. It looks the same with x and y exchanged.
#[derive(Clone)]
struct Oblique {
    is_opaque: bool,
}

impl Model<1> for Oblique {
    fn variables(&self) -> [&'static str; 1] {
        ["u"]
    }

    fn flux<T: Real>(&self, [u]: [T; 1], _: [T; 1]) -> [T; 1] {
        [u.constant(0.0)]
    }

    fn speeds<T: Real>(&self, [u]: [T; 1]) -> Speeds<T> {
        Speeds::around(u.constant(0.0), u.constant(0.0))
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 1])> {
        (axis != Axis::Z).then(|| (self.clone(), [0]))
    }

    fn diffusive_flux<T: Real>(
        &self,
        [u]: [T; 1],
        _: [T; 3],
        _: T,
        gradient: &mut impl FnMut(T) -> [T; 3],
    ) -> [T; 1] {
        let [along, across, _] = gradient(if self.is_opaque { u.apply(|u| u, |_| 1.0) } else { u });
        [-along - across * 0.9]
    }
}

#[test]
fn a_model_in_rust_is_the_same_as_in_formulas() {
    let typed =
        case(OBLIQUE, "grid.boundary={all={u=0,diffusive_flux={u='x+u/10'}}} grid.cells=[12,17]");
    for is_opaque in [false, true] {
        let influx =
            SideValues::varying(["u"], |[x, ..], _, inside, flux| flux[0] = x + inside[0] / 10.0);
        let mut solver = Solver::builder(
            System::new(Oblique { is_opaque }),
            Grid::new([(0.0..1.0, 12), (0.0..1.0, 17)]).unwrap(),
        )
        .boundary(Boundary::Influx(influx, Box::new(Boundary::Fixed(vec![0.0]))))
        .averages(|[x, y, _], u| u[0] = (2.0 * PI * (x - 2.0 * y)).sin())
        .unwrap();
        solver.advance_to(0.01).unwrap();
        assert!(distance(&solver.conserved(), &finish(&typed).conserved()) < 1e-12);
    }
}
