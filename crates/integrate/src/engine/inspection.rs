//! Judging new states, and finding their fastest waves.

use std::sync::Arc;

use hllx_core::internal::equations::Equations;
use hllx_core::internal::lanes::{Lanes, MAX_LANES};
use hllx_core::{Axis, Real, Speeds, VectorWidth, with_lanes};
use hllx_graph::{Mask, Traced};

use crate::System;

/// The largest speeds along x, y and z; zero along an axis that the grid lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fastest {
    pub(crate) waves: [f64; 3],
    /// That of the flow alone, which is the middle of the fan, if that is measured.
    pub(crate) flow: [f64; 3],
    /// That of the waves relative to the flow, likewise.
    pub(crate) in_flow: [f64; 3],
}

impl Fastest {
    pub(crate) fn max(self, other: Self) -> Self {
        let max = |a: [f64; 3], b: [f64; 3]| std::array::from_fn(|axis| a[axis].max(b[axis]));
        Self {
            waves: max(self.waves, other.waves),
            flow: max(self.flow, other.flow),
            in_flow: max(self.in_flow, other.in_flow),
        }
    }
}

/// What is found of a state.
pub(crate) struct Verdict<'a> {
    pub(crate) is_admissible: Mask<'a>,
    /// Those along each axis.
    speeds: Vec<Speeds<Traced<'a>>>,
    /// The rows for [`Inspection::fastest`].
    pub(crate) measures: Vec<Traced<'a>>,
}

impl<'a> Verdict<'a> {
    /// As the results of a kernel: 1 if the state is inadmissible, and then the measures.
    pub(crate) fn into_rows(self) -> Vec<Traced<'a>> {
        [vec![(!self.is_admissible).as_number()], self.measures].concat()
    }

    /// Whether even its slowest wave along some axis outruns the `limits`. Those of the waves before the update mark
    /// a cell which was almost drained, so that its velocity is the ratio of two errors. Where no positive pressure
    /// bounds the velocity, as in shallow water, such cells would shrink the time step to nothing.
    pub(crate) fn is_runaway(&self, limits: [Traced<'a>; 3]) -> Mask<'a> {
        let outruns = self
            .speeds
            .iter()
            .zip(limits)
            .map(|(speeds, limit)| speeds.min.max(-speeds.max).greater(limit));
        outruns.fold(limits[0].constant(0.0).holds(), |any, outruns| any | outruns)
    }
}

/// A system along the axes of a grid.
#[derive(Clone)]
pub(crate) struct Inspection {
    /// The equations along each, and the rows of a state that are their components.
    pub(crate) axes: Vec<(Arc<Equations>, Vec<usize>)>,
    /// How many rows of a state are variables.
    pub(crate) variables: usize,
    /// Whether the speed of the flow is wanted too.
    measures_flow: bool,
    width: VectorWidth,
}

impl Inspection {
    pub(crate) fn new(
        system: &System,
        axes: &[Axis],
        width: VectorWidth,
        measures_flow: bool,
    ) -> Self {
        let directions = axes.iter().map(|&axis| system.direction(axis));
        Self {
            axes: directions
                .map(|along| (along.physics.equations(width), along.order.clone()))
                .collect(),
            variables: system.variables().len(),
            measures_flow,
            width,
        }
    }

    /// That on a conserved state.
    pub(crate) fn verdict<'a>(&self, state: &[Traced<'a>]) -> Verdict<'a> {
        let (mut masks, mut all_speeds, mut measures) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, (equations, order)) in self.axes.iter().enumerate() {
            let turned =
                equations.conserved_state(&Vec::from_iter(order.iter().map(|&row| state[row])));
            if axis == 0 {
                // One sum shows whether all are finite.
                let derived = turned.primitive.iter().filter(|value| !state.contains(value));
                let sum = state[1..self.variables]
                    .iter()
                    .chain(derived)
                    .fold(state[0], |sum, &value| sum + value);
                masks.push(sum.is_finite());
            }
            let speeds @ Speeds { min, max } = equations.speeds_of(&turned);
            masks.push(equations.admits(&turned, speeds));
            all_speeds.push(speeds);
            measures.push(speeds.fastest());
            measures.extend(
                [((min + max) * 0.5).abs(), (max - min) * 0.5]
                    .into_iter()
                    .filter(|_| self.measures_flow),
            );
        }
        Verdict { is_admissible: state[0].recorder().all(masks), speeds: all_speeds, measures }
    }

    /// The fastest waves of some states, from the `rows` of their [`measures`](Verdict::measures). They mean nothing
    /// if a state is inadmissible.
    pub(crate) fn fastest<'a>(&self, rows: impl Iterator<Item = &'a [f64]>) -> Fastest {
        let (mut found, kinds) = ([[0.0; 3]; 3], if self.measures_flow { 3 } else { 1 });
        rows.enumerate()
            .for_each(|(index, row)| found[index % kinds][index / kinds] = self.largest(row));
        let [waves, flow, in_flow] = found;
        Fastest { waves, flow, in_flow }
    }

    /// The largest of some `values` and 0, whatever NaN there is among them.
    pub(crate) fn largest(&self, values: &[f64]) -> f64 {
        let (vectors, rest) = values.as_chunks::<MAX_LANES>();
        let mut most = [0.0; MAX_LANES];
        with_lanes!(self.width, zero => raise(zero, &mut most, vectors));
        most.iter().chain(rest).fold(0.0, |most, &value| Real::max(value, most))
    }
}

#[inline(always)]
fn raise<L: Lanes>(zero: L, most: &mut [f64; MAX_LANES], vectors: &[[f64; MAX_LANES]]) {
    let mut found = [zero; MAX_LANES];
    for vector in vectors {
        for (found, lanes) in found.iter_mut().zip(vector.chunks_exact(L::COUNT)) {
            *found = zero.load(lanes).max(*found);
        }
    }
    for (most, found) in most.chunks_exact_mut(L::COUNT).zip(found) {
        found.store(most);
    }
}
