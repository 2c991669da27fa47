//! The conditions on an admissible state.

use hllx_core::{Requirement, Violation};

use crate::graph::{Graph, Id};
use crate::operation::Operation;
use crate::tape::Tape;

/// Formulas that an admissible state keeps positive or non-negative.
#[derive(Clone, Debug)]
pub(super) struct Conditions {
    /// The text of each, and what it requires.
    pub(super) stated: Vec<(String, Requirement)>,
    pub(super) values: Tape,
}

impl Conditions {
    /// A node that is `value`, or NaN unless the `state` is admissible and all of `finite` are so.
    pub(super) fn guard(&self, graph: &mut Graph, state: &[Id], value: Id, finite: &[Id]) -> Id {
        let mut guarded = value;
        for pair in finite.chunks(2) {
            guarded = graph.apply(Operation::IfFinite, &[guarded, pair[0], pair[pair.len() - 1]]);
        }
        for (id, (_, requirement)) in
            graph.import(&self.values, state).into_iter().zip(&self.stated)
        {
            let strict = *requirement == Requirement::Positive;
            let guard = if strict { Operation::IfPositive } else { Operation::IfNonNegative };
            guarded = graph.apply(guard, &[guarded, id]);
        }
        guarded
    }

    pub(super) fn check(&self, state: &[f64]) -> Result<(), Violation> {
        let mut values = vec![0.0; self.stated.len()];
        self.values.evaluate(state, &mut values);
        let mut conditions = self.stated.iter().zip(values);
        conditions.try_for_each(|((text, requirement), value)| requirement.check(text, value))
    }
}
