//! Burgers' equation.

use hllx_core::{Axis, Model, Real, Speeds};

/// The inviscid Burgers equation, with the flux `u²/2` in every direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Burgers;

impl Model<1> for Burgers {
    fn variables(&self) -> [&'static str; 1] {
        ["u"]
    }

    #[inline(always)]
    fn flux<T: Real>(&self, [u]: [T; 1], _primitive: [T; 1]) -> [T; 1] {
        [u * u * 0.5]
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, [u]: [T; 1]) -> Speeds<T> {
        Speeds { min: u, max: u }
    }

    fn along(&self, _axis: Axis) -> Option<(Self, [usize; 1])> {
        Some((Self, [0]))
    }

    fn odd_at_wall(&self) -> Option<[bool; 1]> {
        Some([true])
    }
}
