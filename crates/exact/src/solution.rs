//! The value that every solver returns.

use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

use crate::Wave;
use crate::error::{Error, require};
use crate::pattern::Pattern;
use crate::record::{Malformed, Record};
use crate::sampler::Sampler;
use crate::system::System;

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
    pub(crate) fn new(
        system: System,
        Pattern { states, mut waves }: Pattern,
    ) -> Result<Self, Error> {
        let speeds = waves.iter().flat_map(|wave| &wave.speeds);
        if !states.iter().flatten().chain(speeds).all(|value| value.is_finite()) {
            return Err(Error::OutOfRange);
        }
        // Rounding can exchange waves that travel together, such as a switch-on shock and a rotation.
        let mut previous = f64::NEG_INFINITY;
        for speed in waves.iter_mut().flat_map(|wave| &mut wave.speeds) {
            *speed = speed.max(previous);
            previous = *speed;
        }
        let count = system.variables().len();
        let states = states.iter().map(|state| state[..count].to_vec()).collect();
        Ok(Self { system, states, waves })
    }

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

    /// The state at `x/t = speed`; exactly on a discontinuity, the state to its right.
    ///
    /// A NaN gives NaNs. For many points [`profile`](Self::profile) is faster, because it traces
    /// each MHD fan once.
    pub fn sample(&self, speed: f64) -> Vec<f64> {
        self.sampler().state(speed)[..self.variables().len()].to_vec()
    }

    /// The states at `points` and `time`, indexed `[variable, point]`.
    ///
    /// # Errors
    /// If a point or the time is not finite, or the time is negative.
    pub fn profile(&self, points: ArrayView1<'_, f64>, time: f64) -> Result<Array2<f64>, Error> {
        require("time", time, time >= 0.0, "positive or zero")?;
        let sampler = self.sampler();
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
        let sampler = self.sampler();
        let mut averages = Array2::zeros((self.variables().len(), edges.len().saturating_sub(1)));
        for (cell, mut column) in averages.columns_mut().into_iter().enumerate() {
            let mean = sampler.mean([edges[cell], edges[cell + 1]], time);
            column.iter_mut().zip(mean).for_each(|(slot, value)| *slot = value);
        }
        Ok(averages)
    }

    fn sampler(&self) -> Sampler<'_> {
        Sampler::new(self.system, &self.states, &self.waves)
    }
}

impl From<Solution> for Record {
    fn from(Solution { system, states, waves }: Solution) -> Self {
        let variables = system.variables().iter().map(|&name| name.to_owned()).collect();
        Self { system, variables, states, waves }
    }
}

impl TryFrom<Record> for Solution {
    type Error = Malformed;

    fn try_from(record: Record) -> Result<Self, Malformed> {
        record.check()?;
        Ok(Self { system: record.system, states: record.states, waves: record.waves })
    }
}
