//! Judging new states, and finding their fastest waves.

use hllx_core::lanes::MAX_LANES;
use hllx_core::{Axis, VectorWidth};
use ndarray::ArrayViewMut2;

use crate::System;
use crate::block::{Row, Span, write};
use crate::passes::{fastest, fastest_parts};

/// The largest speeds along x, y and z; zero along an axis that the grid lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fastest {
    pub(crate) waves: [f64; 3],
    /// That of the flow alone, if there are cleaning waves.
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
    /// Copies `states` into `to`, and [judges](Self::judge) them.
    pub(crate) fn copy(
        &self,
        states: &[Row],
        (speeds, known): (&mut [Row], Option<Axis>),
        mut to: ArrayViewMut2<'_, f64>,
        mut report: impl FnMut(usize, Defect),
    ) -> Fastest {
        let span = Span::new(to.ncols(), self.width);
        // A pass copies the model's own rows, if there is one and it can.
        let has_pass = self.axes.len() > usize::from(known.is_some());
        let pass_copies = has_pass && span.points.is_multiple_of(MAX_LANES);
        let first = if pass_copies { self.system.model_rows() } else { 0 };
        if first < states.len() {
            write(&states[first..], &mut to.slice_axis_mut(ndarray::Axis(0), (first..).into()));
        }
        for tracer in states.get(self.system.tracers()).unwrap_or_default() {
            let lost = (0..span.points).filter(|&point| !tracer[point].is_finite());
            lost.for_each(|point| report(point, Defect::Inadmissible));
        }
        self.judge(span, states, (speeds, known), pass_copies.then_some(to), report)
    }

    /// Calls `report` with the point of each defect of `states`, and returns their fastest waves, which
    /// mean nothing if one is inadmissible. `speeds` already holds those along a `known` axis. The first
    /// pass along another copies the states into `to`.
    pub(crate) fn judge(
        &self,
        span: Span,
        states: &[Row],
        (speeds, known): (&mut [Row], Option<Axis>),
        mut to: Option<ArrayViewMut2<'_, f64>>,
        mut report: impl FnMut(usize, Defect),
    ) -> Fastest {
        let mut found = Fastest::default();
        let others = self.axes.iter().copied().filter(|&axis| Some(axis) != known);
        for axis in known.into_iter().chain(others) {
            if Some(axis) != known {
                self.system.direction(axis).passes.bound_speeds(span, states, speeds, to.take());
            }
            let limit = self.before.map_or(f64::INFINITY, |before| before.waves[axis.index()]);
            let speed = fastest(span, speeds);
            found.waves[axis.index()] = speed.unwrap_or(0.0);
            if self.system.cleaning_potential.is_some() {
                [found.flow[axis.index()], found.in_flow[axis.index()]] =
                    fastest_parts(span, speeds);
            }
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
