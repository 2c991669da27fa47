//! Copying cells between fields that are laid out in boxes.

use super::index_box::IndexBox;
use super::region::Region;

/// A value that a patch stores as a number.
pub(crate) trait Stored: Copy + Into<f64> {
    #[inline]
    fn copy(to: &mut [f64], from: &[Self]) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = from.into());
    }
}

impl Stored for u8 {}

impl Stored for bool {}

impl Stored for f64 {
    #[inline]
    fn copy(to: &mut [f64], from: &[Self]) {
        to.copy_from_slice(from);
    }
}

/// Where a row of a field holds a box: the place of its first cell, and its strides along y and z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub(crate) first: usize,
    pub(crate) strides: [usize; 2],
}

impl Spot {
    /// That of some `cells` within a box that is `held` from this `start` on.
    #[inline]
    pub(crate) fn of(cells: IndexBox, (held, start): (IndexBox, usize)) -> Self {
        let [width, height, _] = held.lengths();
        Self { first: start + held.place(cells.lower), strides: [width, width * height] }
    }

    /// The place of the first cell of the line that lies so many cells further along y and z.
    #[inline]
    pub(crate) fn line(self, y: usize, z: usize) -> usize {
        self.first + y * self.strides[0] + z * self.strides[1]
    }
}

/// A box of cells that two fields both hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    lengths: [usize; 3],
    from: Spot,
    to: Spot,
}

impl Overlap {
    /// That of some `cells` in two [placed](Region::placed) boxes.
    #[inline]
    pub(crate) fn new(cells: IndexBox, from: (IndexBox, usize), to: (IndexBox, usize)) -> Self {
        Self::between(cells, Spot::of(cells, from), Spot::of(cells, to))
    }

    #[inline]
    pub(crate) fn between(cells: IndexBox, from: Spot, to: Spot) -> Self {
        let mut lengths = cells.lengths();
        if [from.strides[0], to.strides[0]] == [lengths[0]; 2] {
            lengths = [lengths[0] * lengths[1], 1, lengths[2]];
        }
        Self { lengths, from, to }
    }

    /// All those of two regions.
    pub(crate) fn all(from: &Region, to: &Region) -> Vec<Self> {
        let overlaps = |to: (IndexBox, usize)| {
            from.meeting(to.0).map(move |from| Self::new(from.0.intersection(to.0), from, to))
        };
        to.placed().flat_map(overlaps).collect()
    }

    /// Lets a function `write` each line along x, given the place of its first cell in the other field. The common widths have their own
    /// loops, in which a copy needs no call.
    #[inline]
    pub(crate) fn write<A>(self, to: &mut [A], write: impl FnMut(usize, &mut [A])) {
        match self.lengths[0] {
            1 => self.lines(1, to, write),
            4 => self.lines(4, to, write),
            8 => self.lines(8, to, write),
            16 => self.lines(16, to, write),
            width => self.lines(width, to, write),
        }
    }

    /// The same for one that can `copy` each `from` a row.
    #[inline]
    pub(crate) fn apply<A, B>(self, to: &mut [A], from: &[B], copy: impl Fn(&mut [A], &[B])) {
        self.write(to, |first, line| copy(line, &from[first..][..line.len()]));
    }

    #[inline(always)]
    fn lines<A>(self, width: usize, to: &mut [A], mut write: impl FnMut(usize, &mut [A])) {
        for z in 0..self.lengths[2] {
            for y in 0..self.lengths[1] {
                write(self.from.line(y, z), &mut to[self.to.line(y, z)..][..width]);
            }
        }
    }
}

/// Copies some `overlaps` of one row.
pub(crate) fn copy_row<T: Copy>(overlaps: &[Overlap], to: &mut [T], from: &[T]) {
    overlaps.iter().for_each(|overlap| overlap.apply(to, from, <[T]>::copy_from_slice));
}
