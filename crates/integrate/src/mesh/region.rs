//! Sets of cells as lists of boxes.

use std::ops::Range;

use super::index_box::{Cell, IndexBox};

/// Some cells as boxes that do not overlap. They lie in bands across two axes, and each is as long as it can be along the third.
/// So the same cells always make the same boxes. A field on it holds one box after another, each with x running fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    /// That along which the boxes are whole lines comes last.
    axes: [usize; 3],
    boxes: Vec<IndexBox>,
    /// Where each box starts in a field, and where the last ends.
    starts: Vec<usize>,
}

/// A box, and whether its cells are left out.
type Member = (IndexBox, bool);

impl Default for Region {
    fn default() -> Self {
        Self::of([])
    }
}

impl Region {
    /// The cells of some `boxes`, which may overlap, in lines along x.
    pub(crate) fn of(boxes: impl IntoIterator<Item = IndexBox>) -> Self {
        Self::in_lines(0, boxes)
    }

    /// The same in lines along any `axis`.
    pub(crate) fn in_lines(axis: usize, boxes: impl IntoIterator<Item = IndexBox>) -> Self {
        Self::difference([[2, 1, 0], [2, 0, 1], [1, 0, 2]][axis], boxes, [])
    }

    /// Those of its cells that lie in none of these `boxes`.
    pub(crate) fn without(&self, boxes: impl IntoIterator<Item = IndexBox>) -> Self {
        Self::difference(self.axes, self.boxes(), boxes)
    }

    /// Those that lie in one box of `cells`.
    pub(crate) fn within(&self, cells: IndexBox) -> Self {
        Self::difference(self.axes, self.boxes_within(cells), [])
    }

    /// The same as pieces of its boxes.
    pub(crate) fn boxes_within(&self, cells: IndexBox) -> impl Iterator<Item = IndexBox> {
        let met = self.meeting(cells).take_while(move |_| cells.count() > 0);
        met.map(move |(own, _)| own.intersection(cells))
    }

    /// The least box that holds it.
    pub(crate) fn bounds(&self) -> IndexBox {
        self.boxes().reduce(IndexBox::hull).unwrap_or_default()
    }

    fn difference(
        axes: [usize; 3],
        first: impl IntoIterator<Item = IndexBox>,
        second: impl IntoIterator<Item = IndexBox>,
    ) -> Self {
        let members = first.into_iter().map(|own| (own, false));
        let members = members.chain(second.into_iter().map(|other| (other, true)));
        let mut members = Vec::from_iter(members.filter(|member| member.0.count() > 0));
        let mut boxes = Vec::new();
        bands(&axes, &mut members, &mut [Vec::new(), Vec::new(), Vec::new()], &mut boxes);
        let ends = boxes.iter().scan(0, |end: &mut usize, cells| {
            *end += cells.count();
            Some(*end)
        });
        Self { axes, starts: [0].into_iter().chain(ends).collect(), boxes }
    }

    pub(crate) fn boxes(&self) -> impl ExactSizeIterator<Item = IndexBox> + Clone + Send {
        self.boxes.iter().copied()
    }

    /// Each box, with the place of its first cell.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (IndexBox, usize)> + Clone + Send {
        self.boxes().zip(self.starts.iter().copied())
    }

    pub(crate) fn count(&self) -> usize {
        self.starts[self.boxes.len()]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.boxes.is_empty()
    }

    /// Those of the [placed](Self::placed) boxes that hold some of the `wanted` cells.
    #[inline]
    pub(crate) fn meeting(&self, wanted: IndexBox) -> impl Iterator<Item = (IndexBox, usize)> {
        let ([outer, middle, inner], boxes) = (self.axes, &self.boxes[..]);
        let mut next = boxes.partition_point(|own| own.upper[outer] <= wanted.lower[outer]);
        std::iter::from_fn(move || {
            loop {
                let own = boxes.get(next).filter(|own| own.lower[outer] < wanted.upper[outer])?;
                let is_in_band = |other: &IndexBox| other.lower[outer] == own.lower[outer];
                let is_in_line = |other: &IndexBox| {
                    is_in_band(other) && other.lower[middle] == own.lower[middle]
                };
                let ends_before = |other: &IndexBox, k: usize| other.upper[k] <= wanted.lower[k];
                let rest = &boxes[next..];
                next += if ends_before(own, middle) {
                    rest.partition_point(|other| is_in_band(other) && ends_before(other, middle))
                } else if own.lower[middle] >= wanted.upper[middle] {
                    leading(rest, is_in_band)
                } else if ends_before(own, inner) {
                    leading(rest, |other| is_in_line(other) && ends_before(other, inner))
                } else if own.lower[inner] >= wanted.upper[inner] {
                    leading(rest, is_in_line)
                } else {
                    next += 1;
                    return Some((*own, self.starts[next - 1]));
                };
            }
        })
    }

    /// What it holds of some `cells`, in pieces that each come with their [placed](Self::placed) box.
    pub(crate) fn pieces<'a>(
        &'a self,
        cells: &'a Self,
    ) -> impl Iterator<Item = (IndexBox, (IndexBox, usize))> {
        cells
            .boxes()
            .flat_map(|cells| self.meeting(cells).map(move |own| (own.0.intersection(cells), own)))
    }

    /// Where a field holds a `cell`, if the region has it.
    pub(crate) fn place(&self, cell: Cell) -> Option<usize> {
        self.meeting(IndexBox::at(cell)).next().map(|(own, start)| start + own.place(cell))
    }

    /// The [placed](Self::placed) box that holds a `place`.
    #[inline]
    pub(crate) fn holder(&self, place: usize) -> (IndexBox, usize) {
        let index = self.starts.partition_point(|&start| start <= place) - 1;
        (self.boxes[index], self.starts[index])
    }

    /// The inverse of [`place`](Self::place).
    #[inline]
    pub(crate) fn cell(&self, place: usize) -> Cell {
        let (own, start) = self.holder(place);
        own.cell(place - start)
    }

    /// Some `places`, cut into runs along x. Each comes with its first cell.
    pub(crate) fn runs(
        &self,
        mut places: Range<usize>,
    ) -> impl Iterator<Item = (Cell, Range<usize>)> {
        std::iter::from_fn(move || {
            let start = places.clone().next()?;
            let (own, first) = self.holder(start);
            let cell = own.cell(start - first);
            places.start = places.end.min(start + own.upper[0].abs_diff(cell[0]));
            Some((cell, start..places.start))
        })
    }
}

