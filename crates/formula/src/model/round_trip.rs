//! The test that the formulas for the primitive variables invert those for the conserved ones.
//!
//! A formula may be cut off below some size, or hold only up to one. So it passes if one state comes
//! back in which all its terms matter: a made-up one, or else one at the scales of the data.

use hllx_core::internal::general::Set;
use hllx_graph::{Graph, Tangent, Tape};

use super::conditions::Conditions;
use super::{Key, ModelError, ModelErrorKind};

/// The sizes of the made-up states.
const SIZES: [f64; 3] = [1.0, 1e3, 1e6];

/// The states that are tried at each size, or around each state of the data.
const TRIALS: usize = 16;

/// The relative error of a made-up value that has come back.
const EXACT: f64 = 1e-9;

/// That at the scales of the data, where a small term that guards a division may show.
const CLOSE: f64 = 1e-6;

/// The same if no made-up state speaks against the formulas. A made-up state with more round-off than
/// this does not speak for them.
const ROUGH: f64 = 1e-4;

/// The factor on the bound of round-off, which leaves out that of the constants.
const MARGIN: f64 = 8.0;

/// The formulas that lead from each set of variables to the other and back.
#[derive(Clone, Debug)]
pub struct RoundTrip {
    to_conserved: Tape,
    from_primitive: Tape,
    from_conserved: Tape,
    /// Those on a primitive state.
    conditions: Conditions,
    /// Those of the rows of a primitive state.
    names: Vec<String>,
    /// The entry of `primitive` that gives each variable.
    entries: Vec<usize>,
}

/// A variable that has been converted to the other set and back.
#[derive(Clone, Copy, Debug)]
pub struct Returned {
    /// What it has become.
    pub value: f64,
    round_off: f64,
}

impl Returned {
    /// Whether it is within `tolerance` of the value that was `sent`, but for round-off.
    pub fn is_within(self, tolerance: f64, sent: f64) -> bool {
        (self.value - sent).abs() <= tolerance + self.round_off
    }
}

/// What some states say of the formulas.
enum Verdict {
    Right,
    Wrong(ModelError),
    Open,
}

impl RoundTrip {
    /// Each of the two maps gives a whole state, with its fields.
    pub(super) fn new(
        [forward, inverse]: [&Tape; 2],
        conditions: Conditions,
        (names, count): (Vec<String>, usize),
        entries: Vec<usize>,
    ) -> Self {
        let chain = |maps: &[&Tape]| {
            let mut graph = Graph::default();
            let inputs = graph.inputs(0, names.len());
            let outputs = maps.iter().fold(inputs, |state, map| graph.import(map, &state));
            graph.tape(&outputs[..count])
        };
        Self {
            to_conserved: chain(&[forward]),
            from_primitive: chain(&[forward, inverse]),
            from_conserved: chain(&[inverse, forward]),
            conditions,
            names,
            entries,
        }
    }

    /// What becomes of each variable of a `state` in this `set`, which ends with its fields.
    pub fn send(&self, set: Set, state: &[f64]) -> Vec<Returned> {
        let tape = if set == Set::Primitive { &self.from_primitive } else { &self.from_conserved };
        let (mut values, mut tangent) = (vec![0.0; tape.outputs().len()], Tangent::new(tape));
        tape.evaluate(state, &mut values);
        tangent.move_to(state);
        let bounds = tangent.round_off().map(|bound| if bound.is_finite() { bound } else { 0.0 });
        let returned = |(value, bound)| Returned { value, round_off: MARGIN * bound };
        values.into_iter().zip(bounds).map(returned).collect()
    }

    /// Tests the formulas for a problem with these primitive states as its `data`, which may be none.
    ///
    /// # Errors
    /// If they do not invert each other.
    pub fn check(&self, data: &[Vec<f64>]) -> Result<(), ModelError> {
        let mut shares = shares();
        let made_up = SIZES.into_iter().flat_map(|size| [size; TRIALS]).map(|size| {
            let value = |share: f64| size * (11.0 + 78.0 * share).round() / 100.0;
            shares.by_ref().take(self.names.len()).map(value).collect()
        });
        let (mut outcome, tolerance) = match self.judge(made_up, EXACT, ROUGH) {
            Verdict::Right => return Ok(()),
            Verdict::Wrong(error) => (Err(error), CLOSE),
            Verdict::Open => (Ok(()), ROUGH),
        };
        for typical in self.typical_states(data) {
            // The later ones keep closer, for a model that admits only a narrow range.
            let nearby = (0..TRIALS).map(|trial| {
                let (mut state, spread) = (typical.clone(), 0.4 * 0.8_f64.powi(trial as i32));
                for (value, share) in state[..self.variables()].iter_mut().zip(&mut shares) {
                    *value *= 1.0 + spread * (share - 0.5);
                }
                state
            });
            match self.judge(nearby, tolerance, f64::INFINITY) {
                Verdict::Right => outcome = Ok(()),
                Verdict::Wrong(error) => return Err(error),
                Verdict::Open => {}
            }
        }
        outcome
    }

    pub(super) fn variables(&self) -> usize {
        self.to_conserved.outputs().len()
    }

    /// The conserved variables of a primitive `state`, if it is admissible.
    pub(super) fn admitted(&self, state: &[f64]) -> Option<Vec<f64>> {
        let mut conserved = vec![0.0; self.variables()];
        self.to_conserved.evaluate(state, &mut conserved);
        let is_finite = conserved.iter().all(|value| value.is_finite());
        (is_finite && self.conditions.check(state).is_ok()).then_some(conserved)
    }

    /// One of the `states` that comes back within the relative `tolerance` outweighs all that do not,
    /// unless its round-off is above the share `blur`.
    fn judge(&self, states: impl Iterator<Item = Vec<f64>>, tolerance: f64, blur: f64) -> Verdict {
        let mut verdict = Verdict::Open;
        for state in states.filter(|state| self.admitted(state).is_some()) {
            let back = self.send(Set::Primitive, &state);
            let is_wrong = |&k: &usize| !back[k].is_within(tolerance * state[k].abs(), state[k]);
            let is_blurred = |k: usize| back[k].round_off > blur * state[k].abs();
            match ((0..back.len()).find(is_wrong), &verdict) {
                (None, _) if !(0..back.len()).any(is_blurred) => return Verdict::Right,
                (Some(k), Verdict::Open) => {
                    verdict = Verdict::Wrong(self.not_inverse(&state, k, back[k].value));
                }
                _ => {}
            }
        }
        verdict
    }

    /// The fault that row `wrong` of `state` comes back as `found`.
    fn not_inverse(&self, state: &[f64], wrong: usize, found: f64) -> ModelError {
        const MOST_LISTED: usize = 8;
        let Self { names, entries, .. } = self;
        let others = (0..names.len()).filter(|&k| k != wrong);
        let listed = [wrong].into_iter().chain(others).take(MOST_LISTED);
        let listed: Vec<_> = listed.map(|k| format!("{} = {:?}", names[k], state[k])).collect();
        let kind = ModelErrorKind::NotInverse { state: listed.join(", "), found };
        kind.in_named(Key::Primitive, entries[wrong], &names[wrong])
    }
}

/// Numbers between 0 and 1. Multiples of the golden ratio fall into no pattern that a wrong formula could
/// match.
fn shares() -> impl Iterator<Item = f64> {
    (1..).map(|k| (f64::from(k) * 0.618_033_988_749_895).fract())
}
