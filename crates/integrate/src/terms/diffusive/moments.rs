//! The gradient terms of a model of moments, and Maxwell's wall.

use hllx_core::internal::gradient::Gradient;
use hllx_core::internal::kinetics::{Kinetics, MaxwellWall};
use hllx_core::{Axis, Real};

use crate::diffusion::{Face, Flux, Law};
use crate::sides::diffusive::{Held, WallKind};
use crate::system::coefficient::Coefficient;

pub(super) struct Moments {
    pub(super) kinetics: &'static dyn Kinetics,
    /// It is there if they are regularised.
    pub(super) viscosity: Option<Coefficient>,
}

impl Law for Moments {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        let (state, gradient) = (face.turned_state(), |quantity| face.turned_gradient(quantity));
        let gradient: Gradient<'a, '_> = &gradient;
        let wall = face.wall.as_ref().filter(|wall| wall.kind == WallKind::Maxwell);
        let Some(wall) = wall else {
            let viscosity = self.viscosity.iter().map(|viscosity| face.coefficient(viscosity));
            return viscosity.for_each(|mu| {
                face.add_turned(self.kinetics.regularising_flux(&state, mu, gradient), flux)
            });
        };
        let (order, zero) =
            (&face.system.direction(Axis::ALL[face.axis]).order, state[0].constant(0.0));
        let wall = MaxwellWall {
            normal: wall.normal,
            distance: wall.distance,
            velocity: [2, 3].map(|k| wall.value(Held::Primitive(order[k])).unwrap_or(zero)),
            temperature: wall.value(Held::Temperature).expect("Maxwell's wall has a temperature"),
            accommodation: wall.value(Held::Accommodation).unwrap_or(zero + 1.0),
        };
        // The wall enters only through these conditions, so the viscosity is that of the gas on it.
        let viscosity = self
            .viscosity
            .as_ref()
            .map(|viscosity| (face.coefficient_at(viscosity, face.state), gradient));
        face.add_turned(self.kinetics.wall_flux(&state, wall, viscosity), flux);
    }
}
