//! Adaptive Runge–Kutta steps for many points at once, each with its own length of step.
//!
//! The pair of orders 5 and 4 is that of Dormand and Prince (1980). A whole step is one program, so
//! what does not change between its stages is computed once.

use std::cell::RefCell;

use hllx_core::{SourceStep, VectorWidth};
use hllx_graph::Operation::{Add, Greatest, Multiply};
use hllx_graph::{Graph, Id, Tape};
use ndarray::{ArrayViewMut2, Axis};

use super::step_size::{TOLERANCE, step_factor};
use crate::program::Program;

/// The most steps, accepted or not, before a point counts as stiff. So many on vector lanes still
/// cost less than following a transient with the stiff method.
const MAX_ATTEMPTS: usize = 1000;

/// The time and the weights of each stage after the first. The last stage is at the new state.
const STAGES: [(f64, &[f64]); 6] = [
    (0.2, &[0.2]),
    (0.3, &[3.0 / 40.0, 9.0 / 40.0]),
    (0.8, &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0]),
    (8.0 / 9.0, &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0]),
    (1.0, &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0]),
    (1.0, &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0]),
];

/// The weights of the difference between the two orders.
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];

/// One step. Its inputs are those of `rates` and the step's length; its outputs are the moving
/// variables and their largest relative error.
pub(super) fn compile(rates: &Tape, variables: usize) -> Program {
    let mut graph = Graph::default();
    let (moving, time) = (rates.outputs().len(), variables + 3);
    let start: Vec<Id> = (0..=time).map(|k| graph.input(k)).collect();
    let length = graph.input(time + 1);
    let mut slopes = vec![graph.import(rates, &start)];
    let mut stage = start.clone();
    for (fraction, weights) in STAGES {
        for k in 0..moving {
            let change = change(&mut graph, &slopes, k, (fraction, weights), length);
            stage[k] = graph.apply(Add, &[start[k], change]);
        }
        let fraction = graph.constant(fraction);
        let elapsed = graph.apply(Multiply, &[length, fraction]);
        stage[time] = graph.apply(Add, &[start[time], elapsed]);
        slopes.push(graph.import(rates, &stage));
    }
    let errors: Vec<_> =
        (0..moving).map(|k| change(&mut graph, &slopes, k, (0.0, &ERROR), length)).collect();
    let worst = graph.record(|recorder| {
        let [zero, nan] = [0.0, f64::NAN].map(|value| recorder.constant(value));
        let worst = (0..moving).fold(zero, |worst, k| {
            let [error, old, new] =
                [errors[k], start[k], stage[k]].map(|id| recorder.traced(id).abs());
            let size = old.with(Greatest, new);
            // No error in a variable that stays zero is no error, not 0/0.
            let relative = error.equal(zero).select(zero, error / size);
            size.is_finite().select(relative.with(Greatest, worst), nan)
        });
        worst.id()
    });
    Program::new(graph.tape(&[&stage[..moving], &[worst]].concat()))
}

/// `length · Σ weight · slope` for variable `k`, where the weights add up to `total`.
fn change(
    graph: &mut Graph,
    slopes: &[Vec<Id>],
    k: usize,
    (total, weights): (f64, &[f64]),
    length: Id,
) -> Id {
    let steady = slopes.iter().all(|slope| slope[k] == slopes[0][k]);
    let weights = if steady { &[total] } else { weights };
    let mut sum = None;
    for (slope, &weight) in slopes.iter().zip(weights).filter(|term| steady || *term.1 != 0.0) {
        let weight = graph.constant(weight);
        let term = graph.apply(Multiply, &[slope[k], weight]);
        sum = Some(sum.map_or(term, |sum| graph.apply(Add, &[sum, term])));
    }
    graph.apply(Multiply, &[sum.expect("a stage has a weight"), length])
}

/// A point on its way through the interval, of which `done` and `next` are fractions.
#[derive(Clone, Copy)]
struct Progress {
    point: usize,
    done: f64,
    next: f64,
}

thread_local! {
    static WORK: RefCell<(Vec<f64>, Vec<Progress>)> = const { RefCell::new((Vec::new(), Vec::new())) };
}

