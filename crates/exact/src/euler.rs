//! The Euler equations of an ideal gas.
//!
//! The pressure equation is that of Toro, *Riemann Solvers and Numerical Methods for Fluid
//! Dynamics*, chapter 4. Its unknown here is the logarithm of the pressure, in which it is convex
//! and no iterate can be negative.

use crate::numerics::root;
use crate::pattern::{Pattern, State, padded, relative_change};
use crate::system::System;
use crate::{Error, Solution, Wave, WaveKind};

/// The relative strength below which a wave is rounding error.
pub(crate) const NOISE: f64 = 2e-14;

/// Solves the Euler equations of an ideal gas for the states `[rho, vx, p]`.
///
/// A state with `rho = 0` and `p = 0` is a vacuum, and its `vx` has no effect.
///
/// # Errors
/// [`Error::InvalidInput`] unless all is finite, `gamma` is above 1, and each state is a vacuum or
/// has positive density and pressure. [`Error::OutOfRange`] if the computation overflows.
pub fn euler(gamma: f64, left: [f64; 3], right: [f64; 3]) -> Result<Solution, Error> {
    let system = System::Euler { gamma };
    system.check_problem(&left, &right)?;
    Solution::new(system, pattern(gamma, left, right)?)
}

pub(crate) fn pattern(gamma: f64, left: [f64; 3], right: [f64; 3]) -> Result<Pattern, Error> {
    let (left, right) = (Gas::new(gamma, left, -1.0)?, Gas::new(gamma, right, 1.0)?);
    let separation = right.vx - left.vx;
    let escape = left.escape_speed() + right.escape_speed();
    if left.rho == 0.0 || right.rho == 0.0 || separation >= escape {
        return Ok(left.expand_into_vacuum().join(None, right.expand_into_vacuum()));
    }

    // The unknown is ln(p/p_left), and `offset` turns it into ln(p/p_right).
    let offset = (left.p / right.p).ln();
    let exponent = 0.5 * (gamma - 1.0) / gamma;
    let excess = right.escape_speed() * (exponent * offset).exp_m1();
    let two_fans = ((-separation - excess) / (escape + excess)).max(-1.0).ln_1p() / exponent;
    let level = if two_fans <= (-offset).min(0.0) && two_fans.is_finite() {
        two_fans
    } else {
        // At this pressure a shock in the lighter gas alone takes up the whole collision.
        let ram = 3.0 * (gamma + 1.0) * left.rho.min(right.rho) * separation.min(0.0).powi(2);
        let ceiling = ((2.0 * left.p.max(right.p) + ram) / left.p).ln();
        let mismatch = |level: f64| {
            let ([a, da], [b, db]) = (left.push(level), right.push(level + offset));
            [a + b + separation, da + db]
        };
        let guess = two_fans.max((-offset).min(0.0));
        root::convex(mismatch, guess, ceiling).ok_or(Error::OutOfRange)?
    };

    // Each side's estimate is weighted by how little an error in the pressure moves it.
    let ([a, da], [b, db]) = (left.push(level), right.push(level + offset));
    let share = if da + db > 0.0 { da / (da + db) } else { 0.5 };
    let vx = (1.0 - share) * (left.vx - a) + share * (right.vx + b);
    let p = left.p * level.exp();
    let contact = Wave::jump(WaveKind::Contact, vx);
    let waves = left.wave(level, vx, p).join(Some(contact), right.wave(level + offset, vx, p));
    let speed = left.sound + right.sound + left.vx.abs() + right.vx.abs();
    let strength = |a: &State, b: &State| {
        let thermal = relative_change(a[0], b[0]).max(relative_change(a[2], b[2]));
        thermal.max((a[1] - b[1]).abs() / speed)
    };
    Ok(waves.without_null_waves(NOISE, strength))
}

/// One initial state, and the wave that runs into it.
struct Gas {
    gamma: f64,
    rho: f64,
    vx: f64,
    p: f64,
    sound: f64,
    /// −1 on the left, +1 on the right.
    outward: f64,
}

impl Gas {
    fn new(gamma: f64, [rho, vx, p]: [f64; 3], outward: f64) -> Result<Self, Error> {
        let sound = if rho == 0.0 { 0.0 } else { (gamma * p / rho).sqrt() };
        let gas = Self { gamma, rho, vx, p, sound, outward };
        if rho == 0.0 || sound.is_normal() { Ok(gas) } else { Err(Error::OutOfRange) }
    }

    fn start(&self) -> Pattern {
        Pattern::new(padded(&[self.rho, self.vx, self.p]))
    }

    fn escape_speed(&self) -> f64 {
        2.0 * self.sound / (self.gamma - 1.0)
    }

    /// The outward velocity gained in a wave that multiplies the pressure by `exp(level)`, and its
    /// derivative by `level`.
    fn push(&self, level: f64) -> [f64; 2] {
        let gamma = self.gamma;
        let unit = self.sound / gamma;
        if level <= 0.0 {
            let change = (0.5 * (gamma - 1.0) / gamma * level).exp_m1();
            [self.escape_speed() * change, unit * (1.0 + change)]
        } else {
            let rise = level.exp_m1();
            let mach_squared = self.mach_squared(rise);
            let per_rise = unit / mach_squared.sqrt();
            [per_rise * rise, per_rise * (1.0 + rise) * (0.5 + 0.5 / mach_squared)]
        }
    }

    /// Of a shock that multiplies the pressure by `1 + rise`.
    fn mach_squared(&self, rise: f64) -> f64 {
        1.0 + 0.5 * (self.gamma + 1.0) / self.gamma * rise
    }

    fn wave(&self, level: f64, vx: f64, p: f64) -> Pattern {
        let gamma = self.gamma;
        let (wave, compression) = if level > 0.0 {
            let rise = level.exp_m1();
            let speed = self.vx + self.outward * self.sound * self.mach_squared(rise).sqrt();
            let compression = 1.0 + rise / (gamma + 0.5 * (gamma - 1.0) * rise);
            (Wave::jump(WaveKind::Shock, speed), compression)
        } else {
            let sound = self.sound * (0.5 * (gamma - 1.0) / gamma * level).exp();
            (self.fan(vx + self.outward * sound), (level / gamma).exp())
        };
        self.start().then(wave, padded(&[self.rho * compression, vx, p]))
    }

    fn fan(&self, tail_speed: f64) -> Wave {
        Wave::spanning(WaveKind::Rarefaction, self.vx + self.outward * self.sound, tail_speed)
    }

    fn expand_into_vacuum(&self) -> Pattern {
        if self.rho == 0.0 {
            return self.start();
        }
        self.start().then(self.fan(self.vx - self.outward * self.escape_speed()), [0.0; 7])
    }
}
