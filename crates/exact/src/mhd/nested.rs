//! The sure search: three nested equations in one unknown each, every one with a bracket.
//!
//! From the inside out: the strength of each fast wave makes its flank end at a given pressure and
//! field; the pressure makes `vx` continuous; the field makes the transverse velocity continuous.

use super::matching::{Equations, Flank};
use crate::numerics::root::{self, Tolerance};

/// The number of flanks after which the search gives up.
const BUDGET: u32 = 100_000;

/// Each equation stops above the rounding error that the one inside it leaves.
const STRENGTH: Tolerance = Tolerance { x: 1e-17, value: 1e-15 };
const PRESSURE: Tolerance = Tolerance { x: 1e-16, value: 2e-15 };
const FIELD: Tolerance = Tolerance { x: 1e-16, value: 1e-14 };

pub(super) fn search(equations: &dyn Equations) -> Option<[Flank; 2]> {
    let mut search = Search { equations, strengths: [0.0; 2], pressure: 0.0, budget: BUDGET };
    let mismatch = |field| {
        search.balanced(field).map_or(f64::NAN, |flanks| equations.transverse_mismatch(&flanks))
    };
    let field = root::increasing(mismatch, 0.5, 0.5, 0.0, FIELD)?;
    search.balanced(field)
}

/// The latest roots, from which the next searches start.
struct Search<'a> {
    equations: &'a dyn Equations,
    strengths: [f64; 2],
    pressure: f64,
    budget: u32,
}

impl Search<'_> {
    /// The flanks that end with this scaled `field`, and with the same pressure and `vx`.
    fn balanced(&mut self, field: f64) -> Option<[Flank; 2]> {
        let (matching, guess) = (self.equations.matching(), self.pressure);
        let step = 0.2 * (1.0 + guess.abs());
        let mismatch = |pressure| {
            self.flanks(pressure, field)
                .map_or(f64::NAN, |flanks| matching.normal_mismatch(&flanks))
        };
        self.pressure = root::increasing(mismatch, guess, step, f64::NEG_INFINITY, PRESSURE)?;
        self.flanks(self.pressure, field)
    }

    /// Above the chart's unit, `pressure` is the relative excess over it, so that a long step cannot
    /// overflow. Below, it is linear in the level, so that it reaches beyond the vacuum.
    fn flanks(&mut self, pressure: f64, field: f64) -> Option<[Flank; 2]> {
        let exponent = self.equations.matching().chart.exponent;
        let level = if pressure > 0.0 {
            (1.0 + pressure).powf(exponent)
        } else {
            1.0 + exponent * pressure
        };
        let station = level - field * exponent;
        Some([self.flank(0, station, field)?, self.flank(1, station, field)?])
    }

    fn flank(&mut self, side: usize, station: f64, field: f64) -> Option<Flank> {
        let (equations, guess) = (self.equations, self.strengths[side]);
        let matching = equations.matching();
        let mut flank_at = |strength| {
            self.budget = self.budget.checked_sub(1)?;
            equations.aim(side, strength, station, field)
        };
        let excess =
            |strength| flank_at(strength).map_or(f64::NAN, |end| matching.end_field(&end) - field);
        let floor = matching.problem.sides[side].fast.weakest;
        let step = 0.05 * (1.0 + guess.abs());
        let strength = root::increasing(excess, guess, step, floor, STRENGTH)?;
        let flank = flank_at(strength)?;
        self.strengths[side] = strength;
        // Slow fans diverge from the point where all three wave speeds coincide: the field at the
        // end goes with the power 1 − 1/γ of the distance from it, so no double may give the field
        // wanted. From the other end they converge.
        let missed = (matching.end_field(&flank) - field).abs() > FIELD.value;
        if missed && !flank.slow.wave.is_shock {
            return matching.complete_backwards(flank, station, field);
        }
        Some(flank)
    }
}
