//! Transforming an MHD problem transforms its solution.

use hllx_exact::{Error, Solution};

use crate::checks::{assert_close, kinds};
use crate::mhd_figures::RYU_JONES;
use crate::problems::{self, Problem};

/// A symmetry: a map of states and its inverse, and its effect on `Bx` and on `x/t`.
struct Symmetry<Map> {
    /// Takes a state, and +1 for the map or −1 for its inverse.
    state: Map,
    bx_factor: f64,
    speed_factor: f64,
    speed_shift: f64,
}

impl<Map: Fn([f64; 7], f64) -> [f64; 7]> Symmetry<Map> {
    fn assert_holds(&self) {
        let random = problems::moderate().take(20).chain(problems::hard().take(30));
        for problem in random.chain(RYU_JONES.map(|(_, problem)| problem)) {
            self.assert_holds_for(problem, Problem::solve);
        }
        for problem in problems::reversing(problems::moderate()).take(12) {
            self.assert_holds_for(problem, Problem::solve_compound);
        }
    }

    fn assert_holds_for(&self, problem: Problem, solve: fn(&Problem) -> Result<Solution, Error>) {
        let mirrors = self.speed_factor < 0.0;
        let [a, b] = [problem.left, problem.right].map(|state| (self.state)(state, 1.0));
        let (left, right) = if mirrors { (b, a) } else { (a, b) };
        let image = Problem { bx: problem.bx * self.bx_factor, left, right, ..problem };
        let (original, image) = (solve(&problem).unwrap(), solve(&image).unwrap());

        let mut image_kinds = kinds(&image);
        if mirrors {
            image_kinds.reverse();
        }
        assert_eq!(image_kinds, kinds(&original), "{problem:?}");
        assert_eq!(image.has_coplanar_rotation(), original.has_coplanar_rotation());

        // The middle of every fan and of every constant state.
        let edges: Vec<f64> = original.waves().iter().flat_map(|wave| wave.speeds).collect();
        for pair in edges.windows(2).filter(|pair| pair[1] - pair[0] > 1e-5) {
            let speed = pair[0].midpoint(pair[1]);
            let seen = image.sample(speed * self.speed_factor + self.speed_shift);
            let mut restored = (self.state)(seen.try_into().unwrap(), -1.0);
            if restored[0] == 0.0 {
                restored[1..4].fill(0.0);
            }
            assert_close(&restored, &original.sample(speed), 1e-9);
        }
    }
}

fn scaling(factors: [f64; 7]) -> impl Fn([f64; 7], f64) -> [f64; 7] {
    move |state, way| std::array::from_fn(|k| state[k] * factors[k].powf(way))
}

#[test]
fn a_galilean_shift() {
    let shift = [0.0, 17.0, -3.0, 5.5, 0.0, 0.0, 0.0];
    let state = |state: [f64; 7], way: f64| std::array::from_fn(|k| state[k] + way * shift[k]);
    Symmetry { state, bx_factor: 1.0, speed_factor: 1.0, speed_shift: shift[1] }.assert_holds();
}

#[test]
fn a_rotation_about_x() {
    let state = |[rho, vx, vy, vz, p, by, bz]: [f64; 7], way: f64| {
        let (sin, cos) = (way * 2.1).sin_cos();
        let turn = |y: f64, z: f64| (cos * y - sin * z, sin * y + cos * z);
        let ((vy, vz), (by, bz)) = (turn(vy, vz), turn(by, bz));
        [rho, vx, vy, vz, p, by, bz]
    };
    Symmetry { state, bx_factor: 1.0, speed_factor: 1.0, speed_shift: 0.0 }.assert_holds();
}

#[test]
fn a_reversal_of_the_field() {
    let state = scaling([1.0, 1.0, 1.0, 1.0, 1.0, -1.0, -1.0]);
    Symmetry { state, bx_factor: -1.0, speed_factor: 1.0, speed_shift: 0.0 }.assert_holds();
}

#[test]
fn a_reflection_of_x() {
    let state = scaling([1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    Symmetry { state, bx_factor: -1.0, speed_factor: -1.0, speed_shift: 0.0 }.assert_holds();
}

#[test]
fn a_change_of_units() {
    for (rho, speed) in [(1.67e-24_f64, 1e5), (3e30, 7e9), (1e-20, 1e-15)] {
        let field = rho.sqrt() * speed;
        let state = scaling([rho, speed, speed, speed, field * field, field, field]);
        Symmetry { state, bx_factor: field, speed_factor: speed, speed_shift: 0.0 }.assert_holds();
    }
}
