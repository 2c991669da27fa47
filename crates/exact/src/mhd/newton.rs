//! The quick search: damped Newton iteration on both fast strengths and the common station.

use super::matching::{Equations, Flank, Matching};

const MAX_ITERATIONS: usize = 30;
const MAX_HALVINGS: i32 = 8;
/// The residual at which nothing is left to gain.
const CONVERGED: f64 = 2e-15;
/// The residual that is good enough if the iteration can do no better.
const ACCEPTABLE: f64 = 1e-13;

struct Iterate {
    /// The strengths on the left and on the right, and the station.
    unknowns: [f64; 3],
    flanks: [Flank; 2],
    residual: [f64; 3],
}

impl Iterate {
    fn new(matching: &Matching, unknowns: [f64; 3]) -> Option<Self> {
        let [left, right, station] = unknowns;
        let flanks = [matching.flank(0, left, station)?, matching.flank(1, right, station)?];
        Some(Self { unknowns, flanks, residual: residual(matching, &flanks) })
    }

    fn norm(&self) -> f64 {
        dot(self.residual, self.residual).sqrt()
    }

    /// The next iterate, unless no step along Newton's direction lowers the residual.
    fn improved(&self, matching: &Matching) -> Option<Self> {
        let step = solve_linear(self.jacobian(matching)?, self.residual);
        let reach = [0, 1].map(|k| step[k].abs() / (1.0 + self.unknowns[k].max(0.0)));
        let longest = 1.0 / reach[0].max(reach[1]).max(1.0);
        if !step.iter().all(|component| component.is_finite()) {
            return None;
        }
        let halvings = if self.norm() <= ACCEPTABLE { 0 } else { MAX_HALVINGS };
        (0..=halvings).find_map(|halving| {
            let length = longest * 0.5_f64.powi(halving);
            let unknowns = std::array::from_fn(|k| self.unknowns[k] - length * step[k]);
            Self::new(matching, unknowns)
                .filter(|next| next.norm() < (1.0 - 0.1 * length) * self.norm())
        })
    }

    /// Its columns, by forward differences that recompute only the waves an unknown moves.
    fn jacobian(&self, matching: &Matching) -> Option<[[f64; 3]; 3]> {
        let steps = self.unknowns.map(|unknown| 1e-7 * (0.1 + unknown.abs()));
        let [left, right, station] = std::array::from_fn(|k| self.unknowns[k] + steps[k]);
        let [a, b] = self.flanks;
        let moved = [
            [matching.flank(0, left, self.unknowns[2])?, b],
            [a, matching.flank(1, right, self.unknowns[2])?],
            [matching.complete(a.fast, station)?, matching.complete(b.fast, station)?],
        ];
        Some(std::array::from_fn(|column| {
            let residual = residual(matching, &moved[column]);
            std::array::from_fn(|row| (residual[row] - self.residual[row]) / steps[column])
        }))
    }
}

/// `None` if the iteration stalls, as it may where a wave switches on or off.
pub(super) fn search(matching: &Matching) -> Option<[Flank; 2]> {
    let [left, right] = [0, 1].map(|k| matching.chart.station(matching.problem.sides[k].plasma));
    let mut iterate = Iterate::new(matching, [0.0, 0.0, left.midpoint(right)])?;
    for _ in 0..MAX_ITERATIONS {
        if iterate.norm() <= CONVERGED {
            break;
        }
        let Some(next) = iterate.improved(matching) else { break };
        iterate = next;
    }
    (iterate.norm() <= ACCEPTABLE).then_some(iterate.flanks)
}

/// At a common station, equal fields imply equal pressures.
fn residual(matching: &Matching, flanks: &[Flank; 2]) -> [f64; 3] {
    [
        matching.end_field(&flanks[0]) - matching.end_field(&flanks[1]),
        matching.normal_mismatch(flanks),
        matching.transverse_mismatch(flanks),
    ]
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Cramer's rule, for a matrix given by its columns.
fn solve_linear([a, b, c]: [[f64; 3]; 3], target: [f64; 3]) -> [f64; 3] {
    let cross = |u: [f64; 3], v: [f64; 3]| {
        [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
    };
    let determinant = dot(a, cross(b, c));
    [cross(b, c), cross(c, a), cross(a, b)].map(|row| dot(row, target) / determinant)
}
