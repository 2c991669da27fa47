//! A model as the engine holds it.

pub(crate) mod additions;
pub(crate) mod coefficient;
pub(crate) mod curved;
pub(crate) mod diffusivities;
pub(crate) mod direction;
pub(crate) mod physics;
pub(crate) mod source;
pub(crate) mod stated;
pub(crate) mod waves;

use std::fmt;
use std::sync::Arc;

use hllx_core::internal::equations::{DiffusiveFlux, Equations, HoopStress, Rates};
use hllx_core::internal::general::{FieldRow, FieldSource, GeneralModel, Set, TIME};
use hllx_core::internal::kinetics::Kinetics;
use hllx_core::internal::sweep::{Products, TiedWall};
use hllx_core::{Axis, BatchModel, Model, Real, Requirement, Violation};
use hllx_graph::Traced;

use crate::StateError;
use crate::arithmetic::fraction;
use crate::system::coefficient::Diffusivities;
use crate::system::direction::Direction;
use crate::system::physics::{Added, Batch, Fixed};

/// Manning's coefficient.
#[derive(Clone, Copy)]
pub(crate) enum Roughness {
    /// A number above 0.
    Uniform(f64),
    Field,
}

/// Any [`Model`] or [`BatchModel`], with its type erased.
#[derive(Clone)]
pub struct System {
    pub(crate) variables: Vec<String>,
    pub(crate) conserved_variables: Vec<String>,
    /// The rows of a state that follow its variables.
    pub(crate) fields: Vec<FieldRow>,
    own_fluxes: &'static [&'static str],
    pub(crate) directions: Vec<Direction>,
    /// How many variables are the model's own. Any others are tracers.
    pub(crate) model_variables: usize,
    /// The variable that carries those, if one is known.
    pub(crate) mass: Option<usize>,
    /// The field that is a bed or a potential.
    pub(crate) height: Option<&'static str>,
    /// What pushes a ring or a shell of a model that is no built-in fluid.
    pub(crate) hoop_stress: HoopStress,
    pub(crate) roughness: Option<Roughness>,
    /// A source besides the model's own.
    pub(crate) added: Option<Added>,
    pub(crate) has_source: bool,
    pub(crate) diffusivities: Diffusivities,
    /// Whether the model states a diffusive flux of its own.
    has_diffusive_flux: bool,
    /// Its collisions and walls, if it is a model of moments.
    pub(crate) kinetics: Option<&'static dyn Kinetics>,
    pub(crate) cleaning_potential: Option<usize>,
    pub(crate) cleaning_speed: f64,
    /// Whether the work of a potential is just the gain in kinetic energy.
    pub(crate) keeps_heat: bool,
}

impl System {
    /// Wraps a model of fixed size.
    pub fn new<M: Model<N>, const N: usize>(model: M) -> Self {
        const { assert!(M::FIELDS < N || N == 0, "a model needs a variable besides its fields") };
        let count = N - M::FIELDS;
        let field = |&name: &&str| {
            let source = if name == TIME { FieldSource::Time } else { FieldSource::Given };
            FieldRow { name: name.to_owned(), source, is_swept: name != TIME }
        };
        let fields: Vec<_> = model.variables()[count..].iter().map(field).collect();
        let owned = |names: [&str; N]| names.map(str::to_owned)[..count].to_vec();
        let Products { has_weight, kinetics, .. } = model.clone().take_up_products(0);
        let has_diffusive_flux = Axis::ALL
            .iter()
            .filter_map(|&axis| model.along(axis))
            .any(|(turned, _)| DiffusiveFlux::of_model(&turned).is_some());
        let direction = |(model, order): (M, [usize; N])| {
            let turn_back = |turned: [bool; N]| {
                (0..N).map(|variable| (0..N).any(|k| order[k] == variable && turned[k])).collect()
            };
            let tie = |TiedWall { field, odd }| (field.map(|k| order[k]), turn_back(odd));
            Direction {
                order: order.to_vec(),
                odd_at_wall: model.odd_at_wall().map(turn_back),
                tied_wall: TiedWall::of(model.fluid(), model.cleaning_potential()).map(tie),
                products: Products { has_weight, ..Products::default() },
                has_path_products: M::HAS_PRODUCTS,
                swept_fields: swept_fields(&order, &fields),
                physics: Box::new(Fixed(model)),
            }
        };
        // A model is written for x, whatever `along` says.
        let x = (model.clone(), Axis::X.exchange(&[]));
        let others = [Axis::Y, Axis::Z].into_iter().map_while(|axis| model.along(axis));
        Self {
            variables: owned(model.variables()),
            conserved_variables: owned(model.conserved_variables()),
            own_fluxes: model.own_fluxes(),
            directions: [x].into_iter().chain(others).map(direction).collect(),
            has_source: model.has_source() || !Rates::of_model(&model).are_zero(),
            cleaning_potential: model.cleaning_potential(),
            cleaning_speed: 0.0,
            keeps_heat: false,
            model_variables: count,
            mass: (has_weight || model.fluid().is_some()).then_some(0),
            hoop_stress: HoopStress::default(),
            height: None,
            roughness: None,
            added: None,
            diffusivities: Diffusivities::default(),
            has_diffusive_flux,
            kinetics,
            fields,
        }
    }

