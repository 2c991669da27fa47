//! Water over a bed that may fall dry, by hydrostatic reconstruction (Audusse, Bouchut, Bristeau, Klein
//! and Perthame 2004).
//!
//! The depth and the surface each have a shape, and the bed is their difference. At a face only the water
//! above the higher of the two beds is *open* to the Riemann solver.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use super::Sweep;
use super::caution::{Ramp, is_zero};
use super::cells::Cells;
use super::friction;
use super::slopes::minmod;
use crate::additions::fraction;
use crate::block::{Block, Row, Sides, Span, fixed, fixed_mut, load, load_run, load_shape, store};
use crate::forces::Water;
use crate::passes::{Lead, Shape};

/// Open water thinner than this share of the bed's height is lost in the round-off of the surface, which
/// could dam it on a slope where it would then gain speed for ever. So it does not flow.
const FILM: f64 = 1e-12;

/// Nor does water thinner than this share of the bed's fall in the two cells. A receding shore would leave
/// such films, and without friction they would slide faster than any wave.
const FILM_ON_SLOPE: f64 = 1e-6;

/// The predictor heeds the steps in the bed from this share of flow across the sweep. A flow along one axis has no
/// eddies, and is more accurate without.
const EDDYING: Ramp = Ramp(0.0, 0.01);

/// It overlooks those beside a film that runs up a shore, until its depth is this share of them.
const OFFSHORE: Ramp = Ramp(0.25, 0.5);

/// For the lower and the upper edge of each cell: the bed, the depth and the open depth.
pub(super) struct Banks([Block; 2]);

impl Banks {
    pub(super) fn new() -> Self {
        Self([3; 2].map(Block::new))
    }

    /// Both edges of `count` cells take the `bed` of the cell.
    pub(super) fn flatten(&mut self, count: usize, bed: &[f64]) {
        self.0.iter_mut().for_each(|side| side[0][..count].copy_from_slice(&bed[..count]));
    }

    /// Takes over the two sides of `face` from `other`.
    pub(super) fn adopt(&mut self, other: &Self, face: usize) {
        self.0[1].copy_column(face, &other.0[1], face);
        self.0[0].copy_column(face + 1, &other.0[0], face + 1);
    }

    /// The bed at the lower or the upper edge of the cell at `point`.
    pub(super) fn bed(&mut self, edge: usize, point: usize) -> &mut f64 {
        &mut self.0[edge][0][point]
    }

    /// Leaves only the open water in the two sides of each face. A negative depth stays, to be found.
    pub(super) fn cut(&mut self, span: Span, [lower, upper]: [&mut Sides; 2]) {
        let [below, above] = self.0.each_mut().map(|side| fixed_mut::<3>(side));
        let mut sides = [(above, &mut *upper.conserved), (below, &mut *lower.conserved)];
        with_lanes!(span.width, move zero => for face in span.vectors(zero) {
            let beds = [zero.load(&sides[0].0[0][face..]), zero.load(&sides[1].0[0][face + 1..])];
            let far = [zero.load(&sides[1].0[0][face..]), zero.load(&sides[0].0[0][face + 1..])];
            let fall = ((beds[0] - far[0]).abs() + (beds[1] - far[1]).abs()) + (beds[1] - beds[0]).abs();
            let film = beds[0].abs().max(beds[1].abs()) * FILM + fall * FILM_ON_SLOPE;
            for (shift, (bank, state)) in sides.iter_mut().enumerate() {
                let (point, dam) = (face + shift, beds[1 - shift] - beds[shift]);
                let depth = zero.load(&state[0][point..]);
                let above = depth - dam.max(zero);
                let open = Real::select(above.greater(film), above, depth.min(zero));
                let share = Real::select(depth.greater(zero), open / depth, zero.constant(1.0));
                store([beds[shift], depth, open], bank, point);
                open.store(&mut state[0][point..]);
                for row in &mut state[1..] {
                    (zero.load(&row[point..]) * share).store(&mut row[point..]);
                }
            }
        });
    }

