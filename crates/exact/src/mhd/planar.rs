//! Coplanar data, solved within their plane.
//!
//! With no rotation to reverse the field, an intermediate shock does. The plane has only the fast
//! and the slow family, and each is non-convex where the field vanishes. So the shock belongs to
//! one family or the other, and where it would become sonic a fan of that family is attached: the
//! compound wave of Brio and Wu (J. Comput. Phys. 75, 1988).
//!
//! One rule gives every pattern. Behind the fast wave comes the fastest intermediate shock that
//! does not overtake it, and then a slow wave. If that would be a shock that overtakes the
//! intermediate one, a single slower shock replaces both.

use super::intermediate::{IntermediateShocks, Pace, Reversal};
use super::matching::{Equations, Flank, Matching, meeting};
use super::plasma::Passage;
use super::problem::Side;
use super::slow::SlowPassage;
use crate::WaveKind;
use crate::pattern::Pattern;

/// A coplanar problem.
pub(super) struct Planar<'a> {
    pub(super) matching: Matching<'a>,
    /// The direction of the transverse field at the contact.
    pub(super) middle: [f64; 2],
}

impl Planar<'_> {
    fn along_middle(&self, [y, z]: [f64; 2]) -> f64 {
        y * self.middle[0] + z * self.middle[1]
    }

    fn reverses(&self, side: &Side) -> bool {
        side.direction.is_some_and(|direction| self.along_middle(direction) < 0.0)
    }

    /// `ρu²/Bx² − 1` for the flow through the trailing edge of a `fast` wave.
    fn trailing_excess(&self, side: &Side, fast: &Passage) -> f64 {
        let medium = self.matching.problem.medium;
        if fast.is_shock {
            // From the jump conditions, since the difference is lost behind a switch-on shock.
            side.plasma.field * fast.push / (medium.bx * fast.drift)
        } else {
            let mode = medium.fast_mode(fast.behind.p, fast.behind.field);
            mode.compressibility * mode.modulus / medium.bx.powi(2)
        }
    }

    /// All the waves and states of two flanks that match.
    pub(super) fn pattern(&self, flanks: &[Flank; 2]) -> Pattern {
        meeting([0, 1].map(|k| self.half(&self.matching.problem.sides[k], &flanks[k])))
    }

    fn half(&self, side: &Side, flank: &Flank) -> Pattern {
        let problem = self.matching.problem;
        let outer = side.direction.unwrap_or(self.middle);
        let inner = if self.reverses(side) { outer.map(|component| -component) } else { outer };
        let mut half = problem.fast_wave(side, &flank.fast, outer);
        let Some(Reversal { shock, pace }) = flank.reversal else {
            return problem.slow_wave(side, half, &flank.slow.wave, inner);
        };

        let shock = Passage { drift: -shock.drift, ..shock };
        half = problem.extend(side, half, WaveKind::IntermediateShock, &shock, inner);
        if pace == Pace::Own {
            return half;
        }
        half = problem.slow_wave(side, half, &flank.slow.wave, inner);
        // The parts of a compound wave share an edge to the last bit.
        let (front, speed) = (usize::from(side.outward > 0.0), half.waves[1].speeds[0]);
        match pace {
            Pace::FastWave if flank.fast.is_shock => {
                half.waves.remove(0);
                half.states.remove(1);
            }
            Pace::FastWave => half.waves[0].speeds[1 - front] = speed,
            _ if flank.slow.wave.is_shock => {}
            _ => half.waves[2].speeds[front] = speed,
        }
        half
    }
}

impl Equations for Planar<'_> {
    fn matching(&self) -> &Matching<'_> {
        &self.matching
    }

    fn aim(&self, side: usize, strength: f64, station: f64, field: f64) -> Option<Flank> {
        let (matching, side) = (&self.matching, &self.matching.problem.sides[side]);
        let fast = side.fast.passage(strength)?;
        if !self.reverses(side) || fast.behind.field == 0.0 {
            return matching.complete(fast, station);
        }
        let shocks = IntermediateShocks::new(matching.problem.medium, fast.behind)?;
        let limit = self.trailing_excess(side, &fast);
        // The station may rise and then fall along the shocks that stand alone, but their field
        // grows steadily. So they are aimed at the field, and miss the station instead.
        if let Some(alone) = shocks.leaving(matching.unscaled(field), limit) {
            let behind = alone.shock.behind;
            let wave = Passage { is_shock: true, behind, push: 0.0, drift: 0.0, edges: [0.0; 2] };
            let slow = SlowPassage { wave, shortfall: station - matching.chart.station(behind) };
            return Some(Flank { fast, reversal: Some(alone), slow });
        }
        let reversal = shocks.fastest(limit)?;
        let slow = matching.slow_waves(reversal.shock.behind).passage(station)?;
        Some(Flank { fast, reversal: Some(reversal), slow })
    }

    fn transverse_mismatch(&self, flanks: &[Flank; 2]) -> f64 {
        let problem = self.matching.problem;
        let drift = |(side, flank): (&Side, &Flank)| {
            let outer = flank.fast.drift + flank.reversal.map_or(0.0, |turn| turn.shock.drift);
            flank.slow.wave.drift + if self.reverses(side) { -outer } else { outer }
        };
        let drifts: f64 = problem.sides.iter().zip(flanks).map(drift).sum();
        let shear = problem.polarity * self.along_middle([problem.jump(2), problem.jump(3)]);
        (drifts - shear) / problem.speed_scale
    }
}
