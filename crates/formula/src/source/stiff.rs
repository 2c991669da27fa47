//! Adaptive Rosenbrock steps through the interval, at one point.
//!
//! The error in a variable is measured against the largest size that it reaches in the interval.
//! Its current size will not do, since it may start from zero, and the units forbid a fixed floor. The
//! largest size is not known in advance, so each pass assumes what the one before found.

use hllx_core::SourceStep;
use hllx_spectrum::Eigenvalue;

use super::rosenbrock::Stepper;
use super::{TOLERANCE, step_factor};
use crate::tape::Tape;

/// The most steps for one point, accepted or not, in all passes.
const MAX_ATTEMPTS: usize = 4000;

/// A mode that decays by this many factors of e falls below the tolerance.
const DECAYED: f64 = 20.0;

pub(super) struct Solver<'a> {
    stepper: Stepper<'a>,
    time: f64,
    duration: f64,
    start: Vec<f64>,
    current: Vec<f64>,
    sizes: Vec<Size>,
    attempts_left: usize,
}

/// What a pass knows about one variable.
#[derive(Clone, Copy, Default)]
struct Size {
    assumed: f64,
    reached: f64,
    worst_error: f64,
}

impl<'a> Solver<'a> {
    pub(super) fn new(rates: &'a Tape, step: &SourceStep<&[f64]>) -> Self {
        Self {
            stepper: Stepper::new(rates),
            time: step.time,
            duration: step.duration,
            start: Vec::new(),
            current: Vec::new(),
            sizes: vec![Size::default(); rates.outputs.len()],
            attempts_left: 0,
        }
    }

    /// The inputs of the source at the end of the interval, from all but the time at its start.
    /// `None` if the tolerance cannot be met.
    pub(super) fn solve(&mut self, inputs: impl Iterator<Item = f64>) -> Option<&[f64]> {
        self.start.clear();
        self.start.extend(inputs.chain([self.time]));
        self.attempts_left = MAX_ATTEMPTS;
        self.sizes.fill(Size { reached: f64::INFINITY, ..Size::default() });
        loop {
            for (size, value) in self.sizes.iter_mut().zip(&self.start) {
                *size = Size { assumed: size.reached, reached: value.abs(), worst_error: 0.0 };
            }
            self.pass()?;
            if self.sizes.iter().all(|size| size.worst_error <= 2.0 * TOLERANCE * size.reached) {
                return Some(&self.current);
            }
        }
    }

    /// Steps through the interval, of which `done` and `next` are fractions.
    fn pass(&mut self) -> Option<()> {
        self.current.clone_from(&self.start);
        let (mut done, mut next) = (0.0, 1.0_f64);
        loop {
            let left = 1.0 - done;
            let modes = self.stepper.start_at(&self.current)?;
            next = modes.iter().fold(next.min(left), |next, mode| self.resolve(mode, next, left));
            let ratio = loop {
                self.attempts_left = self.attempts_left.checked_sub(1)?;
                let ratio = self.attempt(next);
                if ratio <= 1.0 {
                    break ratio;
                }
                next *= step_factor(ratio);
            };
            self.current.clone_from(&self.stepper.end);
            for (k, size) in self.sizes.iter_mut().enumerate() {
                size.reached = size.reached.max(self.current[k].abs());
                size.worst_error = size.worst_error.max(self.stepper.errors[k]);
            }
            if next >= left {
                return Some(());
            }
            done += next;
            next *= step_factor(ratio);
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
        let ratios = self.sizes.iter().enumerate().map(|(k, size)| {
            let size = size.assumed.max(size.reached).max(self.stepper.end[k].abs());
            let error = self.stepper.errors[k];
            if error == 0.0 { 0.0 } else { error / size / TOLERANCE }
        });
        ratios.fold(0.0, f64::max)
    }
}
