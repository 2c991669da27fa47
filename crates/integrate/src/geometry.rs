//! Straight and curved axes.

use std::fmt;

/// What the axes of a grid mean. Where they are curved, a model that is no built-in fluid gets the divergence of its
/// flux, and states its own [hoop stress](crate::System::with_hoop_stress).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Geometry {
    /// They are straight.
    #[default]
    Cartesian,
    /// x is the distance from an axis, and y, if the grid has it, runs along that. Components along z point around it.
    Cylindrical,
    /// x is the distance from a centre.
    Spherical,
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cartesian => "cartesian",
            Self::Cylindrical => "cylindrical",
            Self::Spherical => "spherical",
        })
    }
}
