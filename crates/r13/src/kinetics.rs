//! The collisions, the closure and the walls, as a solver takes them.

use std::array;

use hllx_core::Real;
use hllx_core::internal::gradient::Gradient;
use hllx_core::internal::kinetics::{Kinetics, MaxwellWall};
use hllx_graph::Traced;

use crate::closure::{Gas, Gradients, HigherMoments};
use crate::moments::{apply, join};
use crate::wall;

/// The heat flux decays at this share of the rate of the stress.
const PRANDTL: f64 = 2.0 / 3.0;

/// Molecules that repel each other with the inverse fifth power of their distance.
#[derive(Debug)]
pub(crate) struct MaxwellMolecules;

fn gas_of<'a>(primitive: &[Traced<'a>]) -> Gas<Traced<'a>> {
    Gas::of(array::from_fn(|k| primitive[k]))
}

impl Kinetics for MaxwellMolecules {
    fn collisions<'a>(
        &self,
        primitive: &[Traced<'a>],
        viscosity: Traced<'a>,
    ) -> [(Vec<Traced<'a>>, Traced<'a>); 2] {
        let (Gas { v, p, sigma, q, .. }, zero) = (gas_of(primitive), viscosity.constant(0.0));
        let (stress, heat) =
            (join(zero, [zero; 3], sigma, apply(sigma, v)), join(zero, [zero; 3], [zero; 6], q));
        [(stress.to_vec(), p / viscosity), (heat.to_vec(), p / viscosity * PRANDTL)]
    }

    fn regularising_flux<'a>(
        &self,
        primitive: &[Traced<'a>],
        viscosity: Traced<'a>,
        gradient: Gradient<'a, '_>,
    ) -> Vec<Traced<'a>> {
        let gas = gas_of(primitive);
        HigherMoments::of(gas, Gradients::of(gas, viscosity, gradient)).flux(gas.v).to_vec()
    }

    fn wall_flux<'a>(
        &self,
        primitive: &[Traced<'a>],
        wall: MaxwellWall<'a>,
        regularisation: Option<(Traced<'a>, Gradient<'a, '_>)>,
    ) -> Vec<Traced<'a>> {
        let regularisation = regularisation
            .map(|(mu, gradient)| (mu, Gradients::of(gas_of(primitive), mu, gradient)));
        wall::excess_flux(array::from_fn(|k| primitive[k]), wall, regularisation).to_vec()
    }
}
