//! A kernel on the arrays that models are given.

use std::cell::Cell;

use hllx_core::VectorWidth;
use hllx_core::internal::lanes::Chosen;
use hllx_graph::Tape;
use hllx_native::{Kernel, Target};
use ndarray::{ArrayView2, ArrayViewMut2};

const CONTIGUOUS: &str = "rows of points are contiguous";

thread_local! {
    static STATE: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

pub(crate) fn target(width: VectorWidth) -> Target {
    Target::with_lanes(Chosen::of(width).lanes())
}

/// A compiled tape.
#[derive(Clone, Debug)]
pub(crate) struct Program(Kernel);

impl Program {
    pub(crate) fn new(tape: Tape) -> Self {
        Self(Kernel::new(tape))
    }

    pub(crate) fn tape(&self) -> &Tape {
        self.0.tape()
    }

    /// Evaluates every column of `inputs`. The outputs fill the rows of `first`, then of `second`.
    pub(crate) fn run(
        &self,
        inputs: ArrayView2<'_, f64>,
        mut first: ArrayViewMut2<'_, f64>,
        mut second: Option<ArrayViewMut2<'_, f64>>,
        width: VectorWidth,
    ) {
        let inputs = inputs.outer_iter().map(|row| row.to_slice().expect(CONTIGUOUS));
        let outputs =
            first.outer_iter_mut().chain(second.iter_mut().flat_map(|a| a.outer_iter_mut()));
        self.0.run(
            target(width),
            inputs,
            &[],
            outputs.map(|row| row.into_slice().expect(CONTIGUOUS)),
        );
    }

    /// Writes the outputs at the one point with these `inputs`.
    pub(crate) fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.0.run(Target::default(), inputs.chunks(1), &[], outputs.chunks_mut(1));
    }

    /// Replaces the inputs at one point by the outputs.
    pub(crate) fn overwrite(&self, state: &mut [f64]) {
        let mut inputs = STATE.take();
        (*state).clone_into(&mut inputs);
        self.evaluate(&inputs, state);
        STATE.set(inputs);
    }
}
