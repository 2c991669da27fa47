//! The flux through a face at which a field jumps: HLL with a standing wave between its two states.
//!
//! The waves that leave at the speeds `l` to the left and `r` to the right change the two sides by
//!
//! ```text
//! x = (rδ − R − e)/(l + r),    y = −(lδ + R + e)/(l + r)
//! ```
//!
//! where `R = Δf + P`. The standing wave leaves no such residual between the new states, so that with
//! the responses `A_L = −∂R/∂U_L` and `A_R = ∂R/∂U_R`
//!
//! ```text
//! A_L x − A_R y = R,    e = E_L x − E_R y
//! ```
//!
//! `e` corrects the products, since each moving wave runs in the fields of its own side, where they
//! respond by `E` more. Without products it is 0.
//!
//! `δ` takes the place of `ΔU` in the dissipation. So a steady jump, for which `R = 0`, stays as it is,
//! and sound between two materials gets its exact solution. Where they are alike, `δ = A⁻¹R`, as in
//! Castro and Fernández-Nieto (2012).

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Real, Speeds};
use hllx_flux::kernel::{Polynomial, Weights};

use super::elimination::{self, Entry};
use crate::block::{Row, Sides, fixed, load_speeds};

/// The squared change in the matrix, over the squared width of the fan, at which a flux begins to give
/// way to HLL. At twice this it is HLL: its other terms take one matrix for both sides, and would blow
/// up between air and water.
const CONTRAST: f64 = 0.01;

/// A run of faces, each of whose two sides is at the same point.
pub(super) struct Gathered<'a> {
    pub(super) sides: &'a [Sides; 2],
    /// The speeds that the primitive variables of the other side have in the fields of each.
    pub(super) crossed: [&'a [Row]; 2],
    /// Entry `[row, column]` of each side's matrix starts at `(row * variables + column) * stride`.
    pub(super) responses: &'a [Vec<f64>; 2],
    pub(super) excesses: Option<&'a [Vec<f64>; 2]>,
    pub(super) stride: usize,
    pub(super) polynomial: Polynomial,
    pub(super) dt_over_dx: f64,
    /// Whether each side needs the speeds of both.
    pub(super) shares_speeds: bool,
}

/// What is found at each face.
pub(super) struct Results<'a> {
    pub(super) flux: &'a mut [Row],
    /// `e`.
    pub(super) detours: &'a mut [Row],
    /// The conserved states on the two sides of the standing wave.
    pub(super) inner: &'a mut [Sides; 2],
}

/// HLL's weights on the two sides, and the reciprocal width of its fan.
#[derive(Clone, Copy)]
struct Shares<T> {
    left: T,
    right: T,
    per_width: T,
}

/// The working memory for one vector of faces.
pub(super) struct Standing {
    rows: Vec<Entry>,
    pivots: Vec<Entry>,
    residual: Vec<Entry>,
    /// The matrix of each side in its own fields, `A + E`, times `R`.
    pushed: Vec<[Entry; 2]>,
    /// `δ`, and then `e`.
    unknowns: Vec<Entry>,
}

impl Standing {
    pub(super) fn new(variables: usize) -> Self {
        let entries = |count: usize| vec![[0.0; MAX_LANES]; count];
        let [rows, pivots] = [2 * variables * (2 * variables + 1); 2].map(entries);
        let pushed = vec![[[0.0; MAX_LANES]; 2]; variables];
        Self {
            rows,
            pivots,
            residual: entries(variables),
            pushed,
            unknowns: entries(2 * variables),
        }
    }