/// How many of the `boxes` pass a test before the first that fails, after which none passes. They are mostly few.
#[inline]
fn leading(boxes: &[IndexBox], passes: impl Fn(&IndexBox) -> bool) -> usize {
    let near = boxes.iter().take(8).position(|own| !passes(own));
    near.unwrap_or_else(|| boxes.partition_point(passes))
}

/// Appends to `found` the boxes that some `members` make, as far as these `axes` go. It sweeps along the first, and
/// joins neighbouring bands that are alike.
fn bands(
    axes: &[usize],
    members: &mut [Member],
    scratch: &mut [Vec<Member>],
    found: &mut Vec<IndexBox>,
) {
    let (Some((&axis, inner)), Some((open, scratch))) =
        (axes.split_first(), scratch.split_first_mut())
    else {
        return found.extend(members.iter().all(|member| !member.1).then(IndexBox::default));
    };
    members.sort_unstable_by_key(|member| member.0.lower[axis]);
    let (mut waiting, mut at, mut previous) = (&*members, 0, found.len());
    while !(waiting.is_empty() && open.is_empty()) {
        at = if open.is_empty() { waiting[0].0.lower[axis] } else { at };
        let opening = waiting.iter().take_while(|member| member.0.lower[axis] == at).count();
        open.extend_from_slice(&waiting[..opening]);
        waiting = &waiting[opening..];
        let next = waiting.first().map_or(isize::MAX, |member| member.0.lower[axis]);
        let (end, first) =
            (open.iter().fold(next, |end, own| end.min(own.0.upper[axis])), found.len());
        bands(inner, open, scratch, found);
        let (before, band) = found[previous..].split_at_mut(first - previous);
        let continues = |(a, b): (&IndexBox, &IndexBox)| {
            a.upper[axis] == at && inner.iter().all(|&k| a.range(k) == b.range(k))
        };
        if before.len() == band.len() && before.iter().zip(&*band).all(continues) {
            before.iter_mut().for_each(|own| own.upper[axis] = end);
            found.truncate(first);
        } else {
            band.iter_mut().for_each(|own| *own = own.with(axis, at..end));
            previous = first;
        }
        open.retain(|member| member.0.upper[axis] > end);
        at = end;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Boxes from a linear congruence with this `seed`.
    fn scattered(mut seed: u64, count: usize) -> Vec<IndexBox> {
        let mut range = move || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let start = (seed >> 40) as usize % 12;
            start..start + (seed >> 50) as usize % 6
        };
        (0..count).map(|_| IndexBox::of(&[range(), range(), range()])).collect()
    }

    fn cells(boxes: impl IntoIterator<Item = IndexBox>) -> BTreeSet<Cell> {
        boxes.into_iter().flat_map(IndexBox::cells).collect()
    }

    #[test]
    fn regions_are_sets_of_cells_with_one_place_for_each() {
        for seed in 0..60 {
            let (first, second) = (scattered(seed, 40), scattered(seed + 100, 15));
            let region = Region::in_lines(seed as usize % 3, first.clone());
            let (own, other) = (cells(first), cells(second.clone()));
            assert_eq!((cells(region.boxes()), region.count()), (own.clone(), own.len()));
            assert_eq!(cells(region.without(second.clone()).boxes()), &own - &other);
            assert_eq!(
                Region::of(region.boxes()),
                Region::of(own.iter().copied().map(IndexBox::at))
            );
            assert!((0..own.len()).all(|place| region.place(region.cell(place)) == Some(place)));
            for wanted in second.into_iter().filter(|wanted| wanted.count() > 0) {
                let met = region.meeting(wanted).map(|(own, _)| own.intersection(wanted));
                assert_eq!(cells(met), &own & &cells([wanted]));
            }
        }
    }
}
