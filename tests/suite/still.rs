//! Work that is spared or shared changes no bit.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hllx_core::{Axis, Model, Real, Speeds};
use hllx_integrate::{Boundary, Grid, Solver, System};

use crate::determinism::{after, assert_same_bits};
use crate::support::{FIRST_ORDER, MUSCL, case, stored};
use hllx_integrate::internal::skipping;

#[test]
fn skipping_changes_no_bit() {
    let cases = [
        ("mhd-tube", "grid.cells=1003"),
        ("mhd-tube", FIRST_ORDER),
        ("sod", "scheme.integrator=ssprk3"),
        ("sod", "scheme.order=5"),
        ("sod", "model.gravity=1 grid.boundary=wall"),
        ("sod", "grid.y=[0,1] grid.cells=[90,41] scheme.flux=hllc"),
        ("sod", "model.potential=x>0.8 model.tracers=dye"),
        ("woodward-colella", "scheme.limiter=none"),
        ("noh", ""),
        ("vacuum", "grid.y=[0,1] grid.cells=[70,12]"),
        ("r13-tube", "model.relaxation_time=0.1"),
        ("burgers", "grid.boundary={left={u='3*sin(9*t)'},right='outflow'}"),
        ("buckley-leverett", ""),
        ("dam-break", "model.bed=0.1*(x>0.7) model.manning=0.03"),
        (stored!("dry-island"), ""),
        ("ten-moment", ""),
        ("speed-limit", ""),
        ("air-and-water", ""),
        ("double-mach", "grid.cells=[80,40]"),
        ("shock-bubble", "grid.cells=[23,67] grid.solid=x+y<0.3"),
        ("magnetised-blast", "grid.cells=[43,117]"),
        ("sedov", "grid.cells=[35,26,41] scheme.limiter=mc"),
    ];
    for (name, settings) in cases {
        let case = case(name, settings);
        let [skipped, whole] =
            [true, false].map(|skips| after(12, &case, skipping(case.builder(), skips)));
        assert_same_bits(&skipped, &whole, &format!("{name} {settings}"));
    }
}

/// A side in pieces gives each line ghosts of its own. The blast in a void needs the safeguard in some lines.
#[test]
fn lines_side_by_side_may_share_their_ghosts() {
    let void = "initial={rho=1,p=1e-3,vy='(abs(x-0.3)<0.1)*(3*sign(y-0.5)+x)'} scheme.limiter=none";
    for (name, settings, sides, needs_safeguard) in [
        ("orszag-tang", "", [Boundary::Outflow, Boundary::Wall], false),
        (
            "orszag-tang",
            "scheme.flux=hlld scheme.limiter=van-leer",
            [Boundary::Wall, Boundary::Wall],
            false,
        ),
        ("quadrants", MUSCL, [Boundary::Fixed(vec![1.0, 0.0, 4.0, 1.0]), Boundary::Outflow], false),
        ("quadrants", void, [Boundary::Wall, Boundary::Outflow], true),
    ] {
        let case = case(name, &format!("grid.cells=[77,70] {settings}"));
        let in_pieces = sides.clone().map(|side| Boundary::when(|_, _| true, side.clone(), side));
        let [shared, own] = [sides, in_pieces]
            .map(|[lower, upper]| after(12, &case, case.builder().ends(Axis::Y, lower, upper)));
        assert_same_bits(&shared, &own, &format!("{name} {settings}"));
        assert!(!needs_safeguard || shared.progress().safeguarded_faces > 0);
    }
}

#[test]
fn lines_go_side_by_side_on_a_grid_of_any_shape() {
    let ripple = "initial={rho='2+sin(9*x+7*y+5*z)',vy='x',vz='y',p=1}";
    for cells in ["[9,330,8]", "[13,1,70]", "[8,33,2]", "[17,8,29]", "[75,2,5]", "[1,15,37]"] {
        let case = case("sedov", &format!("grid.cells={cells} {ripple}"));
        let in_pieces = Boundary::when(|_, _| true, Boundary::Wall, Boundary::Wall);
        let [shared, own] =
            [Boundary::Wall, in_pieces].map(|side| after(2, &case, case.builder().boundary(side)));
        assert_same_bits(&shared, &own, cells);
    }
}

/// Sound, which counts the points at which its flux is taken.
#[derive(Clone, Default)]
struct Counted(Arc<AtomicUsize>);

impl Model<3> for Counted {
    fn variables(&self) -> [&'static str; 3] {
        ["p", "u", "v"]
    }

    fn flux<T: Real>(&self, [p, u, _]: [T; 3], _: [T; 3]) -> [T; 3] {
        let count = |u| {
            self.0.fetch_add(1, Relaxed);
            u
        };
        [u.apply(count, |_| 1.0), p, p.constant(0.0)]
    }

    fn speeds<T: Real>(&self, [p, ..]: [T; 3]) -> Speeds<T> {
        Speeds::around(p.constant(0.0), p.constant(1.0))
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 3])> {
        (axis != Axis::Z).then(|| (self.clone(), axis.exchange(&[1])))
    }
}

#[test]
fn a_small_disturbance_costs_a_small_share_of_the_work() {
    for grid in [Grid::new([(-1.0..1.0, 4000)]), Grid::new([(-1.0..1.0, 200), (-1.0..1.0, 200)])] {
        let grid = grid.unwrap();
        let [skipped, whole] = [true, false].map(|skips| {
            let model = Counted::default();
            let builder =
                skipping(Solver::builder(System::new(model.clone()), grid.clone()), skips);
            let pulse =
                |[x, y, _]: [f64; 3], state: &mut [f64]| state[0] = f64::from(x.hypot(y) < 0.05);
            let mut solver = builder.averages(pulse).unwrap();
            model.0.store(0, Relaxed);
            (0..4).for_each(|_| solver.step_towards(1.0).unwrap());
            model.0.load(Relaxed)
        });
        assert!(5 * skipped < whole, "{skipped} of {whole} points");
    }
}
