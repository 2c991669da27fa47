//! How a grid is cut for its ranks.

use std::ops::Range;

use super::index_box::IndexBox;

/// What a face of a part costs in a step, in updates of a cell. A cut across x also shortens the rows
/// that the vectors run along, and one across y those of the sweep along z.
pub(super) const FACE_COSTS: [f64; 3] = [1.5, 1.1, 1.0];

/// A grid cut into nearly equal parts, which are numbered with x running fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Partition {
    cells: [usize; 3],
    pub(super) parts: [usize; 3],
}

impl Partition {
    /// That of a grid with so many `cells` along each axis, for at most so many `ranks`.
    pub(super) fn new(cells: [usize; 3], ranks: usize) -> Self {
        Self { cells, parts: cheapest(cells, ranks) }
    }

    /// The cells along `axis` of the part at this `place` on it.
    pub(super) fn range(&self, axis: usize, place: usize) -> Range<usize> {
        let start =
            |place: usize| place as u128 * self.cells[axis] as u128 / self.parts[axis] as u128;
        start(place) as usize..start(place + 1) as usize
    }

    /// The place along `axis` of the part that holds the cell with this `index`.
    pub(super) fn place_of(&self, axis: usize, index: usize) -> usize {
        (((index as u128 + 1) * self.parts[axis] as u128 - 1) / self.cells[axis] as u128) as usize
    }

    /// The place along each axis of the part of a `rank`.
    fn places(&self, rank: usize) -> [usize; 3] {
        let [x, y, z] = self.parts;
        [rank % x, rank / x % y, rank / x / y % z]
    }

    pub(super) fn rank_at(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.parts[1] + y) * self.parts[0] + x
    }

    /// The cells of each part.
    pub(super) fn boxes(self) -> impl Iterator<Item = IndexBox> {
        (0..self.parts.iter().product()).map(move |rank| {
            IndexBox::of(&[0, 1, 2].map(|axis| self.range(axis, self.places(rank)[axis])))
        })
    }
}

/// The parts along each axis, no more than there are `ranks`, with which a step takes least time.
fn cheapest(cells: [usize; 3], ranks: usize) -> [usize; 3] {
    let cost = |parts: &[usize; 3]| {
        let sides = [0, 1, 2].map(|axis| cells[axis].div_ceil(parts[axis]) as f64);
        let faces = |axis: usize| (parts[axis] - 1).min(2) as f64 * FACE_COSTS[axis] / sides[axis];
        sides.iter().product::<f64>() * (1.0 + (0..3).map(faces).sum::<f64>())
    };
    let across =
        |x: usize| (1..=cells[1].min(ranks / x)).map(move |y| [x, y, cells[2].min(ranks / x / y)]);
    let count = |parts: &[usize; 3]| parts.iter().product::<usize>();
    let all = (1..=cells[0].min(ranks)).flat_map(across);
    let best = all.min_by(|a, b| cost(a).total_cmp(&cost(b)).then(count(b).cmp(&count(a))));
    best.unwrap_or([1; 3])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_as_near_to_cubes_as_the_ranks_allow() {
        assert_eq!(cheapest([128; 3], 2), [1, 1, 2]);
        assert_eq!(cheapest([128; 3], 8), [2, 2, 2]);
        assert_eq!(cheapest([1000, 10, 1], 4), [4, 1, 1]);
        assert_eq!(cheapest([100, 100, 1], 7), [1, 7, 1]);
    }

    #[test]
    fn ranks_are_left_over_only_where_they_would_not_help() {
        assert_eq!(cheapest([5, 1, 1], 8), [5, 1, 1]);
        assert_eq!(cheapest([1, 1, 1], 8), [1, 1, 1]);
        let parts = cheapest([2048; 3], 10_007);
        assert!(parts.iter().product::<usize>() > 9900 && parts.iter().all(|&parts| parts < 70));
    }
}
