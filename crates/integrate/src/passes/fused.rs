//! The passes of a model of fixed size, which keep a whole state in registers.

use std::array;

use hllx_core::general::Set;
use hllx_core::lanes::Lanes;
use hllx_core::sweep::{
    Fluid, Products, Stretch, along_path, matrix_times, primitive_change, response,
};
use hllx_core::{Check, Model, Real, Side, SourceStep, Speeds, Violation, check_state, with_lanes};
use hllx_flux::kernel::{FixedLaw, Law};
use ndarray::{ArrayView2, ArrayViewMut2};

use super::predictor::{Shape, advance, without_excess};
use super::{Faces, Passes, PlainPasses, Prediction, Stretches};
use crate::block::{
    Row, Sides, Span, first_cell, fixed, fixed_mut, load, load_from, load_run, load_speeds,
    load_weights, row_of, store,
};

#[derive(Clone)]
pub(crate) struct Fused<M, const N: usize> {
    /// The model turned so that this axis is x.
    pub(crate) model: M,
    pub(crate) order: [usize; N],
}

/// The lanes that have met every condition so far.
struct Verdict<T: Real>(T::Mask);

impl<T: Real> Check<T> for Verdict<T> {
    #[inline(always)]
    fn positive(&mut self, _name: &'static str, value: T) {
        self.0 = self.0 & value.greater(value.constant(0.0));
    }

    #[inline(always)]
    fn non_negative(&mut self, _name: &'static str, value: T) {
        self.0 = self.0 & value.at_least(value.constant(0.0));
    }
}

/// The two rows of [`Sides::speeds`]. `witness` is a sum of whatever else must be finite.
#[inline(always)]
fn marked_speeds<T: Real, const N: usize>(
    model: &impl Model<N>,
    primitive: [T; N],
    witness: T,
) -> [T; 2] {
    mark(model, primitive, model.speeds(primitive), witness)
}

/// The same for speeds that are known.
#[inline(always)]
pub(super) fn mark<T: Real, const N: usize>(
    model: &impl Model<N>,
    primitive: [T; N],
    Speeds { min, max }: Speeds<T>,
    witness: T,
) -> [T; 2] {
    let mut verdict = Verdict::<T>((witness + (max - min)).abs().less(min.constant(f64::INFINITY)));
    model.admissibility(primitive, &mut verdict);
    [T::select(verdict.0, min, min.constant(f64::NAN)), max]
}

/// The marked speeds of a new state, every variable of which must be finite.
#[inline(always)]
pub(super) fn judged_speeds<T: Real, const N: usize>(
    model: &impl Model<N>,
    state: [T; N],
) -> [T; 2] {
    let mut sum = state[0];
    for &value in &state[1..] {
        sum = sum + value;
    }
    marked_speeds(model, model.to_primitive(state), sum)
}

/// Writes the flux and the marked speeds of a side.
#[inline(always)]
fn complete<T: Lanes, const N: usize>(
    model: &impl Model<N>,
    state: [T; N],
    flux: &mut [Row; N],
    speeds: &mut [Row; 2],
    point: usize,
) {
    let primitive = model.to_primitive(state);
    store(model.flux(state, primitive), flux, point);
    // A variable that is not finite shows in the updated cell.
    store(marked_speeds(model, primitive, state[0].constant(0.0)), speeds, point);
}

/// [`Sides`] with the number of rows known.
struct FixedSides<'a, const N: usize> {
    conserved: &'a [Row; N],
    flux: &'a [Row; N],
    speeds: &'a [Row; 2],
}

impl<'a, const N: usize> FixedSides<'a, N> {
    #[inline(always)]
    fn new(sides: &'a Sides) -> Self {
        let Sides { conserved, flux, speeds } = sides;
        Self { conserved: fixed(conserved), flux: fixed(flux), speeds: fixed(speeds) }
    }

