//! Stiff relaxation: the diffusion that it leaves, on cells of any width.

use std::f64::consts::TAU;

use hllx_case::Case;
use hllx_core::{Model, Real, SourceStep, Speeds};
use hllx_integrate::{Boundary, Grid, Solver, Splitting, System};

use crate::determinism::assert_same_bits;
use crate::order::{SMOOTH_MOMENTS, self_convergence};
use crate::support::*;

/// `u` diffuses with `D = 1/(3 sigma)`, and all of it drifts at `(w, w/2)`.
const P1: &str = r#"
    grid = { x = [0, 1], cells = 64, boundary = "periodic" }
    initial.u = "cos(2*pi*x)"
    time.end = 1
    [model]
    name = "custom"
    variables = ["u", "f", "g"]
    parameters = { sigma = 64000, w = 0 }
    flux = ["f + w*u", "u/3 + w*f", "w*g"]
    flux_y = ["g + w/2*u", "w/2*f", "u/3 + w/2*g"]
    speeds = ["w - 3^-0.5", "w + 3^-0.5"]
    speeds_y = ["w/2 - 3^-0.5", "w/2 + 3^-0.5"]
    source = ["0", "-sigma*f", "-sigma*g"]
"#;

const PLANE: &str = "grid.y=[0,1] grid.cells=[64,64] time.end=0.3";
const STRIP: &str = "grid.y=[0,0.0625] grid.cells=[64,4]";

/// Jin and Xin's (1995) system, whose limit has the flux `a u + b u²/2`.
const JIN_XIN: &str = r#"
    grid = { x = [0, 1], cells = 64, boundary = "periodic" }
    initial = { u = "0.5 + 0.2*sin(2*pi*x)", v = "(0.5 + 0.2*sin(2*pi*x))^2/2" }
    time.end = 0.3
    [model]
    name = "custom"
    variables = ["u", "v"]
    parameters = { k = 1e9, a = 0, b = 1 }
    flux = ["v", "u"]
    speeds = [-1, 1]
    source = ["0", "k*(a*u + b*u^2/2 - v)"]
"#;

fn deviation(solver: &Solver, name: &str) -> f64 {
    variable(solver, name).std(0.0)
}

/// The diffusivity with which a wave in one variable decays, if it has so many `periods` along the axes together.
fn diffusivity(case: &Case, name: &str, periods: f64) -> f64 {
    let (start, end) = (case.solver(None).unwrap(), finish(case));
    assert_eq!(end.warnings(), [""; 0]);
    (deviation(&start, name) / deviation(&end, name)).ln() / (case.end_time() * periods * TAU * TAU)
}

/// Widths of a cell in mean free paths, each with the speed of the gas.
const WIDTHS: [(f64, f64); 6] =
    [(3.0, 0.0), (10.0, 0.0), (100.0, 0.0), (1000.0, 0.0), (10.0, 0.5), (100.0, 0.5)];

#[test]
fn radiation_diffuses_as_it_should_along_an_axis_and_across_the_grid() {
    for (width, speed) in WIDTHS {
        let settings = format!("model.parameters={{sigma={},w={speed}}}", 64.0 * width);
        let oblique = format!("{settings} {PLANE} initial.u=cos(2*pi*(x+y))");
        for (settings, periods) in [(settings, 1.0), (oblique, 2.0)] {
            assert_near(
                diffusivity(&case(P1, &settings), "u", periods),
                1.0 / (192.0 * width),
                0.03,
            );
        }
    }
}

/// The amplitude obeys the telegraph equation `a'' + σa' + k²a/3 = 0`.
#[test]
fn a_thin_medium_follows_the_telegraph_equation() {
    for sigma in [0.64, 6.4] {
        let (half, start) = (0.5 * sigma, deviation(&run(P1, "time.end=0"), "u"));
        let frequency = (TAU * TAU / 3.0 - half * half).sqrt();
        let exact = (-half).exp() * (frequency.cos() + half / frequency * frequency.sin());
        let solver = run(P1, &format!("model.parameters.sigma={sigma}"));
        assert_near(deviation(&solver, "u") / start, exact.abs(), 3e-3);
    }
}

#[test]
fn moments_have_the_viscosity_and_the_conductivity_of_their_collisions() {
    for (width, speed) in WIDTHS {
        let tau = 1.0 / (64.0 * width);
        let shear = format!("model.relaxation_time={tau} grid.cells=64 initial.vx={speed}");
        let heat = format!("model.parameters.tau={tau} initial.u={speed}");
        let solid = format!(
            "model.parameters.mu={tau} grid.cells=64 initial.v1={speed} initial.v2=1e-3*sin(2*pi*x) time.end=1"
        );
        for (case, name) in [
            (case(stored!("dense-shear"), &shear), "vy"),
            (case(stored!("dense-shear"), &format!("{shear} {STRIP}")), "vy"),
            (case(stored!("gpr"), &solid), "v2"),
        ] {
            assert_near(diffusivity(&case, name, 1.0), tau, 0.03);
        }
        // The sound that the first instants give off is small in the entropy.
        let entropy = |end: f64| {
            let solver = run(stored!("five-moments"), &format!("{heat} time.end={end}"));
            (variable(&solver, "theta").sqrt() / variable(&solver, "rho")).std(0.0)
        };
        assert_near((entropy(0.0) / entropy(1.0)).ln() / (TAU * TAU), tau, 0.03);
    }
}