/// Advances the points that it can, and calls `give_up` with each of the others, unchanged. The
/// `program` is one step, which reads the rows in `order` and changes the `moving_rows`.
pub(super) fn advance(
    program: &Program,
    moving_rows: &[usize],
    order: &[usize],
    states: &mut ArrayViewMut2<'_, f64>,
    step: &SourceStep<&[f64]>,
    width: VectorWidth,
    mut give_up: impl FnMut(&mut ArrayViewMut2<'_, f64>, usize),
) {
    const SHAPE: &str = "the buffer was sized for these rows";
    let (variables, points) = states.dim();
    let (moving, time, length) = (moving_rows.len(), variables + 3, variables + 4);
    WORK.with_borrow_mut(|(buffer, active)| {
        buffer.resize(buffer.len().max((length + moving + 2) * points), 0.0);
        let (inputs, outputs) = buffer.split_at_mut((length + 1) * points);
        let mut inputs = ArrayViewMut2::from_shape((length + 1, points), inputs).expect(SHAPE);
        let mut outputs = ArrayViewMut2::from_shape((moving + 1, points), outputs).expect(SHAPE);
        for (place, &k) in order.iter().enumerate() {
            inputs.row_mut(place).assign(&states.row(k));
        }
        for (axis, coordinates) in step.position.iter().enumerate() {
            inputs.row_mut(variables + axis).assign(&ndarray::aview1(&coordinates[..points]));
        }
        inputs.row_mut(time).fill(step.time);
        inputs.row_mut(length).fill(step.duration);

        program.run(inputs.view(), outputs.view_mut(), None, width);
        if outputs.row(moving).fold(true, |all, &error| all & (error <= TOLERANCE)) {
            for (place, &k) in moving_rows.iter().enumerate() {
                states.row_mut(k).assign(&outputs.row(place));
            }
            return;
        }
        active.clear();
        active.extend((0..points).map(|point| Progress { point, done: 0.0, next: 1.0 }));
        for attempts_left in (0..MAX_ATTEMPTS).rev() {
            // The points that go on move to the front.
            let mut kept = 0;
            for column in 0..active.len() {
                let progress = &mut active[column];
                let verdict = progress.judge(outputs[(moving, column)], attempts_left);
                match verdict {
                    Verdict::Finished => {
                        for (place, &k) in moving_rows.iter().enumerate() {
                            states[(k, progress.point)] = outputs[(place, column)];
                        }
                    }
                    Verdict::Stiff => give_up(states, progress.point),
                    Verdict::Accepted | Verdict::Rejected => {
                        let new = if verdict == Verdict::Accepted { moving } else { 0 };
                        (0..new).for_each(|row| inputs[(row, kept)] = outputs[(row, column)]);
                        (new..time).for_each(|row| inputs[(row, kept)] = inputs[(row, column)]);
                        inputs[(time, kept)] = step.time + progress.done * step.duration;
                        inputs[(length, kept)] = progress.next * step.duration;
                        active[kept] = active[column];
                        kept += 1;
                    }
                }
            }
            if kept == 0 {
                break;
            }
            active.truncate(kept);
            inputs.slice_axis_inplace(Axis(1), (..kept).into());
            outputs.slice_axis_inplace(Axis(1), (..kept).into());
            program.run(inputs.view(), outputs.view_mut(), None, width);
        }
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Finished,
    Accepted,
    Rejected,
    Stiff,
}

impl Progress {
    /// Takes in the `error` of the step just tried and plans the next.
    fn judge(&mut self, error: f64, attempts_left: usize) -> Verdict {
        let accepted = error <= TOLERANCE;
        if accepted {
            if self.next >= 1.0 - self.done {
                return Verdict::Finished;
            }
            self.done += self.next;
        }
        let left = 1.0 - self.done;
        self.next = left.min(self.next * step_factor(error / TOLERANCE));
        // Steps lengthen as a transient dies away, so allow them to be somewhat too short.
        if 2.0 * self.next * attempts_left as f64 <= left {
            Verdict::Stiff
        } else if accepted {
            Verdict::Accepted
        } else {
            Verdict::Rejected
        }
    }
}
