//! What a scalar law adds: the waves between two states, and the range of its data.

use hllx_core::internal::equations::State;
use hllx_core::{Real, Speeds};
use hllx_graph::{Mask, Traced};

use super::arguments::Arguments;
use super::scalar_law::Inflection;
use crate::scheme::quartic::abruptness;
use crate::scheme::{Cells, Faces, Ramp, Shape, Term, all_at, first_order, integral, is_smooth};

/// The share of a cell's room that each of its two faces may use, with a margin for round-off.
const ROOM_PER_FACE: f64 = 0.499;

/// A change below this share of a field is round-off.
const ROUND_OFF: f64 = 1e-14;

/// The [`abruptness`] at which a shock may be near. A wave of 16 cells stays below it.
const ABRUPT: Ramp = Ramp(0.1, 0.2);

pub(super) struct ScalarRange {
    pub(super) inflections: Vec<Inflection>,
    pub(super) keeps_range: bool,
    /// What is left of the range where a field varies smoothly, and so may carry the law beyond it.
    pub(super) steady_bounds: [f64; 2],
}

impl ScalarRange {
    /// The least and the greatest value that a cell may take.
    fn bounds<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>) -> [Traced<'a>; 2] {
        let varies = cells.scheme.swept_fields.iter().map(|&row| {
            let [lower, upper] = faces.edges.each_ref().map(|edge| edge[row]);
            (upper - lower).abs().greater(upper.abs().max(lower.abs()) * ROUND_OFF)
        });
        let varies = varies.fold(cells.constant(0.0).holds(), |any, varies| any | varies);
        // The values at the centres miss the top of a smooth wave, and a stage passes it. To clip that would cost three orders.
        let is_free = match cells.scheme.is_fifth_order() {
            true => is_smooth(differences(cells)),
            false => cells.constant(0.0).holds(),
        };
        [0, 1].map(|end| {
            let bound = varies.select(
                cells.constant(self.steady_bounds[end]),
                Arguments::of(cells.step).range[end],
            );
            is_free.select(cells.constant([f64::NEG_INFINITY, f64::INFINITY][end]), bound)
        })
    }

    /// How far the quartic of a cell gives way to minmod, if the flux is not convex. Anything steeper would leave a wrong
    /// shock, and only a shock needs it (Kurganov, Petrova and Popov 2007).
    fn caution<'a>(&self, cells: &Cells<'a>) -> Option<Traced<'a>> {
        (cells.scheme.is_fifth_order() && !self.inflections.is_empty())
            .then(|| cells.keep(&[ABRUPT.of(abruptness(differences(cells)))])[0])
    }
}

/// Those between the five cells around this one.
fn differences<'a>(cells: &Cells<'a>) -> [Traced<'a>; 4] {
    let value = cells.mean.conserved[0];
    [-1, 0, 1, 2].map(|shift| value.at(shift) - value.at(shift - 1))
}

impl Term for ScalarRange {
    fn shapes<'a>(
        &self,
        cells: &Cells<'a>,
        differences: &[Traced<'a>],
        shapes: &mut [Shape<Traced<'a>>],
    ) {
        if let Some(share) = self.caution(cells) {
            shapes[0] =
                shapes[0].towards(Shape::minmod(differences[0], differences[0].at(1)), share);
        }
    }

    fn bars_correction<'a>(&self, cells: &Cells<'a>) -> Option<Mask<'a>> {
        self.caution(cells).map(|share| share.at(-1).max(share).greater(cells.constant(0.0)))
    }

    /// The speeds must cover every wave on the way from one state to the other.
    fn speeds<'a>(&self, [left, right]: &[State<'a>; 2], speeds: &mut Speeds<Traced<'a>>) {
        let (left, right) = (left.conserved[0], right.conserved[0]);
        for inflection in &self.inflections {
            let (state, speed) = (left.constant(inflection.state), left.constant(inflection.speed));
            let is_between = left.min(right).at_most(state) & state.at_most(left.max(right));
            speeds.min = is_between.select(speed.min(speeds.min), speeds.min);
            speeds.max = is_between.select(speed.max(speeds.max), speeds.max);
        }
    }

    /// First-order HLL keeps the range. Each face may depart from it by as much as fits into the room that it leaves
    /// the two cells: Zalesak's (1979) limiter, with the bounds of the whole problem as in Xu (2014), so that
    /// extrema within them are not clipped. With products the two cells see different fluxes, and one factor
    /// limits both.
    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        if !self.keeps_range {
            return;
        }
        let (safe, ratio, zero) =
            (first_order(cells), cells.step.weighted_ratio, cells.constant(0.0));
        // What leaves the left cell, and what enters the right one.
        let [leaving, entering] = [0.5, -0.5].map(|share| safe.flux[0] + safe.across[0] * share);
        let monotone = cells.old.conserved[0] - (leaving.at(1) - entering) * ratio;

        let behind = [&cells.mean.primitive, &faces.edges[0]].map(|state| all_at(state, -1));
        let [_, above] = halves(cells, &behind[0], [&behind[1], &faces.sides[0]]);
        let [below, _] = halves(cells, &cells.mean.primitive, [&faces.sides[1], &faces.edges[1]]);
        let half = faces.across[0] * 0.5;
        let sharp = [faces.flux[0] + (half + above), faces.flux[0] - (half + below)];
        let more = [sharp[0] - leaving, sharp[1] - entering];

        let bounds = self.bounds(cells, faces);
        let share = fitting(-more[0] * ratio, monotone.at(-1), bounds.map(|bound| bound.at(-1)))
            .min(fitting(more[1] * ratio, monotone, bounds));
        let share = faces.is_demoted.select(zero, share);
        let [leaving, entering] = [(leaving, 0), (entering, 1)]
            .map(|(safe, k)| share.less(zero + 1.0).select(safe + more[k] * share, sharp[k]));
        faces.flux[0] = if leaving == entering { leaving } else { (leaving + entering) * 0.5 };
        faces.across[0] = leaving - entering;
    }

    /// The faces have taken over the products inside the cell.
    fn loss<'a>(&self, _: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (flux, across) = (faces.flux[0], faces.across[0]);
        if self.keeps_range {
            loss[0] = (flux.at(1) - flux) + (across + across.at(1)) * 0.5;
        }
    }
}

/// The integral of the products between the `edges` of a cell, split at its `mean` into the part below and the
/// part above.
fn halves<'a>(
    cells: &Cells<'a>,
    mean: &[Traced<'a>],
    edges: [&[Traced<'a>]; 2],
) -> [Traced<'a>; 2] {
    let middle = [&[(edges[0][0] + edges[1][0]) * 0.5], &mean[1..]].concat();
    let [whole, skew] =
        [edges, [mean, &middle]].map(|ends| integral(&cells.scheme.equations, ends)[0]);
    [whole * 0.5 - skew, whole * 0.5 + skew]
}

/// The share of a `change` that one face may make in a cell whose monotone value is `value`. A change that is NaN
/// stays whole, for the safeguard to find.
fn fitting<T: Real>(change: T, value: T, [least, most]: [T; 2]) -> T {
    let (zero, one) = (value.constant(0.0), value.constant(1.0));
    let room = T::select(change.less(zero), value - least, most - value).max(zero) * ROOM_PER_FACE;
    T::select(room.less(change.abs()), room / change.abs(), one)
}
