//! The messages between the processes that share a grid.

use std::fmt;
use std::panic::RefUnwindSafe;

/// The messages between ranks. Only the thread that drives the solver sends any.
///
/// A rank that gives up must not leave the others waiting. So an implementation ends them in their next
/// reduction, and only a step, in which no rank gives up alone, exchanges without a reduction before it.
pub trait Ranks: fmt::Debug + Sync + RefUnwindSafe {
    /// The number of this rank, from 0.
    fn rank(&self) -> usize;

    /// How many ranks were started.
    fn count(&self) -> usize;

    /// Replaces each of the `values`, none of which is NaN, by the greatest over all ranks. Collective.
    fn maximise(&self, values: &mut [f64]);

    /// Replaces each of the `values` by the sum over all ranks. Collective.
    fn add(&self, values: &mut [i64]);

    /// Sends and receives these messages, each with the number of another rank, and waits for them. Those
    /// between two ranks keep their order.
    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]);

    /// Leaves all but the first `count` ranks out of what follows. Collective.
    fn retain(&self, count: usize);

    /// How many ranks, with this one, share its memory.
    fn sharing_memory(&self) -> usize {
        1
    }

    /// How many share its cores.
    fn sharing_cores(&self) -> usize {
        1
    }
}
