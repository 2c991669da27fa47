//! One step of RODAS, the L-stable Rosenbrock pair of orders 4 and 3, with the exact Jacobian.
//!
//! Hairer and Wanner, *Solving Ordinary Differential Equations II*, sections IV.7 and VI.4.

use hllx_graph::{Tangent, Tape};
use hllx_spectrum::Eigenvalue;
use nalgebra::{DMatrix, DVector};

const GAMMA: f64 = 0.25;

/// Round-off in the linear solves counts this many times over. Unlike the method's own error, it
/// changes the totals that the source conserves.
const SOLVE_WEIGHT: f64 = 1e3;

/// `(I/(γh) − J)·kᵢ = S(t + time·h, U + Σ stateⱼ·kⱼ) + Σ carryⱼ·kⱼ/h + drift·h·∂S/∂t`.
struct Stage {
    time: f64,
    drift: f64,
    state: &'static [f64],
    carry: &'static [f64],
}

/// The state of the last stage is the solution of order 3, and its `k` corrects that to order 4.
const STAGES: [Stage; 6] = [
    Stage { time: 0.0, drift: 0.25, state: &[], carry: &[] },
    Stage { time: 0.386, drift: -0.1043, state: &[1.544], carry: &[-5.6688] },
    Stage {
        time: 0.21,
        drift: 0.1035,
        state: &[0.9466785280815826, 0.2557011698983284],
        carry: &[-2.430093356833875, -0.2063599157091915],
    },
    Stage {
        time: 0.63,
        drift: -0.0362,
        state: &[3.314825187068521, 2.896124015972201, 0.9986419139977817],
        carry: &[-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    },
    Stage {
        time: 1.0,
        drift: 0.0,
        state: &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895],
        carry: &[7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    },
    Stage {
        time: 1.0,
        drift: 0.0,
        state: &[1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1.0],
        carry: &[
            8.083246795921522,
            -7.981132988064893,
            -31.52159432874371,
            16.31930543123136,
            -6.058818238834054,
        ],
    },
];

/// Steps from one state. Inputs start with the moving variables and end with the time.
pub(super) struct Stepper<'a> {
    rates: &'a Tape,
    tangent: Tangent<'a>,
    /// The spacing of the times that can be told apart in the interval.
    tick: f64,
    start: Vec<f64>,
    /// The inputs at the current stage, and after a step at its end.
    pub(super) end: Vec<f64>,
    jacobian: Vec<f64>,
    by_time: Vec<f64>,
    round_off: Vec<f64>,
    stages: [DVector<f64>; 6],
    /// The size of each variable's error in the last step, beyond what round-off explains.
    pub(super) errors: Vec<f64>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(rates: &'a Tape, time: f64, duration: f64) -> Self {
        let n = rates.outputs().len();
        Self {
            rates,
            tangent: Tangent::new(rates),
            tick: f64::EPSILON * (time.abs() + duration.abs()),
            start: Vec::new(),
            end: Vec::new(),
            jacobian: vec![0.0; n * n],
            by_time: Vec::new(),
            round_off: Vec::new(),
            stages: std::array::from_fn(|_| DVector::zeros(n)),
            errors: vec![0.0; n],
        }
    }

    /// Starts the next steps at `inputs`, and returns the eigenvalues of the Jacobian there. `None`
    /// if the source is not defined.
    pub(super) fn start_at(&mut self, inputs: &[f64]) -> Option<Vec<Eigenvalue>> {
        inputs.clone_into(&mut self.start);
        self.tangent.move_to(inputs);
        self.tangent.jacobian(&mut self.jacobian);
        self.by_time.clear();
        self.by_time.extend(self.tangent.along(|k| f64::from(k + 1 == inputs.len())));
        self.round_off.clear();
        self.round_off.extend(self.tangent.round_off());
        // A vertical tangent, as of sqrt(u) at zero, says nothing about a finite step. Without it the
        // step loses its order but is still held to its error estimate.
        for values in [&mut self.jacobian, &mut self.by_time, &mut self.round_off] {
            values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = 0.0);
        }
        match self.jacobian[..] {
            [re] => (!re.is_nan()).then(|| vec![Eigenvalue { re, im: 0.0 }]),
            _ => hllx_spectrum::eigenvalues(&self.jacobian).ok(),
        }
    }

    /// Tries a step of length `h`, and says whether its result is finite.
    pub(super) fn step(&mut self, h: f64) -> bool {
        let (n, time) = (self.errors.len(), self.start.len() - 1);
        let matrix = DMatrix::from_fn(n, n, |i, j| {
            f64::from(i == j) / (GAMMA * h) - self.jacobian[i * n + j]
        });
        let factors = matrix.lu();
        self.end.clone_from(&self.start);
        for (index, stage) in STAGES.iter().enumerate() {
            let (earlier, rest) = self.stages.split_at_mut(index);
            let sum = |weights: &[f64], k: usize| -> f64 {
                weights.iter().zip(&*earlier).map(|(weight, stage)| weight * stage[k]).sum()
            };
            (0..n).for_each(|k| self.end[k] = self.start[k] + sum(stage.state, k));
            self.end[time] = self.start[time] + stage.time * h;
            let side = &mut rest[0];
            self.rates.evaluate(&self.end, side.as_mut_slice());
            (0..n).for_each(|k| {
                side[k] += sum(stage.carry, k) / h + stage.drift * h * self.by_time[k]
            });
            if !factors.solve_mut(side) {
                return false;
            }
        }
        (0..n).for_each(|k| self.end[k] += self.stages[5][k]);
        let Some(inverse) = factors.try_inverse() else { return false };
        let solve_errors = self.solve_errors(&inverse);
        self.estimate_errors(h);
        (0..n).for_each(|k| self.errors[k] += SOLVE_WEIGHT * solve_errors[k]);
        self.end.iter().chain(&self.errors).all(|value| value.is_finite())
    }

    /// The bound `ε·|M⁻¹|·|J|·|k₁|` on round-off in solving with the matrix `M`. It is large when a
    /// long step of a very stiff source makes a large change, and both orders share it.
    fn solve_errors(&self, inverse: &DMatrix<f64>) -> DVector<f64> {
        let n = self.errors.len();
        let residual = DVector::from_fn(n, |i, _| {
            let terms = (0..n).map(|j| (self.jacobian[i * n + j] * self.stages[0][j]).abs());
            f64::EPSILON * terms.sum::<f64>()
        });
        DVector::from_fn(n, |i, _| (0..n).map(|j| inverse[(i, j)].abs() * residual[j]).sum())
    }

    /// No shorter step removes the error from rounding the source, or from rounding the time at
    /// which it jumps. In a variable that is zero or nearly so, these exceed any relative tolerance.
    fn estimate_errors(&mut self, h: f64) {
        let (n, time) = (self.errors.len(), self.start.len() - 1);
        let (early, late) = (self.start[time], self.end[time]);
        let [before, after, .., correction] = &mut self.stages;
        for (t, rates) in [(late, &mut *after), (early, &mut *before)] {
            self.start[time] = t;
            self.rates.evaluate(&self.start, rates.as_mut_slice());
        }
        for k in 0..n {
            let noise = h.abs() * self.round_off[k] + self.tick * (after[k] - before[k]).abs();
            let damping = 1.0 + (h * self.jacobian[k * n + k]).abs();
            let (error, unavoidable) = (correction[k].abs(), 4.0 * noise / damping);
            self.errors[k] = if error <= unavoidable && noise.is_finite() { 0.0 } else { error };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    /// u' = −2tu² has the solution 1/(1 + t²).
    #[test]
    fn a_step_has_order_four_and_its_estimate_order_three() {
        let rates = parse("-2*u^2*t").unwrap().tape;
        let exact = |t: f64| 1.0 / (1.0 + t * t);
        let mut stepper = Stepper::new(&rates, 0.7, 0.02);
        stepper.start_at(&[exact(0.7), 0.7]).unwrap();
        let [coarse, fine] = [0.02, 0.01].map(|h| {
            assert!(stepper.step(h));
            [(stepper.end[0] - exact(0.7 + h)).abs(), stepper.errors[0]]
        });
        for (k, local_order) in [5.0, 4.0].into_iter().enumerate() {
            let observed = (coarse[k] / fine[k]).log2();
            assert!((observed - local_order).abs() < 0.2, "{observed}");
        }
    }
}
