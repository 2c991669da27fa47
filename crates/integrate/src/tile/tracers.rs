//! Fractions that move with the mass.
//!
//! A face carries its final flux of mass times the fraction on its upwind side (Larrouturou 1991), so the
//! model keeps its own Riemann solver. That fraction is the mean of a monotone shape over the share of the
//! cell that leaves, and what stays is another such mean. So no new extremum can arise.

use std::ops::Range;

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};
use ndarray::ArrayViewMut2;

use super::cells::{Cells, Window};
use super::groups::Groups;
use super::reconstruction::shape;
use super::slopes::minmod;
use super::{Stage, Sweep};
use crate::Reconstruction;
use crate::additions::{fraction, holds_mass};
use crate::block::{
    Block, Row, Span, fixed, fixed_mut, load, load_run, load_shape, row_of, row_of_mut, store,
};
use crate::passes::Shape;

/// The share of the amounts in a cell and its neighbours that is round-off.
const ROUND_OFF: f64 = 1e-13;

/// What the tracers need of the update of the model.
#[derive(Clone, Copy)]
pub(super) struct Carrier<'a> {
    pub(super) cells: &'a Cells,
    pub(super) mass_flux: &'a Row,
    pub(super) new_mass: &'a Row,
}

/// The rows of one tracer: its amounts and its fractions in the cells, and then what lies upwind of each face.
const ROWS: usize = 6;

/// The working memory for the tracers of a tile.
pub(super) struct Tracers {
    rows: Block,
    groups: Groups,
}

impl Tracers {
    pub(super) fn new(count: usize) -> Self {
        Self { rows: Block::new(ROWS * count), groups: Groups::among(count) }
    }

    /// Advances the tracers of `cells` into `to`, in the `work` rows that a fluid of two variables has.
    /// It calls `report` with the point of each cell that leaves its bounds, which takes a flux of more mass
    /// than the cell holds.
    pub(super) fn advance(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        carrier: Carrier<'_>,
        work: &mut [Row],
        to: &mut ArrayViewMut2<'_, f64>,
        mut report: impl FnMut(usize),
    ) {
        let (sweep, window, count) = (stage.sweep, Window::new(stage, cells), cells.len());
        let [differences, lower, upper, room, flux, start, start_mass] = fixed_mut(work);
        let (mass, faces) = (&carrier.cells.means.conserved[0], sweep.span(count + 1));
        for (tracer, rows) in sweep.system.tracers().zip(self.rows.as_chunks_mut::<ROWS>().0) {
            let [amounts, fractions, upwind @ ..] = rows;
            window.read(tracer, amounts);
            let loaded = sweep.span(window.points);
            with_lanes!(loaded.width, zero => {
                for point in loaded.vectors(zero) {
                    fraction(zero.load(&amounts[point..]), zero.load(&mass[point..])).store(&mut fractions[point..]);
                }
                for point in loaded.vectors(zero) {
                    let ([here, ahead], masses) = (load_run(zero, fractions, point), load_run::<_, 2>(zero, mass, point));
                    Real::select(holds_mass(masses[0].min(masses[1])), ahead - here, zero).store(&mut differences[point..]);
                }
            });
            let edges = [&mut *lower, &mut *upper].map(std::slice::from_mut);
            let kind = sweep.scheme.reconstruction;
            shape(sweep.span(count + 2), kind, std::slice::from_ref(differences), edges);
            look_upwind(
                sweep,
                faces,
                carrier,
                [fractions, differences, lower, upper],
                upwind,
                room,
            );
        }
        if sweep.scheme.reconstruction != Reconstruction::Constant {
            self.groups.reconcile(faces, self.rows.as_chunks_mut::<ROWS>().0, [room, flux]);
        }
        for (tracer, rows) in sweep.system.tracers().zip(self.rows.as_chunks::<ROWS>().0) {
            let [amounts, fractions, mean, .., offset] = rows;
            with_lanes!(faces.width, zero => for face in faces.vectors(zero) {
                let value = zero.load(&mean[face..]) + zero.load(&offset[face..]);
                (zero.load(&carrier.mass_flux[face..]) * value).store(&mut flux[face..]);
            });
            let blend = stage.blend.as_ref().map(|(from, share)| {
                start[..count].copy_from_slice(&row_of(from, tracer)[cells.clone()]);
                start_mass[..count].copy_from_slice(&row_of(from, 0)[cells.clone()]);
                ([&*start, &*start_mass], *share)
            });
            update(sweep, count, carrier, [amounts, fractions, flux], blend, [lower, upper]);
            row_of_mut(to, tracer).copy_from_slice(&lower[..count]);
            (0..count).filter(|&point| upper[point] > 0.0).for_each(&mut report);
        }
    }
}