    /// Solves the faces from `point` on.
    #[inline(always)]
    pub(super) fn solve<T: Lanes>(
        &mut self,
        zero: T,
        faces: &Gathered<'_>,
        point: usize,
        results: &mut Results<'_>,
    ) {
        let ([left, right], count) = (faces.sides, self.residual.len());
        let own = [
            load_speeds(zero, fixed(&left.speeds), point),
            load_speeds(zero, fixed(&right.speeds), point),
        ];
        let crossed = [
            load_speeds(zero, fixed(faces.crossed[0]), point),
            load_speeds(zero, fixed(faces.crossed[1]), point),
        ];
        let fan = if faces.shares_speeds { own[0].union(own[1]) } else { fan(own, crossed) };
        let hll = Polynomial::Hll.weights(fan, faces.dt_over_dx);
        let (leftward, rightward) = ((-fan.min).max(zero), fan.max.max(zero));
        let per_width = reciprocal(leftward + rightward);
        let shares = Shares { left: hll.left, right: hll.right, per_width };
        for (k, residual) in self.residual.iter_mut().enumerate() {
            (zero.load(&right.flux[k][point..]) - zero.load(&left.flux[k][point..]))
                .store(residual);
        }
        let change = self.push(zero, faces, point);
        self.find_carried(zero, faces, point, shares);
        self.bound_carried(zero, faces, point, own);
        self.find_detours(zero, faces, point, shares);

        let spread = (own[1].min - own[0].min).squared() + (own[1].max - own[0].max).squared();
        let contrast = (change.abs() + spread) * per_width * per_width;
        let kept = (contrast * (-1.0 / CONTRAST) + 2.0).min(zero.constant(1.0)).max(zero);
        let weights = blend(&hll, &faces.polynomial.weights(fan, faces.dt_over_dx), kept);
        for k in 0..count {
            let (carried, detour) =
                (zero.load(&self.unknowns[k]), zero.load(&self.unknowns[count + k]));
            let fluxes = [
                zero.load(&left.flux[k][point..]) - detour * 0.5,
                zero.load(&right.flux[k][point..]) + detour * 0.5,
            ];
            let squared = hll.left * zero.load(&self.pushed[k][0])
                + hll.right * zero.load(&self.pushed[k][1]);
            let probed = (fluxes[0] + fluxes[1]) * 0.5 - weights.reach * squared;
            (weights.linear_part([zero, carried], fluxes) + weights.probe * probed)
                .store(&mut results.flux[k][point..]);
            detour.store(&mut results.detours[k][point..]);

            let residual = fluxes[1] - fluxes[0];
            let changes = [rightward * carried - residual, -(leftward * carried + residual)];
            for (side, change) in changes.into_iter().enumerate() {
                let state =
                    zero.load(&faces.sides[side].conserved[k][point..]) + change * per_width;
                state.store(&mut results.inner[side].conserved[k][point..]);
            }
        }
    }

    /// Finds `pushed`, and returns the trace of the squared change in that matrix, which has no units
    /// but those of a speed.
    #[inline(always)]
    fn push<T: Lanes>(&mut self, zero: T, faces: &Gathered<'_>, point: usize) -> T {
        let (count, mut trace) = (self.residual.len(), zero);
        for (k, pushed) in self.pushed.iter_mut().enumerate() {
            let mut sums = [zero; 2];
            for (j, residual) in self.residual.iter().enumerate() {
                let [left, right] = faces.own_entries(zero, k * count + j, point);
                let opposite = faces.own_entries(zero, j * count + k, point);
                trace = trace + (right - left) * (opposite[1] - opposite[0]);
                sums =
                    [sums[0] + left * zero.load(residual), sums[1] + right * zero.load(residual)];
            }
            sums[0].store(&mut pushed[0]);
            sums[1].store(&mut pushed[1]);
        }
        trace
    }

    /// Solves both equations for `δ`.
    #[inline(always)]
    fn find_carried<T: Lanes>(
        &mut self,
        zero: T,
        faces: &Gathered<'_>,
        point: usize,
        shares: Shares<T>,
    ) {
        let count = self.residual.len();
        let size = if faces.excesses.is_some() { 2 * count } else { count };
        let rows = &mut self.rows[..size * (size + 1)];
        for (equation, row) in rows.chunks_exact_mut(size + 1).enumerate() {
            let (k, excesses) = (equation % count, faces.excesses.filter(|_| equation >= count));
            let mut known = if excesses.is_some() { zero } else { zero.load(&self.residual[k]) };
            for (j, residual) in self.residual.iter().enumerate() {
                let [mean, step] =
                    faces.parts(excesses.unwrap_or(faces.responses), k * count + j, point, shares);
                mean.store(&mut row[j]);
                known = known - step * zero.load(residual);
                if size > count {
                    (step - f64::from(excesses.is_some() && j == k)).store(&mut row[count + j]);
                }
            }
            known.store(&mut row[size]);
        }
        elimination::solve(zero, rows, &mut self.pivots[..rows.len()], &mut self.unknowns[..size]);
    }

    /// Holds `δ` back where a wave almost stands still, so that the matrices are singular.
    #[inline(always)]
    fn bound_carried<T: Lanes>(
        &mut self,
        zero: T,
        faces: &Gathered<'_>,
        point: usize,
        own: [Speeds<T>; 2],
    ) {
        // An outer wave that expands across the face needs the whole jump, or it would stand as a
        // shock. A scalar law needs it in a compression too, or a queue would begin with a spike. In
        // a system it would then pump water up a step, and keep a waterfall going.
        let is_sonic = if self.residual.len() == 1 {
            (own[0].min * own[1].min).at_most(zero) | (own[0].max * own[1].max).at_most(zero)
        } else {
            (own[0].min.at_most(zero) & own[1].min.at_least(zero))
                | (own[0].max.at_most(zero) & own[1].max.at_least(zero))
        };
        let ([left, right], slowness) =
            (faces.sides, [reciprocal(own[0].fastest()), reciprocal(own[1].fastest())]);
        for (k, (residual, pushed)) in self.residual.iter().zip(&self.pushed).enumerate() {
            let jump =
                zero.load(&right.conserved[k][point..]) - zero.load(&left.conserved[k][point..]);
            // What the fastest waves would carry with this residual.
            let residual = zero.load(residual).abs();
            let room = (residual + zero.load(&pushed[0]).abs() * slowness[0]) * slowness[0]
                + (residual + zero.load(&pushed[1]).abs() * slowness[1]) * slowness[1];
            let carried = bounded(zero.load(&self.unknowns[k]), jump, room);
            T::select(is_sonic, jump, carried).store(&mut self.unknowns[k]);
        }
    }

