//! `Bx ≠ 0`: the conditions under which the waves of the two sides meet at the contact.
//!
//! Both rotations turn the field to the direction `e` that it has at the contact. Only the
//! transverse velocity depends on `e`, and its condition has the form `W = G e` with `G ≥ 0`. So
//! `e` is the direction of `W`, and `|W| = G` remains: no angle is ever searched for.

use super::intermediate::Reversal;
use super::plasma::{Passage, Plasma, direction};
use super::problem::{Problem, Side, evacuated};
use super::slow::{Chart, SlowPassage, SlowWaves};
use crate::pattern::Pattern;
use crate::{Wave, WaveKind};

/// The relative effect on the contact below which a rotation is rounding error.
const IDLE_ROTATION: f64 = 1e-12;

/// The fast and the slow wave on one side.
#[derive(Clone, Copy)]
pub(super) struct Flank {
    pub(super) fast: Passage,
    /// The shock between the two, if the field is reversed within a [plane](super::planar).
    pub(super) reversal: Option<Reversal>,
    pub(super) slow: SlowPassage,
}

impl Flank {
    fn push(&self) -> f64 {
        self.fast.push + self.reversal.map_or(0.0, |turn| turn.shock.push) + self.slow.wave.push
    }

    /// The transverse field between the two waves, as an Alfvén speed.
    fn alfven_drift(&self) -> f64 {
        self.fast.behind.field / self.fast.behind.rho.sqrt()
    }

    /// This side's part of `G`.
    fn turned_drift(&self) -> f64 {
        self.alfven_drift() + self.slow.wave.drift
    }
}

/// A problem, with the coordinates in which its two sides are compared.
pub(super) struct Matching<'a> {
    pub(super) problem: &'a Problem,
    pub(super) chart: Chart,
}

impl<'a> Matching<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let [left, right] = [0, 1].map(|k| problem.sides[k].plasma);
        let typical = Plasma { p: left.p.max(right.p), field: left.field.max(right.field), ..left };
        Self { problem, chart: Chart::new(problem.medium, typical) }
    }

    /// A fast wave of this `strength` on the side with this index, then a slow wave to `station`.
    pub(super) fn flank(&self, side: usize, strength: f64, station: f64) -> Option<Flank> {
        self.complete(self.problem.sides[side].fast.passage(strength)?, station)
    }

    pub(super) fn complete(&self, fast: Passage, station: f64) -> Option<Flank> {
        Some(Flank { fast, reversal: None, slow: self.slow_waves(fast.behind).passage(station)? })
    }

    /// `flank`, with a slow fan that is made to end at `station` with the scaled `field`.
    pub(super) fn complete_backwards(
        &self,
        flank: Flank,
        station: f64,
        field: f64,
    ) -> Option<Flank> {
        let ahead = flank.reversal.map_or(flank.fast, |turn| turn.shock).behind;
        let slow = self.slow_waves(ahead).fan_from_tail(station, self.unscaled(field))?;
        Some(Flank { slow, ..flank })
    }

    pub(super) fn slow_waves(&self, ahead: Plasma) -> SlowWaves {
        SlowWaves::new(self.problem.medium, self.chart, ahead)
    }

    /// The field of which this is the [scaled](Self::end_field) value.
    pub(super) fn unscaled(&self, field: f64) -> f64 {
        field * self.chart.exponent * self.chart.field_unit
    }

    /// The field at the end of a flank, over the problem's scale. Past the switch-off shock it
    /// continues to negative values, so that it always grows with the strength of the fast wave.
    pub(super) fn end_field(&self, Flank { slow, .. }: &Flank) -> f64 {
        (slow.wave.behind.field / self.chart.field_unit - slow.shortfall) / self.chart.exponent
    }

    /// The jump in `vx` at the contact, which grows with the pressure there.
    pub(super) fn normal_mismatch(&self, flanks: &[Flank; 2]) -> f64 {
        let pushes: f64 = flanks.iter().map(Flank::push).sum();
        (self.problem.jump(1) + pushes) / self.problem.speed_scale
    }

    /// `W`. A side with no field has no part in it: its switch-on shock drifts by just the Alfvén
    /// speed that it creates.
    fn shear(&self, flanks: &[Flank; 2]) -> [f64; 2] {
        let mut shear = [2, 3].map(|k| self.problem.polarity * self.problem.jump(k));
        for (side, flank) in self.problem.sides.iter().zip(flanks) {
            let along = side.direction.unwrap_or_default();
            shear = [0, 1].map(|k| shear[k] + along[k] * (flank.alfven_drift() - flank.fast.drift));
        }
        shear
    }

    /// All the waves and states of two flanks that match.
    pub(super) fn pattern(&self, flanks: &[Flank; 2]) -> Pattern {
        let [left, right] = &self.problem.sides;
        let middle = direction(self.shear(flanks)).or(left.direction).or(right.direction);
        let middle = middle.unwrap_or([1.0, 0.0]);
        meeting([self.half(left, &flanks[0], middle), self.half(right, &flanks[1], middle)])
    }

    fn half(&self, side: &Side, flank: &Flank, middle: [f64; 2]) -> Pattern {
        let problem = self.problem;
        let outer = side.direction.unwrap_or(middle);
        // A switch-off shock travels with the rotation and undoes it, whatever the angle.
        let leverage = self.end_field(flank).max(flank.turned_drift() / problem.speed_scale);
        let turn = (middle[0] - outer[0]).hypot(middle[1] - outer[1]);
        let inner = if turn * leverage <= IDLE_ROTATION { outer } else { middle };

        let half = problem.fast_wave(side, &flank.fast, outer);
        let mut turned = half.last();
        let Plasma { rho, field, .. } = flank.fast.behind;
        for k in 0..2 {
            let slip = side.outward * problem.polarity * flank.alfven_drift();
            turned[2 + k] -= slip * (inner[k] - outer[k]);
            turned[5 + k] = field * inner[k];
        }
        let speed = turned[1] + side.outward * problem.medium.bx / rho.sqrt();
        let half = half.then(Wave::jump(WaveKind::Rotation, speed), turned);
        problem.slow_wave(side, half, &flank.slow.wave, inner)
    }
}

