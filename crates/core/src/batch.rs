//! A system of conservation laws whose size is known only at run time.

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::internal::general::GeneralModel;
use crate::{Axis, SourceStep, VectorWidth, Violation};

/// A system of any size, evaluated up to a few hundred points at a time.
///
/// It has one set of variables, the conserved ones. States and fluxes have the shape
/// `[variable, point]` with contiguous rows; the engine pads the points to a multiple of eight with
/// values that may be inadmissible or NaN. A result must not depend on `width` or on other points.
pub trait BatchModel: Send + Sync + 'static {
    /// The names of the variables.
    fn variables(&self) -> &[String];

    /// How many directions, from x on, have a flux.
    fn dimensions(&self) -> usize;

    /// Writes the flux along `axis`.
    fn flux(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    );

    /// Writes the lower and the upper bound on the wave speeds along `axis` into the two rows of
    /// `speeds`, and the flux if it is asked for. The lower bound is NaN exactly where
    /// [`check_state`](BatchModel::check_state) fails.
    fn evaluate(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: Option<ArrayViewMut2<'_, f64>>,
        speeds: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    );

    /// Tests that one state is finite, admissible and has finite wave speeds along `axis`.
    ///
    /// # Errors
    /// The first condition that fails.
    fn check_state(&self, axis: Axis, state: &[f64]) -> Result<(), Violation>;

    /// The Jacobian of the flux along `axis` at `state`, times `direction`.
    fn flux_derivative(&self, axis: Axis, state: &[f64], direction: &[f64]) -> Vec<f64>;

    /// Its fields, products and primitive variables, and its equations as graphs.
    #[doc(hidden)]
    fn general(&self) -> Option<&dyn GeneralModel> {
        None
    }

    /// Which variables change sign in a wall normal to `axis`; `None` if the model has no walls.
    fn odd_at_wall(&self, _axis: Axis) -> Option<Vec<bool>> {
        None
    }

    /// Whether [`apply_source`](BatchModel::apply_source) does anything.
    fn has_source(&self) -> bool {
        false
    }

    /// Advances the states under the source term alone, to second order or better.
    fn apply_source(
        &self,
        _states: ArrayViewMut2<'_, f64>,
        _step: &SourceStep<&[f64]>,
        _width: VectorWidth,
    ) {
    }
}
