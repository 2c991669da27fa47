//! Cases that several ranks run together.

use std::cell::Cell;

use hllx_integrate::{Grid, Ranks};

thread_local! {
    /// It is no argument of the ways to a case, since one of those is `Deserialize`.
    static RANKS: Cell<Option<&'static dyn Ranks>> = const { Cell::new(None) };
}

/// Makes each case that this thread reads from now on hold only this rank's [part](crate::Case::part) of its
/// grid. Setting up its solver, and all that looks at the state of that, is then collective.
pub fn share_among(ranks: &'static dyn Ranks) {
    RANKS.set(Some(ranks));
}

/// Those that [share](share_among) the cases of this thread.
pub fn sharing_ranks() -> Option<&'static dyn Ranks> {
    RANKS.get()
}

pub(crate) fn part_of(grid: &Grid) -> Grid {
    RANKS.get().into_iter().fold(grid.clone(), Grid::shared_among)
}
