//! What a model of moments knows from kinetic theory, for a gas of a given viscosity.

use std::fmt::Debug;

use hllx_graph::Traced;

use crate::internal::gradient::Gradient;

/// A wall normal to x at which some molecules are reflected like light, and the others leave with its temperature.
#[derive(Clone, Copy, Debug)]
pub struct MaxwellWall<'a> {
    /// 1 if the gas lies above it, and −1 if below.
    pub normal: f64,
    /// How far from it the values lie that the derivatives along x are taken to.
    pub distance: f64,
    /// Its velocity along y and z.
    pub velocity: [Traced<'a>; 2],
    pub temperature: Traced<'a>,
    /// The share of the molecules that take on those.
    pub accommodation: Traced<'a>,
}

/// Each method takes a primitive state, and gives a value for each conserved variable. Fluxes are along x.
pub trait Kinetics: Debug + Send + Sync {
    /// The two departures from equilibrium that collisions let decay, each with its rate.
    fn collisions<'a>(
        &self,
        primitive: &[Traced<'a>],
        viscosity: Traced<'a>,
    ) -> [(Vec<Traced<'a>>, Traced<'a>); 2];

    /// The flux that regularises the model's own.
    fn regularising_flux<'a>(
        &self,
        primitive: &[Traced<'a>],
        viscosity: Traced<'a>,
        gradient: Gradient<'a, '_>,
    ) -> Vec<Traced<'a>>;

    /// The flux through a `wall`, less the model's own flux of the state that is extrapolated to it, with no normal
    /// velocity. A regularised model comes with its viscosity and its gradients there.
    fn wall_flux<'a>(
        &self,
        primitive: &[Traced<'a>],
        wall: MaxwellWall<'a>,
        regularisation: Option<(Traced<'a>, Gradient<'a, '_>)>,
    ) -> Vec<Traced<'a>>;
}
