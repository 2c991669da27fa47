//! Water over a bed that may fall dry, by hydrostatic reconstruction (Audusse, Bouchut, Bristeau, Klein
//! and Perthame 2004), with its friction and the push of curved walls.
//!
//! The depth and the surface each have a shape, and the bed is their difference. At a face only the water
//! above the higher of the two beds is *open* to the Riemann solver. The bed is the last component of a state.

use std::ops::Range;

use hllx_core::Real;
use hllx_graph::{Mask, Traced};

use super::friction::{Drag, Manning};
use super::outlet::Outlet;
use crate::Reconstruction;
use crate::arithmetic::{fraction, holds_mass, minmod};
use crate::scheme::{Cells, Edges, Faces, Given, Ramp, Shape, Staged, Term, limit, shape};
use crate::sides::window::Window;
use crate::system::additions::BED;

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

/// Beyond a river that leaves, the bed falls by up to this many times more than friction balances. With no more
/// than the balance, any backwater would stay.
const DRAW: f64 = 9.0;

/// Water is wholly a river if friction balances this share of the bed's slope, as it does at four times the
/// normal depth. Below that the draw fades with the fourth power of the velocity, so no wave drains a lake.
const RIVER: f64 = 0.01;

pub(super) struct Water {
    pub(super) gravity: f64,
    /// The row of the bed, unless it is level.
    pub(super) bed: Option<usize>,
    /// The rows of the discharge along the axis and, in two dimensions, across it.
    pub(super) discharges: Vec<usize>,
    pub(super) friction: Option<Manning>,
    /// That of a coupled source, which includes the other.
    pub(super) drag: Option<Drag>,
}

fn bed<'a>(cells: &Cells<'a>) -> Traced<'a> {
    cells.given[&Given::Term(BED)]
}

/// The least depth of the cells in this `range` of neighbours, and the greatest step in the bed between them.
fn shallows<'a>(cells: &Cells<'a>, range: Range<isize>) -> (Traced<'a>, Traced<'a>) {
    let (depth, bed) = (cells.mean.conserved[0], bed(cells));
    let steps = range.clone().skip(1).map(|k| (bed.at(k) - bed.at(k - 1)).abs());
    let least = range.map(|k| depth.at(k)).reduce(Real::min);
    (least.unwrap_or(depth), steps.fold(cells.constant(0.0), Real::max))
}

impl Water {
    /// The friction, unless it has joined a coupled source.
    fn own_friction(&self, cells: &Cells<'_>) -> Option<Manning> {
        let is_stiff = matches!(cells.scheme.staged, Some(Staged::Stiff(_)));
        self.friction.filter(|_| cells.scheme.coupling.is_none() && !is_stiff)
    }

    fn outlets<'a>(&self, cells: &Cells<'a>) -> impl Iterator<Item = Outlet<'a>> {
        let sides = if self.bed.is_some() { 0..2 } else { 0..0 };
        sides.map(|side| Outlet::of_water(cells, self.gravity, side, bed(cells)))
    }
}

