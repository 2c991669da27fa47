//! A source term as a graph.

use std::array;

use hllx_graph::Tape;

use super::fixed::record_primitive;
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
    /// If `S` is known to be a sum of parts that each decay as `exp(λt)` under it: each part as in `tape`, and then its λ.
    pub modes: Vec<Tape>,
}

impl Rates {
    /// The [`source_rates`](Model::source_rates) of a `model`.
    pub fn of_model<M: Model<N>, const N: usize>(model: &M) -> Self {
        let tape = Tape::record(N + 4, |recorder, inputs| {
            // The conversion is recorded apart, since a closure in it would else hide that the rates are 0.
            let primitive = record_primitive(recorder, model, &inputs[..N]);
            record(recorder, Stated(model.clone()), &[&primitive, inputs].concat())
        });
        Self { rows: N, tape, in_primitive: None, modes: Vec::new() }
    }

    /// Whether all are 0.
    pub fn are_zero(&self) -> bool {
        (0..self.tape.outputs().len()).all(|k| self.tape.as_constant(k) == Some(0.0))
    }
}

/// The rates from a primitive state, the conserved one, and then x, y, z and t.
struct Stated<M, const N: usize>(M);

impl<M: Model<N>, const N: usize> PointFunction for Stated<M, N> {
    fn results(&self) -> usize {
        N - M::FIELDS
    }

    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]) {
        let [primitive, conserved] = [0, N].map(|first| array::from_fn(|k| operands[first + k]));
        let position = array::from_fn(|axis| operands[2 * N + axis]);
        let rates = self.0.source_rates(conserved, primitive, position, operands[2 * N + 3]);
        results.copy_from_slice(&rates[..N - M::FIELDS]);
    }
}
