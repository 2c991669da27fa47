//! The scratch memory that kernels work in: a row for each variable, a column for each point.

use std::array;
use std::ops::{Deref, DerefMut, Range};

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Speeds, VectorWidth};
use hllx_flux::kernel::Weights;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::field::Aligned;
use crate::passes::Shape;

/// The cells of a tile. Shorter tiles would fit the first-level cache, but lose more than that gains
/// to their ghost layers and to the start of each pass.
pub(crate) const TILE_CELLS: usize = 256;

/// The most ghost layers of a plain sweep.
pub(crate) const MAX_GHOSTS: usize = 3;

/// The most points of a block: a tile and its ghost layers, each of which may fill a vector.
pub(crate) const MAX_POINTS: usize = TILE_CELLS + 2 * MAX_GHOSTS * MAX_LANES;

/// Longer than the points, for loads from their neighbours; and an odd number of cache lines, which
/// keeps rows out of each other's cache sets. A constant length spares the bounds checks.
pub(crate) const ROW_LENGTH: usize = MAX_POINTS + MAX_GHOSTS * MAX_LANES;

pub(crate) type Row = [f64; ROW_LENGTH];

/// Rows that each start on a cache line.
pub(crate) struct Block(Aligned);

impl Block {
    pub(crate) fn new(rows: usize) -> Self {
        Self(Aligned::zeros(rows * ROW_LENGTH))
    }

    /// Copies in the `cells` of a field whose rows are contiguous.
    pub(crate) fn read(&mut self, field: &ArrayView2<'_, f64>, cells: Range<usize>) {
        for (variable, row) in self.iter_mut().enumerate() {
            row[..cells.len()].copy_from_slice(&row_of(field, variable)[cells.clone()]);
        }
    }

    /// Gives `point` the values at `source` in the first rows of `other`.
    pub(crate) fn copy_column(&mut self, point: usize, other: &Self, source: usize) {
        self.iter_mut().zip(&**other).for_each(|(to, from)| to[point] = from[source]);
    }

    pub(crate) fn column(&self, point: usize) -> Vec<f64> {
        self.iter().map(|row| row[point]).collect()
    }
}

impl Deref for Block {
    type Target = [Row];

    #[inline]
    fn deref(&self) -> &[Row] {
        self.0.as_chunks().0
    }
}

impl DerefMut for Block {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Row] {
        self.0.as_chunks_mut().0
    }
}

/// Copies out as many points as `field` has.
pub(crate) fn write(rows: &[Row], field: &mut ArrayViewMut2<'_, f64>) {
    for (variable, row) in rows.iter().enumerate() {
        let to = row_of_mut(field, variable);
        to.copy_from_slice(&row[..to.len()]);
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
    /// Whether the points hold [`MAX_LANES`] lines side by side. Only a plain sweep has such spans.
    pub(crate) is_abreast: bool,
}

impl Span {
    pub(crate) fn new(points: usize, width: VectorWidth) -> Self {
        Self { points, width, is_abreast: false }
    }

    /// So many `cells` of each of [`MAX_LANES`] lines.
    pub(crate) fn abreast(cells: usize, width: VectorWidth) -> Self {
        Self { points: cells * MAX_LANES, width, is_abreast: true }
    }

    /// How many points apart two neighbours along the sweep lie.
    #[inline(always)]
    pub(crate) fn stride(self) -> usize {
        if self.is_abreast { MAX_LANES } else { 1 }
    }

    /// The same with so many more `cells` in each line.
    pub(crate) fn longer(self, cells: usize) -> Self {
        Self { points: self.points + cells * self.stride(), ..self }
    }

    /// The values of one row at `point` and at its next neighbours along the sweep.
    #[inline(always)]
    pub(crate) fn load_along<T: Lanes, const N: usize>(
        self,
        kind: T,
        row: &Row,
        point: usize,
    ) -> [T; N] {
        let mut run = [kind; N];
        for (cell, value) in run.iter_mut().enumerate() {
            *value = kind.load(&row[point + cell * self.stride()..]);
        }
        run
    }

    /// The points that kernels may touch at any width.
    pub(crate) fn padded(self) -> usize {
        self.points.next_multiple_of(MAX_LANES)
    }

    /// The first point of each vector.
    #[inline(always)]
    pub(crate) fn vectors<T: Lanes>(self, _kind: T) -> impl Iterator<Item = usize> {
        (0..self.points.min(MAX_POINTS).div_ceil(T::COUNT)).map(|vector| vector * T::COUNT)
    }
}

/// The point of a cell within the ghost layers, in a form that spares a bounds check at each load.
#[inline(always)]
pub(crate) fn first_cell(point: usize) -> usize {
    assert!(point < MAX_LANES, "the ghost layers are narrower than a vector");
    point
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

/// The values of one row at `point` and at the points that follow it.
#[inline(always)]
pub(crate) fn load_run<T: Lanes, const N: usize>(kind: T, row: &Row, point: usize) -> [T; N] {
    let mut run = [kind; N];
    for (shift, value) in run.iter_mut().enumerate() {
        *value = kind.load(&row[point + shift..]);
    }
    run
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

#[inline(always)]
pub(crate) fn load_shape<T: Lanes>(kind: T, lower: &Row, upper: &Row, point: usize) -> Shape<T> {
    Shape { lower: kind.load(&lower[point..]), upper: kind.load(&upper[point..]) }
}

#[inline(always)]
pub(crate) fn load_weights<T: Lanes>(kind: T, rows: &[Row; 5], face: usize) -> Weights<T> {
    let [left, right, jump, probe, reach] = load(kind, rows, face);
    Weights { left, right, jump, probe, reach }
}

#[inline(always)]
pub(crate) fn store_weights<T: Lanes>(weights: Weights<T>, rows: &mut [Row; 5], face: usize) {
    let Weights { left, right, jump, probe, reach } = weights;
    store([left, right, jump, probe, reach], rows, face);
}

/// The values of one row on the two sides of the faces from `face` on.
#[inline(always)]
pub(crate) fn load_pair<T: Lanes>(kind: T, left: &Row, right: &Row, face: usize) -> [T; 2] {
    [kind.load(&left[face..]), kind.load(&right[face + 1..])]
}