    /// Only the primitive variables are computed anew, and only if they are used.
    #[inline(always)]
    fn load<T: Lanes>(&self, model: &impl Model<N>, kind: T, point: usize) -> Side<T, N> {
        let mut side = Side::new(model, load(kind, self.conserved, point));
        side.flux = load(kind, self.flux, point);
        side.speeds = load_speeds(kind, self.speeds, point);
        side
    }
}

impl<M, const N: usize> Fused<M, N> {
    /// Puts `rows` from the model's own order into that of this axis.
    pub(super) fn turned<R>(&self, mut rows: impl Iterator<Item = R>) -> [R; N] {
        let mut rows: [_; N] = array::from_fn(|_| rows.next());
        self.order.map(|variable| rows[variable].take().expect("the order is a permutation"))
    }

    pub(super) fn turned_rows<'a>(
        &self,
        field: &'a mut ArrayViewMut2<'_, f64>,
    ) -> [&'a mut [f64]; N] {
        self.turned(field.outer_iter_mut().filter_map(|row| row.into_slice()))
    }
}

impl<M: Model<N>, const N: usize> Law for Fused<M, N> {
    fn flux(&self, state: &[f64]) -> Vec<f64> {
        FixedLaw(&self.model).flux(state)
    }

    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        if const { M::FIELDS > 0 || M::HAS_PRODUCTS } {
            let primitive = self.model.to_primitive(array::from_fn(|k| state[k]));
            matrix_times(&self.model, primitive, array::from_fn(|k| direction[k])).to_vec()
        } else {
            FixedLaw(&self.model).flux_derivative(state, direction)
        }
    }
}

impl<M: Model<N>, const N: usize> Passes for Fused<M, N> {
    fn boxed_clone(&self) -> Box<dyn Passes> {
        Box::new(self.clone())
    }

    fn plain(&self) -> Option<&dyn PlainPasses> {
        // A scalar law keeps its range instead, and the other models are spared compiling these passes.
        if const { N > 1 && M::FIELDS == 0 && !M::HAS_PRODUCTS } {
            let can_clean = self.model.cleaning_potential().is_some() != M::CLEANED.is_empty();
            can_clean.then_some(self)
        } else {
            None
        }
    }

