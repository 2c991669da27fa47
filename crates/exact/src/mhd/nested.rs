//! The sure search: three nested equations in one unknown each, every one with a bracket.
//!
//! From the inside out: the strength of each fast wave makes its flank end at a given pressure and
//! field; the pressure makes `vx` continuous; the field makes the transverse velocity continuous.

use super::matching::{Flank, Matching};
use crate::numerics::root::{self, Tolerance};

/// The number of flanks after which the search gives up.
const BUDGET: u32 = 100_000;

/// Each equation stops above the rounding error that the one inside it leaves.
const STRENGTH: Tolerance = Tolerance { x: 1e-17, value: 1e-15 };
const LEVEL: Tolerance = Tolerance { x: 1e-17, value: 2e-15 };
const FIELD: Tolerance = Tolerance { x: 1e-16, value: 1e-14 };

pub(super) fn search(matching: &Matching) -> Option<[Flank; 2]> {
    let mut search = Search { matching, strengths: [0.0; 2], level: 1.0, budget: BUDGET };
    let mismatch = |field| {
        search.balanced(field).map_or(f64::NAN, |flanks| matching.transverse_mismatch(&flanks))
    };
    let field = root::increasing(mismatch, 0.5, 0.5, 0.0, FIELD)?.x;
    search.balanced(field)
}

/// The latest roots, from which the next searches start.
struct Search<'a> {
    matching: &'a Matching<'a>,
    strengths: [f64; 2],
    level: f64,
    budget: u32,
}

impl Search<'_> {
    /// The flanks that end with this scaled `field`, and with the same pressure and `vx`.
    fn balanced(&mut self, field: f64) -> Option<[Flank; 2]> {
        let (matching, guess) = (self.matching, self.level);
        let step = 0.2 * matching.chart.exponent * (1.0 + guess.abs());
        let mismatch = |level| {
            self.flanks(level, field).map_or(f64::NAN, |flanks| matching.normal_mismatch(&flanks))
        };
        self.level = root::increasing(mismatch, guess, step, f64::NEG_INFINITY, LEVEL)?.x;
        self.flanks(self.level, field)
    }

    fn flanks(&mut self, level: f64, field: f64) -> Option<[Flank; 2]> {
        let station = level - field * self.matching.chart.exponent;
        Some([self.flank(0, station, field)?, self.flank(1, station, field)?])
    }

    fn flank(&mut self, side: usize, station: f64, field: f64) -> Option<Flank> {
        let (matching, guess) = (self.matching, self.strengths[side]);
        let mut flank_at = |strength| {
            self.budget = self.budget.checked_sub(1)?;
            matching.flank(side, strength, station)
        };
        let excess =
            |strength| flank_at(strength).map_or(f64::NAN, |end| matching.end_field(&end) - field);
        let floor = matching.problem.sides[side].fast.weakest;
        let root = root::increasing(excess, guess, 0.05 * (1.0 + guess.abs()), floor, STRENGTH)?;
        let mut flank = flank_at(root.x)?;
        // Where the three wave speeds coincide, the field at the end goes with the square root of
        // the pressure between the waves, and neighbouring strengths differ by 1e-8 in it. The
        // waves are linear in so small a field, so interpolation recovers the lost digits.
        if let Some((other, weight)) = root.across {
            flank = flank.blend(flank_at(other)?, weight);
        }
        self.strengths[side] = root.x;
        Some(flank)
    }
}
