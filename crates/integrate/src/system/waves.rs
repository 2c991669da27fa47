//! The true speeds of a state, against those that its model states.

use hllx_core::internal::general::Set;
use hllx_core::{Axis, Speeds};
use hllx_spectrum::{Eigenvalue, eigenvalues};

use crate::{StateError, System};

/// The most variables whose eigenvalues a run or a check looks at. The time for a state grows as their cube.
pub const MOST_EXAMINED: usize = 200;

/// Whether the model of this `system` has no more.
pub fn is_examined(system: &System) -> bool {
    system.model_variables <= MOST_EXAMINED
}

/// Round-off splits a triple eigenvalue that lacks eigenvectors by the cube root of the precision,
/// 6e-6 of the fastest speed. Less than this share is therefore no evidence of a fault.
const TOLERANCE: f64 = 5e-5;

/// Far from equilibrium a moment system has almost parallel eigenvectors, and round-off makes its real eigenvalues
/// complex by as much as their size. So one counts only by what is left after `DOUBT` times its response to a relative
/// change of `NUDGE` in the entries.
const NUDGE: f64 = 1e-13;
const DOUBT: f64 = 1e3;

/// The waves of one state along one axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waves {
    /// The bounds that the model states.
    pub bounds: Speeds,
    /// The eigenvalues of the flux Jacobian plus the matrix of the products, in order of real part,
    /// without any cleaning waves.
    pub eigenvalues: Vec<Eigenvalue>,
    discrepancies: [f64; 2],
}

impl System {
    /// The stated bounds and the true speeds along `axis` of a primitive state, which is given as for
    /// [`to_conserved`](Self::to_conserved).
    ///
    /// # Errors
    /// If the state does not suit the model, the model lacks the axis, or the Jacobian is not finite.
    pub fn waves(&self, axis: Axis, primitive: &[f64]) -> Result<Waves, StateError> {
        self.directions.get(axis.index()).ok_or(StateError::Direction(axis))?;
        self.waves_of_conserved(axis, &self.admitted(Set::Primitive, primitive)?)
    }

    pub(crate) fn waves_of_conserved(
        &self,
        axis: Axis,
        state: &[f64],
    ) -> Result<Waves, StateError> {
        let direction = self.direction(axis);
        let state = direction.turned(state);
        let (bounds, size) = (direction.physics.examine(&state)?, state.len());
        let jacobian = direction.physics.jacobian(&state);
        // Cleaning waves stand still outside a run, so their rows vanish.
        let moves = |row: &usize| jacobian[row * size..][..size].iter().any(|&entry| entry != 0.0);
        let kept: Vec<_> = (0..self.model_variables)
            .filter(|row| self.cleaning_potential.is_none() || moves(row))
            .collect();
        let entries =
            kept.iter().flat_map(|row| kept.iter().map(move |column| row * size + column));
        let matrix: Vec<_> = entries.map(|entry| jacobian[entry]).collect();
        let found = eigenvalues(&matrix).map_err(StateError::Spectrum)?;
        let mut discrepancies = measure(bounds, &found, |_| 0.0);
        if discrepancies.iter().any(|&share| share > TOLERANCE) {
            let signs = (0_usize..).map(|k| [1.0, -1.0][k.count_ones() as usize % 2]);
            let nudged = matrix.iter().zip(signs).map(|(entry, sign)| entry * (1.0 + sign * NUDGE));
            let moved = eigenvalues(&Vec::from_iter(nudged)).map_err(StateError::Spectrum)?;
            let gap = |a: &Eigenvalue, b: &Eigenvalue| (a.re - b.re).hypot(a.im - b.im);
            let response =
                |value| moved.iter().map(|to| gap(value, to)).fold(f64::INFINITY, f64::min);
            let radii = Vec::from_iter(found.iter().map(|value| DOUBT * response(value)));
            // One that stays put amid others that move is as doubtful as they are.
            discrepancies = measure(bounds, &found, |value| {
                let left =
                    found.iter().zip(&radii).map(|(other, radius)| radius - gap(value, other));
                left.fold(0.0, f64::max)
            });
        }
        Ok(Waves { bounds, eigenvalues: found, discrepancies })
    }
}

/// The greatest imaginary part of some `values`, and how far they reach past the `bounds`, less the `doubt` of each.
/// Both are shares of the fastest speed.
fn measure(bounds: Speeds, values: &[Eigenvalue], doubt: impl Fn(&Eigenvalue) -> f64) -> [f64; 2] {
    let greatest = |size: &dyn Fn(&Eigenvalue) -> f64| {
        values.iter().map(size).fold(f64::NEG_INFINITY, f64::max)
    };
    let scale = greatest(&|value| value.re.hypot(value.im)).max(bounds.fastest());
    let imaginary = greatest(&|value| value.im.abs() - doubt(value));
    let outside =
        greatest(&|value| (bounds.min - value.re).max(value.re - bounds.max) - doubt(value));
    [imaginary, outside].map(|size| if scale > 0.0 { size / scale } else { f64::NEG_INFINITY })
}

/// How far some `waves` are complex, and how far they lie outside their bounds, as shares of the fastest speed. Each comes
/// with whether that is a fault.
pub fn discrepancies(waves: &Waves) -> [(f64, bool); 2] {
    waves.discrepancies.map(|share| (share, share > TOLERANCE))
}
