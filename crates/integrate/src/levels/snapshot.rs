//! What a rank holds of all levels at one time, so that the run can go back there.

use super::indicator::Scales;
use crate::mesh::part::Part;

#[derive(Default)]
pub(super) struct Snapshot {
    pub(super) updates: u64,
    pub(super) scales: Scales,
    /// Each with its variables, row after row.
    pub(super) levels: Vec<(Standing, Vec<f64>)>,
}

/// Where a level stands between two steps of the coarsest.
#[derive(Clone)]
pub(super) struct Standing {
    pub(super) part: Part,
    pub(super) steps: u64,
    pub(super) due: usize,
}
