//! Linear advection.

use hllx_core::{Axis, Model, ParameterError, Real, Speeds};

/// `∂u/∂t + a·∇u = 0` at a constant velocity `a`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advection {
    velocity: [f64; 3],
}

impl Advection {
    /// Advection along x.
    ///
    /// # Errors
    /// If `speed` is not finite.
    pub fn new(speed: f64) -> Result<Self, ParameterError> {
        Self::oblique([speed, 0.0, 0.0])
    }

    /// Advection at a velocity with x, y and z components.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn oblique(velocity: [f64; 3]) -> Result<Self, ParameterError> {
        for component in velocity {
            ParameterError::finite("speed", component)?;
        }
        Ok(Self { velocity })
    }
}

impl Model<1> for Advection {
    fn variables(&self) -> [&'static str; 1] {
        ["u"]
    }

    #[inline(always)]
    fn flux<T: Real>(&self, [u]: [T; 1], _primitive: [T; 1]) -> [T; 1] {
        [u * self.velocity[0]]
    }

    #[inline(always)]
    fn speeds<T: Real>(&self, [u]: [T; 1]) -> Speeds<T> {
        let speed = u.constant(self.velocity[0]);
        Speeds { min: speed, max: speed }
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 1])> {
        let mut turned = *self;
        turned.velocity.swap(0, axis.index());
        Some((turned, [0]))
    }
}
