//! A box of cells with its ghost cells, corners included.
//!
//! A patch stores the ghost cells that are other cells of the grid: those of its neighbours in this part, those of
//! other ranks, and those that come round a periodic axis. What lies beyond a side or inside a solid depends on the
//! axis from which it is seen, since a corner of a wall has two mirror images. So an operator makes those as it reads.

use std::ops::Deref;

use ndarray::{ArrayView2, ArrayView4, ArrayViewMut4, Axis, Ix4, ShapeBuilder};

use super::copying::{Overlap, Stored, copy_row};
use super::field::Field;
use super::halo::Halo;
use super::index_box::{Cell, IndexBox};
use super::threads::pieces;
use crate::mesh::part::Part;

/// Rows of values in a box of cells.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    field: &'a Field,
    cells: IndexBox,
    /// The place of the first.
    start: usize,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(field: &'a Field, cells: IndexBox) -> Self {
        Self::within(field, (cells, 0))
    }

    /// Those of a `field` that holds other boxes before this one.
    pub(crate) fn within(field: &'a Field, (cells, start): (IndexBox, usize)) -> Self {
        Self { field, cells, start }
    }

    /// A `row`, from a `cell` on.
    #[inline(always)]
    pub(crate) fn from(self, row: usize, cell: Cell) -> &'a [f64] {
        &self.field.row(row)[self.start + self.cells.place(cell)..]
    }

    /// How far apart neighbours along `axis` lie in a row.
    pub(crate) fn stride(self, axis: usize) -> usize {
        self.cells.stride(axis)
    }

    /// Copies a `row` in some of its `cells` `to` a row that holds a [placed](super::region::Region::placed) box.
    #[inline]
    pub(crate) fn copy(
        self,
        row: usize,
        cells: IndexBox,
        (to, held): (&mut [f64], (IndexBox, usize)),
    ) {
        Overlap::new(cells, (self.cells, self.start), held).apply(
            to,
            self.field.row(row),
            <[f64]>::copy_from_slice,
        );
    }

    /// `[row, z, y, x]` for some of its `cells`.
    pub(crate) fn select(self, cells: IndexBox) -> ArrayView4<'a, f64> {
        let (values, pitch) = self.field.values();
        let strides = Ix4(pitch, self.stride(2), self.stride(1), 1);
        let values = &values[self.start + self.cells.place(cells.lower)..];
        ArrayView4::from_shape(cells.shape(self.field.rows()).strides(strides), values)
            .expect("the cells lie in the box")
    }

    /// `[row, cell]` for a line of this `length` along `axis`, from its `first` cell on.
    pub(crate) fn line(self, first: Cell, axis: usize, length: usize) -> ArrayView2<'a, f64> {
        let (values, pitch) = self.field.values();
        let layout = (self.field.rows(), length).strides((pitch, self.stride(axis)));
        ArrayView2::from_shape(layout, &values[self.start + self.cells.place(first)..])
            .expect("the line lies in the box")
    }
}

/// The cells that a stage reads.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a> {
    /// Those whose new state it gives.
    pub(crate) own: IndexBox,
    /// The same with their ghost cells. Where it has none, it ends at a side.
    pub(crate) cells: IndexBox,
    pub(crate) state: Rows<'a>,
    /// The state with which a Runge–Kutta stage is blended.
    pub(crate) start: Option<Rows<'a>>,
    /// One row with the marks of the solid cells, if the grid has any.
    pub(crate) solids: Option<Rows<'a>>,
}

impl Patch<'_> {
    pub(crate) fn is_solid(&self, cell: Cell) -> bool {
        self.solids.is_some_and(|solids| solids.from(0, cell)[0] > 0.0)
    }
}

/// A `field` of the cells that are `held`, cut into boxes with at most these `sides`. They come with x running fastest.
pub(super) fn patches_of(
    (field, held): (&mut Field, IndexBox),
    sides: [usize; 3],
) -> impl Iterator<Item = (IndexBox, ArrayViewMut4<'_, f64>)> + Send {
    let cut = move |axis: usize| {
        move |(cells, view): (IndexBox, _)| {
            pieces(view, 3 - axis, sides[axis]).map(
                move |(offset, view): (_, ArrayViewMut4<'_, _>)| {
                    let first = cells.lower[axis] + offset.cast_signed();
                    (cells.with(axis, first..first + view.shape()[3 - axis].cast_signed()), view)
                },
            )
        }
    };
    let all = (held, field.shaped_mut(held.shape(field.rows())));
    cut(2)(all).flat_map(cut(1)).flat_map(cut(0))
}

