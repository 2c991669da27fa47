//! Substeps of the Runge–Kutta pair of orders 5 and 4 by Dormand and Prince (1980). A point gives up as soon as the
//! stiff method would be quicker.

use hllx_core::Real;
use hllx_graph::Traced;

use crate::arms::merged;
use crate::attempts::{Attempts, status};
use crate::control::{EMPTY, allowed, step_factor, weighted};
use crate::equation::{Equation, Interval};
use crate::stiff::MOST_VARIABLES;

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

/// The most that a rate times a substep may be. Beyond 3.3 the method is unstable, and would amplify a small wave until
/// that reached the tolerance.
const STABLE: f64 = 2.5;

pub(crate) fn attempts(equation: &Equation, is_forced: bool) -> Attempts {
    // The stiff method factors a matrix in each attempt.
    let count = equation.moving.len();
    let most = 8 + count.min(MOST_VARIABLES).pow(2) / 8;
    let tape = equation.record((is_forced, count + 3), |_, interval, carried| {
        attempt(equation, interval, carried, most as f64)
    });
    Attempts::new(tape, equation.operands(is_forced), most)
}

/// It carries the moving variables, the share that is done, the next substep and the attempts so far.
fn attempt<'a>(
    equation: &Equation,
    interval: &Interval<'a>,
    carried: &[Traced<'a>],
    most: f64,
) -> Vec<Traced<'a>> {
    let (values, &[done, next, made]) = carried.split_last_chunk().expect("it carries these");
    let [zero, one] = [0.0, 1.0].map(|value| done.constant(value));
    let (is_first, left) = (made.at_most(zero), one - done);
    let start = equation.moving_of(&interval.start).into_iter().zip(values);
    let start: Vec<_> = start.map(|(first, &value)| is_first.select(first, value)).collect();
    let (gains, length) =
        (equation.moving_of(&interval.gains()), is_first.select(one, next.min(left)));

    let tape = merged(&equation.rates, equation.rows + 4);
    let rates = |share: f64, values: &[Traced<'a>]| {
        done.recorder().import(&tape, &equation.inputs(interval, done + length * share, values))
    };
    // What the source adds to a variable, with `weights` that add up to `total`.
    let change = |slopes: &[Vec<Traced<'a>>], k: usize, (total, weights): (f64, &[f64])| {
        let is_steady = slopes.iter().all(|slope| slope[k] == slopes[0][k]);
        let weights = if is_steady { &[total] } else { weights };
        let terms = weights.iter().copied().zip(slopes.iter().map(|slope| slope[k]));
        weighted(zero, terms) * (length * interval.duration)
    };
    let (mut slopes, mut stages) = (vec![rates(0.0, &start)], Vec::<Vec<_>>::new());
    for (share, weights) in STAGES {
        let gain = |k: usize| change(&slopes, k, (share, weights)) + gains[k] * (length * share);
        stages.push((0..start.len()).map(|k| start[k] + gain(k)).collect());
        slopes.push(rates(share, &stages[stages.len() - 1]));
    }

    // The last two stages lie at one time, so their difference shows the stiffness (Hairer and Wanner 1996, section IV.2).
    let (end, mut is_sound) = (&stages[5], one.holds());
    let [mut ratio, mut apart, mut steepness] = [zero, zero + f64::MIN_POSITIVE, zero];
    for k in 0..start.len() {
        let per_allowed =
            allowed(interval, equation.moving[k], [start[k].abs().max(end[k].abs()), end[k]])
                .recip();
        let error = change(&slopes, k, (0.0, &ERROR)).abs();
        ratio = ratio.max(error * per_allowed);
        apart = apart.max((end[k] - stages[4][k]).abs() * per_allowed);
        steepness = steepness.max((slopes[6][k] - slopes[5][k]).abs() * per_allowed);
        let is_allowed = if equation.is_non_negative[k] {
            (start[k] * EMPTY).at_most(end[k])
        } else {
            one.holds()
        };
        is_sound = is_sound & is_allowed & (error + end[k].abs()).is_finite();
    }
    let stable = apart * STABLE / (steepness * interval.duration.abs());
    let is_accepted = is_sound & ratio.at_most(one) & length.at_most(stable);

    let mut outputs: Vec<_> =
        end.iter().zip(start).map(|(&end, start)| is_accepted.select(end, start)).collect();
    let (now, next) =
        (is_accepted.select(done + length, done), (stable * 0.9).min(length * step_factor(ratio)));
    // Substeps lengthen as a transient dies away, so they may be somewhat too short.
    let is_hopeless = (next * (one * most - made) * 2.0).less(one - now);
    let status = status(is_accepted & left.at_most(length), !is_sound | is_hopeless);
    outputs.extend([now, next, made + 1.0, status]);
    outputs
}
