//! Random combinations of models, schemes, terms and sides, against the invariants that all of them keep.

use std::num::NonZeroUsize;

use fastrand::Rng;
use hllx_case::Case;
use hllx_core::VectorWidth;
use ndarray::Axis;

use crate::determinism::{after, assert_same_bits};
use crate::support::{FIFTH_ORDER, case, distance, mirrored};
use hllx_integrate::internal::skipping;

const STEPS: u64 = 6;

/// Data that are even in x. Each flow has a wave and a jump.
const DEFINE: &str = "w = 'cos(3*x)*sin(1 + 2*y)', j = 'abs(x) + 0.3*y > 0.6'";

const SOUND: &str = "name = 'custom', variables = ['rho', 'vx', 'vy'], define.K = '1 + 3*(abs(x) + y > 0.9)', \
    flux = ['K*vx', 'rho', '0'], speeds = ['-sqrt(K)', 'sqrt(K)'], odd_at_wall = ['vx'], \
    flux_y = ['K*vy', '0', 'rho'], speeds_y = ['-sqrt(K)', 'sqrt(K)'], odd_at_wall_y = ['vy']";

/// Water whose pressure is a product.
const LAYER: &str = "name = 'custom', variables = ['rho', 'vx', 'vy'], positive = ['rho'], mass = 'rho', \
    flux = ['vx', 'vx^2/rho', 'vx*vy/rho'], products = ['0', 'rho*d(rho)', '0'], odd_at_wall = ['vx'], \
    flux_y = ['vy', 'vx*vy/rho', 'vy^2/rho'], products_y = ['0', '0', 'rho*d(rho)'], odd_at_wall_y = ['vy'], \
    speeds = ['vx/rho - sqrt(rho)', 'vx/rho + sqrt(rho)'], speeds_y = ['vy/rho - sqrt(rho)', 'vy/rho + sqrt(rho)']";

const SHAPES: [&str; 7] = [
    "",
    "",
    "",
    "scheme.reconstruction=constant",
    "scheme.reconstruction=muscl scheme.limiter=van-leer",
    "scheme.integrator=heun",
    "scheme.integrator=ssprk3 scheme.reconstruction=parabolic",
];

