//! The operators that together advance a state along some axes at once.
//!
//! A split step has one transport for each axis, and an unsplit step one for all. There the operator along axis `a`
//! takes its *partial* step with `Δt/θ` for the final update, where the weight `θ` is the share of that axis in the
//! sum of the Courant numbers. The new state is the mean of those steps with these weights, so whatever bounds each
//! of them keeps, it keeps too (Zhang and Shu 2010).
//!
//! In a one-step scheme each axis also needs the state of the half step. So it reconstructs the state after half
//! of a plain step along each of the others (Leonard, Lock and MacVean 1996). Adding that change to the edges alone,
//! as corner transport does, would let long waves grow by up to 5e-6 a step with the parabola.

use std::ops::Range;
use std::sync::Arc;

use super::domain::Domain;
use super::inspection::Inspection;
use super::operator::{Operator, Role};
use crate::scheme::Discretisation;

pub(crate) struct Transport {
    pub(crate) axes: Range<usize>,
    /// One for every axis, or none.
    pub(super) predictors: Vec<Operator>,
    /// One for every axis but the first.
    pub(super) partials: Vec<Operator>,
    /// The one that writes the new state.
    pub(super) last: Operator,
}

impl Transport {
    /// Those of a step, from the `schemes` along each axis.
    pub(crate) fn all(
        domain: Domain<'_>,
        inspection: &Inspection,
        schemes: &[Arc<Discretisation>],
    ) -> Vec<Self> {
        let operator = |axis: usize, role| {
            Operator::new((domain, inspection), (domain.part.axes()[axis], &schemes[axis]), role)
        };
        let transport = |axes: Range<usize>| {
            let is_unsplit = axes.len() > 1;
            let predicted = axes.clone().filter(|_| is_unsplit && !domain.scheme.has_stages());
            Self {
                predictors: predicted.map(|axis| operator(axis, Role::Predictor)).collect(),
                partials: axes.clone().skip(1).map(|axis| operator(axis, Role::Partial)).collect(),
                last: operator(axes.start, if is_unsplit { Role::Mean } else { Role::Whole }),
                axes,
            }
        };
        domain.scheme.axes_at_once(schemes.len()).map(transport).collect()
    }

    pub(super) fn operators(&self) -> impl Iterator<Item = &Operator> {
        self.predictors.iter().chain(&self.partials).chain([&self.last])
    }

    /// How many ghost cells a patch needs along each of its axes.
    pub(super) fn margin(&self) -> usize {
        self.operators().map(Operator::margin).max().unwrap_or(0)
    }
}