    /// Wraps a model whose size is known only at run time.
    pub fn from_batch(model: impl BatchModel) -> Self {
        let model: Arc<dyn BatchModel> = Arc::new(model);
        let general = model.general();
        let fields = general.map_or(&[][..], GeneralModel::field_rows);
        let order: Vec<_> = (0..model.variables().len() + fields.len()).collect();
        let direction = |axis| Direction {
            physics: Box::new(Batch { model: Arc::clone(&model), axis }),
            order: order.clone(),
            odd_at_wall: model
                .odd_at_wall(axis)
                .map(|odd| [odd, vec![false; fields.len()]].concat()),
            tied_wall: None,
            products: Products::default(),
            has_path_products: general
                .is_some_and(|model| model.equations(axis).extras.products.is_some()),
            swept_fields: swept_fields(&order, fields),
        };
        let primitive = general.and_then(GeneralModel::primitive_variables);
        let axes = Axis::ALL.into_iter().take(model.dimensions().max(1));
        let has_diffusive_flux = general.is_some_and(|model| {
            axes.clone().any(|axis| model.equations(axis).extras.diffusive_flux.is_some())
        });
        Self {
            variables: primitive.unwrap_or(model.variables()).to_vec(),
            fields: fields.to_vec(),
            conserved_variables: model.variables().to_vec(),
            own_fluxes: &[],
            directions: axes.map(direction).collect(),
            has_source: model.has_source(),
            cleaning_potential: None,
            cleaning_speed: 0.0,
            keeps_heat: false,
            model_variables: model.variables().len(),
            mass: None,
            hoop_stress: HoopStress::default(),
            height: None,
            roughness: None,
            added: None,
            diffusivities: Diffusivities::default(),
            has_diffusive_flux,
            kinetics: None,
        }
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names of the conserved variables.
    pub fn conserved_variables(&self) -> &[String] {
        &self.conserved_variables
    }

    /// The names of the fields that a solver must be [given](crate::SolverBuilder::with_field).
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let given = self.fields.iter().filter(|field| field.source == FieldSource::Given);
        given.map(|field| field.name.as_str())
    }

    /// How many values the engine holds for a cell: the variables, and then every field.
    pub(crate) fn rows(&self) -> usize {
        self.variables.len() + self.fields.len()
    }

