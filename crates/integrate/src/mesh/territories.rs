//! Which box of a level each rank looks after.
//!
//! A finer level is cut anew whenever its blocks change, by recursive bisection (Berger and Bokhari 1987). The levels take their steps in
//! turn, so each is balanced by itself.

use std::sync::Arc;

use super::index_box::IndexBox;
use super::partition::FACE_COSTS;
use super::ranks::Ranks;
use super::region::Region;

/// A cut lies at a multiple of so many cells, and so parts no children of one coarse cell. Along x it leaves whole vectors.
const GRAINS: [isize; 3] = [4, 2, 2];

/// Boxes that fill a grid, by the number of their rank. Some may be empty.
#[derive(Clone, Debug)]
pub(crate) struct Territories {
    pub(super) ranks: Option<&'static dyn Ranks>,
    boxes: Arc<[IndexBox]>,
}

impl PartialEq for Territories {
    fn eq(&self, other: &Self) -> bool {
        self.boxes == other.boxes
    }
}

impl Territories {
    pub(super) fn new(
        ranks: Option<&'static dyn Ranks>,
        boxes: impl IntoIterator<Item = IndexBox>,
    ) -> Self {
        Self { ranks, boxes: boxes.into_iter().collect() }
    }

    pub(super) fn count(&self) -> usize {
        self.boxes.len()
    }

    /// That of this rank.
    pub(super) fn own(&self) -> IndexBox {
        self.boxes[self.ranks.map_or(0, |ranks| ranks.rank()) % self.count()]
    }

    /// The same after a `change` to each.
    pub(super) fn map(&self, change: impl Fn(IndexBox) -> IndexBox) -> Self {
        Self::new(self.ranks, self.boxes.iter().copied().map(change))
    }

    /// As many that fill `all` the grid, and each hold about as many of some `cells`.
    pub(super) fn balanced(&self, all: IndexBox, cells: &Region) -> Self {
        let mut found = Vec::with_capacity(self.count());
        bisect(all, self.count(), &Vec::from_iter(cells.boxes()), &mut found);
        Self::new(self.ranks, found)
    }
}

/// Appends to `found` the territories of so many `ranks` that fill a `whole` box, in which these `cells` lie.
fn bisect(whole: IndexBox, ranks: usize, cells: &[IndexBox], found: &mut Vec<IndexBox>) {
    if ranks == 1 {
        return found.push(whole);
    }
    let bounds = cells.iter().copied().reduce(IndexBox::hull).unwrap_or(whole);
    let length = |axis: usize| bounds.lengths()[axis] as f64 / FACE_COSTS[axis];
    let axis = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
    let halves = |grains: isize| {
        let cut = (grains * GRAINS[axis]).clamp(whole.lower[axis], whole.upper[axis]);
        [whole.lower[axis]..cut, cut..whole.upper[axis]].map(|range| whole.with(axis, range))
    };
    let within = |half: IndexBox| cells.iter().map(move |own| own.intersection(half));
    let count = |half: IndexBox| within(half).map(IndexBox::count).sum::<usize>() as f64;
    let (shares, total) = ([ranks / 2, ranks - ranks / 2], count(whole));
    let excess = |grains: isize| count(halves(grains)[0]) - total * shares[0] as f64 / ranks as f64;
    let [mut below, mut above] =
        [bounds.lower[axis] / GRAINS[axis], bounds.upper[axis] / GRAINS[axis] + 1];
    while above - below > 1 {
        let middle = below.midpoint(above);
        *(if excess(middle) < 0.0 { &mut below } else { &mut above }) = middle;
    }
    let best = if -excess(below) < excess(above) { below } else { above };
    for (half, ranks) in halves(best).into_iter().zip(shares) {
        bisect(half, ranks, &Vec::from_iter(within(half).filter(|own| own.count() > 0)), found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn territories_fill_the_grid_and_hold_equal_shares_of_a_shell() {
        let all = IndexBox::of(&[0..256, 0..192, 0..128]);
        let is_in_shell = |own: &IndexBox| {
            (1600..3000).contains(&own.lower.map(|index| (index - 60).pow(2)).iter().sum::<isize>())
        };
        let shell = Region::of(all.cut(|_, first| first + 8).filter(is_in_shell));
        for ranks in [1, 2, 3, 7, 16] {
            let found = Territories::new(None, vec![all; ranks]).balanced(all, &shell).boxes;
            assert_eq!(found.iter().map(|own| own.count()).sum::<usize>(), all.count());
            assert_eq!(Region::of(found.iter().copied()), Region::of([all]));
            assert!(found.iter().all(|own| own.lower.iter().all(|index| index % 2 == 0)));
            let most = found.iter().map(|&own| shell.within(own).count()).max().unwrap();
            assert!(most * ranks <= shell.count() * 11 / 10, "{ranks}");
        }
    }
}
