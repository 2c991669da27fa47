//! What the fastest waves along an axis see of a fluid.

use hllx_core::Real;
use hllx_core::internal::general::Set;
use hllx_core::internal::sweep::Fluid;

use crate::arithmetic::fraction;
use crate::system::physics::Physics;

#[derive(Clone, Copy)]
pub(crate) struct Acoustics<T = f64> {
    pub(crate) mass: T,
    pub(crate) velocity: T,
    /// The flux of momentum along the axis, less what the flow carries.
    pub(crate) stress: T,
    /// `ρc²`.
    stiffness: T,
}

impl Acoustics {
    /// Those of a conserved `state`, in the order of the `physics` of this `fluid`.
    pub(crate) fn of(physics: &dyn Physics, fluid: Fluid, state: &[f64]) -> Self {
        let mut primitive = state.to_vec();
        physics.convert(Set::Primitive, &mut primitive);
        Self::new(fluid, [state, &primitive, &physics.flux(state)])
    }
}

impl<T: Real> Acoustics<T> {
    pub(super) fn new(fluid: Fluid, [conserved, primitive, flux]: [&[T]; 3]) -> Self {
        let (mass, velocity) = (conserved[0], fraction(conserved[1], conserved[0]));
        let (stress, stiffness) = match fluid {
            Fluid::Water { gravity } => (mass * (0.5 * gravity) * mass, mass * gravity * mass),
            Fluid::Gas { energy, gamma, .. } => {
                let (stress, pressure) = (flux[1] - conserved[1] * velocity, primitive[energy]);
                let motions = (1..energy).rev().map(|k| conserved[k] * 0.5 * primitive[k]);
                let kinetic = motions.fold(mass.constant(0.0), |sum, motion| sum + motion);
                // A field adds the square of its transverse part, which is its energy plus its stress.
                let field =
                    (conserved[energy] - kinetic - pressure / (gamma - 1.0)) + (stress - pressure);
                (stress, pressure * gamma + field)
            }
        };
        Self { mass, velocity, stress, stiffness }
    }

    pub(crate) fn sound(self) -> T {
        fraction(self.stiffness, self.mass).sqrt()
    }

    /// `ρc`.
    pub(crate) fn impedance(self) -> T {
        self.mass * self.sound()
    }

    pub(crate) fn is_subsonic(self) -> T::Mask {
        self.velocity.abs().less(self.sound())
    }

    /// What the conserved variables gain, by their rows, if the velocity gains a `push` and the stress stays.
    pub(crate) fn pushed(self, fluid: Fluid, push: T) -> impl Iterator<Item = (usize, T)> {
        let momentum = self.mass * push;
        let work = match fluid {
            Fluid::Gas { energy, .. } => Some((energy, momentum * (self.velocity + push * 0.5))),
            Fluid::Water { .. } => None,
        };
        [(1, momentum)].into_iter().chain(work)
    }
}
