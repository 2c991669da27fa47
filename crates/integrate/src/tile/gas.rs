//! The [forces](crate::forces) on a gas.
//!
//! With `a` the area of a face over the mean area of its cell, the cell loses `Δ(aF)`, and its curved
//! walls push it with `p Δa`. A gas at rest has `F = p`, and so stays at rest.

use hllx_core::lanes::Lanes;
use hllx_core::sweep::{Fluid, Gravity};
use hllx_core::{Real, with_lanes};

use super::Sweep;
use super::caution::{Ramp, is_zero};
use super::cells::Cells;
use crate::block::{Row, Span, fixed, load, load_run};
use crate::forces::{Gas, Medium};
use crate::system::Direction;

/// Gas that falls onto an axis meets itself, but no face there has the area to stop it. So the first cell
/// adds this share of its `ρu²` to the pressure. Without it Noh's implosion leaves a cold lump of twice the
/// true density.
const RAM: f64 = 0.5;

/// A stream is cold if both the rise of the potential in a cell and `v²` are so many times `p/ρ`.
const STEEP: Ramp = Ramp(0.25, 0.5);
const HYPERSONIC: Ramp = Ramp(9.0, 18.0);

/// Adds to the `steady` change across each cell the one that balances the potential, and to `push` the
/// products in `primitive` variables.
pub(super) fn respond(
    span: Span,
    gas: Gas,
    primitive: &[Row],
    cells: &Cells,
    [steady, push]: [&mut [Row]; 2],
) {
    let unit = Gravity { in_product: -1.0, ..Gravity::default() };
    let (areas, rises, pressure) = (fixed::<2>(&cells.areas), fixed::<2>(&cells.rises), gas.energy);
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (rho, p) = (zero.load(&primitive[0][point..]), zero.load(&primitive[pressure][point..]));
        let (areas, rises) = (load(zero, areas, point), load(zero, rises, point));
        let (rise, spread) = (rises[0] + rises[1], zero.load(&primitive[1][point..]) * (areas[1] - areas[0]));
        let [d_rho, d_p] = unit.adiabatic_step([rho, p], 1, gas.gamma, rise);
        add(d_rho, &mut steady[0], point);
        add(d_p, &mut steady[pressure], point);
        add(rho * spread, &mut push[0], point);
        add(rise, &mut push[1], point);
        add(p * gas.gamma * spread, &mut push[pressure], point);
    });
}

/// Adds the pull of the potential to the `products` of `count` cells. Its work is what the mass that
/// crosses each face gains, so that energy plus potential energy is conserved.
pub(super) fn add_weight(
    sweep: &Sweep<'_>,
    count: usize,
    gas: Gas,
    cells: &Cells,
    flux: &[Row],
    products: &mut [Row],
) {
    let (span, first, ratio) = (sweep.span(count), sweep.ghost_layers(), sweep.dt_over_dx);
    let (areas, rises, means) =
        (fixed::<2>(&cells.areas), fixed::<2>(&cells.rises), &*cells.means.conserved);
    let half_ratio = sweep.half_ratio().unwrap_or(0.0);
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (areas, rises) = (load(zero, areas, point + first), load(zero, rises, point + first));
        let [inflow, outflow] = load_run(zero, &flux[0], point);
        let (inflow, outflow, rho) = (inflow * areas[0], outflow * areas[1], zero.load(&means[0][point + first..]));
        let weight = (rho - (outflow - inflow) * half_ratio) * (rises[0] + rises[1]);
        let work = if gas.keeps_heat {
            let [lower, upper] = load_run(zero, &flux[1], point);
            let loss = (upper - lower) + zero.load(&products[1][point..]) + weight * 0.5;
            weight * (zero.load(&means[1][point + first..]) - loss * ratio) / (rho - (outflow - inflow) * ratio)
        } else {
            inflow * rises[0] + outflow * rises[1]
        };
        add(weight, &mut products[1], point);
        add(work, &mut products[gas.energy], point);
    });
}

