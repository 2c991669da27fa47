//! Intermediate shocks, which take the transverse field through zero.
//!
//! Measure stresses in units of `Bx²`, so that the modulus `ρu²` of a flow through the shock is 1
//! at the Alfvén speed. Let it be `1 + excess` ahead and `1 − y` behind. Transverse momentum and
//! induction make the field behind `−ratio` times that ahead, with `excess = ratio · y`. The energy
//! condition is then linear in the excess, and gives
//!
//! `ratio = (t + ky − (γ + 1)y²) / (t − (2 − γ)ty + (γ − 1)y²)`
//!
//! with `t = B²` and `k = 2 − 2γp − γt` ahead. So the *deficit* `y` is a parameter of all these
//! shocks, from the rotation by 180° at `y = 0` to the switch-off shock at `ratio = 0`.
//!
//! Between the two the speed has one maximum, at the *sonic* shock, which the plasma leaves at the
//! slow speed. It leaves those with a greater deficit more slowly, and the others faster.

use super::hugoniot::{Hugoniot, larger_root};
use super::plasma::{Medium, Passage, Plasma};
use crate::numerics::root::{self, Tolerance};

/// For roots in the logarithm of the deficit, which vanishes with a power of the field ahead.
const LOGARITHM: Tolerance = Tolerance { x: f64::EPSILON, value: 0.0 };

/// An intermediate shock. Its drift is against the field ahead, which has the opposite direction
/// behind.
#[derive(Clone, Copy)]
pub(super) struct Reversal {
    pub(super) shock: Passage,
    pub(super) pace: Pace,
}

/// What an intermediate shock travels with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// The trailing edge of the fast wave.
    FastWave,
    /// The head of the slow fan.
    SlowFan,
    /// Nothing: it takes the place of the slow wave.
    Own,
}

/// The intermediate shocks that can run into one state, which has a transverse field.
pub(super) struct IntermediateShocks {
    hugoniot: Hugoniot,
    t: f64,
    k: f64,
    /// The deficits of the sonic and of the switch-off shock.
    sonic: f64,
    switch_off: f64,
}

impl IntermediateShocks {
    pub(super) fn new(medium: Medium, ahead: Plasma) -> Option<Self> {
        let (gamma, t) = (medium.gamma, (ahead.field / medium.bx).powi(2));
        let k = 2.0 - gamma * (2.0 * ahead.p / medium.bx.powi(2) + t);
        let switch_off = larger_root(gamma + 1.0, -k, -t);
        // The numerator of d(excess)/dy, expanded because its largest terms cancel in a weak field.
        let powers = [
            t * t,
            2.0 * k * t,
            -t * (4.0 * gamma + 2.0 + (2.0 - gamma) * k),
            2.0 * t * (gamma + 1.0) * (2.0 - gamma),
            1.0 - gamma * gamma,
        ];
        let slowing = |y: f64| -powers.iter().rev().fold(0.0, |sum, factor| sum * y + factor);
        let sonic = root_below(switch_off, slowing)?;
        Some(Self { hugoniot: Hugoniot { medium, ahead }, t, k, sonic, switch_off })
    }

    /// The fastest shock whose excess is at most `limit`, and which a slow wave can follow.
    pub(super) fn fastest(&self, limit: f64) -> Option<Reversal> {
        let excess = |y: f64| y * self.ratio(y);
        let (deficit, pace) = if excess(self.sonic) <= limit {
            (self.sonic, Pace::SlowFan)
        } else {
            (root_below(self.sonic, |y| (excess(y) / limit).ln())?, Pace::FastWave)
        };
        Some(Reversal { shock: self.passage(deficit, self.ratio(deficit)), pace })
    }

    /// The shock that leaves this `field` and which no slow wave can follow, if there is one with
    /// an excess of at most `limit`.
    pub(super) fn leaving(&self, field: f64, limit: f64) -> Option<Reversal> {
        let ratio = field / self.hugoniot.ahead.field;
        if ratio > self.ratio(self.sonic) {
            return None;
        }
        let range = [self.sonic, self.switch_off];
        let deficit = root::between(|y| self.ratio(y) - ratio, range, Tolerance::default())?;
        (ratio * deficit <= limit)
            .then(|| Reversal { shock: self.passage(deficit, ratio), pace: Pace::Own })
    }

    fn ratio(&self, y: f64) -> f64 {
        let (gamma, t) = (self.hugoniot.medium.gamma, self.t);
        (t + y * (self.k - (gamma + 1.0) * y)) / (t + y * ((gamma - 1.0) * y - (2.0 - gamma) * t))
    }

    fn passage(&self, deficit: f64, ratio: f64) -> Passage {
        let Hugoniot { medium: Medium { gamma, bx }, ahead: Plasma { field, .. } } = self.hugoniot;
        let (modulus, gain) = (bx * bx * (1.0 + ratio * deficit), -(1.0 + ratio) * field);
        let total_rise = bx * bx * (1.0 + ratio) * deficit;
        let squeeze = total_rise / modulus;
        // Energy gives the rise without cancellation in a weak shock, and momentum in a strong one.
        let slack = 1.0 - 0.5 * (gamma + 1.0) * squeeze;
        let rise = if slack > 0.5 {
            squeeze * self.hugoniot.stiffness(0.0, gain) / slack
        } else {
            total_rise - self.hugoniot.total_rise(0.0, gain)
        };
        let mut shock = self.hugoniot.passage(rise, gain, modulus);
        shock.behind.field = ratio * field;
        shock
    }
}

/// The positive root of a function that is negative below it, and positive from there to `top`.
fn root_below(top: f64, function: impl Fn(f64) -> f64) -> Option<f64> {
    let at = |logarithm: f64| top * logarithm.exp();
    root::increasing(|logarithm| function(at(logarithm)), 0.0, 1.0, f64::NEG_INFINITY, LOGARITHM)
        .map(at)
}
