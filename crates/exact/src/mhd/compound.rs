//! Coplanar data, whose field a finite-volume scheme reverses without turning it.

use super::matching::Matching;
use super::planar::Planar;
use super::plasma::direction;
use super::{nested, solve_at_rest, verified};
use crate::pattern::padded;
use crate::system::System;
use crate::{Error, Solution, Wave, WaveKind};

impl Solution {
    /// Whether this solves coplanar MHD data with a rotation by 180°.
    ///
    /// A finite-volume scheme keeps such data in their plane, so it cannot turn the field. It
    /// converges to the [`compound`](Self::compound) solution, and its distance from this one does
    /// not tend to zero.
    pub fn has_coplanar_rotation(&self) -> bool {
        reversed_direction(&self.states, &self.waves).is_some()
    }

    /// The solution of the same problem that vanishing viscosity selects, and that finite-volume
    /// schemes converge to. It is this one unless this one
    /// [has a coplanar rotation](Self::has_coplanar_rotation).
    ///
    /// Then an [intermediate shock](crate::WaveKind::IntermediateShock) reverses the field instead,
    /// alone or attached to a fan. The result is checked as that of [`mhd()`](crate::mhd()) is.
    ///
    /// ```
    /// use hllx_exact::{WaveKind, mhd};
    ///
    /// // Brio and Wu's tube.
    /// let left = [1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0];
    /// let right = [0.125, 0.0, 0.0, 0.0, 0.1, -1.0, 0.0];
    /// let solution = mhd(2.0, 0.75, left, right)?.compound()?;
    /// let [shock, fan] = [1, 2].map(|k| solution.waves()[k]);
    /// assert_eq!((shock.kind, fan.kind), (WaveKind::IntermediateShock, WaveKind::SlowRarefaction));
    /// assert_eq!(shock.speeds[1], fan.speeds[0]);
    /// # Ok::<(), hllx_exact::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoConvergence`], [`Error::Unverified`] or [`Error::OutOfRange`] if none is found
    /// that passes the check. The work is bounded.
    pub fn compound(&self) -> Result<Self, Error> {
        compound(self).unwrap_or_else(|| Ok(self.clone()))
    }
}

/// The solution within the plane of the data, or `None` if the `regular` one lies in it already.
fn compound(regular: &Solution) -> Option<Result<Solution, Error>> {
    let System::Mhd { gamma, bx } = regular.system else { return None };
    // Both solutions have the same waves if the field vanishes at the contact. So the mismatch
    // there, which decides the direction of that field, is the same too.
    let middle = reversed_direction(&regular.states, &regular.waves)?;
    let data = [0, regular.waves.len()].map(|k| padded(&regular.states[k]));
    Some(solve_at_rest(gamma, bx, data, |problem| {
        let planar = Planar { matching: Matching::new(problem), middle };
        verified(problem, nested::search(&planar).map(|flanks| planar.pattern(&flanks)))
    }))
}

/// The direction of the field behind a rotation that reverses it, if the initial fields and the
/// jump in velocity all lie in the plane of that field.
fn reversed_direction(states: &[Vec<f64>], waves: &[Wave]) -> Option<[f64; 2]> {
    /// The angle, in radians, up to which two directions count as one.
    const ANGLE: f64 = 1e-9;
    if states[0].len() != 7 {
        return None;
    }
    let (left, right) = (&states[0], &states[waves.len()]);
    let speed = waves.iter().flat_map(|wave| wave.speeds).map(|speed| (speed - left[1]).abs());
    let speed = speed.fold(0.0, f64::max);
    let reverses = |pair: &[Vec<f64>]| {
        let Some([y, z]) = direction([pair[0][5], pair[0][6]]) else { return false };
        let in_plane =
            |a: f64, b: f64, floor: f64| (a * z - b * y).abs() <= ANGLE * (a.hypot(b) + floor);
        pair[1][5] * y + pair[1][6] * z < 0.0
            && in_plane(left[5], left[6], 0.0)
            && in_plane(right[5], right[6], 0.0)
            && in_plane(right[2] - left[2], right[3] - left[3], speed)
    };
    let mut neighbours = waves.iter().zip(states.windows(2));
    let (rotation, pair) =
        neighbours.find(|(wave, pair)| wave.kind == WaveKind::Rotation && reverses(pair))?;
    let behind = &pair[usize::from(rotation.speeds[0] < pair[0][1])];
    direction([behind[5], behind[6]])
}
