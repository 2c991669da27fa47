//! Copies of cells that other parts hold.

use std::ops::Range;

use ndarray::ArrayView4;

use super::index_box::{Cell, IndexBox};
use crate::mesh::part::Part;

/// A box of cells that one rank holds, or needs.
#[derive(Debug)]
struct Message {
    rank: usize,
    cells: IndexBox,
}

/// Some boxes of cells with a few rows of values in each. They may come from any number of ranks, so a part may be
/// thinner than its halo.
#[derive(Debug)]
pub(crate) struct Halo {
    rows: usize,
    /// Each has its values, `[row, z, y, x]`, after those of the one before.
    sources: Vec<Message>,
    values: Vec<f64>,
    /// The cells of this part that other ranks need.
    targets: Vec<Message>,
    outgoing: Vec<f64>,
}

impl Halo {
    /// Room for the boxes that are `wanted` by a part, which lie in line with it along these `axes`. An index past
    /// either end of the grid comes round from the other.
    pub(crate) fn new(
        part: &Part,
        (axes, rows): (Range<usize>, usize),
        wanted: impl Fn(IndexBox) -> Vec<IndexBox>,
    ) -> Self {
        let sources_of = |own: IndexBox| {
            let pieces = wanted(own).into_iter().flat_map(|cells| part.by_owner(cells));
            pieces.map(|(rank, cells)| Message { rank, cells })
        };
        let targets = part.parts_in_line(axes).flat_map(|(rank, own)| {
            let needed = sources_of(own).filter(|source| source.rank == part.rank());
            needed.map(move |source| Message { rank, cells: source.cells })
        });
        let (sources, targets): (Vec<_>, Vec<_>) =
            (sources_of(part.own()).collect(), targets.collect());
        let [values, outgoing] = [&sources, &targets].map(|messages| {
            vec![0.0; rows * messages.iter().map(|message| message.cells.count()).sum::<usize>()]
        });
        Self { rows, sources, values, targets, outgoing }
    }

    /// Fetches them in one exchange. Each part gives the `value` of a row in its own cells. Collective.
    pub(crate) fn fill(&mut self, part: &Part, value: impl Fn(usize, usize) -> f64) {
        let pack = |cells: IndexBox, to: &mut [f64]| {
            let lines = cells.with(0, cells.lower[0]..cells.lower[0] + 1);
            for (row, to) in to.chunks_mut(cells.count()).enumerate() {
                for (first, to) in lines.cells().zip(to.chunks_mut(cells.lengths()[0])) {
                    let places = part.own().place(part.grid.wrapped(first))..;
                    to.iter_mut().zip(places).for_each(|(to, place)| *to = value(row, place));
                }
            }
        };
        const FITS: &str = "each message has its room";
        let (mut room, mut sends) = (&mut self.outgoing[..], Vec::new());
        for &Message { rank, cells } in &self.targets {
            let message = room.split_off_mut(..self.rows * cells.count()).expect(FITS);
            pack(cells, message);
            sends.push((rank, &*message));
        }
        let (mut room, mut receives) = (&mut self.values[..], Vec::new());
        for &Message { rank, cells } in &self.sources {
            let message = room.split_off_mut(..self.rows * cells.count()).expect(FITS);
            match rank == part.rank() {
                true => pack(cells, message),
                false => receives.push((rank, message)),
            }
        }
        part.ranks().inspect(|ranks| ranks.exchange(&sends, &mut receives));
    }

    /// Each box with its values, row after row.
    pub(crate) fn stored(&self) -> impl Iterator<Item = (IndexBox, &[f64])> {
        self.sources.iter().scan(&self.values[..], |rest, &Message { cells, .. }| {
            Some((cells, rest.split_off(..self.rows * cells.count())?))
        })
    }

    /// Each box with its values.
    pub(crate) fn boxes(&self) -> impl Iterator<Item = (IndexBox, ArrayView4<'_, f64>)> {
        self.stored().map(|(cells, values)| {
            let values = ArrayView4::from_shape(cells.shape(self.rows), values);
            (cells, values.expect("each box has its room"))
        })
    }

    /// A `row` of a `cell`, if it has that.
    pub(crate) fn get(&self, row: usize, cell: Cell) -> Option<f64> {
        let (cells, values) = self.stored().find(|(cells, _)| cells.contains(cell))?;
        Some(values[row * cells.count() + cells.place(cell)])
    }
}
