//! What a sweep takes from a model beyond its flux. This module serves the other hllx crates and is
//! no stable interface.

pub use crate::dual::{along_path, matrix_times, primitive_change, response};
use crate::{Axis, ParameterError, Real};

/// Which products `P` a model adds to the left-hand side, `∂U/∂t + ∂f/∂x + P = S`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Products {
    /// Some multiply the change in the state. Cleaning waves are then carried by the flow.
    pub of_state: bool,
    /// Some multiply the change in position: they are a force.
    pub of_position: bool,
}

/// A short stretch of x, over which a product is integrated.
#[derive(Clone, Copy, Debug)]
pub struct Stretch<T, const N: usize> {
    /// The conserved state in its middle.
    pub conserved: [T; N],
    /// The mean of the numerical fluxes at its two ends. Work that is taken from this flux is just
    /// what the mass that moves gains in potential energy.
    pub flux: [T; N],
    /// The change in the conserved state from its lower end to its upper.
    pub change: [T; N],
    /// Its length, which is negative in the mirror image behind a wall.
    pub length: T,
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
        gravity: Gravity,
        /// Whether its only stress is that pressure.
        is_isotropic: bool,
    },
    /// A layer with the pressure `gh²/2`.
    Water { gravity: f64 },
}

/// A constant acceleration, split between a model's product and its source term.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gravity {
    /// The components that act in the source term.
    pub in_source: [f64; 3],
    /// The component along x that acts in the product.
    pub in_product: f64,
}

impl Gravity {
    /// An acceleration along x, y and z, all of it in the source term.
    ///
    /// # Errors
    /// If a component is not finite.
    pub fn new(acceleration: [f64; 3]) -> Result<Self, ParameterError> {
        for component in acceleration {
            ParameterError::finite("gravity", component)?;
        }
        Ok(Self { in_source: acceleration, in_product: 0.0 })
    }

    /// The same acceleration with `axis` and x exchanged.
    pub fn along(mut self, axis: Axis) -> Self {
        self.in_source.swap(0, axis.index());
        self
    }

    /// Hands the components along the first `axes` to the sweeps.
    pub fn take_up(&mut self, axes: usize) -> Products {
        self.in_product = if axes > 0 { self.in_source[0] } else { 0.0 };
        self.in_source[..axes].fill(0.0);
        Products { of_state: false, of_position: self.in_product != 0.0 }
    }

    /// The hydrostatic change in the pressure `p` over `length`. A scale height that is shorter than
    /// that is no guide to the shape inside a cell, so the change stops at `p`.
    #[inline(always)]
    pub fn pressure_step<T: Real>(&self, rho: T, p: T, length: T) -> T {
        (rho * length * self.in_product).min(p).max(-p)
    }

    /// The product for a gas whose state starts with density and momentum, and has its `energy` at
    /// this place.
    #[inline(always)]
    pub fn weight<T: Real, const N: usize>(
        &self,
        stretch: &Stretch<T, N>,
        energy: usize,
    ) -> [T; N] {
        let rise = stretch.length * -self.in_product;
        let mut product = [rise.constant(0.0); N];
        (product[1], product[energy]) = (stretch.conserved[0] * rise, stretch.flux[0] * rise);
        product
    }

    /// The hydrostatic change at constant entropy in a primitive `state` that starts with density, and
    /// has its `pressure` at this place.
    #[inline(always)]
    pub fn adiabatic_step<T: Real, const N: usize>(
        &self,
        state: [T; N],
        pressure: usize,
        gamma: f64,
        length: T,
    ) -> [T; N] {
        let mut change = [length.constant(0.0); N];
        change[pressure] = self.pressure_step(state[0], state[pressure], length);
        change[0] = change[pressure] * state[0] / (state[pressure] * gamma);
        change
    }
}
