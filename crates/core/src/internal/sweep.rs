//! What a sweep takes from a model beyond its flux.

use crate::internal::kinetics::Kinetics;
pub use crate::jacobian::matrix_times;
pub use crate::model::primitive_change;
use crate::{Axis, ParameterError, Real};

/// What a model hands to the sweeps along x, besides its flux.
#[derive(Clone, Copy, Debug, Default)]
pub struct Products {
    /// Whether it has a [`cleaning_product`](crate::Model::cleaning_product), so that the flow carries the
    /// cleaning waves.
    pub carries_cleaning: bool,
    /// The components that [`resolve_cleaning`](crate::Model::resolve_cleaning) makes equal on both sides, if it
    /// keeps all other primitive variables. They must be the same in both sets of variables.
    pub cleaned: &'static [usize],
    /// A constant acceleration.
    pub pull: f64,
    /// Whether it has a [`weight`](crate::Model::weight). Its state then starts with its mass and its momentum.
    pub has_weight: bool,
    /// Its collisions and walls, if it is a model of moments.
    pub kinetics: Option<&'static dyn Kinetics>,
}

/// How a wall reflects a model whose field crosses it.
#[derive(Clone, Copy, Debug)]
pub struct TiedWall<const N: usize> {
    /// The components of the field, the normal one first.
    pub field: [usize; 3],
    /// Which conserved variables change sign in such a wall.
    pub odd: [bool; N],
}

impl<const N: usize> TiedWall<N> {
    /// That of a `fluid` with a whole field and a cleaning `potential`. The wall holds the feet of the field lines, so
    /// every velocity changes sign.
    pub fn of(fluid: Option<Fluid>, potential: Option<usize>) -> Option<Self> {
        let Fluid::Gas { field: [Some(x), Some(y), Some(z)], .. } = fluid? else { return None };
        let odd = std::array::from_fn(|k| matches!(k, 1..=3) || Some(k) == potential);
        Some(Self { field: [x, y, z], odd })
    }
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
    /// What it lacks to fill rings, or else shells, if it has so many `dimensions`.
    pub fn lacks_for_radius(self, is_spherical: bool, dimensions: usize) -> Option<&'static str> {
        match self {
            Self::Water { .. } if is_spherical || dimensions > 1 => {
                Some("a gas: shallow water has only rings, in one dimension")
            }
            Self::Gas { field: [.., Some(_)], .. } if is_spherical => {
                Some("a gas without a magnetic field, since only a monopole has that symmetry")
            }
            Self::Gas { normal_field, .. } if normal_field != 0.0 => {
                Some("Bx = 0 in one dimension, since a constant radial field has a divergence")
            }
            _ => None,
        }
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
        Products { pull, has_weight: true, ..Products::default() }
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