#[test]
fn a_thick_slab_spreads_by_its_diffusion_alone() {
    let variance = |settings| {
        let solver = run(stored!("thick-slab"), settings);
        let (u, x) = (variable(&solver, "u0"), solver.grid().extents()[0].centres());
        (&u * &x * &x).sum() / u.sum()
    };
    assert_near(variance("") - variance("time.end=0"), 2.0 * 2.0 / 3e4, 1e-3);
}

#[test]
fn smooth_flow_converges_at_second_order_at_any_stiffness() {
    for tau in [1.0, 1e-2, 1e-4, 1e-12] {
        let cooling = format!(
            "model={{name='euler',potential='0.1*sin(2*pi*x)',source.E='(rho-p)*p/{tau}'}}"
        );
        let gas = format!("{cooling} initial={{rho='1+0.2*sin(2*pi*x)',p='1+0.2*sin(2*pi*x)'}}");
        for (source, settings, name) in [
            (SMOOTH_MOMENTS, format!("model.relaxation_time={tau}"), "rho"),
            (JIN_XIN, format!("model.parameters.k={}", 1.0 / tau), "u"),
            (SMOOTH_MOMENTS, gas, "rho"),
        ] {
            let order = self_convergence(source, &settings, 50, name);
            assert!(order > 1.85, "{order} with {settings}");
        }
    }
}

#[test]
fn a_front_of_the_limit_hardly_overshoots() {
    for (a, b, left, right) in
        [(0.0, 1.0, 1.0, 0.0), (0.0, 1.0, 0.8, -0.8), (0.0, 1.0, 0.9, 0.5), (0.5, 0.0, 1.0, 0.0)]
    {
        let [left_flux, right_flux] = [left, right].map(|u: f64| a * u + 0.5 * b * u * u);
        let settings = format!(
            "model.parameters={{k=1e9,a={a},b={b}}} grid={{x=[-1,1],cells=200}} time.end=1 \
             initial={{u='if(x<0,{left},{right})',v='if(x<0,{left_flux},{right_flux})'}}"
        );
        let [least, most] = range(&variable(&run(JIN_XIN, &settings), "u"));
        assert!(
            (most - left).max(right - least) < 0.015 * (left - right),
            "{settings}: {least} to {most}"
        );
    }
}

#[test]
fn no_small_wave_grows_in_a_hundred_thousand_steps() {
    for (k, a) in [(0.3, 0.5), (3.0, 0.95), (1e3, 0.8), (1e9, 0.0), (1e9, 0.95)] {
        let noise = "1e-6*mod(43758.5453*sin(129.898*floor(x)),1)";
        let settings = format!(
            "model.parameters={{k={k},a={a},b=0}} grid.x=[0,64] time.end=9e4 initial={{u='{noise}',v='{a}*{noise}'}}"
        );
        let case = case(JIN_XIN, &settings);
        let (start, end) = (case.solver(None).unwrap(), finish(&case));
        assert!(
            end.progress().steps >= 100_000 && deviation(&end, "u") < 0.5 * deviation(&start, "u"),
            "{settings}"
        );
    }
}

#[test]
fn a_decay_of_any_rate_and_size_takes_one_step() {
    let [moments, tiny] =
        [stored!("stiff-decay"), stored!("tiny-decay")].map(|source| run(source, ""));
    for solver in [&moments, &tiny] {
        assert_eq!((solver.progress().steps, solver.progress().retaken_steps), (1, 0));
    }
    assert!(largest(&moments, "f3") < 1e-10 && largest(&tiny, "f") == 0.0);
}

/// The rain on the slope above a point flows past it, at the depth that Manning's law gives.
#[test]
fn typed_friction_finds_its_balance_and_resumes_to_the_same_bits() {
    let case = case(stored!("typed-friction"), "");
    let solver = finish(&case);
    let [h, vx] = ["h", "vx"].map(|name| variable(&solver, name)[75]);
    assert_near(h * vx, 377.5 * 0.05 / 3600.0, 1e-3);
    assert_near(h, (h * vx * 0.1 / 0.05_f64.sqrt()).powf(0.6), 5e-3);
    // No pond stands before the outflow.
    assert!(largest(&solver, "h") < 0.033, "{}", largest(&solver, "h"));

    // It starts dry, and so is coupled only later.
    let mut resumed = case.solver(None).unwrap();
    assert!(!resumed.progress().is_coupled && solver.progress().is_coupled);
    for steps in [5, 20, 70] {
        (0..steps).for_each(|_| resumed.step_towards(case.end_time()).unwrap());
        resumed =
            case.builder().resume(resumed.conserved().to_owned(), resumed.progress()).unwrap();
    }
    resumed.advance_to(case.end_time()).unwrap();
    assert_same_bits(&resumed, &solver, "resumed");
}

