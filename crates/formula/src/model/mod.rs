//! A hyperbolic system defined by formulas.

mod assembly;
mod builder;
mod conditions;
mod conversion;
mod dependence;
mod diffusive;
mod direction;
mod entry;
mod error;
mod jacobian;
mod matrix;
mod newton;
mod round_trip;
mod rows;
mod scales;
mod scope;
mod sets;
mod speeds;

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use hllx_core::internal::equations::{Equations, Rates};
use hllx_core::internal::general::{FieldRow, FieldSource, GeneralModel, Set};
use hllx_core::{Axis, BatchModel, Requirement, SourceStep, VectorWidth, Violation};
use hllx_graph::Tape;
use hllx_source::Source;
use ndarray::{ArrayView2, ArrayViewMut2};

pub use builder::{FormulaModelBuilder, build_for_data};
pub use error::{Key, ModelError, ModelErrorKind};
pub use round_trip::{Returned, RoundTrip};

use crate::glossary::Glossary;
use crate::limits;
use crate::program::target;
use conditions::Conditions;
use conversion::Conversion;
use direction::Direction;

thread_local! {
    /// A block of states, for the results of Newton's method.
    static ROOTS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// A hyperbolic system whose flux, products, wave speeds, conditions and source are formulas.
///
/// [`apply_source`](BatchModel::apply_source) controls its error at each point, however stiff the
/// source is, and gives NaN at a point where it cannot.
///
/// A model whose formulas use fields, or position or time outside the source, is meant for the
/// engine, which adds rows for them to each state. [`flux_derivative`](BatchModel::flux_derivative)
/// includes the products.
///
/// # Panics
/// The methods of [`BatchModel`] panic if the axis has no flux, other than
/// [`odd_at_wall`](BatchModel::odd_at_wall), or if an array does not have the documented shape.
#[derive(Clone, Debug)]
pub struct FormulaModel {
    variables: Vec<String>,
    fields: Vec<FieldRow>,
    /// The fields that follow from position, as functions of it.
    placed: Tape,
    conversion: Option<Conversion>,
    /// Those on a [direct](direction::Terms) state.
    conditions: Conditions,
    directions: Vec<Direction>,
    rates: Rates,
    /// The engine makes its own from the rates, so this is made at its first use.
    source: OnceLock<Option<Arc<Source>>>,
    glossary: Glossary,
}

impl FormulaModel {
    /// The most variables in a model.
    pub const MAX_VARIABLES: usize = limits::MAX_VARIABLES;

    /// The most distinct operations, numbers and variables in all the formulas of a model.
    pub const MAX_OPERATIONS: usize = limits::MAX_OPERATIONS;

    /// Whether formulas give the wave speeds along `axis`. If not, they are bounded from the
    /// flux Jacobian at every point, which is slower.
    pub fn has_speeds(&self, axis: Axis) -> bool {
        self.directions.get(axis.index()).is_some_and(|direction| direction.has_speeds)
    }

    fn along(&self, axis: Axis) -> &Direction {
        self.directions.get(axis.index()).unwrap_or_else(|| panic!("no flux along {axis}"))
    }

    fn implicit(&self) -> Option<&Conversion> {
        self.conversion.as_ref().filter(|conversion| conversion.is_implicit)
    }

    /// Calls `work` with the direct form of conserved `states`.
    fn with_direct(
        &self,
        states: ArrayView2<'_, f64>,
        width: VectorWidth,
        work: impl FnOnce(ArrayView2<'_, f64>),
    ) {
        let Some(implicit) = self.implicit() else { return work(states) };
        ROOTS.with_borrow_mut(|buffer| {
            buffer.resize(states.len(), 0.0);
            let primitive = ArrayViewMut2::from_shape(states.dim(), buffer);
            let mut primitive = primitive.expect("it has that size");
            implicit.inverse.run(states, primitive.view_mut(), None, width);
            work(primitive.view());
        });
    }
}

/// The parameters, the families and the definitions of a `model`.
pub fn glossary_of(model: &FormulaModel) -> &Glossary {
    &model.glossary
}

/// Whether the matrix of a `model` along `axis` is so large and full that each point has to find its eigenvalues.
pub fn has_slow_speeds(model: &FormulaModel, axis: Axis) -> bool {
    model.along(axis).is_slow
}

/// The variables of a `model` with no flux of either kind and no product along so many `axes`, and no source.
pub fn still_variables(model: &FormulaModel, axes: usize) -> Vec<usize> {
    let is_still = |&k: &usize| {
        let mut equations = model.directions[..axes].iter().map(|direction| &direction.equations);
        equations.all(|along| {
            let diffuses = along.extras.diffusive_flux.as_ref().is_some_and(|flux| flux.moves(k));
            along.flux.as_constant(k).is_some() && along.conserves(k) && !diffuses
        }) && model.rates.tape.as_constant(k) == Some(0.0)
    };
    (0..model.variables.len()).filter(is_still).collect()
}

impl BatchModel for FormulaModel {
    fn variables(&self) -> &[String] {
        &self.variables
    }

    fn dimensions(&self) -> usize {
        self.directions.len()
    }

    fn flux(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        self.with_direct(states, width, |direct| {
            self.along(axis).flux.run(direct, flux, None, width)
        });
    }

    fn evaluate(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: Option<ArrayViewMut2<'_, f64>>,
        mut speeds: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        assert_eq!(speeds.nrows(), 2, "the speeds have two rows");
        let direction = self.along(axis);
        let program = if flux.is_some() { &direction.speeds_and_flux } else { &direction.speeds };
        self.with_direct(states, width, |direct| {
            program.run(direct, speeds.view_mut(), flux, width)
        });
    }

    fn check_state(&self, axis: Axis, state: &[f64]) -> Result<(), Violation> {
        for (name, &value) in self.variables.iter().zip(state) {
            Requirement::Finite.check(name, value)?;
        }
        let mut primitive = state.to_vec();
        self.convert(Set::Primitive, &mut primitive);
        let direct = if self.implicit().is_some() { &primitive } else { state };
        if self.implicit().is_some() && direct[0].is_nan() {
            let values = self.variables.iter().zip(state);
            let mut listed: Vec<_> =
                values.map(|(name, value)| format!("{name} = {value:?}")).collect();
            let last = listed.len() - 1;
            listed[last].clone_from(&self.variables[last]);
            return Err(Violation::new(&listed.join(", "), state[last], Requirement::Solvable));
        }
        self.conditions.check(direct)?;
        for (name, &value) in self.primitive_variables().into_iter().flatten().zip(&primitive) {
            Requirement::Finite.check(name, value)?;
        }
        self.along(axis).speeds_of(direct).check()
    }

    fn flux_derivative(&self, axis: Axis, state: &[f64], direction: &[f64]) -> Vec<f64> {
        let model = (self.conversion.as_ref(), self.variables.len());
        self.along(axis).jacobian.times(model, state, direction)
    }

    fn general(&self) -> Option<&dyn GeneralModel> {
        Some(self)
    }

    fn odd_at_wall(&self, axis: Axis) -> Option<Vec<bool>> {
        self.directions.get(axis.index())?.odd_at_wall.clone()
    }

    fn has_source(&self) -> bool {
        !self.rates.are_zero()
    }

    fn apply_source(
        &self,
        mut states: ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        width: VectorWidth,
    ) {
        let source = self.source.get_or_init(|| {
            let non_negative = self.along(Axis::X).equations.non_negative();
            Source::new(&self.rates, &non_negative, (0..self.rates.rows).collect()).map(Arc::new)
        });
        let Some(source) = source else { return };
        source.advance(&mut states, step, target(width));
        for mut state in states.columns_mut() {
            if !source.moving().all(|row| state[row].is_finite()) {
                source.moving().for_each(|row| state[row] = f64::NAN);
            }
        }
    }
}

impl GeneralModel for FormulaModel {
    fn primitive_variables(&self) -> Option<&[String]> {
        Some(&self.conversion.as_ref()?.primitive_names)
    }

    fn field_rows(&self) -> &[FieldRow] {
        &self.fields
    }

    fn place(&self, position: [f64; 3], fields: &mut [f64]) {
        if let Some(first) = self.fields.iter().position(|row| row.source == FieldSource::Position)
        {
            self.placed.evaluate(&position, &mut fields[first..]);
        }
    }

    fn convert(&self, to: Set, state: &mut [f64]) {
        match (&self.conversion, to) {
            (Some(conversion), Set::Primitive) => conversion.inverse.overwrite(state),
            (Some(conversion), Set::Conserved) => conversion.forward.overwrite(state),
            (None, _) => {}
        }
    }

    fn equations(&self, axis: Axis) -> &Arc<Equations> {
        &self.along(axis).equations
    }

    fn rates(&self) -> &Rates {
        &self.rates
    }
}
