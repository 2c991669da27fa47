//! The scratch memory that kernels work in: a row for each variable, a column for each point.

use std::array;
use std::ops::{Deref, DerefMut, Range};

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Speeds, VectorWidth};
use ndarray::{ArrayView2, ArrayViewMut2};

/// The most points of a block.
pub(crate) const MAX_POINTS: usize = 256;

/// One vector longer than the points, for loads from a neighbour. That also keeps rows from
/// falling into the same cache sets. A constant length lets one bounds check serve every row.
pub(crate) const ROW_LENGTH: usize = MAX_POINTS + MAX_LANES;

pub(crate) type Row = [f64; ROW_LENGTH];

const CACHE_LINE: usize = 64;

/// Rows that each start on a cache line.
pub(crate) struct Block {
    storage: Vec<f64>,
    aligned: Range<usize>,
}

impl Block {
    pub(crate) fn new(rows: usize) -> Self {
        let storage = vec![0.0; rows * ROW_LENGTH + MAX_LANES];
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        Self { storage, aligned: start..start + rows * ROW_LENGTH }
    }

    /// Copies in the `cells` of a field whose rows are contiguous.
    pub(crate) fn read(&mut self, field: &ArrayView2<'_, f64>, cells: Range<usize>) {
        for (variable, row) in self.iter_mut().enumerate() {
            row[..cells.len()].copy_from_slice(&row_of(field, variable)[cells.clone()]);
        }
    }

    /// The inverse of [`read`](Block::read).
    pub(crate) fn write(&self, field: &mut ArrayViewMut2<'_, f64>, cells: Range<usize>) {
        for (variable, row) in self.iter().enumerate() {
            row_of_mut(field, variable)[cells.clone()].copy_from_slice(&row[..cells.len()]);
        }
    }

    pub(crate) fn column(&self, point: usize) -> Vec<f64> {
        self.iter().map(|row| row[point]).collect()
    }
}

impl Deref for Block {
    type Target = [Row];

    #[inline]
    fn deref(&self) -> &[Row] {
        self.storage[self.aligned.clone()].as_chunks().0
    }
}

impl DerefMut for Block {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Row] {
        self.storage[self.aligned.clone()].as_chunks_mut().0
    }
}

#[inline]
pub(crate) fn row_of<'a>(field: &'a ArrayView2<'_, f64>, row: usize) -> &'a [f64] {
    field.row(row).to_slice().expect("the engine's rows are contiguous")
}

#[inline]
pub(crate) fn row_of_mut<'a>(field: &'a mut ArrayViewMut2<'_, f64>, row: usize) -> &'a mut [f64] {
    field.row_mut(row).into_slice().expect("the engine's rows are contiguous")
}

/// States with what a Riemann solver asks about them.
pub(crate) struct Sides {
    pub(crate) conserved: Block,
    pub(crate) flux: Block,
    /// The lower and the upper bound. The lower is NaN where the state is inadmissible.
    pub(crate) speeds: Block,
}

impl Sides {
    pub(crate) fn new(variables: usize) -> Self {
        let (conserved, flux) = (Block::new(variables), Block::new(variables));
        Self { conserved, flux, speeds: Block::new(2) }
    }
}

/// The first points of a block, and the vectors to work on them with. Kernels run on to the end
/// of the last vector, where the values mean nothing.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) points: usize,
    pub(crate) width: VectorWidth,
}

impl Span {
    /// The first point of each vector.
    #[inline(always)]
    pub(crate) fn vectors<T: Lanes>(self, _kind: T) -> impl Iterator<Item = usize> {
        (0..self.points.min(MAX_POINTS).div_ceil(T::COUNT)).map(|vector| vector * T::COUNT)
    }
}

#[inline(always)]
pub(crate) fn fixed<const N: usize>(rows: &[Row]) -> &[Row; N] {
    rows.first_chunk().expect("a block has a row for each variable")
}

#[inline(always)]
pub(crate) fn fixed_mut<const N: usize>(rows: &mut [Row]) -> &mut [Row; N] {
    rows.first_chunk_mut().expect("a block has a row for each variable")
}

#[inline(always)]
pub(crate) fn load<T: Lanes, const N: usize>(kind: T, rows: &[Row; N], point: usize) -> [T; N] {
    load_from(kind, &array::from_fn(|k| &rows[k]), point)
}

#[inline(always)]
pub(crate) fn load_from<T: Lanes, const N: usize>(
    kind: T,
    rows: &[&Row; N],
    point: usize,
) -> [T; N] {
    let mut state = [kind; N];
    for k in 0..N {
        state[k] = kind.load(&rows[k][point..]);
    }
    state
}

#[inline(always)]
pub(crate) fn store<T: Lanes, const N: usize>(state: [T; N], rows: &mut [Row; N], point: usize) {
    for k in 0..N {
        state[k].store(&mut rows[k][point..]);
    }
}

#[inline(always)]
pub(crate) fn load_speeds<T: Lanes>(kind: T, rows: &[Row; 2], point: usize) -> Speeds<T> {
    Speeds { min: kind.load(&rows[0][point..]), max: kind.load(&rows[1][point..]) }
}

/// The values of one row on the two sides of the faces from `face` on.
#[inline(always)]
pub(crate) fn load_pair<T: Lanes>(kind: T, left: &Row, right: &Row, face: usize) -> [T; 2] {
    [kind.load(&left[face..]), kind.load(&right[face + 1..])]
}
