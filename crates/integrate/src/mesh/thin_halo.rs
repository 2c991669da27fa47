//! One layer of cells at each end of an axis, for looking at the neighbours of a part outside a step.

use hllx_core::Axis;

use super::halo::Halo;
use super::index_box::{IndexBox, with_index};
use crate::mesh::part::Part;

/// A lower and an upper layer across an axis, with a few rows of values in each cell.
#[derive(Debug)]
pub struct ThinHalo {
    halo: Halo,
    own: IndexBox,
    axis: usize,
    /// The index of each.
    layers: [isize; 2],
    /// A part of blocks holds all the neighbours that its cells have. It comes with whether the axis is periodic.
    blocks: Option<(Part, bool)>,
}

impl ThinHalo {
    /// The layers `of` a part, unless they lie beyond an axis that is not periodic.
    fn new(
        (part, axis): (&Part, usize),
        (rows, is_periodic): (usize, bool),
        of: impl Fn(IndexBox) -> [isize; 2],
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let exists = |index: &isize| {
            !part.has_blocks() && (is_periodic || part.grid.all().range(axis).contains(index))
        };
        let mut halo = Halo::new(part, (axis..axis + 1, rows), |own| {
            of(own).into_iter().filter(exists).map(|k| own.with(axis, k..k + 1)).collect()
        });
        // This finds a rank that has given up.
        part.maximise(&mut []);
        halo.fill(part, value);
        let blocks = part.has_blocks().then(|| (part.clone(), is_periodic));
        Self { halo, own: part.own(), axis, layers: of(part.own()), blocks }
    }

    /// The cells that touch the part along `axis`. Each part gives the `value` of a row in its own cells.
    /// Collective.
    pub fn touching(
        (part, axis): (&Part, Axis),
        rows: usize,
        is_periodic: bool,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let of = |own: IndexBox| [own.lower[axis.index()] - 1, own.upper[axis.index()]];
        Self::new((part, axis.index()), (rows, is_periodic), of, value)
    }

    /// Likewise the first and the last layer of the whole grid. Collective.
    pub fn of_sides(
        (part, axis): (&Part, Axis),
        rows: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self::new((part, axis.index()), (rows, true), |_| [0, -1], value)
    }

    /// A `row` of the layer at the lower or the upper `end`, in line with a `cell` of the part, if there is that layer.
    pub fn at(&self, end: usize, row: usize, cell: usize) -> Option<f64> {
        self.halo.get(row, with_index(self.own.cell(cell), self.axis, self.layers[end]))
    }

    /// A `row` of the cell below a `cell` and of the one above, where there is one. The halo is that
    /// [`touching`](Self::touching) the part with this `value`.
    pub fn beside(
        &self,
        row: usize,
        cell: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> [Option<f64>; 2] {
        if let Some((part, is_periodic)) = &self.blocks {
            let next = |end| part.next_to(cell, (self.axis, end), *is_periodic);
            return [0, 1].map(|end| next(end).map(|next| value(row, next)));
        }
        let (stride, length) = (self.own.stride(self.axis), self.own.lengths()[self.axis]);
        let index = cell / stride % length;
        let below = (index > 0).then(|| value(row, cell - stride));
        let above = (index + 1 < length).then(|| value(row, cell + stride));
        [below.or_else(|| self.at(0, row, cell)), above.or_else(|| self.at(1, row, cell))]
    }
}
