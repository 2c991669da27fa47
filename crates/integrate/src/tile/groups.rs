//! Tracers whose sum is uniform, such as the fractions of a mixture.
//!
//! Each tracer is limited by itself, so where three of them meet, their values at a face would not add up.
//! The values that cause the excess are moved towards the mean of their cell (Plewa and Müller 1999), which
//! keeps every bound. No user declares the groups: each face finds them from the three cells on its upwind
//! side, so a group may as well enter through a side, or grow from a reaction.

use super::slopes::minmod;

/// Of so many tracers any may form a group. Of more, a group starts with the first or ends with the last,
/// so that the work grows only with their number.
const FEW: usize = 5;

/// A sum is uniform if it varies by less than this share of its members, which allows for data of six
/// digits, and by less than this share of what they vary.
const OF_VALUES: f64 = 1e-5;
const OF_CHANGES: f64 = 0.1;

/// The share of the offsets that is round-off.
const ROUND_OFF: f64 = 1e-14;

/// A tracer on the upwind side of a face.
#[derive(Clone, Copy, Default)]
pub(super) struct Upwind {
    pub(super) mean: f64,
    /// The differences to the cells behind and ahead, along the flow.
    pub(super) behind: f64,
    pub(super) ahead: f64,
    /// The value at the face, less the mean.
    pub(super) offset: f64,
}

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

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Shortens the offsets of the `tracers` until the sum of each group makes no new extremum. An offset
    /// may reach the cell ahead, and so many times the difference behind as the cell has `room` for.
    pub(super) fn reconcile(&self, tracers: &mut [Upwind], room: f64) {
        // Mending one group may spoil another that shares a tracer. That one then takes its means.
        let mut is_first = true;
        while self.mend(tracers, room, is_first) {
            is_first = false;
        }
    }

    /// Whether any group had an excess.
    fn mend(&self, tracers: &mut [Upwind], room: f64, is_first: bool) -> bool {
        let mut has_mended = false;
        for list in &self.0 {
            let mut sum = Sum::default();
            for (count, &tracer) in (1..).zip(list) {
                sum.add(tracers[tracer]);
                let Some(excess) = sum.excess(room) else { continue };
                let members = &list[..count];
                let is_to_blame = |offset: f64| !is_first || (offset > 0.0) == (excess > 0.0);
                let offsets = members.iter().map(|&k| tracers[k].offset);
                let blamed: f64 = offsets.filter(|&offset| is_to_blame(offset)).sum();
                let kept = if is_first { (1.0 - excess / blamed).max(0.0) } else { 0.0 };
                sum = Sum::default();
                for &k in members {
                    if is_to_blame(tracers[k].offset) {
                        tracers[k].offset *= kept;
                    }
                    sum.add(tracers[k]);
                }
                has_mended = true;
            }
        }
        has_mended
    }
}

/// The sum of some tracers, and those of their magnitudes.
#[derive(Default)]
struct Sum {
    behind: f64,
    ahead: f64,
    offset: f64,
    values: f64,
    changes: f64,
    offsets: f64,
}

impl Sum {
    fn add(&mut self, tracer: Upwind) {
        self.behind += tracer.behind;
        self.ahead += tracer.ahead;
        self.offset += tracer.offset;
        self.values += tracer.mean.abs();
        self.changes += tracer.behind.abs() + tracer.ahead.abs();
        self.offsets += tracer.offset.abs();
    }

    /// By how much its offset passes its bounds, if it is uniform and does.
    fn excess(&self, room: f64) -> Option<f64> {
        let change = self.behind.abs() + self.ahead.abs();
        if change < (OF_VALUES * self.values).min(OF_CHANGES * self.changes) {
            let excess = self.offset - minmod(self.offset, minmod(self.ahead, self.behind * room));
            (excess.abs() > ROUND_OFF * self.offsets).then_some(excess)
        } else {
            None
        }
    }
}
