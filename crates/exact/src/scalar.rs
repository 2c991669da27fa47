//! The two scalar laws.

use crate::pattern::{Pattern, padded};
use crate::system::System;
use crate::{Error, Solution, Wave, WaveKind};

/// Solves `∂u/∂t + speed ∂u/∂x = 0`.
///
/// # Errors
/// If an argument is not finite.
pub fn advection(speed: f64, left: f64, right: f64) -> Result<Solution, Error> {
    single_wave(System::Advection { speed }, Wave::jump(WaveKind::Contact, speed), left, right)
}

/// Solves Burgers' equation, `∂u/∂t + ∂(u²/2)/∂x = 0`.
///
/// # Errors
/// If an argument is not finite.
pub fn burgers(left: f64, right: f64) -> Result<Solution, Error> {
    let wave = if left > right {
        Wave::jump(WaveKind::Shock, left.midpoint(right))
    } else {
        Wave::spanning(WaveKind::Rarefaction, left, right)
    };
    single_wave(System::Burgers, wave, left, right)
}

fn single_wave(system: System, wave: Wave, left: f64, right: f64) -> Result<Solution, Error> {
    system.check_problem(&[left], &[right])?;
    let mut pattern = Pattern::new(padded(&[left]));
    if left != right {
        pattern = pattern.then(wave, padded(&[right]));
    }
    Solution::new(system, pattern)
}
