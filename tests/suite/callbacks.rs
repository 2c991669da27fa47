//! Models whose code cannot be recorded, and is called back.

use hllx_core::{Axis, Model, Real, Speeds};
use hllx_flux::Flux;
use hllx_integrate::{Boundary, Grid, Scheme, Solver, System};

use crate::support::{distance, largest};

/// How a model finds a product of two numbers.
#[derive(Clone, Copy)]
enum Way {
    Recorded,
    /// On plain numbers, one of which is the cleaning speed.
    Plain,
    Closure,
}

/// A field that the flow `(1, 0.5)` carries, with a potential that cleans its divergence.
#[derive(Clone)]
struct Carried {
    flow: [f64; 2],
    cleaning_speed: f64,
    way: Way,
}

impl Carried {
    /// Twice the cleaning speed times a `value`.
    fn cleaned<T: Real>(&self, value: T) -> T {
        let speed = self.cleaning_speed;
        match self.way {
            Way::Recorded => value * speed * 2.0,
            Way::Plain => value * (2.0 * speed),
            Way::Closure => value.apply(|value| 2.0 * speed * value, |_| 2.0 * speed),
        }
    }
}

impl Model<3> for Carried {
    fn variables(&self) -> [&'static str; 3] {
        ["Bx", "By", "psi"]
    }

    fn flux<T: Real>(&self, [bx, by, psi]: [T; 3], _: [T; 3]) -> [T; 3] {
        [self.cleaned(psi) * 0.5, by * self.flow[0] - bx * self.flow[1], self.cleaned(bx) * 0.5]
    }

    fn speeds<T: Real>(&self, [bx, ..]: [T; 3]) -> Speeds<T> {
        Speeds::around(bx.constant(0.0), bx.constant(1.0))
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 3])> {
        let mut turned = self.clone();
        turned.flow.swap(0, axis.index().min(1));
        (axis != Axis::Z).then(|| (turned, axis.exchange(&[0])))
    }

    fn cleaning_potential(&self) -> Option<usize> {
        Some(2)
    }

    fn set_cleaning_speed(&mut self, speed: f64) {
        self.cleaning_speed = speed;
    }

    fn resolve_cleaning<T: Real>(&self, left: [T; 3], right: [T; 3]) -> ([T; 3], [T; 3]) {
        let (forward, backward) = (left[0] + left[2], right[0] - right[2]);
        let (bx, psi) = ((forward + backward) * 0.5, (forward - backward) * 0.5);
        ([bx, left[1], psi], [bx, right[1], psi])
    }
}

/// A bump in `Bx`, which is mostly divergence.
fn bump(way: Way, scheme: Scheme) -> Solver {
    let system = System::new(Carried { flow: [1.0, 0.5], cleaning_speed: 0.0, way });
    let grid = Grid::new([(-1.0..1.0, 24), (-1.0..1.0, 20)]).unwrap();
    let builder = Solver::builder(system, grid).scheme(scheme).boundary(Boundary::Periodic);
    let mut solver =
        builder.averages(|[x, y, _], state| state[0] = (-9.0 * (x * x + y * y)).exp()).unwrap();
    solver.advance_to(0.5).unwrap();
    solver
}

#[test]
fn a_model_may_compute_with_its_cleaning_speed() {
    for scheme in [Scheme::first_order(Flux::default()), Scheme::default()] {
        let recorded = bump(Way::Recorded, scheme);
        // Only the cleaning waves make a potential.
        assert!(largest(&recorded, "psi") > 0.01);
        for way in [Way::Plain, Way::Closure] {
            let distance = distance(&bump(way, scheme).conserved(), &recorded.conserved());
            assert!(distance < 1e-13, "{distance}");
        }
    }
}

/// Carries `u` at speed 1, and finds its primitive variable `2 u` by a closure. Its source is `−rate · 2 u`.
#[derive(Clone)]
struct Doubled {
    rate: Option<f64>,
}

impl Model<1> for Doubled {
    fn variables(&self) -> [&'static str; 1] {
        ["w"]
    }

    fn to_primitive<T: Real>(&self, [u]: [T; 1]) -> [T; 1] {
        [u.apply(|u| 2.0 * u, |_| 2.0)]
    }

    fn to_conserved<T: Real>(&self, [w]: [T; 1]) -> [T; 1] {
        [w * 0.5]
    }

    fn flux<T: Real>(&self, conserved: [T; 1], _: [T; 1]) -> [T; 1] {
        conserved
    }

    fn speeds<T: Real>(&self, [w]: [T; 1]) -> Speeds<T> {
        Speeds::around(w.constant(0.0), w.constant(1.0))
    }

    fn source_rates<T: Real>(&self, _: [T; 1], [w]: [T; 1], _: [T; 3], _: T) -> [T; 1] {
        [self.rate.map_or(w.constant(0.0), |rate| w * -rate)]
    }
}

#[test]
fn a_closure_in_the_conversion_neither_makes_a_source_nor_hides_one() {
    assert!(!System::new(Doubled { rate: None }).has_source());

    let (system, grid) = (System::new(Doubled { rate: Some(1.0) }), Grid::new([(0.0..1.0, 8)]));
    let builder = Solver::builder(system, grid.unwrap()).boundary(Boundary::Periodic);
    let mut solver = builder.averages(|_, state| state[0] = 1.0).unwrap();
    solver.advance_to(0.5).unwrap();
    // A uniform state decays as exp(−2 t).
    let error = largest(&solver, "w") - (-1.0_f64).exp();
    assert!(error.abs() < 1e-6, "{error}");
}
