//! Adaptive Rosenbrock steps through the interval, at one point.
//!
//! The error in a variable is measured against the largest size that it has reached so far, since
//! the units forbid a fixed floor. A variable that leaves zero abruptly, or as a high power of time,
//! fails that test however short the step. Two kinds of error are therefore taken on trust: a tiny
//! part of where the first trial step sends a variable from zero, and that of the shortest step. At
//! the end every error is tested against the size reached by then.

use hllx_core::SourceStep;
use hllx_graph::Tape;
use hllx_spectrum::Eigenvalue;

use super::rosenbrock::Stepper;
use super::step_size::{TOLERANCE, step_factor};

/// The most steps for one point, accepted or not.
const MAX_ATTEMPTS: usize = 4000;

/// The shortest step as a fraction of the interval, where round-off in the time does not bound it.
const SHORTEST: f64 = 1e-18;

/// The error trusted in a variable that starts at zero, relative to its first trial value.
const TRUSTED: f64 = 1e-3 * TOLERANCE;

/// A mode that decays by this many factors of e falls below the tolerance.
const DECAYED: f64 = 20.0;

pub(super) struct Solver<'a> {
    stepper: Stepper<'a>,
    time: f64,
    duration: f64,
    attempts_left: usize,
    start: Vec<f64>,
    current: Vec<f64>,
    records: Vec<Record>,
}

/// The largest size and the largest error, accepted or trusted, of one variable so far.
#[derive(Clone, Copy)]
struct Record {
    size: f64,
    error: f64,
}

impl<'a> Solver<'a> {
    pub(super) fn new(rates: &'a Tape, step: &SourceStep<&[f64]>) -> Self {
        Self {
            stepper: Stepper::new(rates, step.time, step.duration),
            time: step.time,
            duration: step.duration,
            attempts_left: 0,
            start: Vec::new(),
            current: Vec::new(),
            records: vec![Record { size: 0.0, error: 0.0 }; rates.outputs().len()],
        }
    }

    /// The inputs of the source at the end of the interval, from all but the time at its start.
    /// `None` if the tolerance cannot be met.
    pub(super) fn solve(&mut self, inputs: impl Iterator<Item = f64>) -> Option<&[f64]> {
        self.start.clear();
        self.start.extend(inputs.chain([self.time]));
        self.attempts_left = MAX_ATTEMPTS;
        // A trial step can be far out, so a failure after trusting one is not final.
        let from_zero = self.start[..self.records.len()].contains(&0.0);
        let trusting = if from_zero { self.integrate(true) } else { None };
        trusting.or_else(|| self.integrate(false)).map(|()| &self.current[..])
    }

    fn integrate(&mut self, mut trust_trial: bool) -> Option<()> {
        self.current.clone_from(&self.start);
        for (record, value) in self.records.iter_mut().zip(&self.current) {
            *record = Record { size: value.abs(), error: 0.0 };
        }
        // Fractions of the interval.
        let (mut done, mut next) = (0.0, 1.0_f64);
        loop {
            let (left, shortest) = (1.0 - done, SHORTEST.max(4.0 * f64::EPSILON * done));
            let modes = self.stepper.start_at(&self.current)?;
            next = modes.iter().fold(next.min(left), |next, mode| self.resolve(mode, next, left));
            let ratio = loop {
                self.attempts_left = self.attempts_left.checked_sub(1)?;
                let ratio = self.attempt(next);
                if ratio > 1.0 && std::mem::take(&mut trust_trial) {
                    let zeros = self.records.iter_mut().zip(&self.stepper.end);
                    for (record, trial) in zeros.filter(|(record, _)| record.size == 0.0) {
                        record.error = TRUSTED * trial.abs();
                    }
                }
                if ratio <= 1.0 || next <= shortest {
                    break (!ratio.is_nan()).then_some(ratio)?;
                }
                next = shortest.max(next * step_factor(ratio));
            };
            self.accept();
            if next >= left {
                let met = |record: &Record| record.error <= 2.0 * TOLERANCE * record.size;
                return self.records.iter().all(met).then_some(());
            }
            done += next;
            next = shortest.max(next * step_factor(ratio));
            *self.current.last_mut()? = self.time + done * self.duration;
        }
    }

    /// Shortens a step so that it follows a `mode` that grows, or that oscillates and outlasts what is
    /// `left`. A long step would damp the mode in both orders alike, and so report no error.
    fn resolve(&self, mode: &Eigenvalue, step: f64, left: f64) -> f64 {
        let (growth, frequency) = (mode.re * self.duration, (mode.im * self.duration).abs());
        let rate = if growth * left < -DECAYED { 0.0 } else { growth.max(frequency) };
        if rate * step > 1.0 { rate.recip() } else { step }
    }

    /// The error of a step as a multiple of that allowed; NaN if the step fails.
    fn attempt(&mut self, fraction: f64) -> f64 {
        if !self.stepper.step(fraction * self.duration) {
            return f64::NAN;
        }
        let ratios = self.records.iter().enumerate().map(|(k, record)| {
            let size = record.size.max(self.stepper.end[k].abs());
            let error = self.stepper.errors[k];
            if error == 0.0 { 0.0 } else { error / record.error.max(TOLERANCE * size) }
        });
        ratios.fold(0.0, f64::max)
    }

    fn accept(&mut self) {
        self.current.clone_from(&self.stepper.end);
        for (k, record) in self.records.iter_mut().enumerate() {
            record.size = record.size.max(self.current[k].abs());
            record.error = record.error.max(self.stepper.errors[k]);
        }
    }
}
