//! The test, on the initial data, that a custom model's two sets of variables invert each other.

use hllx_core::general::Set;
use hllx_integrate::Solver;

use crate::case::Case;
use crate::error::Result;
use crate::flat::{flat_fields, states_in};

const SAMPLES: usize = 1024;

/// The share of a variable's largest value by which it may fail to come back. A formula may cut off
/// what is as small, as a velocity does in a cell that is almost dry.
const TOLERANCE: f64 = 1e-4;

impl Case {
    /// The model has passed this test on some states, but its formulas may have other branches.
    pub(crate) fn check_round_trip(&self, solver: &mut Solver) -> Result<()> {
        let stated = self.document.child("model").and_then(|model| model.child("primitive"));
        let Some(stated) = stated else { return Ok(()) };
        let primitive = flat_fields(solver.primitive_with_fields());
        let cells = self.sample(&primitive, SAMPLES);
        let mut states = states_in(&self.part, &primitive, &cells);
        states.iter_mut().for_each(|state| self.system.convert(Set::Conserved, state));
        let conserved = flat_fields(solver.conserved());
        let held = states_in(&self.part, &conserved, &cells);
        let largest = |row: &&[f64]| row.iter().fold(0.0, |most, value| value.abs().max(most));
        let mut largest: Vec<_> = conserved.iter().map(largest).collect();
        self.part.maximise(&mut largest);
        for (k, name) in self.system.conserved_variables().iter().enumerate() {
            let comes_back =
                |&at: &usize| (states[at][k] - held[at][k]).abs() <= TOLERANCE * largest[k];
            if let Some(at) = (0..cells.len()).find(|at| !comes_back(at)) {
                return Err(stated.error(format!(
                    "`primitive` does not invert `conserved`: at {}, {name} = {:?} comes back as {:?}",
                    self.place(cells[at]), held[at][k], states[at][k]
                )));
            }
        }
        Ok(())
    }
}
