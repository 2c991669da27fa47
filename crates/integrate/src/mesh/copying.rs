//! Copying cells between fields that are laid out in boxes.

use super::field::Field;
use super::index_box::IndexBox;
use super::region::Region;
use super::threads::Threads;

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
#[derive(Clone, Copy)]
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
#[derive(Clone, Copy)]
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

    /// Writes in each of its cells of a row the place that it has in the other field.
    pub(crate) fn number(self, to: &mut [usize]) {
        for (y, z) in (0..self.lengths[2]).flat_map(|z| (0..self.lengths[1]).map(move |y| (y, z))) {
            let line = &mut to[self.to.line(y, z)..][..self.lengths[0]];
            line.iter_mut().zip(self.from.line(y, z)..).for_each(|(to, place)| *to = place);
        }
    }

    /// Applies `copy` to each line along x. The common widths have their own loops, in which that needs no call.
    #[inline]
    pub(crate) fn apply<A, B>(self, to: &mut [A], from: &[B], copy: impl Fn(&mut [A], &[B])) {
        match self.lengths[0] {
            1 => self.lines(1, to, from, copy),
            4 => self.lines(4, to, from, copy),
            8 => self.lines(8, to, from, copy),
            16 => self.lines(16, to, from, copy),
            width => self.lines(width, to, from, copy),
        }
    }

    #[inline(always)]
    fn lines<A, B>(self, width: usize, to: &mut [A], from: &[B], copy: impl Fn(&mut [A], &[B])) {
        for z in 0..self.lengths[2] {
            for y in 0..self.lengths[1] {
                copy(
                    &mut to[self.to.line(y, z)..][..width],
                    &from[self.from.line(y, z)..][..width],
                );
            }
        }
    }
}

/// Copies some `overlaps` of one row.
pub(crate) fn copy_row<T: Copy>(overlaps: &[Overlap], to: &mut [T], from: &[T]) {
    overlaps.iter().for_each(|overlap| overlap.apply(to, from, <[T]>::copy_from_slice));
}

/// The same for each row of two fields.
pub(crate) fn copy_rows(threads: &Threads, overlaps: &[Overlap], to: &mut Field, from: &Field) {
    threads.each(to.rows_mut().take(from.rows()).enumerate(), |(row, to)| {
        copy_row(overlaps, to, from.row(row));
    });
}
