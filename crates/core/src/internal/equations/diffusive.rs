//! A flux in first derivatives, as graphs.

use std::array;

use hllx_graph::{Tape, Traced};

use crate::internal::gradient::Gradient;
use crate::internal::tracing::{PointFunction, record};
use crate::{Model, Real};

/// That along one axis. Derivatives are counted with this axis and x exchanged.
#[derive(Clone, Debug)]
pub struct DiffusiveFlux {
    /// What it takes the derivatives of, from a primitive state and then x, y, z and t.
    quantities: Tape,
    /// The flux of each variable, from the same and then three derivatives of each quantity.
    flux: Tape,
}

impl DiffusiveFlux {
    /// That with these tapes, unless it is 0.
    pub fn new(quantities: Tape, flux: Tape) -> Option<Self> {
        let is_zero = (0..flux.outputs().len()).all(|k| flux.as_constant(k) == Some(0.0));
        (!is_zero).then_some(Self { quantities, flux })
    }

    /// The [`diffusive_flux`](Model::diffusive_flux) of a `model`.
    pub fn of_model<M: Model<N>, const N: usize>(model: &M) -> Option<Self> {
        let mut count = 0;
        model.diffusive_flux([1.0; N], [0.0; 3], 0.0, &mut |_| {
            count += 1;
            [0.0; 3]
        });
        let tape = |quantities| {
            Tape::record(N + 4 + 3 * count, |recorder, inputs| {
                let read = if quantities > 0 { &inputs[..N + 4] } else { inputs };
                record(recorder, Stated { model: model.clone(), quantities }, read)
            })
        };
        let none = || Tape::record(0, |_, _| Vec::new());
        Self::new(if count > 0 { tape(count) } else { none() }, tape(0))
    }

    /// Whether that of this `variable` is not 0.
    pub fn moves(&self, variable: usize) -> bool {
        self.flux.as_constant(variable) != Some(0.0)
    }

    /// Its value at a `point`, which is a primitive state and then x, y, z and t.
    pub fn at<'a>(&self, point: &[Traced<'a>], gradient: Gradient<'a, '_>) -> Vec<Traced<'a>> {
        let recorder = point[0].recorder();
        let derivatives = recorder.import(&self.quantities, point).into_iter().flat_map(gradient);
        recorder.import(&self.flux, &Vec::from_iter(point.iter().copied().chain(derivatives)))
    }
}

/// So many `quantities` of a model, or its flux if that is 0.
struct Stated<M, const N: usize> {
    model: M,
    quantities: usize,
}

impl<M: Model<N>, const N: usize> PointFunction for Stated<M, N> {
    fn results(&self) -> usize {
        if self.quantities > 0 { self.quantities } else { N - M::FIELDS }
    }

    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]) {
        let (primitive, position) =
            (array::from_fn(|k| operands[k]), array::from_fn(|k| operands[N + k]));
        let mut derivatives = operands[N + 4..].as_chunks::<3>().0.iter().copied();
        let mut quantities = results[..self.quantities].iter_mut();
        // A derivative of a derivative is NaN, so that it cannot pass for 0.
        let mut gradient = |quantity: T| {
            quantities.next().into_iter().for_each(|result| *result = quantity);
            derivatives.next().unwrap_or([quantity.constant(f64::NAN); 3])
        };
        let flux = self.model.diffusive_flux(primitive, position, operands[N + 3], &mut gradient);
        if self.quantities == 0 {
            results.copy_from_slice(&flux[..N - M::FIELDS]);
        }
    }
}
