//! What a sweep takes from a model beyond its flux. This module serves the other hllx crates and is
//! no stable interface.

pub use crate::dual::{matrix_times, primitive_change};
use crate::{Axis, ParameterError, Real};

/// What a model hands to the sweeps along x, besides its flux.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Products {
    /// Whether it has a [`cleaning_product`](crate::Model::cleaning_product), so that the flow carries the
    /// cleaning waves.
    pub carries_cleaning: bool,
    /// A constant acceleration.
    pub pull: f64,
    /// Whether it has a [`weight`](crate::Model::weight). Its state then starts with its mass and its momentum.
    pub has_weight: bool,
}

/// How a wall reflects a model whose field crosses it.
#[derive(Clone, Copy, Debug)]
pub struct TiedWall<const N: usize> {
    /// The components of the field, the normal one first.
    pub field: [usize; 3],
    /// Which conserved variables change sign in such a wall.
    pub odd: [bool; N],
}

/// A model whose state starts with a mass and its momentum. That is what tracers, curved cells and the
/// pull of a height need to know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fluid {
    /// An ideal gas.
    Gas {
        /// The place of the energy, and of the pressure.
        energy: usize,
        gamma: f64,
        /// The places of `Bx`, `By` and `Bz`, as far as they are variables.
        field: [Option<usize>; 3],
        /// `Bx` where it is a constant, and else 0.
        normal_field: f64,
    },
    /// A layer with the pressure `gh²/2`.
    Water { gravity: f64 },
}

impl Fluid {
    /// That of a gas with three velocities.
    pub fn swirl(self) -> Option<Swirl> {
        if let Self::Gas { energy: 4, field, .. } = self { Some(Swirl { field }) } else { None }
    }
}

/// What a gas with three velocities, and any magnetic field, gains in a cylinder, where x is the radius `r` and z
/// points around the axis. These are the terms in `1/r` of `∇·(ρvv − BB)` and `∇×(v×B)`.
#[derive(Clone, Copy, Debug)]
pub struct Swirl {
    /// As in [`Fluid::Gas`].
    pub field: [Option<usize>; 3],
}

impl Swirl {
    /// The components that point around the axis. They change sign across it.
    pub fn azimuthal(self) -> impl Iterator<Item = usize> {
        [3].into_iter().chain(self.field[2])
    }

    /// The components whose flux `F` has the divergence `∂(rⁿF)/rⁿ∂r` with an `n` other than 1, each with its `n`.
    /// The swirl keeps its angular momentum, the toroidal field its flux, and the radial field feels a gradient.
    pub fn powers(self) -> impl Iterator<Item = (usize, usize)> {
        let unweighted = [self.field[0], self.field[2]].into_iter().flatten();
        unweighted.map(|k| (k, 0)).chain([(3, 2)])
    }

    /// The stress around the axis in a `primitive` state, less the gas pressure: `ρv_z² + B²/2 − B_z²`.
    pub fn hoop_stress<T: Real>(self, primitive: &[T]) -> T {
        let [bx, by, bz] = self.field_of(primitive);
        primitive[0] * primitive[3].squared() + (bx.squared() + by.squared() - bz.squared()) * 0.5
    }

    /// What some `primitive` variables gain in unit time, times `r`, besides expansion and the terms in `∇·B`.
    pub fn rates<T: Real>(self, primitive: &[T]) -> impl Iterator<Item = (usize, T)> {
        let ([bx, by, bz], vx, vz) = (self.field_of(primitive), primitive[1], primitive[3]);
        let tension = bz / primitive[0];
        let field = [(self.field[1], -(vx * by)), (self.field[2], -(vz * bx))];
        let field = field.into_iter().filter_map(|(k, rate)| Some((k?, rate)));
        field.chain([(1, vz.squared() - bz * tension), (3, bx * tension - vx * vz)])
    }

    fn field_of<T: Real>(self, state: &[T]) -> [T; 3] {
        self.field.map(|k| k.map_or(state[0].constant(0.0), |k| state[k]))
    }
}

/// A constant acceleration along x, y and z, as far as it acts in a model's source term.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gravity(pub [f64; 3]);

impl Gravity {
    /// # Errors
    /// If a component is not finite.
    pub fn new(acceleration: [f64; 3]) -> Result<Self, ParameterError> {
        for component in acceleration {
            ParameterError::finite("gravity", component)?;
        }
        Ok(Self(acceleration))
    }

    /// The same acceleration with `axis` and x exchanged.
    pub fn along(mut self, axis: Axis) -> Self {
        self.0.swap(0, axis.index());
        self
    }

    /// Hands the components along the first `axes` to the sweeps.
    pub fn take_up(&mut self, axes: usize) -> Products {
        let pull = if axes > 0 { self.0[0] } else { 0.0 };
        self.0[..axes].fill(0.0);
        Products { carries_cleaning: false, pull, has_weight: true }
    }
}

/// The hydrostatic change in the pressure `p` over a `rise` in the potential. A scale height below a cell is
/// no guide to the shape inside it, so the change stops at `p`.
pub fn pressure_step<T: Real>(rho: T, p: T, rise: T) -> T {
    (-(rho * rise)).min(p).max(-p)
}

/// [`Model::weight`](crate::Model::weight) for a gas whose state starts with density and momentum, and has
/// its `energy` at this place.
pub fn gas_weight<T: Real, const N: usize>(rho: T, mass_flux: T, energy: usize) -> [T; N] {
    let mut weight = [rho.constant(0.0); N];
    (weight[1], weight[energy]) = (rho, mass_flux);
    weight
}

/// The hydrostatic change at constant entropy in a primitive `state` that starts with density, and has its
/// `pressure` at this place.
pub fn adiabatic_step<T: Real, const N: usize>(
    state: [T; N],
    pressure: usize,
    gamma: f64,
    rise: T,
) -> [T; N] {
    let mut change = [rise.constant(0.0); N];
    change[pressure] = pressure_step(state[0], state[pressure], rise);
    change[0] = change[pressure] * state[0] / (state[pressure] * gamma);
    change
}
