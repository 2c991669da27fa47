//! A system of conservation laws defined by formulas.

mod builder;
mod direction;
mod error;
mod scope;

use hllx_core::{Axis, BatchModel, Requirement, SourceStep, Speeds, VectorWidth, Violation};
use ndarray::{ArrayView2, ArrayViewMut2};

pub use builder::FormulaModelBuilder;
pub use error::{Key, ModelError, ModelErrorKind};

use crate::source::Source;
use crate::tape::Tangent;
use direction::{Condition, Direction, Spectrum};

/// A system of conservation laws whose flux, wave speeds, conditions and source are formulas.
///
/// [`apply_source`](BatchModel::apply_source) controls its error at each point, however stiff the
/// source is, and gives NaN at a point where it cannot.
///
/// # Panics
/// The methods of [`BatchModel`] panic if the axis has no flux, other than
/// [`odd_at_wall`](BatchModel::odd_at_wall), or if an array does not have the documented shape.
#[derive(Clone, Debug)]
pub struct FormulaModel {
    variables: Vec<String>,
    conditions: Vec<Condition>,
    directions: Vec<Direction>,
    source: Option<Source>,
}

impl FormulaModel {
    /// The most variables in a model.
    pub const MAX_VARIABLES: usize = 200;

    /// The most distinct operations, numbers and variables in all the formulas of a model.
    pub const MAX_OPERATIONS: usize = 250_000;

    /// Whether formulas give the wave speeds along `axis`. If not, they come from the eigenvalues of
    /// the flux Jacobian at every point, which is much slower.
    pub fn has_speeds(&self, axis: Axis) -> bool {
        self.directions.get(axis.index()).is_some_and(|direction| direction.states_speeds)
    }

    fn along(&self, axis: Axis) -> &Direction {
        self.directions.get(axis.index()).unwrap_or_else(|| panic!("no flux along {axis}"))
    }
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
        self.along(axis).flux.run(states, flux, None, width);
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
        program.run(states, speeds.view_mut(), flux, width);
        if !direction.states_speeds {
            Spectrum::new(&direction.flux_tape).fill(states, speeds);
        }
    }

    fn check_state(&self, axis: Axis, state: &[f64]) -> Result<(), Violation> {
        for (name, &value) in self.variables.iter().zip(state) {
            Requirement::Finite.check(name, value)?;
        }
        let direction = self.along(axis);
        let mut values = vec![0.0; direction.checks.outputs.len()];
        direction.checks.evaluate(state, &mut values);
        for (condition, &value) in self.conditions.iter().zip(&values[2..]) {
            condition.requirement.check(&condition.text, value)?;
        }
        if direction.states_speeds {
            Speeds { min: values[0], max: values[1] }.check()
        } else {
            Spectrum::new(&direction.flux_tape).speeds(state).check()
        }
    }

    fn flux_derivative(&self, axis: Axis, state: &[f64], direction: &[f64]) -> Vec<f64> {
        let mut flux = Tangent::new(&self.along(axis).flux_tape);
        flux.move_to(state);
        flux.along(|k| direction[k]).collect()
    }

    fn flux_derivatives(
        &self,
        axis: Axis,
        inputs: ArrayView2<'_, f64>,
        derivatives: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) -> bool {
        self.along(axis).flux_derivative.run(inputs, derivatives, None, width);
        true
    }

    fn odd_at_wall(&self, axis: Axis) -> Option<Vec<bool>> {
        self.directions.get(axis.index())?.odd_at_wall.clone()
    }

    fn has_source(&self) -> bool {
        self.source.is_some()
    }

    fn apply_source(
        &self,
        states: ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        width: VectorWidth,
    ) {
        if let Some(source) = &self.source {
            source.advance(states, step, width);
        }
    }
}
