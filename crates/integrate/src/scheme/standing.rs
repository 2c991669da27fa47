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

use hllx_core::internal::equations::{Equations, State};
use hllx_core::{Real, Speeds};
use hllx_flux::kernel::{Matrix, Method, Polynomial, Weights};
use hllx_graph::Traced;

use super::cells::Cells;
use super::riemann::Side;
use super::{elimination, response};

/// A smaller share of a field is no jump. A straight field is reconstructed to within this, and its last
/// bits must not decide which flux a face gets.
const ROUND_OFF: f64 = 4e-15;

/// The squared change in the matrix, over the squared width of the fan, at which a flux begins to give
/// way to HLL. At twice this it is HLL: its other terms take one matrix for both sides, and would blow
/// up between air and water.
const CONTRAST: f64 = 0.01;

/// A matrix on each side.
type Matrices<'a> = [response::Matrix<'a>; 2];

/// Where a field jumps, replaces the `flux` of a `method`, and adds `e` to the integral `across` the face. The
/// safeguard's flux stays if a state inside the fan would be inadmissible: only plain HLL then keeps the cells so.
pub(super) fn replace<'a>(
    cells: &Cells<'a>,
    (method, is_safe): (Method, bool),
    sides: &[Side<'a>; 2],
    [flux, across]: [&mut Vec<Traced<'a>>; 2],
) {
    let (equations, count) = (&*cells.scheme.equations, cells.scheme.variables);
    let jumps = cells.scheme.swept_fields.iter().map(|&row| {
        let [left, right] = sides.each_ref().map(|side| side.state.conserved[row]);
        (left - right).abs().greater((left.abs() + right.abs()) * ROUND_OFF)
    });
    let Some(jumps) = jumps.reduce(|any, jumps| any | jumps) else { return };

    let wave = Standing::new(cells, sides);
    let (found, inner) = wave.solve(nearest_polynomial(method), cells.step.weighted_ratio, across);
    let admits = |state: &Vec<_>| {
        let state = equations.conserved_state(state);
        equations.admits(&state, equations.speeds_of(&state))
    };
    let is_taken = cells.passes.recorder().all(inner.iter().filter(|_| is_safe).map(admits));
    let plain = [&flux[..count], &across[..count]].concat();
    let found = found.into_iter().zip(&plain).map(|(found, &plain)| is_taken.select(found, plain));
    let chosen = jumps.branch(&Vec::from_iter(found), &plain);
    flux[..count].copy_from_slice(&chosen[..count]);
    across[..count].copy_from_slice(&chosen[count..]);
}

/// The flux of degree two or less that stands in for `method`.
fn nearest_polynomial(method: Method) -> Polynomial {
    match method {
        Method::Polynomial(polynomial) => polynomial,
        Method::Musta1 => Polynomial::Force,
        Method::Matrix(
            Matrix::Upwind { omega }
            | Matrix::HllxDifferences { omega }
            | Matrix::HllxJacobian { omega },
        ) => Polynomial::HllxLocal { omega },
        Method::Own(_) => Polynomial::HllxLocal { omega: 0.0 },
    }
}

struct Standing<'a, 'b> {
    sides: &'b [Side<'a>; 2],
    fan: Speeds<Traced<'a>>,
    /// HLL's weights, and the reciprocal width of its fan.
    hll: Weights<Traced<'a>>,
    per_width: Traced<'a>,
    /// `R`.
    residual: Vec<Traced<'a>>,
    /// `A` and `E`.
    responses: Matrices<'a>,
    excesses: Matrices<'a>,
}

