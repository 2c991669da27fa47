//! What the fastest waves along an axis see of a fluid.

use hllx_core::general::Set;
use hllx_core::sweep::Fluid;

use crate::additions::fraction;
use crate::passes::Passes;

#[derive(Clone, Copy)]
pub(crate) struct Acoustics {
    pub(crate) mass: f64,
    pub(crate) velocity: f64,
    /// The flux of momentum along the axis, less what the flow carries.
    pub(crate) stress: f64,
    /// `ρc²`.
    stiffness: f64,
}

impl Acoustics {
    /// Those of a conserved `state`, in the order of the `passes` of this `fluid`.
    pub(crate) fn of(passes: &dyn Passes, fluid: Fluid, state: &[f64]) -> Self {
        let (mass, velocity) = (state[0], fraction(state[1], state[0]));
        let (stress, stiffness) = match fluid {
            Fluid::Water { gravity } => (0.5 * gravity * mass * mass, gravity * mass * mass),
            Fluid::Gas { energy, gamma, .. } => {
                let mut primitive = state.to_vec();
                passes.convert(Set::Primitive, &mut primitive);
                let (stress, pressure) =
                    (passes.flux(state)[1] - state[1] * velocity, primitive[energy]);
                let kinetic: f64 = (1..energy).rev().map(|k| 0.5 * state[k] * primitive[k]).sum();
                // A field adds the square of its transverse part, which is its energy plus its stress.
                let field =
                    (state[energy] - kinetic - pressure / (gamma - 1.0)) + (stress - pressure);
                (stress, gamma * pressure + field)
            }
        };
        Self { mass, velocity, stress, stiffness }
    }

    pub(crate) fn sound(self) -> f64 {
        fraction(self.stiffness, self.mass).sqrt()
    }

    /// `ρc`.
    pub(crate) fn impedance(self) -> f64 {
        self.mass * self.sound()
    }

    pub(crate) fn is_subsonic(self) -> bool {
        self.velocity.abs() < self.sound()
    }

    /// What the conserved variables gain, by their rows, if the velocity gains a `push` and the stress stays.
    pub(crate) fn pushed(self, fluid: Fluid, push: f64) -> impl Iterator<Item = (usize, f64)> {
        let momentum = self.mass * push;
        let work = match fluid {
            Fluid::Gas { energy, .. } => Some((energy, momentum * (self.velocity + 0.5 * push))),
            Fluid::Water { .. } => None,
        };
        [(1, momentum)].into_iter().chain(work)
    }
}