    /// Solves the second equation for `e`, with `δ` as it has been bounded.
    #[inline(always)]
    fn find_detours<T: Lanes>(
        &mut self,
        zero: T,
        faces: &Gathered<'_>,
        point: usize,
        shares: Shares<T>,
    ) {
        let count = self.residual.len();
        let (carried, detours) = self.unknowns.split_at_mut(count);
        let Some(excesses) = faces.excesses else { return detours.fill([0.0; MAX_LANES]) };
        let rows = &mut self.rows[..count * (count + 1)];
        for (k, row) in rows.chunks_exact_mut(count + 1).enumerate() {
            let mut known = zero;
            for j in 0..count {
                let [mean, step] = faces.parts(excesses, k * count + j, point, shares);
                (step - f64::from(j == k)).store(&mut row[j]);
                known =
                    known - (mean * zero.load(&carried[j]) + step * zero.load(&self.residual[j]));
            }
            known.store(&mut row[count]);
        }
        elimination::solve(zero, rows, &mut self.pivots[..rows.len()], detours);
    }
}

impl Gathered<'_> {
    #[inline(always)]
    fn entries<T: Lanes>(
        &self,
        kind: T,
        matrices: &[Vec<f64>; 2],
        entry: usize,
        point: usize,
    ) -> [T; 2] {
        let first = entry * self.stride + point;
        [kind.load(&matrices[0][first..]), kind.load(&matrices[1][first..])]
    }

    /// An entry of `A + E` on each side.
    #[inline(always)]
    fn own_entries<T: Lanes>(&self, kind: T, entry: usize, point: usize) -> [T; 2] {
        let responses = self.entries(kind, self.responses, entry, point);
        let Some(excesses) = self.excesses else { return responses };
        let excesses = self.entries(kind, excesses, entry, point);
        [responses[0] + excesses[0], responses[1] + excesses[1]]
    }

    /// An entry of the factors on `δ` and on `R + e` in `M_L x − M_R y`, for these `matrices` M.
    #[inline(always)]
    fn parts<T: Lanes>(
        &self,
        matrices: &[Vec<f64>; 2],
        entry: usize,
        point: usize,
        shares: Shares<T>,
    ) -> [T; 2] {
        let [left, right] = self.entries(shares.left, matrices, entry, point);
        [shares.left * left + shares.right * right, (right - left) * shares.per_width]
    }
}

/// The waves to the left run in the left material, and those to the right in the right one. Unless
/// both kinds exist, the bounds of both states hold.
#[inline(always)]
fn fan<T: Real>(own: [Speeds<T>; 2], crossed: [Speeds<T>; 2]) -> Speeds<T> {
    let (zero, both) = (own[0].min.constant(0.0), own[0].union(own[1]));
    // A state that is inadmissible in the other material has NaN for its lower speed.
    let min =
        T::select(crossed[0].min.at_most(crossed[0].min), crossed[0].min.min(own[0].min), both.min);
    let max =
        T::select(crossed[1].min.at_most(crossed[1].min), crossed[1].max.max(own[1].max), both.max);
    let is_open = min.less(zero) & max.greater(zero);
    Speeds { min: T::select(is_open, min, both.min), max: T::select(is_open, max, both.max) }
}

/// `value`, if it lies within `room` of the range from 0 to `jump`; or else the nearest that does.
#[inline(always)]
fn bounded<T: Real>(value: T, jump: T, room: T) -> T {
    let zero = jump.constant(0.0);
    let nearest = value.max(jump.min(zero) - room).min(jump.max(zero) + room);
    T::select(value.at_most(value), nearest, jump)
}

/// `1/value`, or 0 if that is not finite.
#[inline(always)]
fn reciprocal<T: Real>(value: T) -> T {
    T::select(value.at_least(value.constant(f64::MIN_POSITIVE)), value.recip(), value.constant(0.0))
}

#[inline(always)]
fn blend<T: Real>(hll: &Weights<T>, sharp: &Weights<T>, share: T) -> Weights<T> {
    Weights {
        left: hll.left + (sharp.left - hll.left) * share,
        right: hll.right + (sharp.right - hll.right) * share,
        jump: hll.jump + (sharp.jump - hll.jump) * share,
        probe: sharp.probe * share,
        reach: sharp.reach,
    }
}
