//! The equations of a [`BatchModel`], whose code can only be called back.

use std::cell::Cell;
use std::sync::Arc;

use hllx_graph::{Callback, Tape, Traced};
use ndarray::{ArrayView2, ArrayViewMut2};

use super::{Equations, Extras};
use crate::internal::lanes::MAX_LANES;
use crate::{Axis, BatchModel, VectorWidth};

/// The share of a change over which the flux is differenced. It is short enough to be linear across a jump,
/// and long enough to lose only two digits.
const SHARE: f64 = 1.0 / 64.0;

thread_local! {
    static PADDED: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

impl Equations {
    /// Those of a `model` along `axis`.
    pub fn of_batch(model: &Arc<dyn BatchModel>, axis: Axis, width: VectorWidth) -> Self {
        let rows = model.variables().len();
        let [flux, speeds] = [true, false].map(|is_flux| -> Arc<dyn Callback> {
            Arc::new(Call { model: Arc::clone(model), axis, width, is_flux })
        });
        fn call<'a>(callback: &Arc<dyn Callback>, state: &[Traced<'a>]) -> Vec<Traced<'a>> {
            state[0].recorder().call(Arc::clone(callback), state)
        }
        let identity = Tape::record(rows, |_, state| state.to_vec());
        Self {
            rows,
            to_primitive: identity.clone(),
            to_conserved: identity,
            flux: Tape::record(rows, |_, state| call(&flux, state)),
            speeds: Tape::record(rows, |_, state| call(&speeds, state)),
            // An inadmissible state has NaN for a speed.
            admissible: Tape::record(0, |recorder, _| vec![recorder.constant(1.0)]),
            quasilinear: Tape::record(2 * rows, |_, inputs| {
                let [ahead, behind] = [SHARE, -SHARE].map(|share| {
                    let moved = (0..rows).map(|k| inputs[k] + inputs[rows + k] * share);
                    call(&flux, &moved.collect::<Vec<_>>())
                });
                (0..rows).map(|k| (ahead[k] - behind[k]) * (0.5 / SHARE)).collect()
            }),
            extras: Extras::default(),
        }
    }
}

/// The flux of a model, or else its speeds.
struct Call {
    model: Arc<dyn BatchModel>,
    axis: Axis,
    width: VectorWidth,
    is_flux: bool,
}

impl Callback for Call {
    fn results(&self) -> usize {
        if self.is_flux { self.model.variables().len() } else { 2 }
    }

    /// The model has been promised a multiple of eight points.
    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let padded = points.next_multiple_of(MAX_LANES);
        let [inputs, outputs] = [operands.len(), results.len()].map(|length| length / points);
        if padded > points {
            let mut buffer = PADDED.take();
            buffer.resize((inputs + outputs) * padded, 0.0);
            let (states, found) = buffer.split_at_mut(inputs * padded);
            for (to, from) in states.chunks_mut(padded).zip(operands.chunks(points)) {
                to[..points].copy_from_slice(from);
                to[points..].fill(from[0]);
            }
            self.call(states, found, padded);
            for (to, from) in results.chunks_mut(points).zip(found.chunks(padded)) {
                to.copy_from_slice(&from[..points]);
            }
            return PADDED.set(buffer);
        }
        let states =
            ArrayView2::from_shape((inputs, points), operands).expect("these are its rows");
        let to = ArrayViewMut2::from_shape((outputs, points), results).expect("these are its rows");
        match self.is_flux {
            true => self.model.flux(self.axis, states, to, self.width),
            false => self.model.evaluate(self.axis, states, None, to, self.width),
        }
    }
}
