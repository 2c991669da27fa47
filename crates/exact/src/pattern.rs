//! A solution under construction.

use crate::Wave;

/// The primitive variables of any system, padded with zeros.
pub(crate) type State = [f64; 7];

pub(crate) fn padded(values: &[f64]) -> State {
    std::array::from_fn(|k| values.get(k).copied().unwrap_or(0.0))
}

/// A row of states with a wave between each two.
pub(crate) struct Pattern {
    pub(crate) states: Vec<State>,
    pub(crate) waves: Vec<Wave>,
}

impl Pattern {
    pub(crate) fn new(first: State) -> Self {
        let mut states = Vec::with_capacity(8);
        states.push(first);
        Self { states, waves: Vec::with_capacity(7) }
    }

    pub(crate) fn then(mut self, wave: Wave, state: State) -> Self {
        self.waves.push(wave);
        self.states.push(state);
        self
    }

    pub(crate) fn last(&self) -> State {
        self.states[self.waves.len()]
    }

    /// Joins two halves, each built from its initial state inwards. Without a `middle` wave they
    /// share their innermost state, and an initial state takes precedence.
    pub(crate) fn join(mut self, middle: Option<Wave>, right: Self) -> Self {
        let keeps_left_end = middle.is_some() || self.waves.is_empty();
        if !keeps_left_end {
            self.states.pop();
        }
        let shared = usize::from(keeps_left_end && middle.is_none());
        self.waves.extend(middle);
        self.states.extend(right.states.iter().rev().skip(shared));
        self.waves.extend(right.waves.iter().rev());
        self
    }

    /// Removes the waves whose relative `strength` is within the solver's `noise`.
    ///
    /// A wave comparable to the strongest stays however weak it is, because the data ask for it.
    pub(crate) fn without_null_waves(
        mut self,
        noise: f64,
        strength: impl Fn(&State, &State) -> f64,
    ) -> Self {
        let mut strengths = [0.0; 7];
        for (slot, pair) in strengths.iter_mut().zip(self.states.windows(2)) {
            *slot = strength(&pair[0], &pair[1]);
        }
        let threshold = noise.min(0.01 * strengths.into_iter().fold(0.0, f64::max));
        for index in (0..self.waves.len()).rev() {
            if strengths[index] <= threshold {
                self.waves.remove(index);
                let borders_right_data = index == self.waves.len() && index > 0;
                self.states.remove(if borders_right_data { index } else { index + 1 });
            }
        }
        self
    }
}

/// The difference of two numbers that are not negative, as a fraction of the larger.
pub(crate) fn relative_change(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.max(b) }
}
