//! Tracers whose sum is uniform, such as the fractions of a mixture.
//!
//! Each tracer is limited by itself, so where three of them meet, their values at a face would not add up.
//! The values that cause the excess are moved towards the mean of their cell (Plewa and Müller 1999), which
//! keeps every bound. No user declares the groups: each face finds them from the three cells on its upwind
//! side, so a group may as well enter through a side, or grow from a reaction.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use super::slopes::minmod;
use crate::block::{Row, Span, fixed, load};

/// Of so many tracers any may form a group. Of more, a group starts with the first or ends with the last,
/// so that the work grows only with their number.
const FEW: usize = 5;

/// A sum is uniform if it varies by less than this share of its members, which allows for data of six
/// digits, and by less than this share of what they vary.
const OF_VALUES: f64 = 1e-5;
const OF_CHANGES: f64 = 0.1;

/// The share of the offsets that is round-off.
const ROUND_OFF: f64 = 1e-14;

/// A tracer on the upwind side of a face: its mean, the differences to the cells behind and ahead along the flow,
/// and its *offset*, which is its value at the face less the mean.
pub(super) type Upwind<T> = [T; 4];

const OFFSET: usize = 3;

/// Lists of tracers, of which every beginning may be a group.
pub(super) struct Groups(Vec<Vec<usize>>);

impl Groups {
    pub(super) fn among(tracers: usize) -> Self {
        if tracers > FEW {
            return Self(vec![(0..tracers).collect(), (0..tracers).rev().collect()]);
        }
        // Every set begins one that ends with the last tracer.
        let members = |set: usize| (0..tracers).filter(|k| set >> k & 1 == 1).collect();
        Self((((1 << tracers) / 2 + 1)..1 << tracers).rev().map(members).collect())
    }

    /// Shortens the offsets of the `tracers`, whose last rows are an [`Upwind`], until the sum of each group makes
    /// no new extremum. An offset may reach the cell ahead, and `room` times the difference behind.
    pub(super) fn reconcile<const N: usize>(
        &self,
        faces: Span,
        tracers: &mut [[Row; N]],
        [room, marks]: [&mut Row; 2],
    ) {
        if self.0.is_empty() {
            return;
        }
        with_lanes!(faces.width, zero => for face in faces.vectors(zero) {
            let (room, mut most) = (zero.load(&room[face..]), zero);
            for list in &self.0 {
                let mut sum = Sum::new(zero);
                for &tracer in list {
                    sum.add(load(zero, fixed(&tracers[tracer][N - 4..]), face));
                    most = most.max(sum.excess(room).abs());
                }
            }
            most.store(&mut marks[face..]);
        });
        for face in (0..faces.points).filter(|&face| marks[face] > 0.0) {
            // Mending one group may spoil another that shares a tracer. That one then takes its means.
            let mut is_first = true;
            while self.mend(tracers, (face, room[face]), is_first) {
                is_first = false;
            }
        }
    }

    /// Whether any group had an excess at the `face`.
    fn mend<const N: usize>(
        &self,
        tracers: &mut [[Row; N]],
        (face, room): (usize, f64),
        is_first: bool,
    ) -> bool {
        let upwind = |rows: &[Row; N]| load(0.0, fixed(&rows[N - 4..]), face);
        let mut has_mended = false;
        for list in &self.0 {
            let mut sum = Sum::new(0.0);
            for (count, &tracer) in (1..).zip(list) {
                sum.add(upwind(&tracers[tracer]));
                let (excess, members) = (sum.excess(room), &list[..count]);
                if excess == 0.0 {
                    continue;
                }
                let is_to_blame = |offset: f64| !is_first || (offset > 0.0) == (excess > 0.0);
                let offsets = members.iter().map(|&k| upwind(&tracers[k])[OFFSET]);
                let blamed: f64 = offsets.filter(|&offset| is_to_blame(offset)).sum();
                let kept = if is_first { (1.0 - excess / blamed).max(0.0) } else { 0.0 };
                sum = Sum::new(0.0);
                for &k in members {
                    let offset = &mut tracers[k][N - 1][face];
                    if is_to_blame(*offset) {
                        *offset *= kept;
                    }
                    sum.add(upwind(&tracers[k]));
                }
                has_mended = true;
            }
        }
        has_mended
    }
}

/// The sum of some tracers, and that of their magnitudes.
struct Sum<T> {
    signed: Upwind<T>,
    sizes: Upwind<T>,
}

impl<T: Real> Sum<T> {
    #[inline(always)]
    fn new(zero: T) -> Self {
        Self { signed: [zero; 4], sizes: [zero; 4] }
    }

    #[inline(always)]
    fn add(&mut self, tracer: Upwind<T>) {
        for (k, value) in tracer.into_iter().enumerate() {
            (self.signed[k], self.sizes[k]) = (self.signed[k] + value, self.sizes[k] + value.abs());
        }
    }

    /// By how much its offset passes its bounds if it is uniform, and else 0.
    #[inline(always)]
    fn excess(&self, room: T) -> T {
        let Self { signed: [_, behind, ahead, offset], sizes } = *self;
        let allowed = (sizes[0] * OF_VALUES).min((sizes[1] + sizes[2]) * OF_CHANGES);
        let is_uniform = (behind.abs() + ahead.abs()).less(allowed);
        let excess = offset - minmod(offset, minmod(ahead, behind * room));
        T::select(
            is_uniform & excess.abs().greater(sizes[OFFSET] * ROUND_OFF),
            excess,
            room.constant(0.0),
        )
    }
}
