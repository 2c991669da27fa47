//! The shallow-water equations on a flat bed.

use crate::euler::NOISE;
use crate::numerics::root;
use crate::pattern::{Pattern, State, padded, relative_change};
use crate::system::System;
use crate::{Error, Solution, Wave, WaveKind};

/// Solves the shallow-water equations for the states `[h, vx]`.
///
/// A state with `h = 0` is a dry bed, and its `vx` has no effect.
///
/// # Errors
/// [`Error::InvalidInput`] unless all is finite, `gravity` is positive and no depth is negative.
/// [`Error::OutOfRange`] if the computation overflows.
pub fn shallow_water(gravity: f64, left: [f64; 2], right: [f64; 2]) -> Result<Solution, Error> {
    let system = System::ShallowWater { gravity };
    system.check_problem(&left, &right)?;
    let (left, right) = (Water::new(gravity, left, -1.0)?, Water::new(gravity, right, 1.0)?);
    let separation = right.vx - left.vx;
    let escape = 2.0 * (left.celerity + right.celerity);
    if left.h == 0.0 || right.h == 0.0 || separation >= escape {
        return Solution::new(system, left.run_dry().join(None, right.run_dry()));
    }

    // The unknown is ln(h/h_left), and `offset` turns it into ln(h/h_right).
    let offset = left.h.ln() - right.h.ln();
    // A bore gains more velocity than the formula for a fan, so this depth is an upper bound.
    let two_fans = 2.0 * ((escape - separation) / (4.0 * left.celerity)).ln();
    let level = if two_fans <= (-offset).min(0.0) {
        two_fans
    } else {
        let mismatch = |level: f64| {
            let ([a, da], [b, db]) = (left.push(level), right.push(level + offset));
            [a + b + separation, da + db]
        };
        root::convex(mismatch, two_fans, two_fans).ok_or(Error::OutOfRange)?
    };

    // Each side's estimate is weighted by how little an error in the depth moves it.
    let ([a, da], [b, db]) = (left.push(level), right.push(level + offset));
    let vx = (db * (left.vx - a) + da * (right.vx + b)) / (da + db);
    let middle = padded(&[left.h * level.exp(), vx]);
    let strength = |a: &State, b: &State| {
        relative_change(a[0], b[0]).max((a[1] - b[1]).abs() / (escape + a[1].abs()))
    };
    let waves = left.wave(level, middle).join(None, right.wave(level + offset, middle));
    Solution::new(system, waves.without_null_waves(NOISE, strength))
}

/// One initial state, and the wave that runs into it.
struct Water {
    h: f64,
    vx: f64,
    /// `√(gh)`.
    celerity: f64,
    /// −1 on the left, +1 on the right.
    outward: f64,
}

impl Water {
    fn new(gravity: f64, [h, vx]: [f64; 2], outward: f64) -> Result<Self, Error> {
        let water = Self { h, vx, celerity: (gravity * h).sqrt(), outward };
        if h == 0.0 || water.celerity.is_normal() { Ok(water) } else { Err(Error::OutOfRange) }
    }

    fn start(&self) -> Pattern {
        Pattern::new(padded(&[self.h, self.vx]))
    }

    /// The outward velocity gained in a wave that multiplies the depth by `exp(level)`, and its
    /// derivative by `level`.
    fn push(&self, level: f64) -> [f64; 2] {
        if level <= 0.0 {
            [2.0 * self.celerity * (0.5 * level).exp_m1(), self.celerity * (0.5 * level).exp()]
        } else {
            let (rise, ratio) = (level.exp_m1(), level.exp());
            let per_rise = self.celerity * (0.5 + 0.5 / ratio).sqrt();
            [per_rise * rise, per_rise * (ratio - 0.5 * rise / (1.0 + ratio))]
        }
    }

    fn wave(&self, level: f64, behind: State) -> Pattern {
        let celerity = self.celerity * (0.5 * level).exp();
        let wave = if level > 0.0 {
            let relative = celerity * (0.5 + 0.5 * level.exp()).sqrt();
            Wave::jump(WaveKind::Shock, self.vx + self.outward * relative)
        } else {
            self.fan(behind[1] + self.outward * celerity)
        };
        self.start().then(wave, behind)
    }

    fn fan(&self, tail_speed: f64) -> Wave {
        Wave::spanning(WaveKind::Rarefaction, self.vx + self.outward * self.celerity, tail_speed)
    }

    fn run_dry(&self) -> Pattern {
        if self.h == 0.0 {
            return self.start();
        }
        self.start().then(self.fan(self.vx - self.outward * 2.0 * self.celerity), [0.0; 7])
    }
}
