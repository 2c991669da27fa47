//! Scratch memory for work on each cell alone: a row for each variable, a column for each point.

use std::ops::{Deref, DerefMut, Range};

use hllx_core::VectorWidth;
use hllx_core::internal::lanes::{Chosen, Lanes, MAX_LANES};
use hllx_native::{Kernel, Target};
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::mesh::field::{Aligned, row_of, row_of_mut};

/// The most points of a block.
pub(crate) const BLOCK_POINTS: usize = 256;

/// An odd number of cache lines keeps rows out of each other's cache sets. A constant length spares the
/// bounds checks.
pub(crate) const ROW_LENGTH: usize = BLOCK_POINTS + MAX_LANES;

pub(crate) type Row = [f64; ROW_LENGTH];

/// Rows that each start on a cache line.
pub(crate) struct Block<const LENGTH: usize = ROW_LENGTH>(Aligned);

impl<const LENGTH: usize> Block<LENGTH> {
    pub(crate) fn with_rows(rows: usize) -> Self {
        Self(Aligned::zeros(rows * LENGTH))
    }
}

impl Block {
    pub(crate) fn new(rows: usize) -> Self {
        Self::with_rows(rows)
    }

    /// Copies in the `cells` of a field whose rows are contiguous.
    pub(crate) fn read(&mut self, field: &ArrayView2<'_, f64>, cells: Range<usize>) {
        for (variable, row) in self.iter_mut().enumerate() {
            row[..cells.len()].copy_from_slice(&row_of(field, variable)[cells.clone()]);
        }
    }

    /// Copies out as many points as `field` has.
    pub(crate) fn write(&self, field: &mut ArrayViewMut2<'_, f64>) {
        for (variable, row) in self.iter().enumerate() {
            let to = row_of_mut(field, variable);
            to.copy_from_slice(&row[..to.len()]);
        }
    }

    /// Writes the outputs of a `kernel`.
    pub(crate) fn compute<'a>(
        &mut self,
        (kernel, span): (&Kernel, Span),
        inputs: impl Iterator<Item = &'a [f64]>,
        arguments: &[f64],
    ) {
        let outputs = self.iter_mut().map(|row| &mut row[..span.points]);
        kernel.run(target(span.width), inputs.map(|row| &row[..span.points]), arguments, outputs);
    }
}

impl<const LENGTH: usize> Deref for Block<LENGTH> {
    type Target = [[f64; LENGTH]];

    fn deref(&self) -> &Self::Target {
        self.0.as_chunks().0
    }
}

impl<const LENGTH: usize> DerefMut for Block<LENGTH> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0.as_chunks_mut().0
    }
}

/// The baseline of x86 has no machine code, and is interpreted.
pub(crate) fn target(width: VectorWidth) -> Target {
    Target::with_lanes(Chosen::of(width).lanes())
}

/// The first points of a block, and the vectors to work on them with.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) points: usize,
    pub(crate) width: VectorWidth,
}

impl Span {
    pub(crate) fn new(points: usize, width: VectorWidth) -> Self {
        Self { points, width }
    }

    /// The first point of each vector. The last may run on past the points, where the values mean nothing.
    #[inline(always)]
    pub(crate) fn vectors<T: Lanes>(self, _kind: T) -> impl Iterator<Item = usize> {
        (0..self.points.min(BLOCK_POINTS).div_ceil(T::COUNT)).map(|vector| vector * T::COUNT)
    }
}
