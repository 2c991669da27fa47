//! The passes over a block that know the physics. They alone are compiled for each model.

mod composed;
mod fused;

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Real, SourceStep, Speeds, Violation, with_lanes};
use hllx_flux::kernel::Law;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::block::{Row, Sides, Span, fixed, load_speeds};
pub(crate) use composed::Composed;
pub(crate) use fused::Fused;

/// The sides of a run of faces: face `i` lies between point `i` of `left` and point `i + 1` of
/// `right`. At first order both are the cells themselves.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub(crate) left: &'a Sides,
    pub(crate) right: &'a Sides,
}

/// A model along one axis. States are in the order that turns this axis into x, unless stated.
pub(crate) trait Passes: Law + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn Passes>;

    /// Converts one primitive state in place.
    fn conserve(&self, state: &mut [f64]);

    /// The bounds on the speeds of one conserved state, if it is admissible.
    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation>;

    fn set_cleaning_speed(&mut self, _speed: f64) {}

    fn to_primitive(&self, span: Span, conserved: &[Row], primitive: &mut [Row]);

    /// Writes the conserved states at the lower and the upper face of each cell. Point `i` has the
    /// half slope at `i` and the primitive state at `i + 1`. With `lead`, which is Δt/2Δx, both
    /// advance by half a step (Hancock's predictor; Toro 1997, section 14.4).
    fn extrapolate(
        &self,
        span: Span,
        primitive: &[Row],
        half_slopes: &[Row],
        lead: Option<f64>,
        lower_and_upper: [&mut Sides; 2],
    );

    /// Solves the cleaning waves between point `i` of `left` and point `i + 1` of `right`.
    fn resolve_cleaning(&self, _span: Span, _left: &mut [Row], _right: &mut [Row]) {}

    /// Completes `sides` from their conserved states, which are first copied in if `from` is given.
    ///
    /// This pass and the next wait on divisions and roots, so they move a tile's cells for free.
    /// `from` and `to` hold whole vectors, in the model's own order.
    fn evaluate(&self, span: Span, from: Option<ArrayView2<'_, f64>>, sides: &mut Sides);

    /// Writes only the speeds, as in [`Sides`], of states in the model's own order, and copies the
    /// states out if `to` is given.
    fn bound_speeds(
        &self,
        span: Span,
        conserved: &[Row],
        speeds: &mut [Row],
        to: Option<ArrayViewMut2<'_, f64>>,
    );

    /// A polynomial flux from the rows of its `weights`.
    fn weighted_flux(
        &self,
        span: Span,
        weights: &[Row],
        is_quadratic: bool,
        faces: Faces<'_>,
        flux: &mut [Row],
        spare: &mut Sides,
    );

    fn own_flux(&self, span: Span, index: usize, faces: Faces<'_>, flux: &mut [Row]);

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>);
}

/// The largest magnitude among `speeds`, or `None` if a state is inadmissible. A maximum drops
/// NaN, so that mark is looked for apart.
pub(crate) fn fastest(span: Span, speeds: &[Row]) -> Option<f64> {
    let speeds = fixed::<2>(speeds);
    let whole = Span { points: span.points - span.points % MAX_LANES, ..span };
    let mut lanes = [0.0; MAX_LANES];
    let mut admissible =
        with_lanes!(span.width, zero => fastest_by_lane(zero, whole, speeds, &mut lanes));
    for (lane, point) in lanes.iter_mut().zip(whole.points..span.points) {
        let bounds = load_speeds(0.0, speeds, point);
        admissible &= !bounds.min.is_nan();
        *lane = Real::max(*lane, bounds.fastest());
    }
    admissible.then(|| lanes.into_iter().fold(0.0, Real::max))
}

#[inline(always)]
fn fastest_by_lane<T: Lanes>(zero: T, span: Span, speeds: &[Row; 2], lanes: &mut [f64]) -> bool {
    let (mut largest, mut unmarked) = (zero, zero.at_most(zero));
    for point in span.vectors(zero) {
        let bounds = load_speeds(zero, speeds, point);
        unmarked = unmarked & bounds.min.at_most(bounds.min);
        largest = largest.max(bounds.fastest());
    }
    largest.store(lanes);
    T::all(unmarked)
}
