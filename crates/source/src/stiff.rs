//! Adaptive [Rosenbrock](crate::rosenbrock) substeps, which stop at each [switch](crate::switches).
//!
//! The error in a variable is measured against the largest size that it has reached so far, since the units forbid a
//! fixed floor. A variable that leaves 0 abruptly, or as a high power of time, fails that test however short the
//! substep. So it is trusted to reach a small part of where a trial has sent it. If it does not, the point starts again.

use hllx_core::Real;
use hllx_graph::{Mask, Traced};

use crate::attempts::{Attempts, status};
use crate::control::{EMPTY, allowed, step_factor};
use crate::equation::{Equation, Interval};
use crate::rosenbrock::{Point, Reduction, Substep};
use crate::switches::Switches;

/// The most variables that it takes. Its set-up grows as their cube.
pub(crate) const MOST_VARIABLES: usize = 256;

/// The most attempts for one point. That bounds the work on any source.
const MOST_ATTEMPTS: usize = 4000;

/// A variable starts from nothing if its size is at most this share of a trial value.
const NOTHING: f64 = 1e-9;

/// The share of that value which it is trusted to reach.
const TRUSTED: f64 = 1e-3;

/// That value is plausible if its rate would not give this many times more. A substep that blows up fails that.
const PLAUSIBLE: f64 = 100.0;

/// The share of its size, or of that of its terms, by which a variable may miss 0.
const ROUND_OFF: f64 = 1e-14;

/// For that its size is at least this share of what its rate would take, so that the narrowest ramp of a switch is empty.
const FILM: f64 = 1e-18;

/// The factor on a substep that has missed a mode or a switch.
const RETREAT: f64 = 0.25;

/// A point that gives up has NaN in the variable with the largest error.
pub(crate) fn attempts(equation: &Equation, is_forced: bool) -> Attempts {
    let (reduction, switches) = (Reduction::of(equation), Switches::of(equation, is_forced));
    let carried = 3 * equation.moving.len() + switches.count() + 4;
    let tape = equation.record((is_forced, carried), |_, interval, carried| {
        let before = Carried::of(carried, equation, interval);
        let trial = Trial::new((equation, interval), (&reduction, &switches), &before);
        before.after(trial, &equation.moving_of(&interval.start))
    });
    Attempts::new(tape, equation.operands(is_forced), MOST_ATTEMPTS)
}

/// What one attempt hands to the next.
struct Carried<'a> {
    /// For each moving variable: its value, its largest size so far, and the size that it is trusted to reach.
    values: Vec<Traced<'a>>,
    sizes: Vec<Traced<'a>>,
    trusted: Vec<Traced<'a>>,
    /// That of each switch.
    widths: Vec<Traced<'a>>,
    done: Traced<'a>,
    /// The substep that the error allows, and one that a switch has suggested for a single try.
    wanted: Traced<'a>,
    suggested: Traced<'a>,
    attempts: Traced<'a>,
}

/// A substep that has been tried.
struct Trial<'a> {
    length: Traced<'a>,
    ends: Vec<Traced<'a>>,
    /// Their sizes where they are plausible, and else 0.
    hopes: Vec<Traced<'a>>,
    /// The error of each variable over that allowed. It is infinite where a rate is not defined.
    ratios: Vec<Traced<'a>>,
    /// Whether the rates at its start are finite.
    is_defined: Mask<'a>,
    /// Whether nothing speaks against it but its error.
    is_sound: Mask<'a>,
    suggested: Traced<'a>,
    widths: Vec<Traced<'a>>,
}

