//! Judging new states, and finding their fastest waves.

use hllx_core::lanes::MAX_LANES;
use hllx_core::{Axis, VectorWidth};
use ndarray::ArrayViewMut2;

use crate::System;
use crate::block::{Row, Span, write};
use crate::passes::fastest;

/// The largest wave speed along x, y and z; zero along an axis that the grid lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fastest(pub(crate) [f64; 3]);

impl Fastest {
    pub(crate) fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis].max(other.0[axis])))
    }
}

/// What is wrong with a new state.
#[derive(Clone, Copy)]
pub(crate) enum Defect {
    Inadmissible,
    /// Even its slowest wave outruns every wave before the update. That marks a cell which was
    /// almost drained, so that its velocity is the ratio of two errors. Where no positive pressure
    /// bounds the velocity, as in shallow water, such cells would shrink the time step to nothing.
    Runaway,
}

pub(crate) struct Inspection<'a> {
    pub(crate) system: &'a System,
    pub(crate) axes: &'a [Axis],
    pub(crate) width: VectorWidth,
    /// The fastest waves before the update, if runaway cells are looked for.
    pub(crate) before: Option<Fastest>,
}

impl Inspection<'_> {
    /// Copies `states` into `to`, calls `report` with the point of each defect, and returns the
    /// fastest waves, which mean nothing if a state is inadmissible.
    pub(crate) fn copy(
        &self,
        states: &[Row],
        speeds: &mut [Row],
        mut to: ArrayViewMut2<'_, f64>,
        mut report: impl FnMut(usize, Defect),
    ) -> Fastest {
        let (span, mut found) =
            (Span { points: to.ncols(), width: self.width }, Fastest::default());
        let in_whole_vectors = span.points.is_multiple_of(MAX_LANES);
        if !in_whole_vectors {
            write(states, &mut to);
        }
        let mut to = in_whole_vectors.then_some(to);
        for &axis in self.axes {
            self.system.direction(axis).passes.bound_speeds(span, states, speeds, to.take());
            let limit = self.before.map_or(f64::INFINITY, |before| before.0[axis.index()]);
            let speed = fastest(span, speeds);
            found.0[axis.index()] = speed.unwrap_or(0.0);
            if speed.is_some_and(|speed| speed <= limit) {
                continue;
            }
            for (point, (&min, &max)) in speeds[0][..span.points].iter().zip(&speeds[1]).enumerate()
            {
                if min.is_nan() {
                    report(point, Defect::Inadmissible);
                } else if min > limit || max < -limit {
                    report(point, Defect::Runaway);
                }
            }
        }
        found
    }
}
