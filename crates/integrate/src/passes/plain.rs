//! The passes of a [plain](crate::tile::Sweep::plain_passes) sweep, whose edges stay primitive.
//!
//! Neighbours along the sweep lie a [stride](Span::stride) apart, so the same passes advance one line
//! or several abreast. Face `i` lies between the upper edge at `i` and the lower edge one stride on.

use hllx_core::lanes::Lanes;
use hllx_core::sweep::Stretch;
use hllx_core::{Model, Real, Side, Speeds, with_lanes};
use ndarray::ArrayViewMut2;

use super::fused::{Fused, judged_speeds, mark};
use super::predictor::{Shape, advance, without_excess};
use super::{Gentle, Lead, Prediction};
use crate::block::{
    MAX_GHOSTS, Row, Span, fixed, fixed_mut, load, load_from, load_speeds, load_weights, store,
};
use crate::{Limiter, tile};

/// Finds the row of each component of some conserved states, wherever they are held.
pub(crate) type Cells<'a> = &'a dyn Fn(usize) -> &'a Row;

/// What turns cells into new ones.
#[derive(Clone, Copy)]
pub(crate) struct Update<'a> {
    /// How many layers of cells come before the first that is updated.
    pub(crate) ghosts: usize,
    pub(crate) flux: &'a [Row],
    /// The lower and the upper edges, of which only the [cleaned](Model::CLEANED) components are read.
    pub(crate) edges: [&'a [Row]; 2],
    pub(crate) dt_over_dx: f64,
    /// The factor on the cleaning potential.
    pub(crate) damping: f64,
}