    /// Adds the push of the bed and of curved walls to the `products` of `count` cells. With the
    /// flux of the open water taken out, what is left is `g h Δη`, which is 0 under a level surface.
    pub(super) fn add_push(
        &self,
        sweep: &Sweep<'_>,
        count: usize,
        water: Water,
        (cells, flux): (&Cells, &[Row]),
        products: &mut [Row],
    ) {
        let (span, first, areas) =
            (sweep.span(count), sweep.ghost_layers(), fixed::<2>(&cells.areas));
        let ([below, above], discharge) =
            (self.0.each_ref().map(|side| fixed::<3>(side)), &cells.means.conserved[1]);
        let (dx_over_dt, half_ratio) =
            (sweep.dt_over_dx.recip(), sweep.half_ratio().unwrap_or(0.0));
        let [mass, momentum] = fixed_mut(products);
        with_lanes!(span.width, move zero => for point in span.vectors(zero) {
            let ([b0, h0, open0], [b1, h1, open1]) = (load(zero, below, point + 1), load(zero, above, point + 1));
            let areas = load(zero, areas, point + first);
            let pressures = (areas[0] * open0.squared() - areas[1] * open1.squared()) * (0.5 * water.gravity);
            // As for a gas, curved walls feel the level of the cell when half the fluxes have acted.
            let [inflow, outflow] = load_run(zero, &flux[0], point);
            let fall = ((outflow - inflow) + zero.load(&mass[point..])) * half_ratio;
            let level = (zero.load(&cells.means.conserved[0][point + first..]) - fall) + zero.load(&cells.bed[0][point + first..]);
            let lag = (((h0 + h1) + (b0 + b1)) * 0.5 - level) * (areas[1] - areas[0]);
            let slope = (h0 + h1) * (((h1 - h0) + (b1 - b0)) + lag) * (0.5 * water.gravity);
            // Water that can leave through neither face is stopped by its banks.
            let is_held = (open0 + open1).at_most(zero);
            let stop = zero.load(&discharge[point + first..]) * dx_over_dt;
            (zero.load(&momentum[point..]) + (pressures + Real::select(is_held, stop, slope))).store(&mut momentum[point..]);
        });
    }
}

/// Moves the `edges` of one row towards minmod slopes where the water is no deeper than the bed varies.
/// Only their edges never cross, so that no film on a slope is dammed, and no dry bank leaks.
pub(super) fn calm_shallows(
    sweep: &Sweep<'_>,
    span: Span,
    cells: &Cells,
    differences: &[Row],
    [lower, upper]: [&mut [Row]; 2],
) {
    let (reach, depth, bed) = (sweep.ghost_layers() - 1, &cells.means.conserved[0], &cells.bed[0]);
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (mut least, mut step) = (zero.load(&depth[point..]), zero);
        for at in point..point + 2 * reach {
            let [here, ahead] = load_run(zero, bed, at);
            (least, step) = (least.min(zero.load(&depth[at + 1..])), step.max((ahead - here).abs()));
        }
        let is_deep = least.greater(step * 2.0);
        if is_zero(Real::select(is_deep, zero, zero.constant(1.0))) {
            continue;
        }
        let kept = Real::select(least.greater(step), least / step - 1.0, zero);
        for k in 0..differences.len() {
            let [behind, ahead] = load_run(zero, &differences[k], point + reach - 1);
            let rise = minmod(behind, ahead) * 0.5;
            for (edge, flat) in [(&mut lower[k], -rise), (&mut upper[k], rise)] {
                let shaped = zero.load(&edge[point..]);
                Real::select(is_deep, shaped, flat + (shaped - flat) * kept).store(&mut edge[point..]);
            }
        }
    });
}

/// The means and the shapes from which the edges are predicted.
#[derive(Clone, Copy)]
pub(super) struct Shaped<'a> {
    pub(super) cells: &'a Cells,
    pub(super) primitive: &'a [Row],
    /// How far the lower and the upper edge of the surface lie from its mean.
    pub(super) surface: [&'a Row; 2],
    pub(super) lead: Option<Lead>,
}

