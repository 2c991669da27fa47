//! Exact solutions of the two source terms. They commute, so one after the other is exact too.
//!
//! Both add to the conserved state, so that what they conserve is not rounded by a conversion.

use hllx_core::Real;

use crate::moments::{ENTRIES, apply, deviator, dot, join, scaled, split, sum, trace};

/// How far the conserved moments lie from those of the gas's Maxwellian. BGK collisions let just this decay.
#[inline(always)]
pub(crate) fn departure<T: Real>(primitive: [T; 13]) -> [T; 13] {
    let (rho, v, pressure, q) = split(primitive);
    let ((_, stress), zero) = (deviator(pressure), rho.constant(0.0));
    join(zero, [zero; 3], stress, sum(q, apply(stress, v)))
}

/// Free fall: the moments of a gas whose every particle gains the velocity `gravity × duration`.
#[inline(always)]
pub(crate) fn fall<T: Real>(conserved: [T; 13], gravity: [f64; 3], duration: f64) -> [T; 13] {
    let (rho, momentum, before, third) = split(conserved);
    let gravity = [rho.constant(gravity[0]), rho.constant(gravity[1]), rho.constant(gravity[2])];
    let gain = scaled(gravity, rho.constant(duration));
    let midway = sum(momentum, scaled(gain, rho * 0.5));
    let mut second = before;
    for (entry, (i, j)) in second.iter_mut().zip(ENTRIES) {
        *entry = *entry + (midway[i] * gain[j] + midway[j] * gain[i]);
    }
    let carried = sum(scaled(momentum, dot(gain, gain) * 0.5), scaled(gain, trace(second) * 0.5));
    let third = sum(third, sum(apply(before, gain), carried));
    join(rho, sum(momentum, scaled(gain, rho)), second, third)
}

/// The rate of [`fall`] for a unit acceleration along x. The moments that this changes are taken
/// from the fluxes, which are centred in time and have the mass that really moves.
pub(crate) fn fall_rate<T: Real>(conserved: [T; 13], flux: [T; 13]) -> [T; 13] {
    let (rho, [_, my, mz], [_, _, _, yy, _, zz], _) = split(conserved);
    let (mx, [xx, xy, xz], ..) = split(flux);
    let (zero, energy) = (rho.constant(0.0), (xx + (yy + zz)) * 0.5);
    join(zero, [rho, zero, zero], [mx * 2.0, my, mz, zero, zero, zero], [xx + energy, xy, xz])
}
