//! Initial data at the points of a rule of quadrature, fetched a block of points at a time.

use std::ops::Range;

use hllx_core::internal::general::Set;

use crate::arithmetic::are_same;
use crate::mesh::grid::GAUSS_SHIFT;
use crate::mesh::part::Part;

/// The most points that are fetched together.
const BLOCK: usize = 256;

/// Simpson's outer points lie just inside the cell, so that a jump on a face is in neither cell. Their
/// weight then is no simple fraction, so the two rules cannot agree by chance on which share of a cell
/// lies beyond a jump.
pub(crate) const SIMPSON_SHIFT: f64 = 0.496;
pub(crate) const SIMPSON_SHIFTS: [f64; 3] = [-SIMPSON_SHIFT, SIMPSON_SHIFT, 0.0];

/// Writes the states at some points, one after another, over zeros.
pub(crate) type StatesAt<'a> = dyn Fn(&[[f64; 3]], &mut [f64]) + Sync + 'a;

/// A state at every point, in one of the sets of variables.
#[derive(Clone, Copy)]
pub(crate) struct Data<'a> {
    pub(crate) set: Set,
    pub(crate) states_at: &'a StatesAt<'a>,
}

/// The points along each axis of a cell. Those of the whole cell are counted with x running fastest.
#[derive(Clone, Copy)]
pub(crate) enum Rule {
    Midpoint,
    /// Gauss's, on each of the parts left by halving the cell so many times.
    Gauss(usize),
    Simpson,
}

impl Rule {
    fn points(self) -> usize {
        match self {
            Self::Midpoint => 1,
            Self::Gauss(halvings) => 2 << halvings,
            Self::Simpson => 3,
        }
    }

    /// How many cells a `point` of a cell lies above its centre along `axis`.
    fn shift(self, point: usize, axis: usize) -> f64 {
        match self {
            Self::Midpoint => 0.0,
            Self::Gauss(halvings) => {
                let place = (point >> (axis * (halvings + 1))) & (self.points() - 1);
                let width = 1.0 / f64::from(1 << halvings);
                let centre = ((place / 2) as f64 + 0.5) * width - 0.5;
                centre + [-GAUSS_SHIFT, GAUSS_SHIFT][place % 2] * width
            }
            Self::Simpson => SIMPSON_SHIFTS[[point, point / 3, point / 9][axis] % 3],
        }
    }
}

/// The latest block of samples of some data. It is fastest to ask for cells and points in their order.
pub(crate) struct Samples<'a> {
    pub(crate) data: Data<'a>,
    part: &'a Part,
    rule: Rule,
    /// The cells that will be asked for, if not all.
    wanted: Option<&'a [bool]>,
    variables: usize,
    per_cell: usize,
    /// The points of the block, counted through all cells.
    held: Range<usize>,
    points: Vec<[f64; 3]>,
    states: Vec<f64>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(
        data: Data<'a>,
        (part, variables): (&'a Part, usize),
        rule: Rule,
        wanted: Option<&'a [bool]>,
    ) -> Self {
        let per_cell = part.axes().iter().map(|_| rule.points()).product();
        let (held, points, states) = Default::default();
        Self { data, part, rule, wanted, variables, per_cell, held, points, states }
    }

    /// The state at a `point` of `cell`.
    pub(crate) fn at(&mut self, cell: usize, point: usize) -> &[f64] {
        self.stretch(cell, point..point + 1)
    }

    /// The state in `cell`, if it is the same at all its points. They must fit in a block.
    pub(crate) fn uniform(&mut self, cell: usize) -> Option<&[f64]> {
        let variables = self.variables;
        let states = self.stretch(cell, 0..self.per_cell);
        let (first, others) = states.split_at(variables);
        are_same(&states[..others.len()], others).then_some(first)
    }

    fn stretch(&mut self, cell: usize, points: Range<usize>) -> &[f64] {
        let [start, end] = [points.start, points.end].map(|point| cell * self.per_cell + point);
        if start < self.held.start || end > self.held.end {
            self.fetch(cell, points.start);
        }
        let [start, end] = [start, end].map(|point| (point - self.held.start) * self.variables);
        &self.states[start..end]
    }

    /// Takes the points of `cell` from the `first` on, and those of the next cells that fit whole.
    fn fetch(&mut self, cell: usize, first: usize) {
        let &mut Self { part, rule, wanted, per_cell, .. } = self;
        let further = (cell + 1..part.cells()).take((BLOCK / per_cell).saturating_sub(1));
        let further = further.take_while(|&cell| wanted.is_none_or(|wanted| wanted[cell]));
        let own = (cell, first..per_cell.min(first + BLOCK));
        self.points.clear();
        for (cell, points) in [own].into_iter().chain(further.map(|cell| (cell, 0..per_cell))) {
            let start = self.points.len();
            self.points.resize(start + points.len(), [0.0; 3]);
            for (axis, (&extent, index)) in
                part.extents().iter().zip(part.indices(cell)).enumerate()
            {
                for (at, point) in self.points[start..].iter_mut().zip(points.clone()) {
                    at[axis] = extent.point(index, rule.shift(point, axis));
                }
            }
        }
        self.states.clear();
        self.states.resize(self.points.len() * self.variables, 0.0);
        (self.data.states_at)(&self.points, &mut self.states);
        let start = cell * per_cell + first;
        self.held = start..start + self.points.len();
    }
}
