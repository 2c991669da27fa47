//! The equations that a solution solves, and the data they admit.

use serde::{Deserialize, Serialize};

use crate::error::{Error, require};

/// A system of conservation laws with its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "kebab-case")]
pub(crate) enum System {
    Advection { speed: f64 },
    Burgers,
    ShallowWater { gravity: f64 },
    Euler { gamma: f64 },
    Mhd { gamma: f64, bx: f64 },
}

impl System {
    pub(crate) fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Advection { .. } | Self::Burgers => &["u"],
            Self::ShallowWater { .. } => &["h", "vx"],
            Self::Euler { .. } => &["rho", "vx", "p"],
            Self::Mhd { .. } => &["rho", "vx", "vy", "vz", "p", "By", "Bz"],
        }
    }

    pub(crate) fn is_vacuum(self, state: &[f64]) -> bool {
        !matches!(self, Self::Advection { .. } | Self::Burgers) && state[0] == 0.0
    }

    /// Checks the parameters and the two initial states.
    pub(crate) fn check_problem(self, left: &[f64], right: &[f64]) -> Result<(), Error> {
        match self {
            Self::Advection { speed } => require("speed", speed, true, "finite")?,
            Self::Burgers => {}
            Self::ShallowWater { gravity } => {
                require("gravity", gravity, gravity > 0.0, "positive")?;
            }
            Self::Euler { gamma } => require("gamma", gamma, gamma > 1.0, "above 1")?,
            Self::Mhd { gamma, bx } => {
                require("gamma", gamma, gamma > 1.0, "above 1")?;
                require("Bx", bx, true, "finite")?;
            }
        }
        self.check_state("left", left)?;
        self.check_state("right", right)
    }

    fn check_state(self, side: &str, state: &[f64]) -> Result<(), Error> {
        for (&variable, &value) in self.variables().iter().zip(state) {
            let (in_range, expected) = match (self, variable) {
                (Self::Euler { .. }, "rho") | (_, "h") => (value >= 0.0, "positive or zero"),
                (_, "p") if self.is_vacuum(state) => (value == 0.0, "zero in a vacuum"),
                (_, "rho" | "p") => (value > 0.0, "positive"),
                _ => (true, "finite"),
            };
            require(format_args!("{side}.{variable}"), value, in_range, expected)?;
        }
        Ok(())
    }
}
