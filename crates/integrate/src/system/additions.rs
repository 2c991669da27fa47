//! What a fluid may gain besides its model: tracers, a potential, a bed and friction.
//!
//! Tracers are rows between the model's variables and its fields, and heights and the fields of coefficients come last. It sees
//! none of them.

use std::ops::Range;

use hllx_core::internal::equations::HoopStress;
use hllx_core::internal::general::{FieldRow, FieldSource};
use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, VectorWidth};

use crate::arithmetic::fraction;
use crate::system::Roughness;
use crate::system::direction::Direction;
use crate::{SetupError, System};

pub(crate) const BED: &str = "bed";
const POTENTIAL: &str = "potential";
const MANNING: &str = "manning";

impl System {
    /// Names the conserved variable that carries [tracers](Self::with_tracers). It must never be negative.
    ///
    /// # Errors
    /// If there is none of this name, its equation has a product, or the model has another mass.
    pub fn with_mass(mut self, name: &str) -> Result<Self, SetupError> {
        let mass = self.conserved_variables.iter().position(|known| known == name);
        let conserves = |along: &Direction| {
            let component = along.order.iter().position(|&row| Some(row) == mass);
            component.is_some_and(|k| along.physics.equations(VectorWidth::default()).conserves(k))
        };
        if !self.directions.iter().all(conserves) || self.mass.or(mass) != mass {
            let needs = "to be one conserved variable, whose equation has no product";
            return Err(SetupError::Addition { addition: "the mass", needs });
        }
        self.mass = mass;
        Ok(self)
    }

    /// Adds fractions that move with the mass of a built-in fluid, or with a [named](Self::with_mass) one, and keep
    /// their bounds. They follow the model's variables. The conserved form of `dye` is `rho_dye` or `h_dye`.
    ///
    /// # Errors
    /// If the model has no mass, or a name is taken.
    pub fn with_tracers(
        mut self,
        names: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, SetupError> {
        for name in names.into_iter().map(Into::into) {
            let needs = "a gas, a plasma, shallow water or a model that names its `mass`";
            let mass = self.mass.ok_or(SetupError::Addition { addition: "a tracer", needs })?;
            let conserved = format!("{}_{name}", self.conserved_variables[mass]);
            let known = self.variables.iter().chain(&self.conserved_variables);
            let mut known = known.chain(self.fields.iter().map(|field| &field.name));
            if let Some(taken) = known.find(|&known| *known == name || *known == conserved) {
                return Err(SetupError::NameTaken(taken.clone()));
            }
            let new = self.variables.len();
            for Direction { order, odd_at_wall, .. } in &mut self.directions {
                order.iter_mut().for_each(|row| *row += usize::from(*row >= new));
                odd_at_wall.iter_mut().for_each(|odd| odd.insert(new, false));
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
        let error = SetupError::Addition { addition: "a potential", needs: "a gas or a plasma" };
        self.direction(Axis::X)
            .products
            .has_weight
            .then(|| self.with_height(POTENTIAL))
            .ok_or(error)
    }

    /// States the geometric source of a model that is no built-in fluid. With `H` the flux along x of `stress`, it is
    /// `H/r` in a cylinder and `2H/r` in a sphere. For a gas, `H` is the pressure in the row of the radial momentum.
    ///
    /// # Errors
    /// If the model is a built-in fluid, or `stress` has other variables or fields.
    pub fn with_hoop_stress(mut self, stress: &Self) -> Result<Self, SetupError> {
        let (count, own) = (self.model_variables, self.direction(Axis::X));
        let is_alike = stress.variables == self.variables[..count]
            && stress.conserved_variables == self.conserved_variables[..count];
        let equations = stress.direction(Axis::X).physics.equations(VectorWidth::default());
        let (fields, odd) = (&self.fields[..own.order.len() - count], own.odd_at_wall.as_deref());
        let found = (is_alike && self.fluid().is_none()).then_some((&*equations, &*stress.fields));
        let found = found.and_then(|stress| HoopStress::new(stress, fields, odd));
        let needs = "a custom model, and only its variables and the fields that it uses elsewhere";
        self.hoop_stress = found.ok_or(SetupError::Addition { addition: "hoop stress", needs })?;
        Ok(self)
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
        let n = Some(n).filter(|n| n.is_finite() && *n >= 0.0).ok_or(SetupError::Manning(n))?;
        self.roughness = (n > 0.0).then_some(Roughness::Uniform(n));
        Ok(self)
    }

    /// The same where the coefficient is the [field](Self::fields) `manning`.
    ///
    /// # Errors
    /// As [`with_bed`](Self::with_bed).
    pub fn with_manning_field(mut self) -> Result<Self, SetupError> {
        self.require_water("friction")?;
        self.roughness = Some(Roughness::Field);
        self.add_field(MANNING);
        Ok(self)
    }

    /// The row of that field, if the friction has it.
    pub(crate) fn roughness_row(&self) -> Option<usize> {
        self.field_row(MANNING).filter(|_| matches!(self.roughness, Some(Roughness::Field)))
    }

    pub(crate) fn require_water(&self, addition: &'static str) -> Result<(), SetupError> {
        let needs = "shallow water in one or two dimensions";
        let is_water = matches!(self.fluid(), Some(Fluid::Water { .. })) && self.dimensions() < 3;
        is_water.then_some(()).ok_or(SetupError::Addition { addition, needs })
    }

    fn with_height(mut self, name: &'static str) -> Self {
        self.height = Some(name);
        self.add_field(name);
        self
    }

    /// Gives a row to a field that the waves do not feel, unless it has one.
    pub(super) fn add_field(&mut self, name: &str) {
        if self.field_row(name).is_none() {
            let name = name.to_owned();
            self.fields.push(FieldRow { name, source: FieldSource::Given, is_swept: false });
        }
    }

    pub(super) fn field_row(&self, name: &str) -> Option<usize> {
        Some(self.variables.len() + self.fields.iter().position(|field| field.name == name)?)
    }

    pub(crate) fn fluid(&self) -> Option<Fluid> {
        self.direction(Axis::X).physics.fluid()
    }

    /// The rows of the tracers.
    pub(crate) fn tracers(&self) -> Range<usize> {
        self.model_variables..self.variables.len()
    }

    /// The row that carries them.
    pub(crate) fn mass_row(&self) -> usize {
        self.mass.unwrap_or(0)
    }

    /// Sets a `row` of a conserved `state`, whose tracers keep their fractions.
    pub(crate) fn set(&self, state: &mut [f64], row: usize, value: f64) {
        if row == self.mass_row() && value != state[row] {
            self.tracers().for_each(|k| state[k] = fraction(state[k], state[row]) * value);
        }
        state[row] = value;
    }

    /// Does some `work` on those `rows` of a state that the model knows.
    pub(crate) fn on_own_rows<T>(&self, rows: &mut [T], work: impl FnOnce(&mut [T])) {
        let (tracers, own) = (self.tracers(), self.direction(Axis::X).order.len());
        rows[tracers.start..own + tracers.len()].rotate_left(tracers.len());
        work(&mut rows[..own]);
        rows[tracers.start..own + tracers.len()].rotate_right(tracers.len());
    }

    /// The row of the bed under shallow water.
    pub(crate) fn bed_row(&self) -> Option<usize> {
        self.height_row().filter(|_| self.height == Some(BED))
    }

    /// The row of the bed or the potential.
    pub(crate) fn height_row(&self) -> Option<usize> {
        self.field_row(self.height?)
    }
}
