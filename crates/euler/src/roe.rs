//! Roe's solver.
//!
//! P. L. Roe, J. Comput. Phys. 43 (1981), with the entropy fix of A. Harten and J. M. Hyman,
//! J. Comput. Phys. 50 (1983). It takes two divisions and two square roots.

use hllx_core::{Real, Side};

use crate::vectors::dot;

#[inline(always)]
pub(crate) fn flux<T: Real, const N: usize>(
    gamma: f64,
    left: &Side<T, N>,
    right: &Side<T, N>,
) -> [T; N] {
    let (l, r) = (&left.primitive, &right.primitive);

    // Roe's weights, √ρ/(√ρ_L + √ρ_R), written with the one root √(ρ_L ρ_R).
    let rho = (l[0] * r[0]).sqrt();
    let per_total = ((l[0] + r[0]) + rho * 2.0).recip();
    let (weight_l, weight_r) = ((l[0] + rho) * per_total, (r[0] + rho) * per_total);
    let (mut mean, mut jump) = (*l, *l);
    for k in 0..N {
        mean[k] = l[k] * weight_l + r[k] * weight_r;
        jump[k] = r[k] - l[k];
    }

    // ρc² as a sum of positive terms: enthalpy less kinetic energy would cancel at high Mach numbers.
    let stiffness = (l[N - 1] * weight_r + r[N - 1] * weight_l) * gamma
        + rho * (weight_l * weight_r) * dot(&jump, &jump) * (0.5 * (gamma - 1.0));
    let impedance = (rho * stiffness).sqrt();
    let per_impedance = impedance.recip();
    let sound = stiffness * per_impedance;
    let per_sound_squared = (rho * per_impedance).squared();

    // The density jump across each wave, times the magnitude of its speed.
    let (vx, drift) = (mean[1], mean[1].abs());
    let (push, half) = (impedance * jump[1], per_sound_squared * 0.5);
    let leftward =
        (jump[N - 1] - push) * half * fixed_abs(left.speeds.min, vx - sound, right.speeds.min);
    let rightward =
        (jump[N - 1] + push) * half * fixed_abs(left.speeds.max, vx + sound, right.speeds.max);
    let entropy = (jump[0] - jump[N - 1] * per_sound_squared) * drift;

    // |A|ΔU: first what the waves do at the mean velocity, then the mass that moves with it.
    let acoustic = leftward + rightward;
    let mass = acoustic + entropy;
    let mut dissipation = [mass; N];
    dissipation[1] = (rightward - leftward) * sound;
    for k in 2..N - 1 {
        dissipation[k] = jump[k] * (rho * drift);
    }
    dissipation[N - 1] = acoustic * sound.squared() * (1.0 / (gamma - 1.0))
        + dot(&mean, &dissipation)
        + mass * dot(&mean, &mean) * 0.5;
    for k in 1..N - 1 {
        dissipation[k] = dissipation[k] + mass * mean[k];
    }

    let mut flux = dissipation;
    for k in 0..N {
        flux[k] = ((left.flux[k] + right.flux[k]) - dissipation[k]) * 0.5;
    }
    flux
}

/// The magnitude of a wave's speed, raised to the spread of its characteristics where they diverge.
/// That opens a transonic rarefaction and leaves a shock alone.
#[inline(always)]
fn fixed_abs<T: Real>(left: T, mean: T, right: T) -> T {
    mean.abs().max((mean - left).max(right - mean))
}
