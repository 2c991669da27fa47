//! One wave of a solution.

use serde::{Deserialize, Serialize};

/// What a wave is. It displays and serialises in lower case, as in `fast shock`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum WaveKind {
    /// A shock or bore. In MHD, one in a problem with no transverse field or shear anywhere.
    Shock,
    /// A centred fan. In MHD, one in a problem with no transverse field or shear anywhere.
    Rarefaction,
    /// A jump carried with the flow.
    Contact,
    /// A fast magnetosonic shock; a switch-on shock if there is no transverse field ahead.
    #[serde(rename = "fast shock")]
    FastShock,
    /// A fast magnetosonic fan; a switch-off fan if there is no transverse field behind.
    #[serde(rename = "fast rarefaction")]
    FastRarefaction,
    /// A slow magnetosonic shock; a switch-off shock if there is no transverse field behind.
    #[serde(rename = "slow shock")]
    SlowShock,
    /// A slow magnetosonic fan; a switch-on fan if there is no transverse field ahead.
    #[serde(rename = "slow rarefaction")]
    SlowRarefaction,
    /// An Alfvén wave, which turns the transverse field.
    Rotation,
    /// The middle wave when `Bx = 0`: only `vx` and the total pressure are continuous.
    #[serde(rename = "tangential discontinuity")]
    TangentialDiscontinuity,
    /// A shock that reverses the transverse field. With a fan that shares its speed at one edge it
    /// forms a compound wave. Only [`Solution::compound`](crate::Solution::compound) gives one.
    #[serde(rename = "intermediate shock")]
    IntermediateShock,
}

impl WaveKind {
    /// Whether the wave is continuous and spreads with time.
    pub fn is_fan(self) -> bool {
        matches!(self, Self::Rarefaction | Self::FastRarefaction | Self::SlowRarefaction)
    }
}

impl std::fmt::Display for WaveKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Shock => "shock",
            Self::Rarefaction => "rarefaction",
            Self::Contact => "contact",
            Self::FastShock => "fast shock",
            Self::FastRarefaction => "fast rarefaction",
            Self::SlowShock => "slow shock",
            Self::SlowRarefaction => "slow rarefaction",
            Self::Rotation => "rotation",
            Self::TangentialDiscontinuity => "tangential discontinuity",
            Self::IntermediateShock => "intermediate shock",
        })
    }
}

/// A wave between two constant states.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wave {
    /// What it is.
    pub kind: WaveKind,
    /// The speeds of its left and right edges, which are equal unless it is a fan.
    pub speeds: [f64; 2],
}

impl Wave {
    pub(crate) fn jump(kind: WaveKind, speed: f64) -> Self {
        Self { kind, speeds: [speed; 2] }
    }

    /// A wave whose edges are given in either order.
    pub(crate) fn spanning(kind: WaveKind, one: f64, other: f64) -> Self {
        Self { kind, speeds: if one <= other { [one, other] } else { [other, one] } }
    }
}
