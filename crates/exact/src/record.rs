//! The serialised form of a solution.

use serde::{Deserialize, Serialize};

use crate::fan::Fan;
use crate::system::System;
use crate::{Error, Wave};

/// A solution as it is written, and as it is read before it has been checked.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) system: System,
    pub(crate) variables: Vec<String>,
    pub(crate) states: Vec<Vec<f64>>,
    pub(crate) waves: Vec<Wave>,
}

/// Why a record is not a solution.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Malformed {
    #[error("variables must be {0:?}")]
    Variables(&'static [&'static str]),
    #[error("states must number one more than waves")]
    Count,
    #[error("states[{0}] must hold a finite value for each variable, and no negative rho, p or h")]
    State(usize),
    #[error("waves[{0}].speeds must be finite, in order, and equal unless the wave is a fan")]
    Speeds(usize),
    #[error("waves[{0}] is not a fan of this system between its two states")]
    Fan(usize),
    #[error(transparent)]
    Problem(#[from] Error),
}

impl Record {
    /// Tests that it is well formed, so that it can be sampled.
    pub(crate) fn check(&self) -> Result<(), Malformed> {
        let Self { system, variables, states, waves } = self;
        let names = system.variables();
        if variables != names {
            return Err(Malformed::Variables(names));
        }
        if states.len() != waves.len() + 1 {
            return Err(Malformed::Count);
        }
        let admissible = |(&name, &value): (&&str, &f64)| {
            value.is_finite() && (value >= 0.0 || !matches!(name, "rho" | "p" | "h"))
        };
        for (index, state) in states.iter().enumerate() {
            if state.len() != names.len() || !names.iter().zip(state).all(admissible) {
                return Err(Malformed::State(index));
            }
        }
        system.check_problem(&states[0], &states[waves.len()])?;

        let mut previous = f64::MIN;
        for (index, wave) in waves.iter().enumerate() {
            let [left, right] = wave.speeds;
            let ordered = previous <= left && left <= right && right.is_finite();
            if !ordered || (left != right && !wave.kind.is_fan()) {
                return Err(Malformed::Speeds(index));
            }
            previous = right;
        }
        for (index, wave) in waves.iter().enumerate() {
            if wave.kind.is_fan() && Fan::new(*system, states, waves, index).is_none() {
                return Err(Malformed::Fan(index));
            }
        }
        Ok(())
    }
}