/// Where new states go, in the model's own order.
pub(crate) enum Results<'a> {
    Block(&'a mut [Row]),
    /// It holds whole vectors.
    Field(ArrayViewMut2<'a, f64>),
}

/// Edges come in pairs of blocks: the lower, and then the upper.
pub(crate) trait PlainPasses {
    /// Converts admissible states, and bounds their `speeds` if these are asked for.
    fn convert_cells(
        &self,
        span: Span,
        cells: Cells<'_>,
        primitive: &mut [Row],
        speeds: Option<&mut [Row]>,
    );

    /// Writes the edges of MUSCL–Hancock with the MC limiter, for the `primitive` cells from the second on.
    fn predict_mc(&self, span: Span, primitive: &[Row], dt_over_dx: f64, edges: [&mut [Row]; 2]);

    /// Writes the `edges` of any shape. On entry they hold how far they lie from the mean.
    fn predict_shapes(&self, span: Span, cells: Prediction<'_>, edges: [&mut [Row]; 2]);

    /// Solves the cleaning waves at each face, and writes the marked `speeds` of its `edges`. Returns
    /// whether it has marked none, even in the padding.
    fn bound_edges(
        &self,
        span: Span,
        edges: [&mut [Row]; 2],
        gentle: Option<Gentle<'_>>,
        speeds: [&mut [Row]; 2],
    ) -> bool;

    /// A polynomial flux from the rows of its `weights`.
    fn weighted_flux(
        &self,
        span: Span,
        weights: &[Row],
        is_quadratic: bool,
        edges: [&[Row]; 2],
        flux: &mut [Row],
    );

    fn own_flux(
        &self,
        span: Span,
        index: usize,
        edges: [&[Row]; 2],
        speeds: [&[Row]; 2],
        flux: &mut [Row],
    );

    /// Writes the new states, and their marked `speeds` along this axis.
    fn update(
        &self,
        span: Span,
        cells: Cells<'_>,
        update: Update<'_>,
        results: Results<'_>,
        speeds: &mut [Row],
    );
}

/// A side whose speeds are known.
#[inline(always)]
fn side<T: Real, const N: usize>(
    model: &impl Model<N>,
    primitive: [T; N],
    speeds: Speeds<T>,
) -> Side<T, N> {
    let conserved = model.to_conserved(primitive);
    let mut side = Side::new(model, conserved);
    (side.primitive, side.flux, side.speeds) =
        (primitive, model.flux(conserved, primitive), speeds);
    side
}

/// The speeds of the two primitive `sides` of a face, or where it is gentle those of its two `cells`.
#[inline(always)]
fn gentle_speeds<T: Lanes, const N: usize>(
    model: &impl Model<N>,
    sides: [[T; N]; 2],
    (is_gentle, mut cells): (T::Mask, [Speeds<T>; 2]),
) -> [Speeds<T>; 2] {
    if !T::all(is_gentle) {
        for k in 0..2 {
            let Speeds { min, max } = model.speeds(sides[k]);
            cells[k].min = T::select(is_gentle, cells[k].min, min);
            cells[k].max = T::select(is_gentle, cells[k].max, max);
        }
    }
    cells
}

/// The primitive `edges` of a cell less a `share` of their excess. With no share they keep their bits.
#[inline(always)]
fn calmed<T: Real, const N: usize>(
    model: &impl Model<N>,
    mut edges: [[T; N]; 2],
    share: T,
) -> [[T; N]; 2] {
    let conserved = [model.to_conserved(edges[0]), model.to_conserved(edges[1])];
    let conserved = without_excess(model, edges, conserved, share);
    for (edge, conserved) in edges.iter_mut().zip(conserved) {
        let calm = model.to_primitive(conserved);
        for k in 0..N {
            edge[k] = T::select(share.greater(share.constant(0.0)), calm[k], edge[k]);
        }
    }
    edges
}

impl<M: Model<N>, const N: usize> PlainPasses for Fused<M, N> {
    fn convert_cells(
        &self,
        span: Span,
        cells: Cells<'_>,
        primitive: &mut [Row],
        speeds: Option<&mut [Row]>,
    ) {
        let (cells, primitive) = (std::array::from_fn(cells), fixed_mut(primitive));
        let mut speeds = speeds.map(fixed_mut);
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let state = self.model.to_primitive(load_from(zero, &cells, point));
            store(state, primitive, point);
            if let Some(speeds) = &mut speeds {
                let Speeds { min, max } = self.model.speeds(state);
                store([min, max], speeds, point);
            }
        });
    }

    fn predict_mc(&self, span: Span, primitive: &[Row], dt_over_dx: f64, edges: [&mut [Row]; 2]) {
        let (primitive, [lower, upper]) = (fixed::<N>(primitive), edges.map(fixed_mut));
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let (mut means, mut rises) = ([zero; N], [zero; N]);
            for k in 0..N {
                let [behind, mean, ahead] = span.load_along(zero, &primitive[k], point);
                (means[k], rises[k]) = (mean, tile::half_slope(Limiter::Mc, mean - behind, ahead - mean));
            }
            // Half a step moves both edges by `rAs/2`, and the rise is `s/2`.
            let (mut below, mut above) = (means, self.model.quasilinear(means, rises));
            for k in 0..N {
                let middle = means[k] - above[k] * dt_over_dx;
                (below[k], above[k]) = (middle - rises[k], middle + rises[k]);
            }
            store(below, lower, point);
            store(above, upper, point);
        });
    }

    fn predict_shapes(&self, span: Span, cells: Prediction<'_>, edges: [&mut [Row]; 2]) {
        let (model, primitive, [lower, upper]) =
            (&self.model, fixed(cells.primitive), edges.map(fixed_mut::<N>));
        let lead: Lead = cells.lead.expect("a plain sweep takes one stage");
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let mean = load::<_, N>(zero, primitive, point + cells.first.min(MAX_GHOSTS) * span.stride());
            let mut shapes = [Shape { lower: zero, upper: zero }; N];
            for k in 0..N {
                shapes[k] = Shape { lower: zero.load(&lower[k][point..]), upper: zero.load(&upper[k][point..]) };
            }
            let edges = advance(model, mean, shapes, lead);
            store(edges[0], lower, point);
            store(edges[1], upper, point);
            let share = cells.excess_shares.map(|shares| &shares[point..]);
            if let Some(share) = share && !tile::is_zero(zero.load(share)) {
                let edges = calmed(model, [load(zero, lower, point), load(zero, upper, point)], zero.load(share));
                store(edges[0], lower, point);
                store(edges[1], upper, point);
            }
        });
    }

    fn bound_edges(
        &self,
        span: Span,
        edges: [&mut [Row]; 2],
        gentle: Option<Gentle<'_>>,
        speeds: [&mut [Row]; 2],
    ) -> bool {
        let (model, [lower, upper]) = (&self.model, edges.map(fixed_mut::<N>));
        let [lower_speeds, upper_speeds] = speeds.map(fixed_mut);
        with_lanes!(span.width, move zero => {
            let mut marks = zero;
            for face in span.vectors(zero) {
                let beyond = face + span.stride();
                let (mut left, mut right) = (load(zero, upper, face), load(zero, lower, beyond));
                let resolved = model.resolve_cleaning(model.to_conserved(left), model.to_conserved(right));
                for &k in M::CLEANED {
                    (left[k], right[k]) = (resolved.0[k], resolved.1[k]);
                    left[k].store(&mut upper[k][face..]);
                    right[k].store(&mut lower[k][beyond..]);
                }
                let bounds = match gentle {
                    None => [model.speeds(left), model.speeds(right)],
                    Some(gentle) => gentle_speeds(model, [left, right], gentle.at(zero, span, face)),
                };
                // A variable that is not finite shows in the updated cell.
                let (left, right) = (mark(model, left, bounds[0], zero), mark(model, right, bounds[1], zero));
                store(left, upper_speeds, face);
                store(right, lower_speeds, beyond);
                marks = marks + (left[0] + right[0]);
            }
            is_number(marks)
        })
    }

    fn weighted_flux(
        &self,
        span: Span,
        weights: &[Row],
        is_quadratic: bool,
        edges: [&[Row]; 2],
        flux: &mut [Row],
    ) {
        let (model, weights, flux) = (&self.model, fixed(weights), fixed_mut(flux));
        let [lower, upper] = edges.map(fixed);
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let (left, mut right) = (load(zero, upper, face), load(zero, lower, face + span.stride()));
            // The compiler then sees what the two sides and the probe have in common.
            for &k in M::CLEANED {
                right[k] = left[k];
            }
            let states = [model.to_conserved(left), model.to_conserved(right)];
            let sides = [[states[0], model.flux(states[0], left)], [states[1], model.flux(states[1], right)]];
            let weights = load_weights(zero, weights, face);
            store(weights.flux(model, sides, is_quadratic, M::CLEANED), flux, face);
        });
    }

    fn own_flux(
        &self,
        span: Span,
        index: usize,
        edges: [&[Row]; 2],
        speeds: [&[Row]; 2],
        flux: &mut [Row],
    ) {
        let (model, flux) = (&self.model, fixed_mut(flux));
        let ([lower, upper], [lower_speeds, upper_speeds]) = (edges.map(fixed), speeds.map(fixed));
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let beyond = face + span.stride();
            let left = side(model, load(zero, upper, face), load_speeds(zero, upper_speeds, face));
            let right = side(model, load(zero, lower, beyond), load_speeds(zero, lower_speeds, beyond));
            store(model.own_flux(index, &left, &right), flux, face);
        });
    }

    fn update(
        &self,
        span: Span,
        cells: Cells<'_>,
        update: Update<'_>,
        mut results: Results<'_>,
        speeds: &mut [Row],
    ) {
        let Update { ghosts, flux, edges, dt_over_dx, damping } = update;
        let (model, cells, fluxes) = (&self.model, std::array::from_fn(cells), fixed::<N>(flux));
        let ([lower, upper], speeds) = (edges.map(fixed::<N>), fixed_mut(speeds));
        let mut results = match &mut results {
            Results::Block(rows) => self.turned(rows.iter_mut().map(|row| &mut row[..])),
            Results::Field(field) => self.turned_rows(field),
        };
        with_lanes!(span.width, move zero => {
            for row in &mut results {
                *row = &mut std::mem::take(row)[..span.padded()];
            }
            for point in span.vectors(zero) {
                let mut state = load_from::<_, N>(zero, &cells, point + ghosts.min(MAX_GHOSTS) * span.stride());
                let mut outflows = state;
                let mut cell = Stretch { conserved: state, flux: state, change: [zero; N], length: zero };
                for k in 0..N {
                    let [inflow, outflow] = span.load_along(zero, &fluxes[k], point);
                    outflows[k] = outflow - inflow;
                    cell.conserved[k] = state[k] - outflows[k] * (0.5 * dt_over_dx);
                    cell.flux[k] = (inflow + outflow) * 0.5;
                }
                if const { !M::CLEANED.is_empty() } {
                    let own = point + span.stride();
                    for &k in M::CLEANED {
                        cell.change[k] = zero.load(&upper[k][own..]) - zero.load(&lower[k][own..]);
                    }
                    let product = model.cell_product(&cell);
                    for k in 0..N {
                        outflows[k] = outflows[k] + product[k];
                    }
                }
                for k in 0..N {
                    state[k] = state[k] - outflows[k] * dt_over_dx;
                    if model.cleaning_potential() == Some(k) {
                        state[k] = state[k] * damping;
                    }
                    state[k].store(&mut results[k][point..]);
                }
                store(judged_speeds(model, state), speeds, point);
            }
        });
    }
}

#[inline(always)]
fn is_number<T: Lanes>(value: T) -> bool {
    T::all(value.at_most(value))
}