/// Makes the conserved states and the `banks` at the edges, whose rows hold how far the primitive
/// variables lie from their means.
pub(super) fn predict(
    sweep: &Sweep<'_>,
    span: Span,
    water: Water,
    from: Shaped<'_>,
    [lower, upper]: [&mut Sides; 2],
    banks: &mut Banks,
) {
    let Shaped { cells, primitive, surface, lead } = from;
    let (lower, upper, areas) =
        (&mut *lower.conserved, &mut *upper.conserved, fixed::<2>(&cells.areas));
    // In one dimension the velocity stands in for the one that is lacking.
    let (first, across) = (sweep.ghost_layers() - 1, primitive.len() - 1);
    let ([below, above], half_step) = (&mut banks.0, 0.5 * sweep.dt_over_dx * sweep.spacing);
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let (h, u) = (zero.load(&primitive[0][point + first..]), zero.load(&primitive[1][point + first..]));
        let v = zero.load(&primitive[across][point + first..]);
        let mut shapes = [
            load_shape(zero, &lower[0], &upper[0], point),
            load_shape(zero, &lower[1], &upper[1], point),
            load_shape(zero, &lower[across], &upper[across], point),
            load_shape(zero, surface[0], surface[1], point),
        ];
        let [behind, bed, ahead] = load_run(zero, &cells.bed[0], point + first - 1);
        let in_bed = Shape { lower: shapes[3].lower - shapes[0].lower, upper: shapes[3].upper - shapes[0].upper };
        (bed + in_bed.lower).store(&mut below[0][point..]);
        (bed + in_bed.upper).store(&mut above[0][point..]);
        let (mut depth, mut kept) = (h, zero.constant(1.0));
        if let Some(lead) = lead {
            let mut held = zero;
            if across > 1 {
                let eddying = EDDYING.at(fraction(v.abs(), u.abs() + v.abs()));
                held = dammed([h, u], [shapes[0], shapes[1]], [behind - bed, ahead - bed], in_bed) * eddying;
            }
            shapes = advance(water.gravity, [h, u], shapes, lead);
            let areas = load(zero, areas, point + first);
            depth = h - (h * u * (areas[1] - areas[0]) - held) * lead.half_ratio;
            if water.friction > 0.0 {
                let free = [u + (shapes[1].lower + shapes[1].upper) * 0.5, if across > 1 { v } else { zero }];
                kept = (friction::drag(friction::resistance(water, h) * half_step, free) + 1.0).recip();
            }
        }
        let [dh, du, dv, _] = shapes;
        for (edge, [dh, du, dv]) in [(&mut *lower, [dh.lower, du.lower, dv.lower]), (&mut *upper, [dh.upper, du.upper, dv.upper])] {
            let depth = depth + dh;
            depth.store(&mut edge[0][point..]);
            (depth * (v + dv)).store(&mut edge[across][point..]);
            (depth * (u + du) * kept).store(&mut edge[1][point..]);
        }
    });
}

/// By how much the steps in the bed at a cell's faces lessen its net outflow, given the mean and the shape of its
/// depth and its velocity, how much `higher` its neighbours lie, and the shape of its `bed`.
///
/// The predictor must see the same divergence as the fluxes. In 2-D each sweep finds one even in a steady eddy,
/// and over a rough bed the difference would feed that eddy. A neighbour is taken to slope as the cell does.
#[inline(always)]
fn dammed<T: Real>([h, u]: [T; 2], [dh, du]: [Shape<T>; 2], higher: [T; 2], bed: Shape<T>) -> T {
    let zero = h.constant(0.0);
    let below = (higher[0] - bed.lower * 2.0).max(zero).min(h + dh.lower);
    let above = (higher[1] - bed.upper * 2.0).max(zero).min(h + dh.upper);
    let step = higher[0].abs().max(higher[1].abs());
    (above * (u + du.upper) - below * (u + du.lower)) * OFFSHORE.at(fraction(h, step))
}

/// The `shapes` of the depth, the two velocities and the surface, averaged over the step.
#[inline(always)]
fn advance<T: Real>(
    gravity: f64,
    mean: [T; 2],
    mut shapes: [Shape<T>; 4],
    lead: Lead,
) -> [Shape<T>; 4] {
    let mut bend = [mean[0].constant(0.0); 4];
    if lead.is_curved {
        for k in 0..4 {
            bend[k] = shapes[k].curvature();
        }
        bend = quasilinear(gravity, mean, bend);
    }
    let mut slope = bend;
    for k in 0..4 {
        slope[k] = shapes[k].bent_slope(bend[k], lead);
    }
    let drift = quasilinear(gravity, mean, slope);
    for k in 0..4 {
        let [lower, upper] = shapes[k].advanced(mean[0].constant(0.0), drift[k], bend[k], lead);
        shapes[k] = Shape { lower, upper };
    }
    shapes
}

#[inline(always)]
fn quasilinear<T: Real>(gravity: f64, [h, u]: [T; 2], [dh, du, dv, surface]: [T; 4]) -> [T; 4] {
    let fall = u * dh + h * du;
    [fall, u * du + surface * gravity, u * dv, fall]
}
