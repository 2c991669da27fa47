//! The test, on the initial data, that a custom model's two sets of variables invert each other.

use hllx_core::general::Set;
use hllx_integrate::Solver;

use crate::case::Case;
use crate::error::Result;
use crate::flat::{flat_fields, state_in};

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
        let cells = self.sample(&primitive, SAMPLES).into_iter();
        let mut states: Vec<_> = cells.map(|cell| (cell, state_in(&primitive, cell))).collect();
        states.iter_mut().for_each(|(_, state)| self.system.convert(Set::Conserved, state));
        let names = self.system.conserved_variables().iter().enumerate();
        for ((k, name), held) in names.zip(flat_fields(solver.conserved())) {
            let allowed = TOLERANCE * held.iter().fold(0.0, |most, value| value.abs().max(most));
            let comes_back =
                |(cell, state): &&(usize, Vec<f64>)| (state[k] - held[*cell]).abs() <= allowed;
            if let Some((cell, state)) = states.iter().find(|sample| !comes_back(sample)) {
                return Err(stated.error(format!(
                    "`primitive` does not invert `conserved`: at {}, {name} = {:?} comes back as {:?}",
                    self.place(*cell),
                    held[*cell],
                    state[k]
                )));
            }
        }
        Ok(())
    }
}
