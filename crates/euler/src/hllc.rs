//! HLLC: HLL with the contact restored.
//!
//! E. F. Toro, M. Spruce and W. Speares, Shock Waves 4 (1994), with the contact speed of P. Batten
//! et al., SIAM J. Sci. Comput. 18 (1997). It takes two divisions.

use hllx_core::{Real, Side};

#[inline(always)]
pub(crate) fn flux<T: Real, const N: usize>(left: &Side<T, N>, right: &Side<T, N>) -> [T; N] {
    let (l, r) = (&left.primitive, &right.primitive);
    let zero = l[0].constant(0.0);

    // Bounds taken over both states keep the contact strictly between the outer waves.
    let outer = left.speeds.union(right.speeds);
    let (inflow_l, inflow_r) = (l[0] * (l[1] - outer.min), r[0] * (outer.max - r[1]));
    let per_inflow = (inflow_l + inflow_r).recip();
    let contact = ((inflow_l * l[1] + inflow_r * r[1]) + (l[N - 1] - r[N - 1])) * per_inflow;
    let pressure = ((inflow_r * l[N - 1] + inflow_l * r[N - 1])
        + (inflow_l * inflow_r) * (l[1] - r[1]))
        * per_inflow;

    let (all_rightward, all_leftward) = (outer.min.at_least(zero), outer.max.at_most(zero));
    let from_left = all_rightward | (contact.at_least(zero) & !all_leftward);
    let wave = T::select(from_left, outer.min, outer.max);
    let energy = T::select(from_left, left.conserved[N - 1], right.conserved[N - 1]);
    let mut upwind = *l;
    for k in 0..N {
        upwind[k] = T::select(from_left, l[k], r[k]);
    }

    // The flux of the star state itself, rather than F + S ΔU: all but the pressure is a multiple of
    // the contact's speed, so nothing crosses a contact at rest, whichever side is taken.
    let (relative, carried) = (wave - upwind[1], contact / (wave - contact));
    let mass = upwind[0] * relative * carried;
    let work = pressure * contact;
    let mut flux = [mass; N];
    flux[1] = mass * contact + pressure;
    for k in 2..N - 1 {
        flux[k] = mass * upwind[k];
    }
    flux[N - 1] = (energy * relative + (work - upwind[N - 1] * upwind[1])) * carried + work;

    for (k, star) in flux.iter_mut().enumerate() {
        let supersonic = T::select(from_left, left.flux[k], right.flux[k]);
        *star = T::select(all_rightward | all_leftward, supersonic, *star);
    }
    flux
}
