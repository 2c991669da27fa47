//! Seeded random MHD problems, shared by the tests and the benchmark.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use hllx_exact::{Error, Solution};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem {
    pub(crate) gamma: f64,
    pub(crate) bx: f64,
    pub(crate) left: [f64; 7],
    pub(crate) right: [f64; 7],
}

impl Problem {
    pub(crate) fn solve(&self) -> Result<Solution, Error> {
        hllx_exact::mhd(self.gamma, self.bx, self.left, self.right)
    }

    pub(crate) fn solve_compound(&self) -> Result<Solution, Error> {
        self.solve()?.compound()
    }
}

pub(crate) fn uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// Uniform in the logarithm, such that two draws differ by a factor of at most `ratio`.
pub(crate) fn spread(rng: &mut Rng, ratio: f64) -> f64 {
    ratio.powf(uniform(rng, -0.5, 0.5))
}

fn sign(rng: &mut Rng) -> f64 {
    if rng.bool() { 1.0 } else { -1.0 }
}

/// The ranges of a set: the largest ratios between the sides, and the largest velocity component.
struct Ranges {
    thermal: f64,
    field: f64,
    normal_field: f64,
    velocity: f64,
}

impl Ranges {
    fn draw(&self, rng: &mut Rng, gamma: f64, coplanar: bool) -> Problem {
        let mut state = || {
            let [rho, p] = [(); 2].map(|()| spread(rng, self.thermal));
            let [vx, vy, vz] = [(); 3].map(|()| uniform(rng, -self.velocity, self.velocity));
            let (field, angle) = (spread(rng, self.field), uniform(rng, 0.0, TAU));
            if coplanar {
                [rho, vx, vy, 0.0, p, field.copysign(angle - PI), 0.0]
            } else {
                [rho, vx, vy, vz, p, field * angle.cos(), field * angle.sin()]
            }
        };
        let (left, right) = (state(), state());
        Problem { gamma, bx: sign(rng) * spread(rng, self.normal_field), left, right }
    }
}

/// Non-planar, with ratios up to 10.
pub(crate) fn moderate() -> impl Iterator<Item = Problem> {
    let ranges = Ranges { thermal: 10.0, field: 10.0, normal_field: 10.0, velocity: 1.0 };
    let mut rng = Rng::with_seed(1);
    std::iter::repeat_with(move || ranges.draw(&mut rng, 5.0 / 3.0, false))
}

/// Density and pressure ratios up to 100, field ratios up to 300, a fifth coplanar.
pub(crate) fn hard() -> impl Iterator<Item = Problem> {
    let ranges = Ranges { thermal: 100.0, field: 300.0, normal_field: 100.0, velocity: 3.0 };
    let mut rng = Rng::with_seed(2);
    (0..).map(move |index| ranges.draw(&mut rng, [1.4, 5.0 / 3.0, 2.0][index % 3], index % 5 == 0))
}

/// Hard problems in which fields and shears vanish or nearly so, and wave speeds coincide.
pub(crate) fn degenerate() -> impl Iterator<Item = Problem> {
    let mut rng = Rng::with_seed(3);
    hard().map(move |mut problem| {
        let mut factor = |odds: u32| match rng.u32(..odds) {
            0 => 0.0,
            1 => 10.0_f64.powf(uniform(&mut rng, -18.0, -1.0)),
            _ => 1.0,
        };
        problem.bx *= factor(8);
        let shear = factor(4);
        for state in [&mut problem.left, &mut problem.right] {
            let field = factor(3);
            [2, 3].into_iter().for_each(|k| state[k] *= shear);
            [5, 6].into_iter().for_each(|k| state[k] *= field);
        }
        if rng.u32(..8) == 0 {
            problem.bx = (problem.gamma * problem.left[4]).sqrt();
        }
        problem
    })
}

/// Ratios up to a million in density, pressure and field, and γ from 1.05 to 4.
pub(crate) fn extreme() -> impl Iterator<Item = Problem> {
    let ranges = Ranges { thermal: 1e6, field: 1e6, normal_field: 1e6, velocity: 30.0 };
    let mut rng = Rng::with_seed(4);
    let gammas = [1.05, 1.2, 1.4, 5.0 / 3.0, 2.0, 3.0, 4.0];
    (0..).map(move |index| ranges.draw(&mut rng, gammas[index % 7], index % 5 == 0))
}

/// The problems of a `set`, laid in the plane `z = 0`, whose regular solution reverses the field.
pub(crate) fn reversing(set: impl Iterator<Item = Problem>) -> impl Iterator<Item = Problem> {
    let flat = |[rho, vx, vy, _, p, by, bz]: [f64; 7]| {
        [rho, vx, vy, 0.0, p, by.hypot(bz).copysign(by), 0.0]
    };
    set.map(move |problem| Problem {
        left: flat(problem.left),
        right: flat(problem.right),
        ..problem
    })
    .filter(|problem| problem.solve().is_ok_and(|solution| solution.has_coplanar_rotation()))
}
