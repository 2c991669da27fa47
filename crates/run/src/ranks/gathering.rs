//! A stretch of one column, brought from all parts to the first rank.

use std::collections::BTreeMap;
use std::ops::Range;

use hllx_integrate::internal::Part;
use ndarray::ArrayViewD;

use super::Order;

/// The values in some `cells` of the whole grid of the `column` whose values in this `part` are `own`.
pub(crate) fn gather(
    part: &Part,
    (column, own): (usize, &ArrayViewD<'_, f64>),
    cells: Range<usize>,
) -> Vec<f64> {
    Order::Send { column, cells: cells.clone() }.give(part);
    let mut shares = BTreeMap::<usize, Vec<f64>>::new();
    for (rank, run) in part.runs(cells.clone()).filter(|run| run.0 > 0) {
        shares.entry(rank).or_default().extend(run.map(|_| 0.0));
    }
    let mut receives: Vec<_> =
        shares.iter_mut().map(|(&rank, share)| (rank, &mut share[..])).collect();
    part.ranks().inspect(|ranks| ranks.exchange(&[], &mut receives));

    let mut shares: BTreeMap<_, _> =
        shares.iter().map(|(&rank, share)| (rank, &share[..])).collect();
    shares.insert(0, share_of(part, own, cells.clone()));
    let mut values = Vec::with_capacity(cells.len());
    for (rank, run) in part.runs(cells) {
        let next = shares.get_mut(&rank).and_then(|share| share.split_off(..run.len()));
        values.extend_from_slice(next.expect("each rank has sent all its runs"));
    }
    values
}

/// What each other rank does for [`gather`].
pub(crate) fn hand_over(part: &Part, own: &ArrayViewD<'_, f64>, cells: Range<usize>) {
    let share = share_of(part, own, cells);
    part.ranks()
        .filter(|_| !share.is_empty())
        .inspect(|ranks| ranks.exchange(&[(0, share)], &mut []));
}

/// Those of the `cells` that lie in this `part`, in which they follow each other too.
fn share_of<'a>(part: &Part, own: &'a ArrayViewD<'_, f64>, cells: Range<usize>) -> &'a [f64] {
    let rank = part.rank();
    let mut runs = part.runs(cells).filter(|run| run.0 == rank).map(|run| run.1).peekable();
    let first = runs.peek().and_then(|run| part.in_part(run.start)).unwrap_or(0);
    &own.as_slice().expect("a column is contiguous")[first..][..runs.map(|run| run.len()).sum()]
}
