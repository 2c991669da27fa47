//! Tests one state against the conditions of a model.

use crate::{Check, Model, Requirement, Side, Violation};

struct FirstViolation(Result<(), Violation>);

impl FirstViolation {
    fn note(&mut self, requirement: Requirement, name: &str, value: f64) {
        if self.0.is_ok() {
            self.0 = requirement.check(name, value);
        }
    }
}

impl Check<f64> for FirstViolation {
    fn positive(&mut self, name: &'static str, value: f64) {
        self.note(Requirement::Positive, name, value);
    }

    fn non_negative(&mut self, name: &'static str, value: f64) {
        self.note(Requirement::NonNegative, name, value);
    }
}

/// Tests that a conserved state is finite, meets the model's conditions and has finite wave speeds.
///
/// # Errors
/// The first condition that fails.
pub fn check_state<M: Model<N>, const N: usize>(
    model: &M,
    conserved: [f64; N],
) -> Result<(), Violation> {
    for (name, value) in model.conserved_variables().into_iter().zip(conserved) {
        Requirement::Finite.check(name, value)?;
    }
    let side = Side::new(model, conserved);
    let mut first = FirstViolation(Ok(()));
    model.admissibility(side.primitive, &mut first);
    first.0?;
    side.speeds.check()
}
