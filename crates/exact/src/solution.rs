//! The value that every solver returns.

use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

use crate::error::{Error, require};
use crate::record::Record;
use crate::sampler::Sampler;
use crate::system::System;
use crate::{Wave, mhd};

/// The self-similar solution of a Riemann problem whose jump is at `x = 0` when `t = 0`.
///
/// Waves of zero strength are left out. In a vacuum that the waves open, the density, pressure and
/// velocity are 0.
///
/// Deserialising checks that the value is well formed, so that it can be sampled, but does not
/// solve the problem again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Record", into = "Record")]
pub struct Solution {
    pub(crate) system: System,
    pub(crate) states: Vec<Vec<f64>>,
    pub(crate) waves: Vec<Wave>,
}

impl Solution {
    /// The names of the primitive variables, in the order of every state.
    pub fn variables(&self) -> &'static [&'static str] {
        self.system.variables()
    }

    /// The constant states from left to right. Wave `k` lies between states `k` and `k + 1`.
    pub fn states(&self) -> &[Vec<f64>] {
        &self.states
    }

    /// The waves from left to right.
    pub fn waves(&self) -> &[Wave] {
        &self.waves
    }

    /// The slowest and the fastest speed of any wave, or `None` if the solution is constant.
    pub fn speed_range(&self) -> Option<[f64; 2]> {
        Some([self.waves.first()?.speeds[0], self.waves.last()?.speeds[1]])
    }

    /// Whether any state is a vacuum or a dry bed, given or opened by the waves.
    pub fn has_vacuum(&self) -> bool {
        self.states.iter().any(|state| self.system.is_vacuum(state))
    }

    /// Whether this solves coplanar MHD data with a rotation by 180°.
    ///
    /// A finite-volume scheme keeps such data in their plane, so it cannot turn the field. It
    /// converges to the [`compound`](Self::compound) solution, and its distance from this one does
    /// not tend to zero.
    pub fn has_coplanar_rotation(&self) -> bool {
        mhd::reversed_direction(&self.states, &self.waves).is_some()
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
        mhd::compound(self).unwrap_or_else(|| Ok(self.clone()))
    }

    /// The state at `x/t = speed`; exactly on a discontinuity, the state to its right.
    ///
    /// A NaN gives NaNs. For many points [`profile`](Self::profile) is faster, because it traces
    /// each MHD fan once.
    pub fn sample(&self, speed: f64) -> Vec<f64> {
        Sampler::new(self).state(speed)[..self.variables().len()].to_vec()
    }

    /// The states at `points` and `time`, indexed `[variable, point]`.
    ///
    /// # Errors
    /// If a point or the time is not finite, or the time is negative.
    pub fn profile(&self, points: ArrayView1<'_, f64>, time: f64) -> Result<Array2<f64>, Error> {
        require("time", time, time >= 0.0, "positive or zero")?;
        let sampler = Sampler::new(self);
        let mut profile = Array2::zeros((self.variables().len(), points.len()));
        for (index, (&x, mut column)) in points.iter().zip(profile.columns_mut()).enumerate() {
            require(format_args!("points[{index}]"), x, true, "finite")?;
            let state = sampler.state(if x == 0.0 { 0.0 } else { x / time.abs() });
            column.iter_mut().zip(state).for_each(|(slot, value)| *slot = value);
        }
        Ok(profile)
    }

    /// The means of the primitive variables at `time` over the cells between neighbouring `edges`,
    /// indexed `[variable, cell]`.
    ///
    /// A cell is split at every discontinuity and fan edge, so the means are as accurate as the
    /// solution.
    ///
    /// # Errors
    /// If the edges are not finite and increasing, or the time is negative or not finite.
    pub fn cell_averages(
        &self,
        edges: ArrayView1<'_, f64>,
        time: f64,
    ) -> Result<Array2<f64>, Error> {
        require("time", time, time >= 0.0, "positive or zero")?;
        for (index, &edge) in edges.iter().enumerate() {
            let width = if index == 0 { 1.0 } else { edge - edges[index - 1] };
            let increasing = width > 0.0 && width.is_finite();
            require(format_args!("edges[{index}]"), edge, increasing, "finite and increasing")?;
        }
        let sampler = Sampler::new(self);
        let mut averages = Array2::zeros((self.variables().len(), edges.len().saturating_sub(1)));
        for (cell, mut column) in averages.columns_mut().into_iter().enumerate() {
            let mean = sampler.mean([edges[cell], edges[cell + 1]], time);
            column.iter_mut().zip(mean).for_each(|(slot, value)| *slot = value);
        }
        Ok(averages)
    }
}