/// Where a stream is cold, changes the work of gravity in the `products` into that on the cell's own momentum.
///
/// The work on the mass that crosses the faces includes the mass that the scheme itself spreads. The heat pays
/// for that, and in a cold disc it is too little: rings grow, and finer cells do not help.
pub(super) fn spare_heat(
    sweep: &Sweep<'_>,
    count: usize,
    cells: &Cells,
    flux: &[Row],
    products: &mut [Row],
) {
    let Direction { products: own, forces, .. } = sweep.direction();
    let Some(Fluid::Gas { energy, gamma, gravity, .. }) = sweep.passes().fluid() else { return };
    let has_rises = forces.is_some_and(|forces| {
        forces.lifts() && matches!(forces.on, Medium::Gas(gas) if !gas.keeps_heat)
    });
    if !(has_rises || own.of_position) {
        return;
    }
    let uniform = if own.of_position { -0.5 * gravity.in_product * sweep.spacing } else { 0.0 };
    let (span, first, means) = (sweep.span(count), sweep.ghost_layers(), &*cells.means.conserved);
    let half_ratio = sweep.half_ratio().unwrap_or(0.0);
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (mut areas, mut rises) = ([zero + 1.0; 2], [zero; 2]);
        if has_rises {
            (areas, rises) = (load(zero, fixed(&cells.areas), point + first), load(zero, fixed(&cells.rises), point + first));
        }
        let (rises, rho, mut squares) = ([rises[0] + uniform, rises[1] + uniform], zero.load(&means[0][point + first..]), zero);
        for row in means[1..energy].iter().rev() {
            squares = squares + zero.load(&row[point + first..]).squared();
        }
        let (motion, rise) = (squares / rho, rises[0] + rises[1]);
        let per_pressure = ((zero.load(&means[energy][point + first..]) - motion * 0.5) * (gamma - 1.0)).recip();
        let share = STEEP.at(rho * rise.abs() * per_pressure) * HYPERSONIC.at(motion * per_pressure);
        if is_zero(share) {
            continue;
        }
        let ([inflow, outflow], [lower, upper]) = (load_run(zero, &flux[0], point), load_run(zero, &flux[1], point));
        let loss = (upper - lower) + zero.load(&products[1][point..]);
        let on_momentum = (zero.load(&means[1][point + first..]) - loss * half_ratio) * rise;
        let on_faces = inflow * areas[0] * rises[0] + outflow * areas[1] * rises[1];
        let work = zero.load(&products[energy][point..]);
        Real::select(share.greater(zero), work + (on_momentum - on_faces) * share, work).store(&mut products[energy][point..]);
    });
}

/// Adds the push of the curved walls to the `products`, which hold the rest of `Δ(aF)`.
///
/// Its pressure is that of the cell when half the fluxes have acted. By an eigenvalue analysis the mean of
/// the two edges would be unstable beside an axis, from a Courant number of about 0.8.
pub(super) fn add_wall_pressure(
    sweep: &Sweep<'_>,
    count: usize,
    gas: Gas,
    (cells, flux): (&Cells, &[Row]),
    products: &mut [Row],
    work: &mut [Row],
) {
    let (span, first, areas) = (sweep.span(count), sweep.ghost_layers(), fixed::<2>(&cells.areas));
    let (states, primitive) = work[..2 * flux.len()].split_at_mut(flux.len());
    let half_ratio = sweep.half_ratio().unwrap_or(0.0);
    for (state, mean) in states.iter_mut().zip(&*cells.means.conserved) {
        state[..count].copy_from_slice(&mean[first..][..count]);
    }
    sweep.passes().to_primitive(span, states, primitive, None);
    with_lanes!(span.width, zero => for point in span.vectors(zero) {
        let areas = load(zero, areas, point + first);
        for k in 0..states.len() {
            let [inflow, outflow] = load_run(zero, &flux[k], point);
            add(((outflow - inflow) + zero.load(&products[k][point..])) * -half_ratio, &mut states[k], point);
        }
        add(zero.load(&primitive[gas.energy][point..]) * (areas[1] - areas[0]) * half_ratio, &mut states[1], point);
    });
    sweep.passes().to_primitive(span, states, primitive, None);
    with_lanes!(span.width, zero => for point in span.vectors(zero) {
        // A cell that this takes to a negative pressure fails in the update, if it fails at all.
        let (areas, pressure) = (load(zero, areas, point + first), zero.load(&primitive[gas.energy][point..]));
        let inward = Real::select(areas[0].greater(zero), zero, zero.load(&primitive[1][point..]).min(zero));
        let ram = zero.load(&primitive[0][point..]) * inward.squared() * RAM;
        add((pressure.max(zero) + ram) * (areas[0] - areas[1]), &mut products[1], point);
    });
}

#[inline(always)]
fn add<T: Lanes>(term: T, row: &mut Row, point: usize) {
    (term.load(&row[point..]) + term).store(&mut row[point..]);
}
