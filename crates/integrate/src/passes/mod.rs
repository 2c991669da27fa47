//! The passes over a block that know the physics. They alone are compiled for each model.

mod composed;
mod fused;
mod plain;
mod predictor;

use hllx_core::general::Set;
use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::sweep::{Fluid, Products};
use hllx_core::{Real, SourceStep, Speeds, Violation, with_lanes};
use hllx_flux::kernel::Law;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::block::{Row, Sides, Span, fixed, load_speeds};
pub(crate) use composed::Composed;
pub(crate) use fused::Fused;
pub(crate) use plain::{Cells, PlainPasses, Results, Update};
pub(crate) use predictor::{Lead, Shape};

/// The rows for each variable that [`Passes::predict`] may work in.
pub(crate) const WORK_ROWS: usize = 4;

/// The sides of a run of faces: face `i` lies between point `i` of `left` and point `i + 1` of
/// `right`. At first order both are the cells themselves.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub(crate) left: &'a Sides,
    pub(crate) right: &'a Sides,
}

/// The cells whose edges are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Prediction<'a> {
    /// The mean of cell `i` lies `first` cells beyond point `i`.
    pub(crate) primitive: &'a [Row],
    pub(crate) first: usize,
    /// `None` leaves the edges at the start of the step.
    pub(crate) lead: Option<Lead>,
    /// For each cell, the share of their excess that its edges give up. The excess is the mean of
    /// their conserved states less that of the state half way between them: for a gas, the kinetic
    /// and magnetic energy of the variation, which the cell's mean has already counted as heat.
    pub(crate) excess_shares: Option<&'a Row>,
}

/// Which faces are bounded by the speeds of the cells on their two sides, and not by those of their edges.
#[derive(Clone, Copy)]
pub(crate) struct Gentle<'a> {
    /// It is 0 for a gentle cell, and otherwise 1.
    pub(crate) roughness: &'a Row,
    /// Those of cell `i` lie two cells beyond point `i`.
    pub(crate) speeds: &'a [Row; 2],
}

impl Gentle<'_> {
    /// Whether the cells on both sides of `face` are gentle, and their speeds.
    #[inline(always)]
    pub(crate) fn at<T: Lanes>(
        self,
        kind: T,
        span: Span,
        face: usize,
    ) -> (T::Mask, [Speeds<T>; 2]) {
        let [left, right] = span.load_along(kind, self.roughness, face);
        let (behind, ahead) = (face + 2 * span.stride(), face + 3 * span.stride());
        let speeds =
            [load_speeds(kind, self.speeds, behind), load_speeds(kind, self.speeds, ahead)];
        ((left + right).at_most(kind.constant(0.0)), speeds)
    }
}

/// The cells whose products are wanted. Cell `i` lies between faces `i` and `i + 1`.
#[derive(Clone, Copy)]
pub(crate) struct Stretches<'a> {
    /// The mean of cell `i` is at point `first + i`, and so is its length.
    pub(crate) conserved: &'a [Row],
    pub(crate) lengths: &'a Row,
    pub(crate) first: usize,
    pub(crate) faces: Faces<'a>,
    pub(crate) flux: &'a [Row],
    /// `Δt/2Δx` to take the products half a step ahead, or else 0.
    pub(crate) half_ratio: f64,
}

/// A model along one axis. States are in the order that turns this axis into x, unless stated, and
/// end with the model's fields.
pub(crate) trait Passes: Law + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn Passes>;

    /// The passes of a plain sweep, if the model has them.
    fn plain(&self) -> Option<&dyn PlainPasses> {
        None
    }

    /// Converts one state in place, from the other set into this one.
    fn convert(&self, to: Set, state: &mut [f64]);

    /// Writes those of the `fields` that follow from the `position`.
    fn place(&self, _position: [f64; 3], _fields: &mut [f64]) {}

    /// The bounds on the speeds of one conserved state, if it is admissible.
    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation>;

    fn set_cleaning_speed(&mut self, _speed: f64) {}

    /// Changes the model into the form that is swept, with the forces along the first `axes` as
    /// products.
    fn take_up_products(&mut self, _axes: usize) -> Products {
        Products::default()
    }

    fn has_source(&self) -> bool;

    fn fluid(&self) -> Option<Fluid> {
        None
    }

    /// Converts admissible states, and bounds their `speeds` if these are asked for.
    fn to_primitive(
        &self,
        span: Span,
        conserved: &[Row],
        primitive: &mut [Row],
        speeds: Option<&mut [Row]>,
    );

    /// Converts primitive states. Only a model with fields is asked for this and the next.
    fn to_conserved(&self, span: Span, primitive: &[Row], conserved: &mut [Row]);

    /// Writes the results of [`Kernel::Response`](hllx_core::general::Kernel::Response), whose three
    /// inputs follow each other.
    fn response(&self, span: Span, inputs: &[Row], results: &mut [Row], excess: Option<&mut [Row]>);

    /// Writes the integral of the model's non-conservative products, from the primitive states in the
    /// first half of `ends` straight to those in the second.
    fn path_products(&self, span: Span, ends: &[Row], integrals: &mut [Row]);

    /// Writes the change across each cell that balances its forces, and then their product in
    /// primitive variables.
    fn respond(&self, _span: Span, _primitive: &[Row], _lengths: &Row, _to: [&mut [Row]; 2]) {}

    /// Makes the conserved states at the lower and the upper edge of each cell. On entry their
    /// rows hold how far the edges lie from the mean, in primitive variables. `work` has
    /// [`WORK_ROWS`] for each variable.
    fn predict(&self, span: Span, cells: Prediction<'_>, edges: [&mut Sides; 2], work: &mut [Row]);

    /// Writes the integral of the built-in products over each cell.
    fn cell_products(&self, _span: Span, _cells: Stretches<'_>, _products: &mut [Row]) {}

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

/// The largest speed of the flow, which is the middle between the bounds, and that of the waves in it.
pub(crate) fn fastest_parts(span: Span, speeds: &[Row]) -> [f64; 2] {
    let speeds = fixed::<2>(speeds);
    let whole = Span { points: span.points - span.points % MAX_LANES, ..span };
    let mut lanes = [[0.0; MAX_LANES]; 2];
    with_lanes!(span.width, zero => {
        let mut largest = [zero; 2];
        for point in whole.vectors(zero) {
            largest = with_parts(largest, load_speeds(zero, speeds, point));
        }
        largest[0].store(&mut lanes[0]);
        largest[1].store(&mut lanes[1]);
    });
    let largest = lanes.map(|lanes| lanes.into_iter().fold(0.0, Real::max));
    let rest = (whole.points..span.points).map(|point| load_speeds(0.0, speeds, point));
    rest.fold(largest, with_parts)
}

#[inline(always)]
fn with_parts<T: Real>([flow, in_flow]: [T; 2], Speeds { min, max }: Speeds<T>) -> [T; 2] {
    [flow.max(((min + max) * 0.5).abs()), in_flow.max((max - min) * 0.5)]
}