/// The rows of a halo that stand for those of a field, from this one on.
pub(crate) type Beyond<'a> = Option<(&'a Halo, usize)>;

/// Fills a `field` with the values in some `cells`. They come from these `rows` of a `part`, or from `beyond` it. A cell that lies
/// outside the rim of some blocks, and which no cell of those depends on, takes the values of the part's first.
pub(crate) fn fill<T: Stored>(
    (field, cells): (&mut Field, IndexBox),
    part: &Part,
    (rows, beyond): (impl ExactSizeIterator<Item: Deref<Target: AsRef<[T]>>>, Beyond<'_>),
    overlaps: &mut Vec<Overlap>,
) {
    field.reshape(rows.len(), cells.count()).expect("a patch fits in memory");
    overlaps.clear();
    let (mut found, own) = (part.overlaps(part.held(), cells, overlaps), overlaps.len());
    let beyond = beyond.filter(|_| found < cells.count());
    found += beyond.map_or(0, |(halo, _)| part.overlaps(&halo.cells, cells, overlaps));
    for (to, from) in field.rows_mut().zip(rows) {
        let from = (*from).as_ref();
        if found < cells.count() {
            to.fill(from[0].into());
        }
        overlaps[..own].iter().for_each(|overlap| overlap.apply(to, from, T::copy));
    }
    fill_from(field, beyond, &overlaps[own..]);
}

/// The same from the `array` of the cells that are `held` by the patch itself, which spans its part.
pub(crate) fn fill_in_place(
    (field, cells): (&mut Field, IndexBox),
    part: &Part,
    ((held, array), beyond): ((IndexBox, ArrayView4<'_, f64>), Beyond<'_>),
    overlaps: &mut Vec<Overlap>,
) {
    let rows = array.len_of(Axis(0));
    field.reshape(rows, cells.count()).expect("a patch fits in memory");
    let mut to = field.shaped_mut(cells.shape(rows));
    for (piece, shift) in part.by_period(cells) {
        copy(piece.shifted(shift), (held, array), (cells.shifted(shift), &mut to));
    }
    overlaps.clear();
    beyond.inspect(|(halo, _)| _ = part.overlaps(&halo.cells, cells, overlaps));
    fill_from(field, beyond, overlaps);
}

/// Copies some `overlaps` of the rows `beyond` a part into a `field`.
fn fill_from(field: &mut Field, beyond: Beyond<'_>, overlaps: &[Overlap]) {
    let Some((halo, first)) = beyond else { return };
    field.rows_mut().zip(first..).for_each(|(to, row)| copy_row(overlaps, to, halo.row(row)));
}

/// Copies what one box holds of the `wanted` cells into another.
fn copy(
    wanted: IndexBox,
    (held, from): (IndexBox, ArrayView4<'_, f64>),
    (cells, to): (IndexBox, &mut ArrayViewMut4<'_, f64>),
) {
    let common = wanted.intersection(held);
    if common.count() == 0 {
        return;
    }
    let (mut from, mut to) = (held.select(from, common), cells.select(to.view_mut(), common));
    // The longest runs, and as few planes of them as may be.
    if [from.strides(), to.strides()]
        .iter()
        .all(|strides| strides[2] == common.range(0).len().cast_signed())
    {
        from.merge_axes(Axis(2), Axis(3));
        to.merge_axes(Axis(2), Axis(3));
    }
    if from.len_of(Axis(2)) == 1 {
        from.swap_axes(1, 2);
        to.swap_axes(1, 2);
    }
    for (mut to, from) in to.outer_iter_mut().zip(from.outer_iter()) {
        for (mut to, from) in to.outer_iter_mut().zip(from.outer_iter()) {
            for (to, from) in to.outer_iter_mut().zip(from.outer_iter()) {
                const RUNS: &str = "x runs fastest";
                to.into_slice().expect(RUNS).copy_from_slice(from.to_slice().expect(RUNS));
            }
        }
    }
}