/// A problem on [−1, 1] × [0, 1] that is its own mirror image in x.
struct Combination {
    model: &'static str,
    /// Its terms and its scheme.
    settings: String,
    /// Its initial data, and the same at rest.
    flow: String,
    rest: &'static str,
    /// What its sides may be besides walls and periodic.
    open: [&'static str; 3],
    /// Whether a force disturbs a state at rest.
    is_pulled: bool,
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

impl Combination {
    fn draw(rng: &mut Rng) -> Self {
        const GAS: [&str; 3] = ["'outflow'", "{rho=1,p=1}", "{rho='1+t',others='outflow'}"];
        const WATER: [&str; 3] = ["'outflow'", "{h=1}", "{h='1+t',others='outflow'}"];
        const TYPED: [&str; 3] = ["'outflow'", "{rho=1}", "{rho='1+t',others='outflow'}"];
        const GRAVITY: &str = "model.gravity=[0,-1]";
        const POTENTIAL: &str = "model.potential=0.3*cos(3*x)*y";
        const TRACERS: &str = "model.tracers=['a','b'] initial.a=abs(x)<0.4 initial.b=y";
        const SOLID: &str = "grid.solid=abs(abs(x)-0.4-0.2*y)<0.1";
        let (model, flow, rest, open, terms, fluxes): (_, _, _, _, &[_], &[_]) =
            match rng.usize(..8) {
                0 | 1 => (
                    "name = 'euler', gamma = 1.4",
                    "rho = '1 + w/3 + j', p = '1 + w/5'",
                    "rho = 1, p = 1",
                    GAS,
                    &[GRAVITY, POTENTIAL, TRACERS, SOLID],
                    &["hllc", "roe"],
                ),
                2 => (
                    "name = 'mhd', gamma = 1.4",
                    "rho = '1 + w/3 + j', p = 1, Bz = '1 + w'",
                    "rho = 1, p = 1, Bz = 1",
                    GAS,
                    &[GRAVITY, POTENTIAL, TRACERS, SOLID],
                    &["hlld"],
                ),
                3 => (
                    "name = 'r13'",
                    "rho = '1 + w/9', p = '1 + j/9'",
                    "rho = 1, p = 1",
                    GAS,
                    &[GRAVITY, POTENTIAL, TRACERS, SOLID],
                    &[],
                ),
                4 | 5 => (
                    "name = 'shallow-water'",
                    "h = 'max(0, w) + j/4'",
                    "surface = 0.25",
                    WATER,
                    &["model.bed=0.3*cos(3*x)+0.2*(y>0.5)", "model.manning=0.05", TRACERS, SOLID],
                    &[],
                ),
                6 => (SOUND, "rho = 'w + j'", "rho = 1", TYPED, &[SOLID], &[]),
                _ => (LAYER, "rho = '1 + w/3 + j'", "rho = 1", TYPED, &[TRACERS, SOLID], &[]),
            };
        let terms: Vec<_> = terms.iter().copied().filter(|_| rng.bool()).collect();
        let has_bed = terms.iter().any(|term| term.starts_with("model.bed"));
        let fluxes =
            [&["hllx-omega", "hllx-omega", "hllx-omega", "hll", "force", "musta1"], fluxes]
                .concat();
        Self {
            model,
            settings: format!(
                "{} {} scheme.flux={} scheme.splitting={}",
                terms.join(" "),
                pick(rng, &SHAPES),
                pick(rng, &fluxes),
                pick(rng, &["strang", "none"])
            ),
            flow: format!("{flow}, vx = '0.2*sin(4*x)', vy = '0.2*w'"),
            rest: if open == WATER && !has_bed { "h = 1" } else { rest },
            open,
            is_pulled: terms.contains(&GRAVITY) || terms.contains(&POTENTIAL),
        }
    }

    /// The same with a stiff source that keeps the mass and the state at rest, under a scheme that couples it.
    fn relaxing(mut self, rng: &mut Rng) -> Self {
        let rate = format!("{}*(1+y*abs(x))", pick(rng, &["200", "1e8"]));
        let drag =
            |[x, y]: [&str; 2], more: &str| [x, y].map(|name| format!("-{rate}*{name}*({more})"));
        let more = pick(rng, &["1", "1+vx^2+vy^2"]);
        let source = match self.model.split('\'').nth(1) {
            Some("euler" | "mhd") => format!("source.E={rate}*(1-p)*({more})"),
            Some("r13") => format!("relaxation_time={}", pick(rng, &["0", "1e-3"])),
            Some("shallow-water") => {
                let [x, y] = drag(["h_vx", "h_vy"], more);
                format!("source={{h_vx='{x}',h_vy='{y}'}}")
            }
            _ => format!("source=['0','{}']", drag(["vx", "vy"], more).join("','")),
        };
        let settings = self
            .settings
            .split(' ')
            .filter(|key| !key.contains("integrator") && !key.contains("strang"));
        self.settings = format!("{} model.{source}", Vec::from_iter(settings).join(" "));
        self
    }

    /// The same at fifth order.
    fn at_fifth_order(mut self) -> Self {
        let is_kept = |key: &&str| !key.starts_with("scheme.") || key.starts_with("scheme.flux");
        let settings = self.settings.split(' ').filter(is_kept).chain([FIFTH_ORDER]);
        self.settings = Vec::from_iter(settings).join(" ");
        self
    }

    /// The `sides` are those along x and those along y.
    fn case(&self, initial: &str, [x, y]: [&str; 2], cells: [usize; 2]) -> Case {
        let text = format!(
            "model = {{ {} }}\ninitial = {{ define = {{ {DEFINE} }}, {initial} }}\ntime.end = 1\n\
             grid = {{ x = [-1, 1], y = [0, 1], cells = {cells:?}, \
             boundary = {{ left = {x}, right = {x}, bottom = {y}, top = {y} }} }}",
            self.model
        );
        println!("{text}\n{}", self.settings);
        case(&text, &self.settings)
    }

    fn closed_sides(rng: &mut Rng) -> [&'static str; 2] {
        [(); 2].map(|()| pick(rng, &["'wall'", "'periodic'"]))
    }

    fn any_sides(&self, rng: &mut Rng) -> [&'static str; 2] {
        Self::closed_sides(rng).map(|closed| pick(rng, &[&[closed][..], &self.open].concat()))
    }
}

/// Lines along y run side by side from 32 cells along x on.
fn cells(rng: &mut Rng) -> [usize; 2] {
    [pick(rng, &[6, 22, 44]), pick(rng, &[2, 9, 70])]
}

/// Every fifth problem is tested again with a stiff source, and every eighth of all those at fifth order.
fn for_each(seeds: std::ops::Range<u64>, test: impl Fn(&mut Rng, Combination)) {
    let stiff = seeds.clone().step_by(5).map(|seed| (seed, true));
    for (seed, is_stiff) in seeds.map(|seed| (seed, false)).chain(stiff) {
        for is_fifth_order in [false, true].into_iter().filter(|&is| !is || seed % 8 == 2) {
            let rng = &mut Rng::with_seed(seed);
            let combination = Combination::draw(rng);
            let combination = if is_stiff { combination.relaxing(rng) } else { combination };
            test(rng, if is_fifth_order { combination.at_fifth_order() } else { combination });
        }
    }
}

#[test]
fn a_closed_box_keeps_its_mass_and_its_tracers() {
    for_each(0..80, |rng, problem| {
        let case = problem.case(&problem.flow, Combination::closed_sides(rng), cells(rng));
        let [start, end] = [0, STEPS].map(|steps| after(steps, &case, case.builder()));
        let is_kept = |name: &str| ["rho", "h", "a", "b"].contains(&name);
        for (k, name) in start.variables().iter().enumerate().filter(|(_, name)| is_kept(name)) {
            assert!((end.totals()[k] - start.totals()[k]).abs() < 1e-14, "{name}");
        }
    });
}

#[test]
fn what_is_at_rest_stays_so() {
    for_each(100..180, |rng, mut problem| {
        if problem.is_pulled {
            // Any state is kept if it is stated as the equilibrium.
            problem.settings += &format!(" equilibrium={{{}}}", problem.rest.replace(' ', ""));
        }
        let sides = Combination::closed_sides(rng).map(|closed| pick(rng, &[closed, "'outflow'"]));
        let case = problem.case(problem.rest, sides, cells(rng));
        let [start, end] = [0, STEPS].map(|steps| after(steps, &case, case.builder()));
        // The scheme's own dissipation may spread a tracer, but moves no fluid.
        let fluid = ..start.variables().iter().take_while(|name| *name != "a").count();
        let [start, end] =
            [&start, &end].map(|solver| solver.conserved().slice_axis_move(Axis(0), fluid.into()));
        assert!(distance(&start, &end) < 1e-14, "{}", distance(&start, &end));
    });
}

#[test]
fn a_mirror_image_stays_one() {
    for_each(200..280, |rng, problem| {
        let case = problem.case(&problem.flow, problem.any_sides(rng), cells(rng));
        let solver = after(STEPS, &case, case.builder());
        let is_odd =
            |k: &usize| ["vx", "pxy", "pxz", "qx", "Bx"].contains(&&*solver.variables()[*k]);
        let odd: Vec<_> = (0..solver.variables().len()).filter(is_odd).collect();
        assert_eq!(distance(&mirrored(&solver, 2, &odd), &solver.conserved()), 0.0);
    });
}

#[test]
fn a_restart_without_skipping_at_another_width_has_the_same_bits() {
    for_each(300..380, |rng, problem| {
        let case = problem.case(&problem.flow, problem.any_sides(rng), cells(rng));
        let half = after(STEPS / 2, &case, case.builder());
        // The baseline is interpreted, and would take a minute over the substeps of a stiff source, or over seven stages.
        let widths = if half.progress().is_coupled || problem.settings.contains(FIFTH_ORDER) {
            vec![VectorWidth::default()]
        } else {
            VectorWidth::available()
        };
        let builder = skipping(case.builder(), false).vector_width(pick(rng, &widths));
        let mut resumed = builder.resume(half.conserved().to_owned(), half.progress()).unwrap();
        (0..STEPS / 2).for_each(|_| resumed.step_towards(1e3).unwrap());
        assert_same_bits(&resumed, &after(STEPS, &case, case.builder()), "resumed");
    });
}

/// With more threads the bundles are smaller, and so other lines run side by side.
#[test]
fn threads_change_no_bit() {
    for_each(400..412, |rng, problem| {
        let case = problem.case(&problem.flow, problem.any_sides(rng), [45, 900]);
        let [alone, shared] = [1, 3].map(|threads| {
            after(2, &case, case.builder().threads(NonZeroUsize::new(threads).unwrap()))
        });
        assert_eq!(shared.threads(), 3);
        assert_same_bits(&shared, &alone, "threads");
    });
}
