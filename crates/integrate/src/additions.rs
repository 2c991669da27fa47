//! What a fluid may gain besides its model: tracers, a potential, a bed and friction.
//!
//! Tracers and fields are rows after the model's own, which it never sees.

use std::ops::Range;

use hllx_core::general::{FieldRow, FieldSource};
use hllx_core::sweep::Fluid;
use hllx_core::{Axis, Real};

use crate::{SetupError, System};

pub(crate) const BED: &str = "bed";
const POTENTIAL: &str = "potential";

/// What a unit of `mass` carries of an `amount`; nothing if the mass has too few digits to divide by.
pub(crate) fn fraction<T: Real>(amount: T, mass: T) -> T {
    T::select(holds_mass(mass), amount / mass, mass.constant(0.0))
}

pub(crate) fn holds_mass<T: Real>(mass: T) -> T::Mask {
    mass.at_least(mass.constant(f64::MIN_POSITIVE))
}

impl System {
    /// Adds fractions that move with the mass of a gas, a plasma or shallow water, and keep their
    /// bounds. They follow the model's variables. The conserved form of `dye` is `rho_dye` or `h_dye`.
    ///
    /// # Errors
    /// If the model is another, or a name is taken.
    pub fn with_tracers(
        mut self,
        names: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, SetupError> {
        for name in names.into_iter().map(Into::into) {
            let needs = "a gas, a plasma or shallow water";
            self.fluid().ok_or(SetupError::Addition { addition: "a tracer", needs })?;
            let conserved = format!("{}_{name}", self.conserved_variables[0]);
            let known = self.variables.iter().chain(&self.conserved_variables);
            let mut known = known.chain(self.fields.iter().map(|field| &field.name));
            if let Some(taken) = known.find(|&known| *known == name || *known == conserved) {
                return Err(SetupError::NameTaken(taken.clone()));
            }
            self.variables.push(name);
            self.conserved_variables.push(conserved);
        }
        Ok(self)
    }

    /// Puts a gas or a plasma into the gravity `−∇φ`, where φ is the [field](Self::fields) `potential`.
    ///
    /// # Errors
    /// If the model is another.
    pub fn with_potential(self) -> Result<Self, SetupError> {
        match self.fluid() {
            Some(Fluid::Gas { .. }) => Ok(self.with_height(POTENTIAL)),
            _ => Err(SetupError::Addition { addition: "a potential", needs: "a gas or a plasma" }),
        }
    }

    /// Puts shallow water over the [field](Self::fields) `bed`, which may fall dry.
    ///
    /// # Errors
    /// If the model is another, or has three dimensions.
    pub fn with_bed(self) -> Result<Self, SetupError> {
        self.require_water("a bed").map(|()| self.with_height(BED))
    }

    /// Adds the friction `−g n² |v| v / h^⅓` to shallow water, with Manning's coefficient `n`.
    ///
    /// # Errors
    /// As [`with_bed`](Self::with_bed), or if `n` is negative or not finite.
    pub fn with_manning(mut self, n: f64) -> Result<Self, SetupError> {
        self.require_water("friction")?;
        self.manning =
            Some(n).filter(|n| n.is_finite() && *n >= 0.0).ok_or(SetupError::Manning(n))?;
        Ok(self)
    }

    fn require_water(&self, addition: &'static str) -> Result<(), SetupError> {
        match self.fluid() {
            Some(Fluid::Water { .. }) if self.dimensions() < 3 => Ok(()),
            _ => Err(SetupError::Addition {
                addition,
                needs: "shallow water in one or two dimensions",
            }),
        }
    }

    fn with_height(mut self, name: &'static str) -> Self {
        self.height = Some(name);
        if self.height_row().is_none() {
            let name = name.to_owned();
            self.fields.push(FieldRow { name, source: FieldSource::Given, is_swept: false });
        }
        self
    }

    pub(crate) fn fluid(&self) -> Option<Fluid> {
        self.direction(Axis::X).physics.fluid()
    }

    /// The rows of the tracers.
    pub(crate) fn tracers(&self) -> Range<usize> {
        self.model_variables..self.variables.len()
    }

    /// The row of the bed or the potential.
    pub(crate) fn height_row(&self) -> Option<usize> {
        let name = self.height?;
        Some(self.variables.len() + self.fields.iter().position(|field| field.name == name)?)
    }
}
