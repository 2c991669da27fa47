//! The passes of a model whose size is known only at run time, composed of calls on whole blocks.

use std::sync::Arc;

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Axis, BatchModel, SourceStep, Speeds, VectorWidth, Violation, with_lanes};
use hllx_flux::kernel::Law;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder};

use super::{Faces, Passes};
use crate::block::{ROW_LENGTH, Row, Sides, Span, fixed, load_pair, load_weights, write};

#[derive(Clone)]
pub(crate) struct Composed {
    pub(crate) model: Arc<dyn BatchModel>,
    pub(crate) axis: Axis,
}

fn view(span: Span, rows: &[Row]) -> ArrayView2<'_, f64> {
    let shape = (rows.len(), span.padded()).strides((ROW_LENGTH, 1));
    ArrayView2::from_shape(shape, rows.as_flattened()).expect("a span fits its block")
}

fn view_mut(span: Span, rows: &mut [Row]) -> ArrayViewMut2<'_, f64> {
    let shape = (rows.len(), span.padded()).strides((ROW_LENGTH, 1));
    ArrayViewMut2::from_shape(shape, rows.as_flattened_mut()).expect("a span fits its block")
}

/// One state as the smallest batch.
fn repeated(state: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((state.len(), MAX_LANES), |(variable, _)| state[variable])
}

impl Composed {
    fn physical_flux(&self, span: Span, sides: &mut Sides) {
        let (states, flux) = (view(span, &sides.conserved), view_mut(span, &mut sides.flux));
        self.model.flux(self.axis, states, flux, span.width);
    }
}

impl Law for Composed {
    fn flux(&self, state: &[f64]) -> Vec<f64> {
        let (states, mut flux) = (repeated(state), repeated(state));
        self.model.flux(self.axis, states.view(), flux.view_mut(), VectorWidth::default());
        flux.column(0).to_vec()
    }

    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        self.model.flux_derivative(self.axis, state, direction)
    }
}

impl Passes for Composed {
    fn boxed_clone(&self) -> Box<dyn Passes> {
        Box::new(self.clone())
    }

    fn conserve(&self, _state: &mut [f64]) {}

    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        self.model.check_state(self.axis, conserved)?;
        let (states, mut speeds) = (repeated(conserved), repeated(&[0.0; 2]));
        let width = VectorWidth::default();
        self.model.evaluate(self.axis, states.view(), None, speeds.view_mut(), width);
        Ok(Speeds { min: speeds[(0, 0)], max: speeds[(1, 0)] })
    }

    fn to_primitive(&self, span: Span, conserved: &[Row], primitive: &mut [Row]) {
        for (from, to) in conserved.iter().zip(primitive) {
            to[..span.points].copy_from_slice(&from[..span.points]);
        }
    }

    fn extrapolate(
        &self,
        span: Span,
        primitive: &[Row],
        half_slopes: &[Row],
        lead: Option<f64>,
        [lower, upper]: [&mut Sides; 2],
    ) {
        let (lows, highs) = (&mut *lower.conserved, &mut *upper.conserved);
        with_lanes!(span.width, move zero => for k in 0..primitive.len() {
            let (low, high) = (&mut lows[k], &mut highs[k]);
            for point in span.vectors(zero) {
                let centre = zero.load(&primitive[k][point + 1..]);
                let half_slope = zero.load(&half_slopes[k][point..]);
                (centre - half_slope).store(&mut low[point..]);
                (centre + half_slope).store(&mut high[point..]);
            }
        });
        let Some(lead) = lead else { return };
        self.physical_flux(span, lower);
        self.physical_flux(span, upper);
        let (inflows, outflows) = (&*lower.flux, &*upper.flux);
        let (lows, highs) = (&mut *lower.conserved, &mut *upper.conserved);
        with_lanes!(span.width, move zero => for k in 0..primitive.len() {
            let (low, high) = (&mut lows[k], &mut highs[k]);
            let (inflow, outflow) = (&inflows[k], &outflows[k]);
            for point in span.vectors(zero) {
                let loss = (zero.load(&outflow[point..]) - zero.load(&inflow[point..])) * lead;
                (zero.load(&low[point..]) - loss).store(&mut low[point..]);
                (zero.load(&high[point..]) - loss).store(&mut high[point..]);
            }
        });
    }

    fn evaluate(&self, span: Span, from: Option<ArrayView2<'_, f64>>, sides: &mut Sides) {
        if let Some(from) = from {
            sides.conserved.read(&from, 0..span.points);
        }
        let (states, flux) = (view(span, &sides.conserved), view_mut(span, &mut sides.flux));
        let speeds = view_mut(span, &mut sides.speeds);
        self.model.evaluate(self.axis, states, Some(flux), speeds, span.width);
    }

    fn bound_speeds(
        &self,
        span: Span,
        conserved: &[Row],
        speeds: &mut [Row],
        to: Option<ArrayViewMut2<'_, f64>>,
    ) {
        if let Some(mut to) = to {
            write(conserved, &mut to);
        }
        let (states, speeds) = (view(span, conserved), view_mut(span, speeds));
        self.model.evaluate(self.axis, states, None, speeds, span.width);
    }

    fn weighted_flux(
        &self,
        span: Span,
        weights: &[Row],
        is_quadratic: bool,
        Faces { left, right }: Faces<'_>,
        flux: &mut [Row],
        probe: &mut Sides,
    ) {
        let (weights, count) = (fixed(weights), flux.len());
        let states = [&left.conserved[..count], &right.conserved[..count]];
        let fluxes = [&left.flux[..count], &right.flux[..count]];
        let (linear, probed) = (&mut *flux, &mut probe.conserved[..count]);
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let weights = load_weights(zero, weights, face);
            for k in 0..count {
                let state = load_pair(zero, &states[0][k], &states[1][k], face);
                let physical = load_pair(zero, &fluxes[0][k], &fluxes[1][k], face);
                weights.linear_part(state, physical).store(&mut linear[k][face..]);
                weights.probed_state(state, physical).store(&mut probed[k][face..]);
            }
        });
        if !is_quadratic {
            return;
        }
        self.physical_flux(span, probe);
        let probed = &*probe.flux;
        with_lanes!(span.width, move zero => for (flux, probed) in flux.iter_mut().zip(probed) {
            for face in span.vectors(zero) {
                let part = load_weights(zero, weights, face).probe * zero.load(&probed[face..]);
                (zero.load(&flux[face..]) + part).store(&mut flux[face..]);
            }
        });
    }

    fn own_flux(&self, _span: Span, _index: usize, _faces: Faces<'_>, _flux: &mut [Row]) {
        unreachable!("a batch model lists no flux of its own");
    }

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>) {
        let position = step.position.map(|row| &row[..span.padded()]);
        let step = SourceStep::new(position, step.time, step.duration);
        self.model.apply_source(view_mut(span, conserved), &step, span.width);
    }
}