impl<'a> Trial<'a> {
    fn new(
        (equation, interval): (&Equation, &Interval<'a>),
        (reduction, switches): (&Reduction, &Switches),
        before: &Carried<'a>,
    ) -> Self {
        let &Carried { done, ref sizes, ref trusted, .. } = before;
        let ([zero, infinite], recorder) =
            ([0.0, f64::INFINITY].map(|value| done.constant(value)), done.recorder());
        let point = Point { equation, interval, values: before.values.clone(), done };
        let setting = switches.set(&point, &before.widths);
        let length = before.suggested.min(setting.limit).min(before.wanted).min(-done + 1.0);
        let Substep { changes, errors, dampings, is_resolved } =
            point.substep(reduction, (switches.held(), &setting.inputs), length);
        let mut ends = point.moved(length, &reduction.spread(zero, &changes));
        let is_suggested = before.suggested.at_most(length);
        let end = equation.inputs(interval, done + length, &ends);
        let (is_past, suggested) = switches.review(&setting, (length, is_suggested), &end);

        // A sink stops at empty, and what it has not taken reaches no other variable. A film is left until the
        // end, since it may be what slides along a switch at 0.
        let empty = (-done + 1.0).at_most(length).select(zero + EMPTY, zero + ROUND_OFF);
        let hard = recorder.import(&equation.rates, &point.inputs());
        let emptied = |k: usize| {
            let film =
                (hard[k] * interval.duration).abs() * if switches.count() > 0 { FILM } else { 0.0 };
            let is_empty = ends[k].at_most(film.max(sizes[k]) * empty);
            if equation.is_non_negative[k] { is_empty.select(zero, ends[k]) } else { ends[k] }
        };
        let independent = || reduction.independent.iter().copied();
        let spared = Vec::from_iter(independent().map(|k| emptied(k) - ends[k]));
        let sums = reduction.spread_bounds(zero, &Vec::from_iter(independent().map(|k| sizes[k])));
        let mut is_sound = is_resolved & !is_past;
        for (k, spared) in reduction.spread(zero, &spared).into_iter().enumerate() {
            ends[k] = ends[k] + spared;
            if equation.is_non_negative[k] && !reduction.independent.contains(&k) {
                is_sound = is_sound & (ends[k] + sums[k].max(sizes[k]) * ROUND_OFF).at_least(zero);
                ends[k] = zero.max(ends[k]);
            }
        }

        // No shorter substep removes the error from rounding the rates, which in a variable that is 0 or nearly so
        // exceeds any relative tolerance.
        let noises = recorder.round_off(&equation.rates, &point.inputs());
        let noises = independent().zip(dampings).map(|(k, damping)| {
            noises[k].is_finite().select(noises[k], zero) * (length * interval.duration.abs() * 4.0)
                / damping
        });
        let noises = reduction.spread_bounds(zero, &Vec::from_iter(noises));
        let errors = reduction.spread(zero, &errors);
        let is_defined = recorder.all(setting.rates.iter().map(|rate| rate.is_finite()));
        let late =
            recorder.import(&equation.rates, &equation.inputs(interval, done + length, &ends));
        let pace = length * interval.duration.abs();
        let is_plausible = |k: usize| (late[k].abs() * pace).at_most(ends[k].abs() * PLAUSIBLE);
        let hopes = (0..ends.len()).map(|k| is_plausible(k).select(ends[k].abs(), zero)).collect();
        let ratio = |k: usize| {
            let size = sizes[k].max(trusted[k]).max(ends[k].abs());
            let ratio = errors[k].abs()
                / (allowed(interval, equation.moving[k], [size, ends[k]]) + noises[k]);
            let ratio = (ratio + ends[k].abs() + late[k].abs()).is_finite().select(ratio, infinite);
            is_defined.select(ratio, setting.rates[k].is_finite().select(zero, infinite))
        };
        let ratios = (0..ends.len()).map(ratio).collect();
        Self {
            length,
            ends,
            hopes,
            ratios,
            is_defined,
            is_sound,
            suggested,
            widths: setting.widths,
        }
    }
}

impl<'a> Carried<'a> {
    /// That in these `rows`, or that of the start if they are zeros.
    fn of(rows: &[Traced<'a>], equation: &Equation, interval: &Interval<'a>) -> Self {
        let (rows, &[done, wanted, suggested, attempts]) =
            rows.split_last_chunk().expect("it carries these");
        let (count, is_first) = (equation.moving.len(), attempts.at_most(done.constant(0.0)));
        let values = equation.moving_of(&interval.start).into_iter().zip(rows);
        let values: Vec<_> = values.map(|(first, &value)| is_first.select(first, value)).collect();
        Self {
            sizes: values
                .iter()
                .zip(&rows[count..])
                .map(|(value, &size)| value.abs().max(size))
                .collect(),
            values,
            trusted: rows[2 * count..3 * count].to_vec(),
            widths: rows[3 * count..].to_vec(),
            done,
            wanted: is_first.select(done.constant(1.0), wanted),
            suggested: is_first.select(done.constant(f64::INFINITY), suggested),
            attempts,
        }
    }

    /// The rows and the status after a `trial`, in an interval that has this `start`.
    fn after(self, trial: Trial<'a>, start: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let Trial { length, ends, hopes, ratios, is_defined, is_sound, suggested, widths } = trial;
        let [zero, one, never] = [0.0, 1.0, f64::INFINITY].map(|value| length.constant(value));
        let worst = ratios.iter().copied().fold(zero, Real::max);
        let is_accepted = is_sound & worst.at_most(one);
        let (reaches_end, attempts) =
            (is_accepted & (one - self.done).at_most(length), self.attempts + 1.0);
        let size = |k: usize| is_accepted.select(self.sizes[k].max(ends[k].abs()), self.sizes[k]);
        let is_earned =
            (0..ends.len()).map(|k| self.trusted[k].at_most(size(k) * 2.0 + f64::MIN_POSITIVE));
        let is_earned = zero.recorder().all(is_earned);
        let (is_done, restarts) = (reaches_end & is_earned, reaches_end & !is_earned);
        let gives_up = !is_done & (!is_defined | attempts.at_least(one * MOST_ATTEMPTS as f64));

        let [mut values, mut sizes, mut trusted] = [const { Vec::new() }; 3];
        for (k, &end) in ends.iter().enumerate() {
            let value = restarts.select(start[k], is_accepted.select(end, self.values[k]));
            values.push((gives_up & ratios[k].at_least(worst)).select(one * f64::NAN, value));
            sizes.push(restarts.select(zero, size(k)));
            let is_new = self.trusted[k].at_most(zero) & self.sizes[k].at_most(hopes[k] * NOTHING);
            let is_tried = is_sound & !is_accepted & worst.less(never) & is_new;
            let hoped = is_tried.select(hopes[k] * TRUSTED, self.trusted[k]);
            trusted.push(restarts.select(size(k) * TRUSTED + f64::MIN_POSITIVE, hoped));
        }
        let next = length * step_factor(worst);
        let shorter = is_sound.select(next, next.min(length * RETREAT));
        // A substep that a switch has cut short says nothing against a longer one.
        let longer = length.less(self.wanted).select(next.max(self.wanted), next);
        let wanted = is_accepted.select(longer, suggested.less(never).select(self.wanted, shorter));
        let done = restarts.select(zero, is_accepted.select(self.done + length, self.done));
        let rest = [
            done,
            wanted.min(one),
            is_accepted.select(never, suggested),
            attempts,
            status(is_done, gives_up),
        ];
        [values, sizes, trusted, widths, rest.to_vec()].concat()
    }
}
