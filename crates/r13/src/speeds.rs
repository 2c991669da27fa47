//! The bound on the wave speeds. The crate's documentation derives it.

use hllx_core::{Real, Speeds};

use crate::moments::{split, trace};

// The weights of `p` and `pxx` in the stiffness `K`, and the slope in `qx/K`. The tangents at
// equilibrium are 1.249, 3.290 and 2.248.
const MEAN_PRESSURE: f64 = 1.26;
const NORMAL_PRESSURE: f64 = 3.3;
const NORMAL_HEAT: f64 = 2.25;

// The weights of the transverse components in `c²`.
const SHEAR: f64 = 2.0;
const TRANSVERSE_HEAT: f64 = 2.0;

// The floor under the speed against the heat flux, as weights of `c` and `|qx|/K`.
const FLOOR: f64 = 0.8;
const FLOOR_HEAT: f64 = 0.5;

#[inline(always)]
pub(crate) fn bound<T: Real>(primitive: [T; 13]) -> Speeds<T> {
    let (rho, [vx, ..], pressure, [qx, qy, qz]) = split(primitive);
    let [pxx, pxy, pxz, ..] = pressure;
    let stiffness = trace(pressure) * (MEAN_PRESSURE / 3.0) + pxx * NORMAL_PRESSURE;
    let compliance = stiffness.recip();
    let shear = (pxy * pxy + pxz * pxz) * compliance * SHEAR;
    let heat = ((qy * compliance).squared() + (qz * compliance).squared()) * TRANSVERSE_HEAT;
    let sound = ((stiffness + shear) * rho.recip() + heat).sqrt();

    let drift = qx * compliance;
    let (push, floor, lift) = (drift * NORMAL_HEAT, sound * FLOOR, drift * FLOOR_HEAT);
    Speeds {
        min: vx - (sound - push).max(floor + lift),
        max: vx + (sound + push).max(floor - lift),
    }
}
