//! The conserved variables that a side leaves free.
//!
//! Copied from inside, they would make the side's jump mostly a wave that leaves: where the depth rises and
//! the discharge stays, the wave that enters is only `(c − u)/2c` of it. Towards a sonic inflow the side
//! would lose its hold. So they change as they do in the fastest wave that enters.

use nalgebra::{DMatrix, DVector};

use super::Driven;
use crate::System;

/// The matrix is taken again, half way across the jump, while the wave's speed moves by more than this share
/// of the width of the fan, and at most so often.
const SETTLED: f64 = 0.01;
const MOST_ROUNDS: usize = 3;

/// Below this determinant, in units of the width of the fan, the given variables do not drive that wave.
const LEAST_HOLD: f64 = 1e-6;

impl Driven {
    /// Sets the free variables of the conserved state `outside`, which has been [imposed](Self::impose) on
    /// that `inside`. They stay as they are where that gives no admissible state.
    pub(crate) fn follow_wave(
        &self,
        system: &System,
        inside: &[f64],
        outside: &mut [f64],
        (point, time): ([f64; 3], f64),
    ) {
        let direction = system.direction(self.axis);
        let variables = ..system.model_variables;
        // A side that reads the state inside has said how the waves are to be split.
        if self.responds || self.free.is_empty() || inside[variables] == outside[variables] {
            return;
        }
        let middle = |outside: &[f64]| -> Vec<f64> {
            inside.iter().zip(outside).map(|(inside, outside)| 0.5 * (inside + outside)).collect()
        };
        for _ in 0..MOST_ROUNDS {
            let state = middle(outside);
            let Some(mut next) = self.across_wave(system, &state, inside, outside) else { return };
            let Ok(_) = self.impose(system, &mut next, point, time) else { return };
            outside.copy_from_slice(&next);
            let [Ok(old), Ok(new)] =
                [state, middle(outside)].map(|state| direction.examine(&state))
            else {
                return;
            };
            if (self.inward(new).max - self.inward(old).max).abs() <= SETTLED * (old.max - old.min)
            {
                return;
            }
        }
    }

    /// The state `outside` with those free variables whose equations meet the condition of Rankine and
    /// Hugoniot, `(λ − A) ΔU = 0`, for the matrix at this `state` and its fastest wave inwards.
    fn across_wave(
        &self,
        system: &System,
        state: &[f64],
        inside: &[f64],
        outside: &[f64],
    ) -> Option<Vec<f64>> {
        let (direction, count) = (system.direction(self.axis), system.model_variables);
        let (order, jacobian) =
            (&direction.order, direction.physics.jacobian(&direction.turned(state)));
        let mut matrix = DMatrix::zeros(count, count);
        for (place, entry) in jacobian.into_iter().enumerate() {
            let index = (order[place / order.len()], order[place % order.len()]);
            if let Some(to) = matrix.get_mut(index) {
                *to = -self.outward() * entry;
            }
        }
        let speeds = hllx_spectrum::eigenvalues(matrix.as_slice()).ok()?;
        let (slowest, fastest) = (speeds.first()?.re, speeds.last()?.re);
        let matrix = (DMatrix::identity(count, count) * fastest - matrix) / (fastest - slowest);
        let rows = matrix.select_rows(&self.free);
        let factors = rows.select_columns(&self.free).lu();
        // A density given at a gas's inlet has a negative determinant: it enters with the flow, and not as sound.
        let is_driven = factors.determinant() > LEAST_HOLD || slowest > 0.0;
        let jump = DVector::from_fn(count, |row, _| outside[row] - inside[row]);
        let excess = factors.solve(&(rows * jump)).filter(|_| is_driven && fastest > 0.0)?;
        let mut next = outside.to_vec();
        let free = self.free.iter().zip(&excess);
        free.for_each(|(&row, excess)| system.set(&mut next, row, outside[row] - excess));
        Some(next)
    }
}
