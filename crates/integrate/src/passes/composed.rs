//! The passes of a model whose size is known only at run time, composed of calls on whole blocks.

use std::sync::Arc;

use hllx_core::general::{GeneralModel, Kernel, Set};
use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Axis, BatchModel, SourceStep, Speeds, VectorWidth, Violation, with_lanes};
use hllx_flux::kernel::Law;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Ix2, ShapeBuilder, StrideShape};

use super::predictor::excess;
use super::{Faces, Passes, Prediction};
use crate::block::{
    ROW_LENGTH, Row, Sides, Span, fixed, load_pair, load_shape, load_weights, write,
};

#[derive(Clone)]
pub(crate) struct Composed {
    pub(crate) model: Arc<dyn BatchModel>,
    pub(crate) axis: Axis,
}

/// One state as the smallest batch.
fn repeated(state: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((state.len(), MAX_LANES), |(variable, _)| state[variable])
}

impl Composed {
    /// The points that the model is shown. An iteration would be slow on the padding.
    fn shape(&self, span: Span, rows: usize) -> StrideShape<Ix2> {
        let is_implicit = self.model.general().is_some_and(GeneralModel::is_implicit);
        (rows, if is_implicit { span.points } else { span.padded() }).strides((ROW_LENGTH, 1))
    }

