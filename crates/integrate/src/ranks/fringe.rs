//! Copies of cells that lie in line with a part, but outside it.

use std::ops::Range;

use hllx_core::Axis;
use ndarray::ArrayView3;

use crate::Grid;

/// Some layers across an axis, below a part and above it, with a few rows of values in each cell.
///
/// They may come from any number of ranks, so a part may be thinner than its fringe.
#[derive(Debug)]
pub struct Fringe {
    rows: usize,
    /// The cells of a line of the part, and how far apart they lie.
    length: usize,
    stride: usize,
    lines: usize,
    layers: [usize; 2],
    /// `[layer, row, line]`, with the lower layers first.
    values: Vec<f64>,
    /// The rank that holds each run of those layers, and their indices in its part.
    sources: Vec<(usize, Range<usize>)>,
    /// The same for the layers of this part that other ranks need.
    targets: Vec<(usize, Range<usize>)>,
    outgoing: Vec<f64>,
}

impl Fringe {
    /// Room for the layers that are `wanted` by a part with the given cells along `axis`. An index past
    /// either end of the grid comes round from the other.
    fn new(
        (grid, axis): (&Grid, Axis),
        rows: usize,
        wanted: impl Fn(Range<isize>) -> [Range<isize>; 2],
    ) -> Self {
        let (index, own) = (axis.index(), grid.ranks().map_or(0, |ranks| ranks.rank()));
        let (partition, all) = (grid.partition.as_ref(), grid.length(index));
        let range = |place| partition.map_or(0..all, |partition| partition.range(index, place));
        let rank_at = |place| {
            partition.map_or(0, |partition| {
                let mut places = partition.places(own);
                places[index] = place;
                partition.rank_at(places)
            })
        };
        let wanted =
            |cells: Range<usize>| wanted(cells.start.cast_signed()..cells.end.cast_signed());
        let sources_of = |cells: Range<usize>| {
            let mut sources = Vec::new();
            for mut layers in wanted(cells) {
                while !layers.is_empty() {
                    let first = layers.start.rem_euclid(all.cast_signed()).cast_unsigned();
                    let place = partition.map_or(0, |partition| partition.place_of(index, first));
                    let held = range(place);
                    let count = layers.len().min(held.end - first);
                    sources.push((rank_at(place), first - held.start..first - held.start + count));
                    layers.start += count.cast_signed();
                }
            }
            sources
        };
        let others = (0..grid.parts()[index]).filter(|&place| rank_at(place) != own);
        let targets = others.flat_map(|place| {
            let needed = sources_of(range(place)).into_iter().filter(|source| source.0 == own);
            needed.map(move |(_, layers)| (rank_at(place), layers))
        });
        let cells = grid.part()[index].clone();
        let (layers, lines) = (wanted(cells.clone()).map(|l| l.len()), grid.cells() / cells.len());
        Self {
            rows,
            length: cells.len(),
            stride: grid.stride(axis),
            lines,
            layers,
            values: vec![0.0; (layers[0] + layers[1]) * rows * lines],
            sources: sources_of(cells),
            targets: targets.collect(),
            outgoing: Vec::new(),
        }
    }

    /// Room for the layers within a `depth` of the part, as far as the grid reaches unless it `is_periodic`.
    pub(super) fn around(
        (grid, axis): (&Grid, Axis),
        rows: usize,
        depth: usize,
        is_periodic: bool,
    ) -> Self {
        let (depth, all) = (depth.cast_signed(), grid.length(axis.index()).cast_signed());
        let clip = |index: isize| if is_periodic { index } else { index.clamp(0, all) };
        Self::new((grid, axis), rows, |Range { start, end }| {
            [clip(start - depth)..start, end..clip(end + depth)]
        })
    }

    /// The cells that touch the part along `axis`. Each part gives the `value` of a row in its own cells.
    /// Collective.
    pub fn touching(
        (grid, axis): (&Grid, Axis),
        rows: usize,
        is_periodic: bool,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self::around((grid, axis), rows, 1, is_periodic).filled(grid, value)
    }

    /// Likewise the first and the last layer of the whole grid. Collective.
    pub fn of_sides(
        (grid, axis): (&Grid, Axis),
        rows: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self::new((grid, axis), rows, |_| [0..1, -1..0]).filled(grid, value)
    }

    fn filled(mut self, grid: &Grid, value: impl Fn(usize, usize) -> f64) -> Self {
        // This finds a rank that has given up.
        grid.maximise(&mut []);
        self.fill(grid, value);
        self
    }

    /// Fetches the layers in one exchange. Collective.
    pub(super) fn fill(&mut self, grid: &Grid, value: impl Fn(usize, usize) -> f64) {
        let Self { rows, length, stride, lines, .. } = *self;
        let size = |layers: &Range<usize>| layers.len() * rows * lines;
        let pack = |layers: &Range<usize>, to: &mut [f64]| {
            for (index, to) in to.chunks_mut(lines).enumerate() {
                let (layer, row) = (layers.start + index / rows, index % rows);
                for (sheet, to) in to.chunks_mut(stride).enumerate() {
                    let cells = (sheet * length + layer) * stride..;
                    to.iter_mut().zip(cells).for_each(|(to, cell)| *to = value(row, cell));
                }
            }
        };
        const FITS: &str = "each message has its room";
        self.outgoing.resize(self.targets.iter().map(|target| size(&target.1)).sum(), 0.0);
        let (mut room, mut sends) = (&mut self.outgoing[..], Vec::new());
        for (rank, layers) in &self.targets {
            let message = room.split_off_mut(..size(layers)).expect(FITS);
            pack(layers, message);
            sends.push((*rank, &*message));
        }
        let (mut room, mut receives) = (&mut self.values[..], Vec::new());
        for (rank, layers) in &self.sources {
            let message = room.split_off_mut(..size(layers)).expect(FITS);
            match grid.ranks() {
                Some(ranks) if ranks.rank() != *rank => receives.push((*rank, message)),
                _ => pack(layers, message),
            }
        }
        grid.ranks().inspect(|ranks| ranks.exchange(&sends, &mut receives));
    }

    /// How many layers lie below the part, and how many above.
    pub(crate) fn layers(&self) -> [usize; 2] {
        self.layers
    }

    /// The number of the line through a `cell` of the part.
    pub(crate) fn line_of(&self, cell: usize) -> usize {
        cell / self.stride / self.length * self.stride + cell % self.stride
    }

    /// `[layer, row, line]`, with the lower layers first.
    pub(crate) fn view(&self) -> ArrayView3<'_, f64> {
        let shape = (self.layers[0] + self.layers[1], self.rows, self.lines);
        ArrayView3::from_shape(shape, &self.values).expect("the layers have their room")
    }

    /// A `row` of a `layer`, in line with a `cell` of the part.
    pub fn at(&self, layer: usize, row: usize, cell: usize) -> f64 {
        self.values[(layer * self.rows + row) * self.lines + self.line_of(cell)]
    }

    /// A `row` of the cell below a `cell` and of the one above, where there is one. The fringe is that
    /// [`touching`](Self::touching) the part with this `value`.
    pub fn beside(
        &self,
        row: usize,
        cell: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> [Option<f64>; 2] {
        let (index, [lower, upper]) = (cell / self.stride % self.length, self.layers);
        let below = (index > 0).then(|| value(row, cell - self.stride));
        let above = (index + 1 < self.length).then(|| value(row, cell + self.stride));
        [
            below.or_else(|| (lower > 0).then(|| self.at(lower - 1, row, cell))),
            above.or_else(|| (upper > 0).then(|| self.at(lower, row, cell))),
        ]
    }
}
