//! The diffusion that a built-in model may gain.

use hllx_core::internal::equations::{Equations, Rates};
use hllx_core::internal::general::Set;
use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, Requirement, VectorWidth};
use hllx_graph::{Graph, Traced};

use crate::system::coefficient::{Coefficient, Diffusivities};
use crate::{SetupError, System};

impl System {
    /// Gives a gas or a plasma the dynamic viscosity μ, with no bulk viscosity, or shallow water a kinematic one. The
    /// thirteen moments instead gain collisions at the rate `p/μ`, with a Prandtl number of 2/3.
    ///
    /// # Errors
    /// If the model is another, or has a relaxation time; or if μ is a negative number, or 0 for the moments.
    pub fn with_viscosity(mut self, viscosity: impl Into<Coefficient>) -> Result<Self, SetupError> {
        let (addition, has_moments) = ("viscosity", self.kinetics.is_some());
        let relaxes = has_moments
            && self
                .swept(0)
                .direction(Axis::X)
                .physics
                .rates()
                .is_some_and(|rates| !rates.are_zero());
        let needs = "a gas, a plasma, shallow water, or moments without a relaxation time";
        self.require(self.fluid().is_some() || (has_moments && !relaxes), addition, needs)?;
        let requirement =
            if has_moments { Requirement::Positive } else { Requirement::NonNegative };
        self.diffusivities.viscosity = Some(self.admit(addition, requirement, viscosity.into())?);
        self.has_source |= has_moments;
        Ok(self)
    }

    /// Adds the heat flux `−conductivity ∇(p/ρ)` to a gas or a plasma.
    ///
    /// # Errors
    /// If the model is another, or the conductivity is a negative number.
    pub fn with_conductivity(
        mut self,
        conductivity: impl Into<Coefficient>,
    ) -> Result<Self, SetupError> {
        let addition = "conductivity";
        self.require(
            matches!(self.fluid(), Some(Fluid::Gas { .. })),
            addition,
            "a gas or a plasma",
        )?;
        self.diffusivities.conductivity =
            Some(self.admit(addition, Requirement::NonNegative, conductivity.into())?);
        Ok(self)
    }

    /// Adds the electric field `η ∇×B` to a plasma, with its heating.
    ///
    /// # Errors
    /// If the model is another, or η is a negative number.
    pub fn with_resistivity(
        mut self,
        resistivity: impl Into<Coefficient>,
    ) -> Result<Self, SetupError> {
        let (addition, is_plasma) =
            ("resistivity", matches!(self.fluid(), Some(Fluid::Gas { field: [.., Some(_)], .. })));
        self.require(is_plasma, addition, "a plasma")?;
        self.diffusivities.resistivity =
            Some(self.admit(addition, Requirement::NonNegative, resistivity.into())?);
        Ok(self)
    }

    /// Gives each [tracer](Self::with_tracers) `c` the flux `−ρ diffusivity ∇c`, where ρ is the mass that carries it.
    ///
    /// # Errors
    /// If there are no tracers yet, or the diffusivity is a negative number.
    pub fn with_diffusivity(
        mut self,
        diffusivity: impl Into<Coefficient>,
    ) -> Result<Self, SetupError> {
        let addition = "diffusivity";
        self.require(!self.tracers().is_empty(), addition, "`tracers`, which are what it spreads")?;
        self.diffusivities.of_tracers =
            Some(self.admit(addition, Requirement::NonNegative, diffusivity.into())?);
        Ok(self)
    }

    /// Adds the gradient terms and the nonlinear closure that make Grad's thirteen moments the system R13.
    ///
    /// # Errors
    /// Unless the model is those, and has a [viscosity](Self::with_viscosity).
    pub fn regularised(mut self) -> Result<Self, SetupError> {
        self.require(self.collides(), "regularisation", "the thirteen moments with a `viscosity`")?;
        self.diffusivities.is_regularised = true;
        Ok(self)
    }