impl<'a, 'b> Standing<'a, 'b> {
    fn new(cells: &Cells<'a>, sides: &'b [Side<'a>; 2]) -> Self {
        let (equations, count) = (&*cells.scheme.equations, cells.scheme.variables);
        let states = sides.each_ref().map(|side| &side.state.primitive[..]);
        let own = sides.each_ref().map(|side| side.speeds);
        // The primitive variables of the other side, in the fields of each.
        let crossed = [0, 1].map(|side| {
            equations
                .primitive_state(&[&states[1 - side][..count], &states[side][count..]].concat())
        });
        let fan = if cells.scheme.is_convex {
            fan(equations, own, &crossed)
        } else {
            own[0].union(own[1])
        };
        let [[left, left_excess], [right, right_excess]] = [0, 1].map(|side| {
            response::matrices(
                equations,
                count,
                [states[side], states[1 - side], &crossed[1 - side].primitive],
            )
        });
        let zero = fan.min.constant(0.0);
        Self {
            sides,
            fan,
            hll: Polynomial::Hll.weights(fan, cells.step.weighted_ratio),
            per_width: reciprocal((-fan.min).max(zero) + fan.max.max(zero)),
            residual: (0..count).map(|k| sides[1].flux[k] - sides[0].flux[k]).collect(),
            responses: [left, right],
            excesses: [left_excess, right_excess],
        }
    }

    /// The flux followed by the integral `across` the face plus `e`, and the conserved states beside the wave.
    fn solve(
        &self,
        polynomial: Polynomial,
        dt_over_dx: Traced<'a>,
        across: &[Traced<'a>],
    ) -> (Vec<Traced<'a>>, [Vec<Traced<'a>>; 2]) {
        let &Self { sides, fan, hll, per_width, ref residual, .. } = self;
        let (count, zero) = (residual.len(), fan.min.constant(0.0));
        // The matrix of each side in its own fields is `A + E`.
        let entry = |side: usize, row: usize, column: usize| {
            self.responses[side][column][row] + self.excesses[side][column][row]
        };
        let pushed = |side: usize, k: usize| sum(zero, count, |j| entry(side, k, j) * residual[j]);
        let pushed: Vec<_> = (0..count).map(|k| [pushed(0, k), pushed(1, k)]).collect();
        let carried = self.bound(self.carried(), &pushed);
        let detours = self.detours(&carried);

        // The trace of the squared change in the matrix has no units but those of a speed.
        let step = |row, column| entry(1, row, column) - entry(0, row, column);
        let change = sum(zero, count, |k| sum(zero, count, |j| step(k, j) * step(j, k)));
        let [left, right] = sides.each_ref().map(|side| side.speeds);
        let spread = (right.min - left.min).squared() + (right.max - left.max).squared();
        let contrast = (change.abs() + spread) * per_width * per_width;
        let kept = (contrast * (-1.0 / CONTRAST) + 2.0).min(zero + 1.0).max(zero);
        let weights = blend(hll, polynomial.weights(fan, dt_over_dx), kept);

        let (mut flux, mut inner) =
            (Vec::new(), sides.each_ref().map(|side| side.state.conserved.clone()));
        for k in 0..count {
            let fluxes = [sides[0].flux[k] - detours[k] * 0.5, sides[1].flux[k] + detours[k] * 0.5];
            let squared = hll.left * pushed[k][0] + hll.right * pushed[k][1];
            let probed = (fluxes[0] + fluxes[1]) * 0.5 - weights.reach * squared;
            flux.push(weights.linear_part([zero, carried[k]], fluxes) + weights.probe * probed);
            let residual = fluxes[1] - fluxes[0];
            inner[0][k] = inner[0][k] + (fan.max.max(zero) * carried[k] - residual) * per_width;
            inner[1][k] = inner[1][k] - ((-fan.min).max(zero) * carried[k] + residual) * per_width;
        }
        flux.extend(detours.into_iter().zip(across).map(|(detour, &across)| across + detour));
        (flux, inner)
    }

    /// Row `k` of the factors on `δ` and on `R + e` in `M_L x − M_R y`, for these `matrices` M.
    fn factors(
        &self,
        [left, right]: &Matrices<'a>,
        k: usize,
    ) -> (Vec<Traced<'a>>, Vec<Traced<'a>>) {
        let entries = left.iter().zip(right).map(|(left, right)| (left[k], right[k]));
        entries
            .map(|(left, right)| {
                (self.hll.left * left + self.hll.right * right, (right - left) * self.per_width)
            })
            .unzip()
    }

    fn has_excess(&self) -> bool {
        self.excesses.iter().flatten().flatten().any(|entry| entry.as_constant() != Some(0.0))
    }

    /// Solves both equations for `δ`.
    fn carried(&self) -> Vec<Traced<'a>> {
        let (count, zero, has_excess) =
            (self.residual.len(), self.per_width.constant(0.0), self.has_excess());
        let mut rows = Vec::new();
        for (matrices, is_second) in [(&self.responses, false), (&self.excesses, true)] {
            for k in (0..count).filter(|_| has_excess || !is_second) {
                let (on_carried, on_detours) = self.factors(matrices, k);
                let known = sum(zero, count, |j| on_detours[j] * self.residual[j]);
                rows.extend(on_carried);
                let on_detours = (0..count).map(|j| on_detours[j] - f64::from(is_second && j == k));
                rows.extend(on_detours.filter(|_| has_excess));
                rows.push(if is_second { -known } else { self.residual[k] - known });
            }
        }
        elimination::solve(&rows)[..count].to_vec()
    }

