//! A source within a Runge–Kutta stage.

use std::collections::HashMap;

use hllx_graph::{Passes, Traced};
use hllx_source::Interval;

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
        let step = Step { span: [step.span[0], step.span[1] * step.share], ..step };
        let Interval { start: mut old, position, time, duration, .. } =
            interval(given, step, [whole_state(given), Vec::new()]);
        match self {
            Self::Mild(rates) => {
                let rates =
                    passes.recorder().import(rates, &[&old[..], &position, &[time]].concat());
                blended
                    .iter_mut()
                    .zip(rates)
                    .for_each(|(value, rate)| *value = *value + rate * duration);
            }
            Self::Stiff(coupling) => {
                // The blend comes first, or the start would bring back what the source has relaxed.
                let starts = (0..).map_while(|row| given.get(&Given::Start(row)));
                old.iter_mut()
                    .zip(starts)
                    .for_each(|(value, &start)| *value = start + (*value - start) * step.share);
                blended = coupling.solve(&interval(given, step, [old, passes.keep(&blended)]));
            }
        }
        passes.keep(&blended)
    }
}