    fn require(
        &self,
        holds: bool,
        addition: &'static str,
        needs: &'static str,
    ) -> Result<(), SetupError> {
        holds.then_some(()).ok_or(SetupError::Addition { addition, needs })
    }

    /// Tests a `coefficient` that is a number, or takes up its fields.
    fn admit(
        &mut self,
        name: &'static str,
        requirement: Requirement,
        coefficient: Coefficient,
    ) -> Result<Coefficient, SetupError> {
        if let Some(value) = coefficient.as_constant() {
            for requirement in [Requirement::Finite, requirement] {
                requirement
                    .check(name, value)
                    .map_err(|_| SetupError::Coefficient(name, requirement, value))?;
            }
        }
        coefficient.fields().into_iter().for_each(|field| self.add_field(field));
        Ok(coefficient)
    }

    /// The value of a `coefficient` for a whole `primitive` state, given the `equations` along x, at x, y, z and t.
    pub(crate) fn coefficient<'a>(
        &self,
        (coefficient, equations): (&Coefficient, &Equations),
        primitive: &[Traced<'a>],
        event: [Traced<'a>; 4],
    ) -> Traced<'a> {
        let conserved = self.converted(equations, Set::Conserved, primitive);
        let field = |name: &String| self.field_row(name).map_or(event[0], |row| primitive[row]);
        coefficient.at(event, [&primitive[..self.variables().len()], &conserved], field)
    }

    /// Whether the equations have a diffusive flux, though it may be 0.
    pub(crate) fn has_diffusion(&self) -> bool {
        let Diffusivities { viscosity, conductivity, resistivity, of_tracers, is_regularised } =
            &self.diffusivities;
        self.has_diffusive_flux
            || *is_regularised
            || (viscosity.is_some() && self.kinetics.is_none())
            || [conductivity, resistivity, of_tracers].iter().any(|given| given.is_some())
    }

    /// Whether it is a gas or a plasma with a viscosity other than 0.
    pub(crate) fn sticks(&self) -> bool {
        let is_viscous =
            self.diffusivities.viscosity.as_ref().is_some_and(|mu| mu.as_constant() != Some(0.0));
        is_viscous && matches!(self.fluid(), Some(Fluid::Gas { .. }))
    }

    /// Whether it is a model of moments with a viscosity.
    pub(crate) fn collides(&self) -> bool {
        self.kinetics.is_some() && self.diffusivities.viscosity.is_some()
    }

    /// The source term of such a model, for a whole state. It is NaN where the viscosity is not positive.
    pub(super) fn collisions(&self) -> Option<Rates> {
        let (kinetics, viscosity) = self.kinetics.zip(self.diffusivities.viscosity.as_ref())?;
        let (rows, equations) =
            (self.rows(), self.direction(Axis::X).physics.equations(VectorWidth::default()));
        let mode = |mode: usize| {
            Graph::without_zeros().into_tape(rows + 4, |recorder, inputs| {
                let primitive = self.converted(&equations, Set::Primitive, &inputs[..rows]);
                let viscosity = self.coefficient(
                    (viscosity, &equations),
                    &primitive,
                    std::array::from_fn(|k| inputs[rows + k]),
                );
                let viscosity = viscosity.holds().select(viscosity, recorder.constant(f64::NAN));
                let (departure, rate) = &kinetics.collisions(&primitive, viscosity)[mode];
                departure.iter().map(|&departure| departure * -*rate).chain([-*rate]).collect()
            })
        };
        let modes = [0, 1].map(mode);
        let tape = Graph::without_zeros().into_tape(rows + 4, |recorder, inputs| {
            let [stress, heat] = modes.each_ref().map(|mode| recorder.import(mode, inputs));
            (0..self.model_variables).map(|k| stress[k] + heat[k]).collect()
        });
        // A viscosity that varies in time has no constant rates.
        let modes = if tape.reads(rows + 3) { Vec::new() } else { modes.to_vec() };
        Some(Rates { rows, tape, in_primitive: None, modes })
    }
}
