//! The test that the formulas for the primitive variables invert those for the conserved ones.

use super::ModelErrorKind;
use super::conditions::Conditions;
use super::conversion::{Conversion, Inverse};

/// The sizes of the states that are tried. A formula may be cut off below some size, or hold only up
/// to one, so one state that comes back is enough.
const SIZES: [f64; 3] = [1.0, 1e3, 1e6];
const TRIALS_PER_SIZE: usize = 16;

/// The relative error of a value that has come back.
const TOLERANCE: f64 = 1e-9;

impl Conversion {
    /// The primitive variable that does not come back from the conserved ones, if every admissible
    /// trial has one. The rows of a state have these `names`.
    pub(super) fn find_mismatch(
        &self,
        conditions: &Conditions,
        names: &[&str],
    ) -> Option<(usize, ModelErrorKind)> {
        let Inverse::Formulas(inverse) = &self.inverse else { return None };
        let mut first = None;
        // Multiples of the golden ratio fall into no pattern that a wrong formula could match.
        let mut numbers = (1..).map(|k| (f64::from(k) * 0.618_033_988_749_895).fract());
        for size in SIZES.into_iter().flat_map(|size| [size; TRIALS_PER_SIZE]) {
            let value = |share: f64| size * (11.0 + 78.0 * share).round() / 100.0;
            let state: Vec<_> = numbers.by_ref().take(names.len()).map(value).collect();
            let mut back = state.clone();
            self.forward.tape.overwrite(&mut back);
            if conditions.check(&state).is_err() || !back.iter().all(|value| value.is_finite()) {
                continue;
            }
            inverse.tape.overwrite(&mut back);
            let comes_back = |&k: &usize| (back[k] - state[k]).abs() <= TOLERANCE * state[k];
            let wrong = (0..names.len()).find(|k| !comes_back(k))?;
            first.get_or_insert_with(|| (wrong, not_inverse(names, &state, wrong, back[wrong])));
        }
        first
    }
}

/// The fault that row `wrong` of `state` comes back as `found`.
fn not_inverse(names: &[&str], state: &[f64], wrong: usize, found: f64) -> ModelErrorKind {
    const MOST_LISTED: usize = 8;
    let others = (0..names.len()).filter(|&k| k != wrong);
    let listed = [wrong].into_iter().chain(others).take(MOST_LISTED);
    let listed: Vec<_> = listed.map(|k| format!("{} = {}", names[k], state[k])).collect();
    ModelErrorKind::NotInverse { state: listed.join(", "), found }
}
