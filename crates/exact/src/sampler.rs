//! Point values and means of a solution.

use std::cell::OnceCell;

use crate::Wave;
use crate::fan::Fan;
use crate::pattern::{State, padded};
use crate::system::System;

/// Evaluates a solution, preparing each fan when it is first met.
pub(crate) struct Sampler<'a> {
    system: System,
    states: &'a [Vec<f64>],
    waves: &'a [Wave],
    fans: Vec<OnceCell<Option<Fan>>>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(system: System, states: &'a [Vec<f64>], waves: &'a [Wave]) -> Self {
        Self { system, states, waves, fans: waves.iter().map(|_| OnceCell::new()).collect() }
    }

    fn fan(&self, index: usize) -> Option<&Fan> {
        self.fans[index]
            .get_or_init(|| Fan::new(self.system, self.states, self.waves, index))
            .as_ref()
    }

    pub(crate) fn state(&self, speed: f64) -> State {
        if speed.is_nan() {
            return [f64::NAN; 7];
        }
        let Self { states, waves, .. } = self;
        let index = waves.partition_point(|wave| wave.speeds[1] <= speed);
        let inside = waves.get(index).is_some_and(|wave| wave.speeds[0] < speed);
        match inside.then(|| self.fan(index)).flatten() {
            Some(fan) => fan.state(speed),
            None => padded(&states[index]),
        }
    }

    /// The mean over a cell of positive width.
    pub(crate) fn mean(&self, [from, to]: [f64; 2], time: f64) -> State {
        let Self { states, waves, .. } = self;
        let position = |speed: f64| (speed * time).clamp(from, to);
        let mut mean = [0.0; 7];
        let mut add = |width: f64, state: State| {
            let share = width / (to - from);
            mean.iter_mut().zip(state).for_each(|(sum, value)| *sum += share * value);
        };
        let mut reached = from;
        for (index, wave) in waves.iter().enumerate() {
            let [left, right] = wave.speeds.map(position);
            add(left - reached, padded(&states[index]));
            if left < right
                && let Some(fan) = self.fan(index)
            {
                let speeds =
                    [left, right].map(|x| (x / time).clamp(wave.speeds[0], wave.speeds[1]));
                add(right - left, fan.mean(speeds));
            }
            reached = right;
        }
        add(to - reached, padded(&states[waves.len()]));
        mean
    }
}
