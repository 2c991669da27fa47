//! Manning's friction, `∂q/∂t = −k |v| q` with `k = g n² / h^(4/3)`.
//!
//! Each sweep applies it to the discharge along its own axis, together with the forces that it balances.
//! As a split source it would let a thin sheet fall freely for the whole of a sweep.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};
use hllx_graph::Function;

use super::Sweep;
use super::cells::Cells;
use crate::additions::fraction;
use crate::block::{Row, load_run};
use crate::forces::Water;

/// Shallower water has the friction of this depth, which stops it as well and overflows nothing.
const LEAST_DEPTH: f64 = 1e-50;

/// `k`.
#[inline(always)]
pub(super) fn resistance<T: Real>(water: Water, depth: T) -> T {
    let depth = depth.max(depth.constant(LEAST_DEPTH));
    let root = depth.apply(
        #[inline(always)]
        |depth| Function::Cbrt.value(depth),
        |_| f64::NAN,
    );
    depth.constant(water.friction) / (depth * root)
}

/// The fall of the surface along the axis that balances the friction on this `velocity`.
pub(super) fn slope(water: Water, depth: f64, [along, across]: [f64; 2]) -> f64 {
    resistance(water, depth) * (along * along + across * across).sqrt() * along / water.gravity
}

/// `d = κ|v|` after an implicit Euler step that slows the `free` velocity along the axis to `u/(1 + d)`.
/// `κ` is `k` times its length.
#[inline(always)]
pub(super) fn drag<T: Real>(kappa: T, free: [T; 2]) -> T {
    let (along, across) = (kappa * free[0].abs(), kappa * free[1].abs());
    // The root of a quadratic if nothing moves across, and otherwise within a factor of √2.
    let mut drag = (along * 2.0 / ((along * 4.0 + 1.0).sqrt() + 1.0)).max(across);
    for _ in 0..3 {
        let per_drag = (drag + 1.0).recip();
        let slowed = (along * per_drag).squared();
        let speed = (slowed + across.squared()).sqrt();
        let slope = (speed + slowed * per_drag).max(kappa.constant(f64::MIN_POSITIVE));
        drag = drag - (drag - speed) * (speed / slope);
    }
    drag
}

/// Adds the friction to the `products` of `count` cells, which hold all the other forces. Both forms keep
/// a steady flow exactly, and damp any other however stiff it is.
pub(super) fn add(
    sweep: &Sweep<'_>,
    count: usize,
    water: Water,
    cells: &Cells,
    flux: &[Row],
    products: &mut [Row],
) {
    let (span, first, ratio) = (sweep.span(count), sweep.ghost_layers(), sweep.dt_over_dx);
    let (means, step, is_whole_step) =
        (&*cells.means.conserved, ratio * sweep.spacing, sweep.half_ratio().is_some());
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (mut state, mut gain) = ([zero; 3], [zero; 3]);
        for k in 0..means.len() {
            let [inflow, outflow] = load_run(zero, &flux[k], point);
            state[k] = zero.load(&means[k][point + first..]);
            gain[k] = ((outflow - inflow) + zero.load(&products[k][point..])) * -ratio;
        }
        let lead = if is_whole_step { 0.5 } else { 0.0 };
        let depth = state[0] + gain[0].max(-state[0]) * lead;
        let free = [fraction(state[1] + gain[1] * lead, depth), fraction(state[2] + gain[2] * lead, depth)];
        let kappa = resistance(water, depth) * (0.5 * step);
        let (decay, share) = if is_whole_step {
            // Exact for a constant rate of decay z, but with `1 + z + z²/2` for its exponential.
            let decay = drag(kappa, free) * 2.0;
            (decay, (decay + (decay * 0.5 + 1.0).recip()).recip())
        } else {
            // A stage is an Euler step while that is accurate, and else a Newton step to the balance.
            let decay = kappa * 2.0 * (free[0].squared() + free[1].squared()).sqrt();
            (decay, (decay * 2.0).max(zero.constant(1.0)).recip())
        };
        let lost = gain[1] - (gain[1] - decay * state[1]) * share;
        (zero.load(&products[1][point..]) + lost / ratio).store(&mut products[1][point..]);
    });
}
