//! The conditions on an admissible state.

use hllx_core::{Requirement, Violation};
use hllx_graph::{Mask, Recorder, Tape, Traced};

/// Formulas that an admissible state keeps positive or non-negative.
#[derive(Clone, Debug)]
pub(super) struct Conditions {
    /// The text of each, and what it requires.
    pub(super) stated: Vec<(String, Requirement)>,
    pub(super) values: Tape,
}

impl Conditions {
    /// Whether they hold in this `state`.
    pub(super) fn hold<'a>(&self, recorder: &'a Recorder, state: &[Traced<'a>]) -> Mask<'a> {
        let zero = recorder.constant(0.0);
        let conditions = recorder.import(&self.values, state).into_iter().zip(&self.stated);
        recorder.all(conditions.map(|(value, (_, requirement))| match requirement {
            Requirement::Positive => zero.less(value),
            _ => zero.at_most(value),
        }))
    }

    pub(super) fn check(&self, state: &[f64]) -> Result<(), Violation> {
        let mut values = vec![0.0; self.stated.len()];
        self.values.evaluate(state, &mut values);
        let mut conditions = self.stated.iter().zip(values);
        conditions.try_for_each(|((text, requirement), value)| requirement.check(text, value))
    }
}
