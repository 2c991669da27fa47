//! A model along one axis on plain numbers, with its type erased. The scheme takes its [`Equations`] instead.

use std::array;
use std::sync::Arc;

use hllx_core::internal::equations::{Equations, Rates};
use hllx_core::internal::general::Set;
use hllx_core::internal::lanes::{Lanes, MAX_LANES};
use hllx_core::internal::sweep::{Fluid, Products, matrix_times};
use hllx_core::{
    Axis, BatchModel, Model, Side, SourceStep, Speeds, VectorWidth, Violation, check_state,
    with_lanes,
};
use hllx_flux::kernel::{FixedLaw, Law};
use ndarray::{Array2, ArrayViewMut2, ShapeBuilder};

use crate::mesh::block::{ROW_LENGTH, Row, Span};

/// States are in the order that turns this axis into x, and end with the model's fields.
pub(crate) trait Physics: Law + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn Physics>;

    /// Any code that they call back runs at this `width`.
    fn equations(&self, width: VectorWidth) -> Arc<Equations>;

    /// Converts one state in place, from the other set into this one.
    fn convert(&self, to: Set, state: &mut [f64]);

    /// Writes those of the `fields` that follow from the `position`.
    fn place(&self, _position: [f64; 3], _fields: &mut [f64]) {}

    /// The bounds on the speeds of one conserved state, if it is admissible.
    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation>;

    fn set_cleaning_speed(&mut self, _speed: f64) {}

    /// Changes the model into the form that is swept, with the forces along the first `axes` as products.
    fn take_up_products(&mut self, _axes: usize) -> Products {
        Products::default()
    }

    fn fluid(&self) -> Option<Fluid> {
        None
    }

    /// The source that it states as rates. They may all be 0.
    fn rates(&self) -> Option<Rates>;

    /// Whether it has a source besides those, which it integrates itself.
    fn has_source(&self) -> bool;

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>);
}

impl Clone for Box<dyn Physics> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// A model of fixed size, turned so that this axis is x.
#[derive(Clone)]
pub(crate) struct Fixed<M, const N: usize>(pub(crate) M);

impl<M: Model<N>, const N: usize> Law for Fixed<M, N> {
    fn flux(&self, state: &[f64]) -> Vec<f64> {
        FixedLaw(&self.0).flux(state)
    }

    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        if const { M::FIELDS > 0 || M::HAS_PRODUCTS } {
            let primitive = self.0.to_primitive(array::from_fn(|k| state[k]));
            matrix_times(&self.0, primitive, array::from_fn(|k| direction[k])).to_vec()
        } else {
            FixedLaw(&self.0).flux_derivative(state, direction)
        }
    }
}

impl<M: Model<N>, const N: usize> Physics for Fixed<M, N> {
    fn boxed_clone(&self) -> Box<dyn Physics> {
        Box::new(self.clone())
    }

    fn equations(&self, _: VectorWidth) -> Arc<Equations> {
        Arc::new(Equations::of_model(&self.0))
    }

    fn convert(&self, to: Set, state: &mut [f64]) {
        let given = array::from_fn(|k| state[k]);
        state[..N].copy_from_slice(&match to {
            Set::Primitive => self.0.to_primitive(given),
            Set::Conserved => self.0.to_conserved(given),
        });
    }

    fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        let conserved = array::from_fn(|k| conserved[k]);
        check_state(&self.0, conserved)?;
        Ok(Side::new(&self.0, conserved).speeds)
    }

    fn set_cleaning_speed(&mut self, speed: f64) {
        self.0.set_cleaning_speed(speed);
    }

    fn take_up_products(&mut self, axes: usize) -> Products {
        self.0.take_up_products(axes)
    }

    fn fluid(&self) -> Option<Fluid> {
        self.0.fluid()
    }

    fn rates(&self) -> Option<Rates> {
        Some(Rates::of_model(&self.0))
    }

    fn has_source(&self) -> bool {
        self.0.has_source()
    }

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>) {
        let conserved: &mut [Row; N] =
            conserved.first_chunk_mut().expect("each variable has a row");
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let (mut state, mut position) = ([zero; N], [zero; 3]);
            for k in 0..N {
                state[k] = zero.load(&conserved[k][point..]);
            }
            for (value, row) in position.iter_mut().zip(step.position) {
                *value = zero.load(&row[point..]);
            }
            let state = self.0.apply_source(state, &SourceStep::new(position, step.time, step.duration));
            for k in 0..N {
                state[k].store(&mut conserved[k][point..]);
            }
        });
    }
}

/// A model whose size is known only at run time.
#[derive(Clone)]
pub(crate) struct Batch {
    pub(crate) model: Arc<dyn BatchModel>,
    pub(crate) axis: Axis,
}

/// One state as the smallest batch.
fn repeated(state: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((state.len(), MAX_LANES), |(variable, _)| state[variable])
}

impl Law for Batch {
    fn flux(&self, state: &[f64]) -> Vec<f64> {
        let (states, mut flux) = (repeated(state), repeated(state));
        self.model.flux(self.axis, states.view(), flux.view_mut(), VectorWidth::default());
        flux.column(0).to_vec()
    }

    fn flux_derivative(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        self.model.flux_derivative(self.axis, state, direction)
    }
}

impl Physics for Batch {
    fn boxed_clone(&self) -> Box<dyn Physics> {
        Box::new(self.clone())
    }

    fn equations(&self, width: VectorWidth) -> Arc<Equations> {
        match self.model.general() {
            Some(model) => Arc::clone(model.equations(self.axis)),
            None => Arc::new(Equations::of_batch(&self.model, self.axis, width)),
        }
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

    fn rates(&self) -> Option<Rates> {
        Some(self.model.general()?.rates().clone())
    }

    fn has_source(&self) -> bool {
        self.model.has_source() && self.model.general().is_none()
    }

    fn apply_source(&self, span: Span, conserved: &mut [Row], step: &SourceStep<&Row>) {
        let points = span.points.next_multiple_of(MAX_LANES);
        let shape = (conserved.len(), points).strides((ROW_LENGTH, 1));
        let states = ArrayViewMut2::from_shape(shape, conserved.as_flattened_mut());
        let step =
            SourceStep::new(step.position.map(|row| &row[..points]), step.time, step.duration);
        self.model.apply_source(states.expect("a span fits its block"), &step, span.width);
    }
}

/// For a point, a time and a primitive state, writes the rates of the conserved variables.
pub(crate) type RatesAt = dyn Fn([f64; 3], f64, &[f64], &mut [f64]) + Send + Sync;

/// A source term that is added to a model.
#[derive(Clone)]
pub(crate) enum Added {
    Function(Arc<RatesAt>),
    /// Those of another model, whose state is the first rows.
    Rates(Arc<Rates>),
}
