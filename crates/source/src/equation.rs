//! The equation of one point, and the interval that it is solved on.

use hllx_graph::{Graph, Recorder, Tape, Traced};

/// A source term, reduced to the variables that it changes.
pub(crate) struct Equation {
    /// The variables, and then the fields.
    pub(crate) rows: usize,
    /// The variables whose source is not zero.
    pub(crate) moving: Vec<usize>,
    /// Their sources, from a state and then x, y, z and t.
    pub(crate) rates: Tape,
    /// Whether each of them stops at 0.
    pub(crate) is_non_negative: Vec<bool>,
}

impl Equation {
    /// That whose `rates` has an output for each variable, unless all are 0.
    pub(crate) fn new(rates: &Tape, rows: usize, non_negative: &[usize]) -> Option<Self> {
        let variables = 0..rates.outputs().len();
        let moving = Vec::from_iter(variables.filter(|&k| rates.as_constant(k) != Some(0.0)));
        let rates = Tape::record(rows + 4, |recorder, inputs| {
            let all = recorder.import(rates, inputs);
            moving.iter().map(|&k| all[k]).collect()
        });
        let is_non_negative = moving.iter().map(|k| non_negative.contains(k)).collect();
        (!moving.is_empty()).then_some(Self { rows, moving, rates, is_non_negative })
    }

    /// The moving variables of a `state`.
    pub(crate) fn moving_of<T: Copy>(&self, state: &[T]) -> Vec<T> {
        self.moving.iter().map(|&k| state[k]).collect()
    }

    /// The inputs of the rates after this `share` of an `interval`, where the moving variables have these `values`.
    pub(crate) fn inputs<'a>(
        &self,
        interval: &Interval<'a>,
        share: Traced<'a>,
        values: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let state = interval.start.iter().zip(interval.gains());
        let mut state: Vec<_> = state.map(|(&start, gain)| start + gain * share).collect();
        self.moving.iter().zip(values).for_each(|(&k, &value)| state[k] = value);
        interval.inputs(&state, interval.time + interval.duration * share)
    }

    /// How many rows an interval takes as the [operands](Interval::operands) of a kernel.
    pub(crate) fn operands(&self, is_forced: bool) -> usize {
        self.rows + 5 + if is_forced { 1 + self.rows } else { 0 }
    }

    /// The tape of a `function` of an interval and of so many `more` inputs, which follow its operands.
    pub(crate) fn record(
        &self,
        (is_forced, more): (bool, usize),
        function: impl for<'a> FnOnce(&'a Recorder, &Interval<'a>, &[Traced<'a>]) -> Vec<Traced<'a>>,
    ) -> Tape {
        let count = self.operands(is_forced);
        Graph::without_zeros().into_tape(count + more, |recorder, inputs| {
            let (start, rest) = inputs.split_at(self.rows);
            let interval = Interval {
                start: start.to_vec(),
                transported: if is_forced { &rest[6..][..self.rows] } else { start }.to_vec(),
                position: [rest[0], rest[1], rest[2]],
                time: rest[3],
                duration: rest[4],
                slack: if is_forced { rest[5] } else { recorder.constant(0.0) },
            };
            function(recorder, &interval, &inputs[count..])
        })
    }
}

/// Where and when a source acts, and on what.
#[derive(Clone)]
pub struct Interval<'a> {
    /// The conserved state at the start.
    pub start: Vec<Traced<'a>>,
    /// What the transport alone would make of that.
    pub transported: Vec<Traced<'a>>,
    /// x, y and z.
    pub position: [Traced<'a>; 3],
    /// The time at the start.
    pub time: Traced<'a>,
    /// The length of the interval.
    pub duration: Traced<'a>,
    /// The share of the whole change that may be error, besides the tolerance.
    pub slack: Traced<'a>,
}

impl<'a> Interval<'a> {
    /// What the transport adds to each row.
    pub(crate) fn gains(&self) -> Vec<Traced<'a>> {
        self.transported.iter().zip(&self.start).map(|(&end, &start)| end - start).collect()
    }

    /// The inputs of a source's rates, at this `state` and `time`.
    pub(crate) fn inputs(&self, state: &[Traced<'a>], time: Traced<'a>) -> Vec<Traced<'a>> {
        [state, &self.position, &[time]].concat()
    }

    /// Without a transport those after the duration are left out.
    pub(crate) fn operands(&self) -> Vec<Traced<'a>> {
        [&self.inputs(&self.start, self.time), &[self.duration, self.slack][..], &self.transported]
            .concat()
    }
}