impl Term for Water {
    fn rows(&self) -> &'static [&'static str] {
        &[BED]
    }

    /// Beyond an outflow the bed goes on as far as friction calls for its slope. A level bed would dam a river
    /// there, and the whole slope would drain a lake.
    fn load(&self, _: &str, window: &Window<'_>, row: &mut [f64]) {
        let Some(bed) = self.bed else { return row.fill(0.0) };
        window.write_state(bed, row);
        if self.friction.is_none() && self.drag.is_none() {
            return;
        }
        for (ghost, beyond) in window.beyond_outflows() {
            let state = |row: usize| window.value(row, ghost.lane, ghost.original());
            let velocity = |k: usize| {
                self.discharges.get(k).map_or(0.0, |&row| fraction(state(row), state(0)))
            };
            let slope = window.rise(bed, ghost.lane, ghost.original() + usize::from(beyond > 0.0));
            let fall = match (&self.drag, self.friction) {
                (Some(drag), _) => drag.fall(state, window.indices(ghost.lane, ghost.original())),
                (None, friction) => {
                    friction.map_or(0.0, |own| own.fall(state, [velocity(0), velocity(1)]))
                }
            };
            let balanced = minmod(-fall, slope);
            let draw = if balanced * beyond < 0.0 {
                DRAW * (balanced / (slope * RIVER)).min(1.0)
            } else {
                0.0
            };
            row[ghost.point] += beyond * minmod(balanced * (1.0 + draw), slope);
        }
    }

    fn field(&self) -> Option<&'static str> {
        Some(BED)
    }

    fn keeps_vacuum(&self) -> bool {
        true
    }

    /// The depth is what lies between the surface and a bed whose shape never changes. Limited apart, the two would
    /// move the bed, and that keeps up ripples in a flow near its critical speed.
    fn shapes<'a>(
        &self,
        cells: &Cells<'a>,
        differences: &[Traced<'a>],
        shapes: &mut [Shape<Traced<'a>>],
    ) {
        let (last, reach) =
            (shapes.len() - 1, cells.scheme.reconstruction.ghost_layers().cast_signed() - 1);
        if reach == 0 {
            return;
        }
        // From here on the last shape is that of the surface.
        let differences = [&differences[..last], &[differences[last] + differences[0]]].concat();
        shapes[1..].copy_from_slice(&limit(cells, &differences[1..]));
        let in_bed = shape(cells, bed(cells) - bed(cells).at(-1));
        shapes[0] = shapes[last].zip(in_bed, |surface, bed| surface - bed);

        // Where the water is no deeper than the bed varies, the shapes give way to minmod slopes. Only their
        // edges never cross, so that no film on a slope is dammed, and no dry bank leaks.
        let ((least, step), zero) = (shallows(cells, -reach..reach + 1), cells.constant(0.0));
        let kept = least.greater(step).select(least / step - 1.0, zero);
        let minmod = differences.into_iter().map(|behind| Shape::minmod(behind, behind.at(1)));
        let shallow: Vec<_> =
            minmod.zip(&*shapes).map(|(minmod, &shape)| minmod.towards(shape, kept)).collect();
        shapes.copy_from_slice(&Shape::branch(!least.greater(step * 2.0), &shallow, shapes));
        shapes[last] = shapes[last].zip(shapes[0], |surface, depth| surface - depth);
    }

    fn transport<'a>(&self, change: &[Traced<'a>], rates: &mut [Traced<'a>]) {
        rates[1] = rates[1] + change[change.len() - 1] * self.gravity;
    }

    fn edges<'a>(&self, cells: &Cells<'a>, shapes: &[Shape<Traced<'a>>], edges: &mut Edges<'a>) {
        if !cells.scheme.is_one_step || cells.scheme.reconstruction == Reconstruction::Constant {
            return;
        }
        let (mean, [lower, upper], zero) =
            (&cells.mean.primitive, cells.areas(), cells.constant(0.0));
        let (h, u, v) = (mean[0], mean[1], if self.discharges.len() > 1 { mean[2] } else { zero });
        let higher = [-1, 1].map(|k| bed(cells).at(k) - bed(cells));
        let held = dammed([h, u], [shapes[0], shapes[1]], higher, shapes[shapes.len() - 1]);
        let held =
            if v == zero { zero } else { held * EDDYING.of(fraction(v.abs(), u.abs() + v.abs())) };
        let fall = (h * u * (upper - lower) - held) * cells.half_ratio();
        let free = [(edges[0][1] + edges[1][1]) * 0.5, v];
        let left =
            self.own_friction(cells).map_or(zero + 1.0, |friction| friction.left_of(cells, free));
        for edge in edges {
            (edge[0], edge[1]) = (edge[0] - fall, edge[1] * left);
        }
    }

    /// Leaves only the open water. A negative depth stays, to be found.
    fn sides<'a>(&self, cells: &Cells<'a>, edges: &Edges<'a>, sides: &mut [Vec<Traced<'a>>; 2]) {
        let (last, zero) = (sides[0].len() - 1, cells.constant(0.0));
        let (beds, far) =
            ([sides[0][last], sides[1][last]], [edges[0][last].at(-1), edges[1][last]]);
        let fall =
            ((beds[0] - far[0]).abs() + (beds[1] - far[1]).abs()) + (beds[1] - beds[0]).abs();
        let film = beds[0].abs().max(beds[1].abs()) * FILM + fall * FILM_ON_SLOPE;
        for (own, side) in sides.iter_mut().enumerate() {
            let above = side[0] - (beds[1 - own] - beds[own]).max(zero);
            side[0] = above.greater(film).select(above, side[0].min(zero));
            let is_wet = holds_mass(side[0]);
            side[1..last]
                .iter_mut()
                .for_each(|velocity| *velocity = is_wet.select(*velocity, zero));
        }
    }

    fn path<'a>(&self, [from, to]: [&[Traced<'a>]; 2], products: &mut [Traced<'a>]) {
        let last = from.len() - 1;
        let push = (from[0] + to[0]) * (to[last] - from[last]) * (0.5 * self.gravity);
        products[1] = products[1] + push;
    }

    /// Where the water is no deeper than the bed varies, the surface of a lake at rest need not be level.
    fn bars_correction<'a>(&self, cells: &Cells<'a>) -> Option<Mask<'a>> {
        let (least, step) = shallows(cells, -3..3);
        Some(!least.greater(step))
    }

    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        let mass_flux = faces.flux[0];
        self.outlets(cells)
            .for_each(|outlet| outlet.hold_back_torrent(cells, mass_flux, bed(cells), faces));
    }

    /// With the flux of the open water taken out, the push of the bed and of curved walls is `g h Δη`, which is 0
    /// under a level surface.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let at_edges = |[left, right]: &[Vec<Traced<'a>>; 2], k: usize| [right[k], left[k].at(1)];
        let ([h0, h1], [b0, b1]) =
            (at_edges(&faces.reconstructed, 0), at_edges(&faces.reconstructed, loss.len() - 1));
        let ([open0, open1], [lower, upper]) = (at_edges(&faces.sides, 0), cells.areas());
        let pressures = (lower * open0.squared() - upper * open1.squared()) * (0.5 * self.gravity);
        // As for a gas, curved walls feel the level of the cell when half the fluxes have acted.
        let level = cells.midway(loss)[0] + bed(cells);
        let lag = (((h0 + h1) + (b0 + b1)) * 0.5 - level) * (upper - lower);
        let mut slope = (h0 + h1) * (((h1 - h0) + (b1 - b0)) + lag) * (0.5 * self.gravity);
        if cells.scheme.is_fifth_order() {
            // The path goes through the centre, which adds the triangle between that and the two edges.
            let (h, b) = (cells.mean.primitive[0], bed(cells));
            slope = slope + ((h - h0) * (b1 - b) - (h1 - h) * (b - b0)) * (0.5 * self.gravity);
        }
        // Water that can leave through neither face is stopped by its banks.
        let is_held = (open0 + open1).at_most(cells.constant(0.0));
        let stop = cells.old.conserved[1] * cells.step.weighted_ratio.recip();
        loss[1] = loss[1] + (pressures + is_held.select(stop, slope));

        self.outlets(cells).for_each(|outlet| outlet.keep_invariant(cells, loss));
        self.own_friction(cells).inspect(|friction| friction.add(cells, faces, loss));
    }
}

/// By how much the steps in the bed at a cell's faces lessen its net outflow, given the mean and the shape of its
/// depth and its velocity, how much `higher` its neighbours lie, and the shape of its `bed`.
///
/// The predictor must see the same divergence as the fluxes. In 2-D each sweep finds one even in a steady eddy,
/// and over a rough bed the difference would feed that eddy. A neighbour is taken to slope as the cell does.
fn dammed<T: Real>([h, u]: [T; 2], [dh, du]: [Shape<T>; 2], higher: [T; 2], bed: Shape<T>) -> T {
    let zero = h.constant(0.0);
    let below = (higher[0] - bed.lower * 2.0).max(zero).min(h + dh.lower);
    let above = (higher[1] - bed.upper * 2.0).max(zero).min(h + dh.upper);
    let step = higher[0].abs().max(higher[1].abs());
    (above * (u + du.upper) - below * (u + du.lower)) * OFFSHORE.of(fraction(h, step))
}
