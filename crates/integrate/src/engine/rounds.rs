//! How deep the ghost layers of a patch are.
//!
//! An operator reads a *margin* of cells beyond those that it advances. Each round of the safeguard's repairs can then
//! pass a change on by one more cell. So a patch has ghost cells for a number of *rounds*, and repeats there what its
//! neighbour does. If a repair near a cut needs more rounds, the step is taken again with deeper layers. Either way
//! the bits are those of an unbroken grid.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// After so many steps the layers shrink to what those have needed.
const STEPS_PER_REVIEW: u32 = 16;

#[derive(Default)]
pub(super) struct Rounds {
    pub(super) allowed: usize,
    /// The most that a repair near a cut has needed in this stage.
    needed: AtomicUsize,
    /// The most that any rank has needed since the last review, and the steps since.
    lately_needed: usize,
    steps: u32,
}

impl Rounds {
    pub(super) fn new(allowed: usize) -> Self {
        Self { allowed, ..Self::default() }
    }

    /// Notes that a repair needs so many `rounds`, and returns whether they are allowed.
    pub(super) fn allow(&self, rounds: usize) -> bool {
        self.needed.fetch_max(rounds, Relaxed);
        rounds <= self.allowed
    }

    /// Those that this rank has needed since it was last asked.
    pub(super) fn take_needed(&mut self) -> usize {
        std::mem::take(self.needed.get_mut())
    }

    /// Notes the most that any rank has `needed` in a stage, and returns how many to allow instead if that was too many.
    pub(super) fn too_few(&mut self, needed: usize) -> Option<usize> {
        self.lately_needed = self.lately_needed.max(needed);
        (needed > self.allowed).then_some(2 * needed)
    }

    /// Notes a step, and returns how many to allow from now on if fewer will do.
    pub(super) fn too_many(&mut self) -> Option<usize> {
        self.steps = (self.steps + 1) % STEPS_PER_REVIEW;
        let enough = (self.steps == 0).then(|| 2 * std::mem::take(&mut self.lately_needed));
        enough.filter(|&enough| enough < self.allowed)
    }
}
