//! A source term as a graph.

use std::array;

use hllx_graph::Tape;

use crate::internal::tracing::{PointFunction, record};
use crate::{Model, Real};

/// The source `S` in `dU/dt = S`.
#[derive(Clone, Debug)]
pub struct Rates {
    /// The variables, and then the fields.
    pub rows: usize,
    /// `S` for each variable, from a conserved state and then x, y, z and t.
    pub tape: Tape,
    /// Where Newton's method finds the primitive variables: those from a conserved state, their rates as in `tape`,
    /// and the way back. Integrating them spares a root at each stage.
    pub in_primitive: Option<[Tape; 3]>,
}

impl Rates {
    /// The [`source_rates`](Model::source_rates) of a `model`.
    pub fn of_model<M: Model<N>, const N: usize>(model: &M) -> Self {
        let tape =
            Tape::record(N + 4, |recorder, inputs| record(recorder, Stated(model.clone()), inputs));
        Self { rows: N, tape, in_primitive: None }
    }

    /// Whether all are 0.
    pub fn are_zero(&self) -> bool {
        (0..self.tape.outputs().len()).all(|k| self.tape.as_constant(k) == Some(0.0))
    }
}

struct Stated<M, const N: usize>(M);

impl<M: Model<N>, const N: usize> PointFunction for Stated<M, N> {
    fn results(&self) -> usize {
        N - M::FIELDS
    }

    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]) {
        let (Self(model), state) = (self, array::from_fn(|k| operands[k]));
        let position = array::from_fn(|axis| operands[N + axis]);
        let rates = model.source_rates(state, model.to_primitive(state), position, operands[N + 3]);
        results.copy_from_slice(&rates[..N - M::FIELDS]);
    }
}