    /// Holds `δ` back where a wave almost stands still, so that the matrices are singular.
    fn bound(&self, carried: Vec<Traced<'a>>, pushed: &[[Traced<'a>; 2]]) -> Vec<Traced<'a>> {
        let ([left, right], zero) =
            (self.sides.each_ref().map(|side| side.speeds), self.per_width.constant(0.0));
        // An outer wave that expands across the face needs the whole jump, or it would stand as a
        // shock. A scalar law needs it in a compression too, or a queue would begin with a spike. In
        // a system it would then pump water up a step, and keep a waterfall going.
        let crosses = |left: Traced<'a>, right: Traced<'a>| match carried.len() {
            1 => (left * right).at_most(zero),
            _ => left.at_most(zero) & right.at_least(zero),
        };
        let is_sonic = crosses(left.min, right.min) | crosses(left.max, right.max);
        let slowness = [left, right].map(|speeds| reciprocal(speeds.fastest()));
        let bounded = |k: usize| {
            let jump = self.sides[1].state.conserved[k] - self.sides[0].state.conserved[k];
            // What the fastest waves would carry with this residual.
            let room = |side: usize| {
                (self.residual[k].abs() + pushed[k][side].abs() * slowness[side]) * slowness[side]
            };
            let room = room(0) + room(1);
            let nearest = carried[k].max(jump.min(zero) - room).min(jump.max(zero) + room);
            (is_sonic | !carried[k].is_number()).select(jump, nearest)
        };
        (0..carried.len()).map(bounded).collect()
    }

    /// Solves the second equation for `e`, with `δ` as it has been bounded.
    fn detours(&self, carried: &[Traced<'a>]) -> Vec<Traced<'a>> {
        let (count, zero) = (carried.len(), self.per_width.constant(0.0));
        if !self.has_excess() {
            return vec![zero; count];
        }
        let mut rows = Vec::new();
        for k in 0..count {
            let (on_carried, on_detours) = self.factors(&self.excesses, k);
            rows.extend((0..count).map(|j| on_detours[j] - f64::from(j == k)));
            rows.push(-sum(zero, count, |j| {
                on_carried[j] * carried[j] + on_detours[j] * self.residual[j]
            }));
        }
        elimination::solve(&rows)
    }
}

/// The waves to the left run in the left material, and those to the right in the right one. Unless both
/// kinds exist, and each side's material admits the `crossed` state of the other, the bounds of both hold.
fn fan<'a>(
    equations: &Equations,
    own: [Speeds<Traced<'a>>; 2],
    crossed: &[State<'a>; 2],
) -> Speeds<Traced<'a>> {
    let (zero, both) = (own[0].min.constant(0.0), own[0].union(own[1]));
    let [(left, left_admits), (right, right_admits)] = crossed.each_ref().map(|state| {
        let speeds = equations.speeds_of(state);
        (speeds, equations.admits(state, speeds))
    });
    let min = left_admits.select(left.min.min(own[0].min), both.min);
    let max = right_admits.select(right.max.max(own[1].max), both.max);
    let is_open = min.less(zero) & max.greater(zero);
    Speeds { min: is_open.select(min, both.min), max: is_open.select(max, both.max) }
}

fn sum<T: Real>(zero: T, count: usize, term: impl Fn(usize) -> T) -> T {
    (0..count).fold(zero, |sum, k| sum + term(k))
}

/// `1/value`, or 0 if that is not finite.
fn reciprocal<T: Real>(value: T) -> T {
    T::select(value.at_least(value.constant(f64::MIN_POSITIVE)), value.recip(), value.constant(0.0))
}

fn blend<T: Real>(hll: Weights<T>, sharp: Weights<T>, share: T) -> Weights<T> {
    Weights {
        left: hll.left + (sharp.left - hll.left) * share,
        right: hll.right + (sharp.right - hll.right) * share,
        jump: hll.jump + (sharp.jump - hll.jump) * share,
        probe: sharp.probe * share,
        reach: sharp.reach,
    }
}
