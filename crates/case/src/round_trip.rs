//! The test, on the initial data, that a custom model's two sets of variables invert each other.

use hllx_core::internal::general::Set;
use hllx_integrate::Solver;

use crate::case::Case;
use crate::error::Result;
use crate::flat::{flat_fields, states_in};
use hllx_integrate::internal::primitive_with_fields;

const SAMPLES: usize = 1024;

/// The share of a conserved variable's largest value by which it may fail to come back. A formula may
/// cut off what is as small, as a velocity does in a cell that is almost dry.
const TOLERANCE: f64 = 1e-4;

/// The same for a primitive variable, in which an offset magnifies that error.
const PRIMITIVE_TOLERANCE: f64 = 1e-2;

impl Case {
    /// Tests the formulas at the scales of the initial data and the fixed boundaries. Then it tests the
    /// cells themselves, which may take other branches.
    pub(crate) fn check_round_trip(&self, solver: &mut Solver) -> Result<()> {
        let Some(inversion) = self.model.physics.inversion() else { return Ok(()) };
        let primitive = flat_fields(primitive_with_fields(solver));
        let cells = self.sample(&primitive, SAMPLES);
        let primitive = states_in(&self.part, &primitive, &cells);
        let fixed = self.fixed_states().map(|state| self.variables.for_solver(&state.values));
        inversion.check(&primitive.iter().cloned().chain(fixed).collect::<Vec<_>>())?;

        let mut conserved = states_in(&self.part, &flat_fields(solver.conserved()), &cells);
        for (conserved, primitive) in conserved.iter_mut().zip(&primitive) {
            conserved.extend(&primitive[conserved.len()..]);
        }
        let count = inversion.tracers.start;
        let fullest = |states: &[Vec<f64>], k: usize| {
            let sizes = states.iter().map(|state| state[k].abs()).enumerate();
            sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        let check = |set: Set, at: usize, tolerances: &[(usize, f64)]| {
            let (state, names) = match set {
                Set::Primitive => (&primitive[at], self.system.variables()),
                Set::Conserved => (&conserved[at], self.system.conserved_variables()),
            };
            let back = inversion.round_trip.send(set, &inversion.own(state));
            match tolerances.iter().find(|&&(k, most)| !back[k].is_within(most, state[k])) {
                Some(&(k, _)) => Err(inversion.stated.error(format!(
                    "`primitive` does not invert `conserved`: at {}, {} = {:?} comes back as {:?}",
                    self.place(cells[at]),
                    names[k],
                    state[k],
                    back[k].value
                ))),
                None => Ok(()),
            }
        };
        let largest: Vec<_> = (0..count).map(|k| fullest(&conserved, k)).collect();
        let tolerances: Vec<_> = (0..count).map(|k| (k, TOLERANCE * largest[k].1)).collect();
        (0..cells.len()).try_for_each(|at| check(Set::Conserved, at, &tolerances))?;
        // A large offset in an energy hides a wrong pressure. No cut-off acts where the energy is largest.
        (0..count).filter(|&k| largest[k].1 > 0.0).try_for_each(|k| {
            let tolerance = PRIMITIVE_TOLERANCE * fullest(&primitive, k).1;
            check(Set::Primitive, largest[k].0, &[(k, tolerance)])
        })
    }
}