    fn view<'a>(&self, span: Span, rows: &'a [Row]) -> ArrayView2<'a, f64> {
        let shape = self.shape(span, rows.len());
        ArrayView2::from_shape(shape, rows.as_flattened()).expect("a span fits its block")
    }

    fn view_mut<'a>(&self, span: Span, rows: &'a mut [Row]) -> ArrayViewMut2<'a, f64> {
        let shape = self.shape(span, rows.len());
        ArrayViewMut2::from_shape(shape, rows.as_flattened_mut()).expect("a span fits its block")
    }

    fn run(
        &self,
        kernel: Kernel,
        span: Span,
        inputs: &[Row],
        first: &mut [Row],
        second: Option<&mut [Row]>,
    ) {
        let model = self.model.general().expect("only a general model is asked for a kernel");
        let (first, second) =
            (self.view_mut(span, first), second.map(|rows| self.view_mut(span, rows)));
        model.run(kernel, self.view(span, inputs), first, second, span.width);
    }

    fn has_two_sets(&self) -> bool {
        self.model.general().is_some_and(|model| model.primitive_variables().is_some())
    }

    /// Converts the primitive states in the conserved rows of `edges`, and takes off their excess.
    fn conserve_edges(
        &self,
        span: Span,
        mut edges: [&mut Sides; 2],
        shares: Option<&Row>,
        work: &mut [Row],
    ) {
        for sides in &mut edges {
            self.to_conserved(span, &sides.conserved, &mut sides.flux);
            std::mem::swap(&mut sides.conserved, &mut sides.flux);
        }
        let (Some(shares), [lower, upper]) = (shares, edges) else { return };
        let (primitive, middle) = work[..2 * lower.flux.len()].split_at_mut(lower.flux.len());
        for (k, to) in primitive.iter_mut().enumerate() {
            (0..span.points)
                .for_each(|point| to[point] = (lower.flux[k][point] + upper.flux[k][point]) * 0.5);
        }
        self.to_conserved(span, primitive, middle);
        for ((lower, upper), middle) in
            lower.conserved.iter_mut().zip(&mut *upper.conserved).zip(middle)
        {
            for point in 0..span.points {
                let excess = excess([lower[point], upper[point]], middle[point], shares[point]);
                (lower[point], upper[point]) = (lower[point] - excess, upper[point] - excess);
            }
        }
    }

    fn physical_flux(&self, span: Span, sides: &mut Sides) {
        let (states, flux) =
            (self.view(span, &sides.conserved), self.view_mut(span, &mut sides.flux));
        self.model.flux(self.axis, states, flux, span.width);
    }

    /// Writes the matrix at the primitive states in the first rows of `work` times the next. A model that
    /// cannot differentiate a whole block gets central differences, in the rest of `work`.
    fn differentiate(&self, span: Span, work: &mut [Row], derivatives: &mut [Row]) {
        /// Short enough to be linear across a jump, and long enough to lose only two digits.
        const SHARE: f64 = 1.0 / 64.0;
        let (model, count) = (&self.model, derivatives.len());
        let (inputs, rest) = work.split_at_mut(2 * count);
        if model.general().is_some() {
            return self.run(Kernel::Quasilinear(self.axis), span, inputs, derivatives, None);
        }
        let ((states, directions), (moved, behind)) =
            (inputs.split_at(count), rest.split_at_mut(count));
        for (share, flux) in [(SHARE, &mut *derivatives), (-SHARE, &mut *behind)] {
            let mut moved = self.view_mut(span, moved);
            moved.assign(&self.view(span, states));
            moved.scaled_add(share, &self.view(span, directions));
            model.flux(self.axis, moved.view(), self.view_mut(span, flux), span.width);
        }
        self.view_mut(span, derivatives).zip_mut_with(&self.view(span, behind), |ahead, behind| {
            *ahead = (*ahead - behind) * (0.5 / SHARE);
        });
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

    fn convert(&self, to: Set, state: &mut [f64]) {
        self.model.general().inspect(|model| model.convert(to, state));
    }

    fn place(&self, position: [f64; 3], fields: &mut [f64]) {
        self.model.general().inspect(|model| model.place(position, fields));
    }

    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        self.model.check_state(self.axis, conserved)?;
        let (states, mut speeds) = (repeated(conserved), repeated(&[0.0; 2]));
        let width = VectorWidth::default();
        self.model.evaluate(self.axis, states.view(), None, speeds.view_mut(), width);
        Ok(Speeds { min: speeds[(0, 0)], max: speeds[(1, 0)] })
    }

    fn has_source(&self) -> bool {
        self.model.has_source()
    }

    fn to_primitive(
        &self,
        span: Span,
        conserved: &[Row],
        primitive: &mut [Row],
        speeds: Option<&mut [Row]>,
    ) {
        if self.model.general().is_some() {
            let kernel = if speeds.is_some() {
                Kernel::ToPrimitiveAndSpeeds(self.axis)
            } else {
                Kernel::ToPrimitive
            };
            return self.run(kernel, span, conserved, primitive, speeds);
        } else if let Some(speeds) = speeds {
            self.bound_speeds(span, conserved, speeds, None);
        }
        for (from, to) in conserved.iter().zip(primitive) {
            to[..span.points].copy_from_slice(&from[..span.points]);
        }
    }

    fn to_conserved(&self, span: Span, primitive: &[Row], conserved: &mut [Row]) {
        self.run(Kernel::ToConserved, span, primitive, conserved, None);
    }

    fn response(
        &self,
        span: Span,
        inputs: &[Row],
        results: &mut [Row],
        excess: Option<&mut [Row]>,
    ) {
        self.run(Kernel::Response(self.axis), span, inputs, results, excess);
    }

    fn path_products(&self, span: Span, ends: &[Row], integrals: &mut [Row]) {
        self.run(Kernel::PathProducts(self.axis), span, ends, integrals, None);
    }

    fn predict(
        &self,
        span: Span,
        cells: Prediction<'_>,
        mut edges: [&mut Sides; 2],
        work: &mut [Row],
    ) {
        let [(lower, bends), (upper, drifts)] =
            edges.each_mut().map(|sides| (&mut *sides.conserved, &mut *sides.flux));
        let count = lower.len();
        for (to, from) in work.iter_mut().zip(cells.primitive) {
            to[..span.points].copy_from_slice(&from[cells.first..][..span.points]);
        }
        if let Some(lead) = cells.lead {
            if lead.is_curved {
                with_lanes!(span.width, zero => for k in 0..count {
                    let (lower, upper, to) = (&lower[k], &upper[k], &mut work[count + k]);
                    for point in span.vectors(zero) {
                        load_shape(zero, lower, upper, point).curvature().store(&mut to[point..]);
                    }
                });
                self.differentiate(span, work, bends);
            } else {
                bends.iter_mut().for_each(|row| row[..span.points].fill(0.0));
            }
            with_lanes!(span.width, zero => for k in 0..count {
                let (lower, upper, bend, to) = (&lower[k], &upper[k], &bends[k], &mut work[count + k]);
                for point in span.vectors(zero) {
                    let (shape, bend) = (load_shape(zero, lower, upper, point), zero.load(&bend[point..]));
                    shape.bent_slope(bend, lead).store(&mut to[point..]);
                }
            });
            self.differentiate(span, work, drifts);
        }
        let means = &*work;
        with_lanes!(span.width, move zero => for k in 0..count {
            let (lower, upper, mean) = (&mut lower[k], &mut upper[k], &means[k]);
            let (drift, bend) = (&drifts[k], &bends[k]);
            for point in span.vectors(zero) {
                let (shape, mean) = (load_shape(zero, lower, upper, point), zero.load(&mean[point..]));
                let edges = match cells.lead {
                    Some(lead) => shape.advanced(mean, zero.load(&drift[point..]), zero.load(&bend[point..]), lead),
                    None => [mean + shape.lower, mean + shape.upper],
                };
                edges[0].store(&mut lower[point..]);
                edges[1].store(&mut upper[point..]);
            }
        });
        if self.has_two_sets() {
            self.conserve_edges(span, edges, cells.excess_shares, work);
        }
    }

    fn evaluate(&self, span: Span, from: Option<ArrayView2<'_, f64>>, sides: &mut Sides) {
        if let Some(from) = from {
            sides.conserved.read(&from, 0..span.points);
        }
        let (states, flux) =
            (self.view(span, &sides.conserved), self.view_mut(span, &mut sides.flux));
        let speeds = self.view_mut(span, &mut sides.speeds);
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
        let (states, speeds) = (self.view(span, conserved), self.view_mut(span, speeds));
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
        let states = self.view_mut(span, conserved);
        let position = step.position.map(|row| &row[..states.ncols()]);
        let step = SourceStep::new(position, step.time, step.duration);
        self.model.apply_source(states, &step, span.width);
    }
}
