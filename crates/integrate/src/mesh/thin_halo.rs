//! One layer of cells at each end of an axis, for looking at the neighbours of a part outside a step.

use hllx_core::Axis;

use super::halo::Halo;
use super::index_box::with_index;
use crate::mesh::part::Part;

/// What other ranks hold of a lower and an upper layer across an axis, with a few rows of values in each cell.
#[derive(Debug)]
pub struct ThinHalo {
    halo: Option<Halo>,
    part: Part,
    axis: usize,
    is_periodic: bool,
}

impl ThinHalo {
    /// Room for the cells that touch a `part` along `axis`. Collective.
    pub(crate) fn empty((part, axis): (&Part, Axis), is_periodic: bool) -> Self {
        let axis = axis.index();
        let halo = Halo::around(part, (axis..axis + 1, 1), [is_periodic; 3]);
        Self { halo, part: part.clone(), axis, is_periodic }
    }

    /// Fetches so many `rows`. Each part gives the `value` of a row in its own cells. Collective.
    pub(crate) fn fill(&mut self, rows: usize, value: impl Fn(usize, usize) -> f64 + Sync) {
        if let Some(halo) = &mut self.halo {
            halo.fill(rows, |row, first, line| {
                line.iter_mut().zip(first..).for_each(|(to, cell)| *to = value(row, cell));
            });
        }
    }

    /// Both at once.
    pub fn touching(
        around: (&Part, Axis),
        rows: usize,
        is_periodic: bool,
        value: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Self {
        let mut halo = Self::empty(around, is_periodic);
        halo.fill(rows, value);
        halo
    }

    /// Likewise the first and the last layer of the whole grid, in line with the part. Collective.
    pub fn of_sides(
        (part, axis): (&Part, Axis),
        rows: usize,
        value: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Self {
        let axis = axis.index();
        let layers = [0, part.grid.all().upper[axis] - 1].map(|k| part.own().with(axis, k..k + 1));
        let halo = Some(Halo::new(part, layers));
        let mut halo = Self { halo, part: part.clone(), axis, is_periodic: false };
        halo.fill(rows, value);
        halo
    }

    /// A `row` of the cell with these `indices`, if it has that.
    pub fn get(&self, row: usize, indices: [usize; 3]) -> Option<f64> {
        self.halo.as_ref()?.get(row, indices.map(usize::cast_signed))
    }

    /// That of the neighbour of a `cell` of the part at the lower or the upper `end`, if another rank holds one.
    pub(crate) fn at(&self, end: usize, row: usize, cell: usize) -> Option<f64> {
        let (halo, cell) = (self.halo.as_ref()?, self.part.held().cell(cell));
        let next = with_index(cell, self.axis, cell[self.axis] + [-1, 1][end]);
        halo.get(row, if self.is_periodic { self.part.grid.wrapped(next) } else { next })
    }

    /// A `row` of the cell below a `cell` and of the one above, where there is one. The halo is that
    /// [`touching`](Self::touching) the part with this `value`.
    pub fn beside(
        &self,
        row: usize,
        cell: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> [Option<f64>; 2] {
        [0, 1].map(|end| {
            let own = self.part.next_to(cell, (self.axis, end), self.is_periodic);
            own.map(|next| value(row, next)).or_else(|| self.at(end, row, cell))
        })
    }
}