    /// Whether a state has rows beyond its variables: given fields, functions of position or the time.
    pub(crate) fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    /// The names of the Riemann solvers that use this system's structure.
    pub fn own_fluxes(&self) -> &'static [&'static str] {
        self.own_fluxes
    }

    /// How many directions, from x on, have a flux.
    pub fn dimensions(&self) -> usize {
        self.directions.len()
    }

    /// Whether the equations have a source term.
    pub fn has_source(&self) -> bool {
        self.has_source || self.roughness.is_some()
    }

    /// Converts a primitive state. The values of any [`fields`](Self::fields) follow its variables,
    /// and formulas of position and time are taken at 0.
    ///
    /// # Errors
    /// If it has the wrong length or is inadmissible.
    pub fn to_conserved(&self, primitive: &[f64]) -> Result<Vec<f64>, StateError> {
        let mut state = self.admitted(Set::Primitive, primitive)?;
        state.truncate(self.variables.len());
        Ok(state)
    }

    /// All [`rows`](Self::rows) of the conserved state that is `given` in this set, with those rows or
    /// as for [`to_conserved`](Self::to_conserved).
    ///
    /// # Errors
    /// If it has the wrong length or is inadmissible.
    pub(crate) fn admitted(&self, set: Set, given: &[f64]) -> Result<Vec<f64>, StateError> {
        let mut state = self.completed_at([0.0; 3], given)?;
        self.conserve(set, &mut state)?;
        self.direction(Axis::X).examine(&state)?;
        Ok(state)
    }

    /// A state with all its [`rows`](Self::rows), from one at `position` that may have only its
    /// variables and its [`fields`](Self::fields).
    ///
    /// # Errors
    /// If it has the wrong length.
    pub(crate) fn completed_at(
        &self,
        position: [f64; 3],
        given: &[f64],
    ) -> Result<Vec<f64>, StateError> {
        let count = self.variables.len();
        let (expected, found) = (count + self.fields().count(), given.len());
        if found == self.rows() {
            return Ok(given.to_vec());
        } else if found != expected {
            return Err(StateError::Length { expected, found });
        }
        let (mut state, mut values) = (given[..count].to_vec(), given[count..].iter());
        let mut value =
            |field: &FieldRow| (field.source == FieldSource::Given).then(|| values.next())?;
        state.extend(self.fields.iter().map(|field| value(field).unwrap_or(&0.0)));
        self.place(position, &mut state[count..]);
        Ok(state)
    }

    /// Converts a state with all its [`rows`](Self::rows) in place, from the other set into this one.
    pub(crate) fn convert(&self, to: Set, state: &mut [f64]) {
        self.convert_with(to, state, |own| self.direction(Axis::X).physics.convert(to, own));
    }

    /// The same in a graph, with its `equations` along x.
    pub(crate) fn converted<'a>(
        &self,
        equations: &Equations,
        to: Set,
        state: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let mut state = state.to_vec();
        self.convert_with(to, &mut state, |own| {
            own.copy_from_slice(&match to {
                Set::Primitive => equations.conserved_state(own).primitive,
                Set::Conserved => equations.primitive_state(own).conserved,
            });
        });
        state
    }

    fn convert_with<T: Real>(&self, to: Set, state: &mut [T], convert_own: impl FnOnce(&mut [T])) {
        let (mass, before) = (self.mass_row(), state[self.mass_row()]);
        self.on_own_rows(state, convert_own);
        for row in self.tracers() {
            state[row] = match to {
                Set::Primitive => fraction(state[row], before),
                Set::Conserved => state[row] * state[mass],
            };
        }
    }

    /// Makes a state that is given in this `set` a conserved one, if it is finite.
    pub(crate) fn conserve(&self, set: Set, state: &mut [f64]) -> Result<(), Violation> {
        let names = if set == Set::Primitive { &self.variables } else { &self.conserved_variables };
        for (name, &value) in names.iter().zip(&*state) {
            Requirement::Finite.check(name, value)?;
        }
        if set == Set::Primitive {
            self.convert(Set::Conserved, state);
        }
        Ok(())
    }

    /// Writes those of the `fields` that follow from the `position`.
    pub(crate) fn place(&self, position: [f64; 3], fields: &mut [f64]) {
        self.direction(Axis::X).physics.place(position, fields);
    }

    /// The row that holds the time, if the sweeps depend on it.
    pub(crate) fn time_row(&self) -> Option<usize> {
        let place = self.fields.iter().position(|field| field.source == FieldSource::Time)?;
        Some(self.variables.len() + place)
    }

    pub(crate) fn direction(&self, axis: Axis) -> &Direction {
        &self.directions[axis.index()]
    }

    /// The form that is swept, with the constant forces along the first `axes` as products.
    pub(crate) fn swept(&self, axes: usize) -> Self {
        let mut swept = Self { keeps_heat: axes == 0, ..self.clone() };
        for direction in &mut swept.directions {
            direction.products = direction.physics.take_up_products(axes);
        }
        let physics = &swept.direction(Axis::X).physics;
        swept.has_source = physics.has_source()
            || self.added.is_some()
            || self.collides()
            || physics.rates().is_some_and(|rates| !rates.are_zero());
        swept
    }

    /// Whether the model states non-conservative products of its own.
    pub(crate) fn has_path_products(&self) -> bool {
        self.directions.iter().any(|direction| direction.has_path_products)
    }

    /// Whether the sweeps take up a force that does work.
    pub(crate) fn is_pulled(&self) -> bool {
        Axis::ALL[..self.dimensions()].iter().any(|&axis| self.is_pulled_along(axis))
    }

    pub(crate) fn is_pulled_along(&self, axis: Axis) -> bool {
        let Products { has_weight, pull, .. } = self.direction(axis).products;
        (self.height.is_some() && has_weight) || pull != 0.0
    }

    /// Whether there are cleaning waves, and the flow carries them.
    pub(crate) fn carries_cleaning(&self) -> bool {
        self.cleaning_potential.is_some() && self.direction(Axis::X).products.carries_cleaning
    }

    pub(crate) fn set_cleaning_speed(&mut self, speed: f64) {
        self.cleaning_speed = speed;
        for direction in &mut self.directions {
            direction.physics.set_cleaning_speed(speed);
        }
    }

    /// Why the inspection along one of `axes` has marked a conserved state as inadmissible.
    pub(crate) fn violation(&self, axes: &[Axis], conserved: &[f64]) -> Violation {
        let found = axes.iter().find_map(|&axis| self.direction(axis).examine(conserved).err());
        let finite =
            |row: usize| Requirement::Finite.check(&self.conserved_variables[row], conserved[row]);
        let found = found.or_else(|| self.tracers().try_for_each(finite).err());
        // The inspection tests a sum of the variables, which can overflow where none of them does.
        found.unwrap_or_else(|| {
            Violation::new("the state's size", f64::INFINITY, Requirement::Finite)
        })
    }
}

/// The components in which a state in this `order` has those `fields` that the waves feel.
fn swept_fields(order: &[usize], fields: &[FieldRow]) -> Vec<usize> {
    let first = order.len() - fields.len();
    (first..order.len()).filter(|&k| fields[order[k] - first].is_swept).collect()
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("variables", &self.variables).finish_non_exhaustive()
    }
}
