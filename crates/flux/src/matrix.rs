//! The fluxes that apply the flux Jacobian `A` at the mean state, one face at a time.

use hllx_core::Speeds;

use crate::polynomial::{Fan, Polynomial};

/// A flux that applies the Jacobian.
#[derive(Clone, Copy, Debug)]
pub enum Matrix {
    /// `|A|`, blended with Lax–Wendroff.
    Upwind {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
    /// HLLXω, with `A²ΔU` from finite differences.
    HllxDifferences {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
    /// HLLXω, with `A²ΔU` from exact products.
    HllxJacobian {
        /// The weight ω of Lax–Wendroff.
        omega: f64,
    },
}

/// A conservation law of any size, on conserved states.
pub trait Law {
    /// The physical flux.
    fn flux(&self, state: &[f64]) -> Vec<f64>;

    /// The Jacobian at `state` times `direction`.
    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64>;

    /// The Jacobian, row by row.
    fn jacobian(&self, state: &[f64]) -> Vec<f64> {
        let size = state.len();
        let (mut jacobian, mut unit) = (vec![0.0; size * size], vec![0.0; size]);
        for column in 0..size {
            unit[column] = 1.0;
            for (row, entry) in self.flux_derivative(state, &unit).into_iter().enumerate() {
                jacobian[row * size + column] = entry;
            }
            unit[column] = 0.0;
        }
        jacobian
    }
}

/// One side of a face.
#[derive(Clone, Copy, Debug)]
pub struct SliceSide<'a> {
    /// The conserved state.
    pub conserved: &'a [f64],
    /// Its physical flux.
    pub flux: &'a [f64],
    /// The bounds on its wave speeds.
    pub speeds: Speeds,
}

/// About the square root of the machine epsilon, where a one-sided difference is most accurate.
const DIFFERENCE_STEP: f64 = 3e-8;

fn combine(a: &[f64], b: &[f64], rule: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| rule(a, b)).collect()
}

impl Matrix {
    /// The flux, which is NaN if the Jacobian is not finite.
    pub fn between(self, law: &dyn Law, sides: [SliceSide<'_>; 2], dt_over_dx: f64) -> Vec<f64> {
        let [left, right] = sides;
        let mean = combine(left.conserved, right.conserved, |l, r| 0.5 * (l + r));
        let jump = combine(left.conserved, right.conserved, |l, r| r - l);
        let exact = |vector: &[f64]| law.flux_derivative(&mean, vector);
        match self {
            Self::Upwind { omega } => {
                let Ok(upwind) = hllx_spectrum::abs_times(&law.jacobian(&mean), &jump) else {
                    return vec![f64::NAN; jump.len()];
                };
                let (squared, fix) = (exact(&exact(&jump)), entropy_fix(left.speeds, right.speeds));
                let component = |k: usize| {
                    let monotone = (1.0 - omega) * (upwind[k] + fix * jump[k]);
                    let dissipation = monotone + omega * dt_over_dx * squared[k];
                    0.5 * (left.flux[k] + right.flux[k] - dissipation)
                };
                (0..jump.len()).map(component).collect()
            }
            Self::HllxJacobian { omega } => {
                let once = exact(&jump);
                hllx(sides, [&once, &exact(&once)], omega, dt_over_dx)
            }
            Self::HllxDifferences { omega } => {
                let mean_flux = law.flux(&mean);
                let product = |vector: &[f64], step: f64| {
                    let moved = law.flux(&combine(&mean, vector, |u, v| u + step * v));
                    combine(&moved, &mean_flux, |moved, mean| (moved - mean) / step)
                };
                // AΔU has the units of a flux, so the second step is divided by a speed.
                let fastest = left.speeds.union(right.speeds).fastest();
                let slowness = if fastest.is_normal() { fastest.recip() } else { dt_over_dx };
                let once = product(&jump, DIFFERENCE_STEP);
                hllx(sides, [&once, &product(&once, DIFFERENCE_STEP * slowness)], omega, dt_over_dx)
            }
        }
    }
}

/// Extra dissipation where an outer wave is a rarefaction across the face, in the manner of Harten
/// and Hyman (1983). Without it `|A|` can keep such a fan as a standing shock.
fn entropy_fix(left: Speeds, right: Speeds) -> f64 {
    let opening = |left: f64, right: f64| (-left).min(right).max(0.0);
    opening(left.min, right.min).max(opening(left.max, right.max))
}

/// HLLω − (βΔt/2Δx)(A − λ_min)(A − λ_max)ΔU (section 6.4), given `AΔU` and `A²ΔU`.
fn hllx(
    [left, right]: [SliceSide<'_>; 2],
    [once, twice]: [&[f64]; 2],
    omega: f64,
    dt_over_dx: f64,
) -> Vec<f64> {
    let speeds = left.speeds.union(right.speeds);
    let (fan, chord) = (Fan::new(speeds), Polynomial::HllOmega { omega });
    let half_bend = (1.0 - omega) * fan.half_bend(fan.per_width().1) + 0.5 * omega * dt_over_dx;
    let weights = chord.weights(speeds, dt_over_dx);
    let component = |k: usize| {
        let state = [left.conserved[k], right.conserved[k]];
        let parabola = twice[k] - (speeds.min + speeds.max) * once[k]
            + speeds.min * speeds.max * (state[1] - state[0]);
        weights.linear_part(state, [left.flux[k], right.flux[k]]) - half_bend * parabola
    };
    (0..once.len()).map(component).collect()
}