#[test]
fn a_wall_lets_nothing_through_under_a_source_that_its_mirror_would_reverse() {
    let text = "model = { name = 'euler', source = { rho_vx = '-rho - 1e3*rho*vx', E = '-rho*vx' } }\n\
                grid = { x = [0, 1], cells = 50, boundary = 'wall' }\ninitial = { rho = 1, p = 1 }\ntime.end = 2";
    assert!(assert_conserves(&case(text, ""), Some(&[0])).progress().is_coupled);
}

#[track_caller]
fn assert_warns(solver: &Solver, parts: &[&str]) {
    let warnings = solver.warnings();
    assert!(
        warnings.len() == 1 && parts.iter().all(|part| warnings[0].contains(part)),
        "{warnings:?}"
    );
}

#[test]
fn the_step_is_unsplit_only_for_a_stiff_source_that_leaves_a_diffusion() {
    let start = |settings: &str| case(P1, &format!("{STRIP} {settings}")).solver(None).unwrap();
    let hidden = "model.source=['0','-sigma*f','-1e9*sigma*g']";
    for solver in [start(""), start(hidden)] {
        assert!(solver.scheme().splitting == Some(Splitting::None) && solver.note().is_some());
    }
    for settings in ["model.parameters.sigma=1", "model.source=['-sigma*u','-sigma*f','-sigma*g']"]
    {
        let solver = start(settings);
        assert_eq!(
            (solver.scheme().splitting, solver.note(), solver.warnings()),
            (None, None, Vec::new())
        );
    }
    assert_warns(
        &start("scheme.splitting=strang"),
        &["is split", "times too strong", "splitting = \"none\""],
    );
    assert_warns(&start("scheme.integrator=heun"), &["is split", "hancock"]);
}

#[test]
fn a_scheme_that_diffuses_more_than_the_source_says_so() {
    assert_warns(&run(P1, MUSCL), &["own diffusion of `u`", "parabola"]);
    assert_warns(
        &run(P1, "grid.cells=12 model.parameters.sigma=1e6"),
        &["own diffusion", "finer cells"],
    );
    assert_eq!(run(stored!("dense-shear"), "model.relaxation_time=0").warnings(), [""; 0]);
}

/// The telegraph equation, whose source is stated as rates or else integrated here.
#[derive(Clone)]
struct Telegraph {
    rate: f64,
    states_rates: bool,
}

impl Model<2> for Telegraph {
    fn variables(&self) -> [&'static str; 2] {
        ["u", "f"]
    }

    fn flux<T: Real>(&self, [u, f]: [T; 2], _: [T; 2]) -> [T; 2] {
        [f, u]
    }

    fn speeds<T: Real>(&self, [u, _]: [T; 2]) -> Speeds<T> {
        Speeds::around(u.constant(0.0), u.constant(1.0))
    }

    fn source_rates<T: Real>(&self, [u, f]: [T; 2], _: [T; 2], _: [T; 3], _: T) -> [T; 2] {
        [u.constant(0.0), if self.states_rates { f * -self.rate } else { u.constant(0.0) }]
    }

    fn has_source(&self) -> bool {
        !self.states_rates
    }

    fn apply_source<T: Real>(&self, [u, f]: [T; 2], step: &SourceStep<T>) -> [T; 2] {
        [u, f * (-self.rate * step.duration).exp()]
    }
}

#[test]
fn a_rust_model_is_coupled_if_it_states_its_rates_and_else_is_told_to() {
    let [stated, coded] = [true, false].map(|states_rates| {
        let (system, grid) = (
            System::new(Telegraph { rate: 6400.0, states_rates }),
            Grid::new([(0.0..1.0, 64)]).unwrap(),
        );
        assert!(system.has_source());
        let builder = Solver::builder(system, grid).boundary(Boundary::Periodic);
        builder.averages(|[x, ..], state| state[0] = (TAU * x).cos()).unwrap()
    });
    assert_warns(&coded, &["is split", "source_rates"]);
    let (start, mut solver) = (deviation(&stated, "u"), stated);
    solver.advance_to(1.0).unwrap();
    assert_near((start / deviation(&solver, "u")).ln(), TAU * TAU / 6400.0, 0.01);
}
