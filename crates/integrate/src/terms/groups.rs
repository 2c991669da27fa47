//! Tracers whose sum is uniform, such as the fractions of a mixture.
//!
//! Each tracer is limited by itself, so where three of them meet, their values at a face would not add up.
//! The values that cause the excess are moved towards the mean of their cell (Plewa and Müller 1999), which
//! keeps every bound. No user declares the groups: each face finds them from the three cells on its upwind
//! side, so a group may as well enter through a side, or grow from a reaction.

use std::cell::Cell;
use std::sync::Arc;

use hllx_core::Real;
use hllx_graph::{Callback, Traced};

use crate::arithmetic::minmod;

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

thread_local! {
    static TRACERS: Cell<Vec<Upwind<f64>>> = const { Cell::new(Vec::new()) };
}

/// The offsets of the `tracers`, shortened until the sum of each group makes no new extremum. An offset may
/// reach the cell ahead, and `room` times the difference behind.
pub(super) fn reconciled<'a>(tracers: &[Upwind<Traced<'a>>], room: Traced<'a>) -> Vec<Traced<'a>> {
    let (groups, zero) = (Groups::among(tracers.len()), room.constant(0.0));
    let offsets: Vec<_> = tracers.iter().map(|tracer| tracer[OFFSET]).collect();
    if offsets.iter().all(|&offset| offset == zero) {
        return offsets;
    }
    let mut most = zero;
    for list in &groups.lists {
        let mut sum = Sum::new(zero);
        for &tracer in list {
            sum.add(tracers[tracer]);
            most = most.max(sum.excess(room).abs());
        }
    }
    let mended =
        room.recorder().call(Arc::new(groups), &[&[room], tracers.as_flattened()].concat());
    most.greater(zero).branch(&mended, &offsets)
}

struct Groups {
    tracers: usize,
    /// Every beginning of each may be a group.
    lists: Vec<Vec<usize>>,
}

impl Groups {
    fn among(tracers: usize) -> Self {
        if tracers > FEW {
            return Self {
                tracers,
                lists: vec![(0..tracers).collect(), (0..tracers).rev().collect()],
            };
        }
        // Every set begins one that ends with the last tracer.
        let members = |set: usize| (0..tracers).filter(|k| set >> k & 1 == 1).collect();
        Self {
            tracers,
            lists: (((1 << tracers) / 2 + 1)..1 << tracers).rev().map(members).collect(),
        }
    }

    /// Whether any group had an excess.
    fn mend(&self, tracers: &mut [Upwind<f64>], room: f64, is_first: bool) -> bool {
        let mut has_mended = false;
        for list in &self.lists {
            let mut sum = Sum::new(0.0);
            for (count, &tracer) in (1..).zip(list) {
                sum.add(tracers[tracer]);
                let (excess, members) = (sum.excess(room), &list[..count]);
                if excess == 0.0 {
                    continue;
                }
                let is_to_blame = |offset: f64| !is_first || (offset > 0.0) == (excess > 0.0);
                let offsets = members.iter().map(|&k| tracers[k][OFFSET]);
                let blamed: f64 = offsets.filter(|&offset| is_to_blame(offset)).sum();
                let kept = if is_first { (1.0 - excess / blamed).max(0.0) } else { 0.0 };
                sum = Sum::new(0.0);
                for &k in members {
                    if is_to_blame(tracers[k][OFFSET]) {
                        tracers[k][OFFSET] *= kept;
                    }
                    sum.add(tracers[k]);
                }
                has_mended = true;
            }
        }
        has_mended
    }
}

/// From the room and the tracers to their offsets.
impl Callback for Groups {
    fn results(&self) -> usize {
        self.tracers
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let mut tracers = TRACERS.take();
        for point in 0..points {
            let operand = |row: usize| operands[row * points + point];
            tracers.clear();
            tracers.extend(
                (0..self.tracers).map(|k| std::array::from_fn(|row| operand(1 + 4 * k + row))),
            );
            // Mending one group may spoil another that shares a tracer. That one then takes its means.
            let mut is_first = true;
            while self.mend(&mut tracers, operand(0), is_first) {
                is_first = false;
            }
            tracers
                .iter()
                .zip(results.chunks_mut(points))
                .for_each(|(tracer, row)| row[point] = tracer[OFFSET]);
        }
        TRACERS.set(tracers);
    }
}

/// The sum of some tracers, and that of their magnitudes.
struct Sum<T> {
    signed: Upwind<T>,
    sizes: Upwind<T>,
}

impl<T: Real> Sum<T> {
    fn new(zero: T) -> Self {
        Self { signed: [zero; 4], sizes: [zero; 4] }
    }

    fn add(&mut self, tracer: Upwind<T>) {
        for (k, value) in tracer.into_iter().enumerate() {
            (self.signed[k], self.sizes[k]) = (self.signed[k] + value, self.sizes[k] + value.abs());
        }
    }

    /// By how much its offset passes its bounds if it is uniform, and else 0.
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