/// Writes the rows of a tracer's [`Upwind`](super::groups::Upwind) at each face of a `span`, and the
/// `room`: how many times the difference behind its cell an offset may be, for what stays to make up for it.
fn look_upwind(
    sweep: &Sweep<'_>,
    span: Span,
    carrier: Carrier<'_>,
    [fractions, differences, lower, upper]: [&Row; 4],
    upwind: &mut [Row; 4],
    room: &mut Row,
) {
    let (reach, ratio) = (sweep.ghost_layers() - 1, sweep.dt_over_dx);
    let (mass, areas) = (&carrier.cells.means.conserved[0], fixed::<2>(&carrier.cells.areas));
    let is_whole_step = sweep.half_ratio().is_some();
    with_lanes!(span.width, move zero => for face in span.vectors(zero) {
        let (moved, at) = (zero.load(&carrier.mass_flux[face..]), face + reach);
        let is_forward = moved.greater(zero);
        let [left, right] = load_run(zero, fractions, at);
        let mut found = [Real::select(is_forward, left, right), zero, zero, zero];
        if reach > 0 {
            // The upwind cell, turned so that the flow leaves through its upper edge.
            let (left, right) = (load_shape(zero, lower, upper, face), load_shape(zero, lower, upper, face + 1));
            let ([before, across, after], masses) = (load_run(zero, differences, at - 1), load_run::<_, 2>(zero, mass, at));
            let (behind, ahead) = (Real::select(is_forward, before, -after), Real::select(is_forward, across, -across));
            let fall = minmod(-Real::select(is_forward, left.lower, right.upper), behind);
            let rise = minmod(Real::select(is_forward, left.upper, right.lower), ahead);
            let shape = Shape { lower: -minmod(fall, rise * 2.0), upper: minmod(rise, fall * 2.0) };
            let area = Real::select(is_forward, zero.load(&areas[1][at..]), zero.load(&areas[0][at + 1..]));
            let leaving = fraction(moved.abs() * area * ratio, Real::select(is_forward, masses[0], masses[1]));
            let leaving = leaving.min(zero.constant(1.0));
            let times = leaving.max(zero.constant(0.25)).recip() - 1.0;
            times.store(&mut room[face..]);
            let offset = if is_whole_step {
                shape.upper - leaving * ((shape.slope() + shape.curvature() * 3.0) * 0.5 - shape.curvature() * leaving)
            } else {
                // A stage takes the edge itself, as far as what stays can make up for it.
                minmod(shape.upper, behind * times)
            };
            found = [found[0], behind, ahead, offset];
        }
        store(found, upwind, face);
    });
}

/// Writes the new amounts of `count` cells, and marks with 1 those that are out of bounds. In a cell that is
/// almost drained round-off alone would pass them, and is taken off.
fn update(
    sweep: &Sweep<'_>,
    count: usize,
    carrier: Carrier<'_>,
    [amounts, fractions, flux]: [&Row; 3],
    blend: Option<([&Row; 2], f64)>,
    [result, marks]: [&mut Row; 2],
) {
    let (span, first, ratio) = (sweep.span(count), sweep.ghost_layers(), sweep.dt_over_dx);
    let (mass, areas) = (&carrier.cells.means.conserved[0], fixed::<2>(&carrier.cells.areas));
    with_lanes!(span.width, move zero => for point in span.vectors(zero) {
        let ([inflow, outflow], areas) = (load_run(zero, flux, point), load(zero, areas, point + first));
        let mut new = zero.load(&amounts[point + first..]) - (outflow * areas[1] - inflow * areas[0]) * ratio;
        let mut bounds = Bounds::new(zero);
        for at in point + first - 1..=point + first + 1 {
            bounds.include(zero.load(&fractions[at..]), zero.load(&mass[at..]));
        }
        if let Some(([start, mass], share)) = blend {
            let (start, mass) = (zero.load(&start[point..]), zero.load(&mass[point..]));
            bounds.include(fraction(start, mass), mass);
            new = start + (new - start) * share;
        }
        let Bounds { least, most, mass } = bounds;
        let new_mass = zero.load(&carrier.new_mass[point..]);
        let within = Real::select(holds_mass(mass), new.max(least * new_mass).min(most * new_mass), new);
        let noise = (mass * ROUND_OFF + f64::MIN_POSITIVE) * least.abs().max(most.abs()) + (mass + 1.0) * f64::MIN_POSITIVE;
        let is_out = (within - new).abs().greater(noise);
        Real::select(is_out, new, within).store(&mut result[point..]);
        Real::select(is_out, zero.constant(1.0), zero).store(&mut marks[point..]);
    });
}

/// The fractions of some cells that are not empty, and the greatest mass among them.
struct Bounds<T> {
    least: T,
    most: T,
    mass: T,
}

impl<T: Real> Bounds<T> {
    #[inline(always)]
    fn new(zero: T) -> Self {
        Self { least: zero.constant(f64::MAX), most: zero.constant(f64::MIN), mass: zero }
    }

    #[inline(always)]
    fn include(&mut self, fraction: T, mass: T) {
        self.least = T::select(holds_mass(mass), self.least.min(fraction), self.least);
        self.most = T::select(holds_mass(mass), self.most.max(fraction), self.most);
        self.mass = self.mass.max(mass);
    }
}
