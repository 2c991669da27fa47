//! A source within a Runge–Kutta stage.

use std::collections::HashMap;

use hllx_graph::{Passes, Traced};

use super::cells::{Given, Staged, Step, interval, whole_state};

impl Staged {
    /// The result of a stage, from the state that the transport alone has given, `blended` with the start.
    pub(crate) fn add<'a>(
        &self,
        passes: &Passes<'a>,
        given: &HashMap<Given, Traced<'a>>,
        step: Step<Traced<'a>>,
        mut blended: Vec<Traced<'a>>,
    ) -> Vec<Traced<'a>> {
        let (old, [time, duration]) = (whole_state(given), step.span);
        let starts = Vec::from_iter((0..).map_while(|row| given.get(&Given::Start(row)).copied()));
        match self {
            Self::Mild(rates) => {
                let position = interval(given, step, [Vec::new(), Vec::new()]).position;
                let rates =
                    passes.recorder().import(rates, &[&old[..], &position, &[time]].concat());
                for (value, rate) in blended.iter_mut().zip(rates) {
                    *value = *value + rate * (duration * step.share);
                }
            }
            Self::Stiff(coupling) => {
                let mut euler = blended.clone();
                for (value, &start) in euler.iter_mut().zip(&starts) {
                    *value = start + (*value - start) / step.share;
                }
                let found = coupling.solve(&interval(given, step, [old, passes.keep(&euler)]));
                for row in coupling.source.moving() {
                    blended[row] = starts[row] + (found[row] - starts[row]) * step.share;
                }
            }
        }
        passes.keep(&blended)
    }
}