    fn convert(&self, to: Set, state: &mut [f64]) {
        let given = array::from_fn(|k| state[k]);
        state[..N].copy_from_slice(&match to {
            Set::Primitive => self.model.to_primitive(given),
            Set::Conserved => self.model.to_conserved(given),
        });
    }

    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        let conserved = array::from_fn(|k| conserved[k]);
        check_state(&self.model, conserved)?;
        Ok(Side::new(&self.model, conserved).speeds)
    }

    fn set_cleaning_speed(&mut self, speed: f64) {
        self.model.set_cleaning_speed(speed);
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        self.model.take_up_products(axes)
    }

    fn has_source(&self) -> bool {
        self.model.has_source()
    }

    fn fluid(&self) -> Option<Fluid> {
        self.model.fluid()
    }

    fn to_primitive(
        &self,
        span: Span,
        conserved: &[Row],
        primitive: &mut [Row],
        speeds: Option<&mut [Row]>,
    ) {
        let (conserved, primitive, mut speeds) =
            (fixed(conserved), fixed_mut(primitive), speeds.map(fixed_mut));
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let state = self.model.to_primitive(load(zero, conserved, point));
            store(state, primitive, point);
            if let Some(speeds) = &mut speeds {
                let Speeds { min, max } = self.model.speeds(state);
                store([min, max], speeds, point);
            }
        });
    }

    fn to_conserved(&self, span: Span, primitive: &[Row], conserved: &mut [Row]) {
        if const { M::FIELDS > 0 } {
            let (primitive, conserved) = (fixed(primitive), fixed_mut(conserved));
            with_lanes!(span.width, move zero => for point in span.vectors(zero) {
                store(self.model.to_conserved(load(zero, primitive, point)), conserved, point);
            });
        }
    }

    fn response(
        &self,
        span: Span,
        inputs: &[Row],
        results: &mut [Row],
        excess: Option<&mut [Row]>,
    ) {
        if const { M::FIELDS > 0 } {
            let [own, other, changes] = [0, N, 2 * N].map(|first| fixed(&inputs[first..]));
            let (results, mut excess) = (fixed_mut(results), excess.map(fixed_mut));
            with_lanes!(span.width, move zero => for point in span.vectors(zero) {
                let sides = [load(zero, own, point), load(zero, other, point)];
                let found = response(&self.model, sides, load(zero, changes, point));
                store(found[0], results, point);
                if let Some(excess) = &mut excess {
                    store(found[1], excess, point);
                }
            });
        }
    }

    fn path_products(&self, span: Span, ends: &[Row], integrals: &mut [Row]) {
        if const { M::HAS_PRODUCTS } {
            let (from, to, integrals) = (fixed(ends), fixed(&ends[N..]), fixed_mut(integrals));
            with_lanes!(span.width, move zero => for point in span.vectors(zero) {
                let (from, to) = (load(zero, from, point), load(zero, to, point));
                store(along_path(&self.model, from, to), integrals, point);
            });
        }
    }

    fn respond(&self, span: Span, primitive: &[Row], lengths: &Row, to: [&mut [Row]; 2]) {
        let (model, primitive, [steady, push]) = (&self.model, fixed(primitive), to.map(fixed_mut));
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let (state, length) = (load(zero, primitive, point), zero.load(&lengths[point..]));
            let conserved = model.to_conserved(state);
            let flux = model.flux(conserved, state);
            let product = model.cell_product(&Stretch { conserved, flux, change: [zero; N], length });
            store(model.steady_change(state, length), steady, point);
            store(primitive_change(model, conserved, product), push, point);
        });
    }

    fn predict(&self, span: Span, cells: Prediction<'_>, edges: [&mut Sides; 2], _: &mut [Row]) {
        let (model, primitive, first) =
            (&self.model, fixed(cells.primitive), first_cell(cells.first));
        let [lower, upper] = edges.map(|sides| fixed_mut(&mut sides.conserved));
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let mean = load::<_, N>(zero, primitive, point + first);
            let (mut below, mut above) = (load(zero, lower, point), load(zero, upper, point));
            let mut shapes = [Shape { lower: zero, upper: zero }; N];
            for k in 0..N {
                shapes[k] = Shape { lower: below[k], upper: above[k] };
            }
            match cells.lead {
                Some(lead) => [below, above] = advance(model, mean, shapes, lead),
                None => for k in 0..N {
                    (below[k], above[k]) = (mean[k] + below[k], mean[k] + above[k]);
                },
            }
            let mut edges = [model.to_conserved(below), model.to_conserved(above)];
            if let Some(shares) = cells.excess_shares {
                edges = without_excess(model, [below, above], edges, zero.load(&shares[point..]));
            }
            store(edges[0], lower, point);
            store(edges[1], upper, point);
        });
    }

    fn cell_products(&self, span: Span, cells: Stretches<'_>, products: &mut [Row]) {
        let (means, fluxes) = (fixed::<N>(cells.conserved), fixed::<N>(cells.flux));
        let (upper, lower) =
            (FixedSides::<N>::new(cells.faces.left), FixedSides::<N>::new(cells.faces.right));
        let (first, products) = (first_cell(cells.first), fixed_mut(products));
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let (mut conserved, length) = (load(zero, means, point + first), zero.load(&cells.lengths[point + first..]));
            let (mut flux, mut change) = (conserved, load(zero, upper.conserved, point + 1));
            for k in 0..N {
                let [inflow, outflow] = load_run(zero, &fluxes[k], point);
                conserved[k] = conserved[k] - (outflow - inflow) * cells.half_ratio;
                flux[k] = (inflow + outflow) * 0.5;
                change[k] = change[k] - zero.load(&lower.conserved[k][point + 1..]);
            }
            store(self.model.cell_product(&Stretch { conserved, flux, change, length }), products, point);
        });
    }

    fn resolve_cleaning(&self, span: Span, left: &mut [Row], right: &mut [Row]) {
        let (left, right) = (fixed_mut(left), fixed_mut(right));
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let sides = self.model.resolve_cleaning(load(zero, left, face), load(zero, right, face + 1));
            store(sides.0, left, face);
            store(sides.1, right, face + 1);
        });
    }

    fn evaluate(&self, span: Span, from: Option<ArrayView2<'_, f64>>, sides: &mut Sides) {
        let (model, conserved) = (&self.model, fixed_mut(&mut sides.conserved));
        let (flux, speeds) = (fixed_mut(&mut sides.flux), fixed_mut(&mut sides.speeds));
        let from = from.as_ref().map(|from| self.order.map(|variable| row_of(from, variable)));
        with_lanes!(span.width, move zero => match from {
            None => for point in span.vectors(zero) {
                complete(model, load(zero, conserved, point), flux, speeds, point);
            },
            Some(mut from) => {
                // Rows of one length need only one bounds check.
                for row in &mut from {
                    *row = &row[..span.padded()];
                }
                for point in span.vectors(zero) {
                    let mut state = [zero; N];
                    for k in 0..N {
                        state[k] = zero.load(&from[k][point..]);
                    }
                    store(state, conserved, point);
                    complete(model, state, flux, speeds, point);
                }
            }
        });
    }

    fn bound_speeds(
        &self,
        span: Span,
        conserved: &[Row],
        speeds: &mut [Row],
        mut to: Option<ArrayViewMut2<'_, f64>>,
    ) {
        let (conserved, speeds) = (self.order.map(|row| &conserved[row]), fixed_mut(speeds));
        let (model, to) = (&self.model, to.as_mut().map(|to| self.turned_rows(to)));
        with_lanes!(span.width, move zero => match to {
            None => for point in span.vectors(zero) {
                store(judged_speeds(model, load_from(zero, &conserved, point)), speeds, point);
            },
            Some(mut to) => {
                for row in &mut to {
                    *row = &mut std::mem::take(row)[..span.points];
                }
                for point in span.vectors(zero) {
                    let state = load_from(zero, &conserved, point);
                    for k in 0..N {
                        state[k].store(&mut to[k][point..]);
                    }
                    store(judged_speeds(model, state), speeds, point);
                }
            }
        });
    }

    fn weighted_flux(
        &self,
        span: Span,
        weights: &[Row],
        is_quadratic: bool,
        faces: Faces<'_>,
        flux: &mut [Row],
        _spare: &mut Sides,
    ) {
        let (model, weights, flux) = (&self.model, fixed(weights), fixed_mut(flux));
        let (left, right) = (FixedSides::new(faces.left), FixedSides::new(faces.right));
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let (left, right) = (left.load(model, zero, face), right.load(model, zero, face + 1));
            let sides = [[left.conserved, left.flux], [right.conserved, right.flux]];
            store(load_weights(zero, weights, face).flux(model, sides, is_quadratic, &[]), flux, face);
        });
    }

    fn own_flux(&self, span: Span, index: usize, faces: Faces<'_>, flux: &mut [Row]) {
        let (model, flux) = (&self.model, fixed_mut(flux));
        let (left, right) = (FixedSides::new(faces.left), FixedSides::new(faces.right));
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let (left, right) = (left.load(model, zero, face), right.load(model, zero, face + 1));
            store(model.own_flux(index, &left, &right), flux, face);
        });
    }

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>) {
        let conserved = fixed_mut(conserved);
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let here = SourceStep::new(load_from(zero, &step.position, point), step.time, step.duration);
            store(self.model.apply_source(load(zero, conserved, point), &here), conserved, point);
        });
    }
}
