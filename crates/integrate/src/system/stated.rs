//! The source terms that are stated as rates, ready to act.

use std::sync::Arc;

use hllx_core::Axis;
use hllx_core::internal::equations::{Equations, Rates};
use hllx_source::{Coupling, Source};

use crate::System;

#[derive(Clone)]
pub(crate) struct Sources {
    /// Those that are stated as rates, with the model's own first. Only the first can be coupled.
    pub(crate) stated: Vec<Arc<Source>>,
    /// That one, if it is.
    pub(crate) coupling: Option<Coupling>,
    /// The rows at which a sink stops.
    pub(crate) non_negative: Vec<usize>,
}

impl Sources {
    /// Those of a swept `system`, which has these `equations` along x.
    pub(crate) fn new(system: &System, equations: &Equations) -> Self {
        let order = &system.direction(Axis::X).order;
        let mut non_negative = Vec::new();
        if system.has_source {
            non_negative.extend(equations.non_negative().into_iter().map(|k| order[k]));
        }
        let source = |(rates, rows): (Rates, Vec<usize>)| {
            let stops =
                Vec::from_iter((0..rows.len()).filter(|&k| non_negative.contains(&rows[k])));
            Source::new(&rates, &stops, rows).map(Arc::new)
        };
        Self {
            stated: system.stated_rates().filter_map(source).collect(),
            coupling: None,
            non_negative,
        }
    }

    /// Those of them that are split.
    pub(crate) fn split(&self) -> &[Arc<Source>] {
        &self.stated[usize::from(self.coupling.is_some())..]
    }
}