/// What depends on how the transverse field changes its direction.
pub(super) trait Equations {
    fn matching(&self) -> &Matching<'_>;

    /// A flank that starts with a fast wave of this `strength` on the side with this index. Its
    /// [end field](Matching::end_field) is `field` only if it ends there and at `station`, and is
    /// greater if the fast wave is too strong.
    fn aim(&self, side: usize, strength: f64, station: f64, field: f64) -> Option<Flank>;

    /// The jump in transverse velocity at the contact, which grows with the field there, and is not
    /// positive without one.
    fn transverse_mismatch(&self, flanks: &[Flank; 2]) -> f64;
}

impl Equations for Matching<'_> {
    fn matching(&self) -> &Matching<'_> {
        self
    }

    fn aim(&self, side: usize, strength: f64, station: f64, _field: f64) -> Option<Flank> {
        self.flank(side, strength, station)
    }

    /// `G − |W|`.
    fn transverse_mismatch(&self, flanks: &[Flank; 2]) -> f64 {
        let [y, z] = self.shear(flanks);
        let turned = flanks[0].turned_drift() + flanks[1].turned_drift();
        (turned - y.hypot(z)) / self.problem.speed_scale
    }
}

/// The two `halves`, with a contact or a vacuum between them.
pub(super) fn meeting(mut halves: [Pattern; 2]) -> Pattern {
    let opens_vacuum = halves.iter().any(|half| half.last()[0] == 0.0);
    if opens_vacuum {
        halves.iter_mut().for_each(|half| half.states[half.waves.len()] = evacuated(half.last()));
    }
    let [left, right] = halves;
    let contact = Wave::jump(WaveKind::Contact, left.last()[1].midpoint(right.last()[1]));
    left.join((!opens_vacuum).then_some(contact), right)
}
