//! What is done to each cell alone: inspection, the source term and conversion.

use hllx_core::{Axis, SourceStep, VectorWidth};
use ndarray::{ArrayView2, ArrayViewMut2, s};

use crate::additions::fraction;
use crate::block::{Block, Span, TILE_CELLS, write};
use crate::error::Fault;
use crate::inspection::{Fastest, Inspection};
use crate::solids::Solids;
use crate::team::{Team, pieces};
use crate::{Grid, System};

/// How many cells a thread takes at a time.
pub(crate) const CELLS_PER_SHARE: usize = 16 * TILE_CELLS;

/// One pass over every cell that is not solid.
pub(crate) struct Visit<'a> {
    pub(crate) system: &'a System,
    pub(crate) grid: &'a Grid,
    pub(crate) solids: &'a Solids,
    pub(crate) width: VectorWidth,
    /// The start and the duration of the source term, if it acts.
    pub(crate) source: Option<(f64, f64)>,
    /// The time to give the cells of a model that depends on it, if they are not to keep theirs.
    pub(crate) time: Option<f64>,
}

/// The working memory of one thread.
pub(crate) struct Visitor {
    states: Block,
    positions: Block,
    speeds: Block,
    fastest: Fastest,
    fault: Option<Fault>,
}

impl Visitor {
    pub(crate) fn new(variables: usize) -> Self {
        let (states, positions, speeds) = (Block::new(variables), Block::new(3), Block::new(2));
        Self { states, positions, speeds, fastest: Fastest::default(), fault: None }
    }

    /// Works on the loaded states, the first of which is that of cell `first`, and writes them.
    fn visit(&mut self, visit: &Visit<'_>, first: usize, to: ArrayViewMut2<'_, f64>) {
        let span = Span::new(to.ncols(), visit.width);
        if let Some((row, time)) = visit.system.time_row().zip(visit.time) {
            self.states[row].fill(time);
        }
        if let Some((time, duration)) = visit.source {
            self.locate(visit.grid, first, span.points);
            let position = [0, 1, 2].map(|axis| &self.positions[axis]);
            let step = SourceStep::new(position, time, duration);
            visit.system.apply_source(span, &mut self.states, &step);
        }
        let Self { states, speeds, fault, .. } = self;
        let (system, axes) = (visit.system, visit.grid.axes());
        let inspection = Inspection { system, axes, width: visit.width, before: None };
        let found = inspection.copy(states, (speeds, None), to, |point, _| {
            if fault.as_ref().is_none_or(|fault| first + point < fault.cell) {
                let violation = system.violation(axes, &states.column(point));
                *fault = Some(Fault { cell: first + point, violation });
            }
        });
        self.fastest = self.fastest.max(found);
    }

    fn locate(&mut self, grid: &Grid, first: usize, points: usize) {
        let (x, mut done) = (&grid.extents()[0], 0);
        while done < points {
            let indices = grid.indices(first + done);
            let run = done..points.min(done + grid.part[0].end - indices[0]);
            for (cell, at) in (indices[0]..).zip(&mut self.positions[0][run.clone()]) {
                *at = x.point(cell, 0.0);
            }
            for (axis, extent) in grid.extents().iter().enumerate().skip(1) {
                self.positions[axis][run.clone()].fill(extent.point(indices[axis], 0.0));
            }
            done = run.end;
        }
    }
}

impl Visit<'_> {
    /// Takes every cell of `from`, or else of `to`, into `to`. Collective.
    pub(crate) fn run(
        &self,
        team: &Team,
        visitors: &mut [Visitor],
        from: Option<ArrayView2<'_, f64>>,
        to: ArrayViewMut2<'_, f64>,
    ) -> Result<Fastest, Fault> {
        team.share(visitors, pieces(to, 1, CELLS_PER_SHARE), |visitor, (offset, share)| {
            for (start, mut tile) in pieces(share, 1, TILE_CELLS) {
                let is_solid = |index| self.solids.contains(offset + start + index);
                for (run, is_solid) in self.solids.runs(tile.ncols(), is_solid) {
                    let (first, points) = (offset + start + run.start, run.len());
                    let mut to = tile.slice_mut(s![.., run]);
                    match &from {
                        Some(from) => visitor.states.read(from, first..first + points),
                        None => visitor.states.read(&to.view(), 0..points),
                    }
                    if is_solid {
                        write(&visitor.states, &mut to);
                    } else {
                        visitor.visit(self, first, to);
                    }
                }
            }
        });
        let (mut fastest, mut first) = (Fastest::default(), None);
        for visitor in visitors {
            fastest = fastest.max(std::mem::take(&mut visitor.fastest));
            if let Some(fault) = visitor.fault.take() {
                fault.record(&mut first);
            }
        }
        self.grid
            .agree(first.map_or(Ok(fastest), |fault| Err(fault.in_whole(self.grid))), &mut [0.0; 2])
    }
}

/// Writes the primitive variables from `first_variable` on, as many as `to` has rows.
pub(crate) fn write_primitive(
    system: &System,
    width: VectorWidth,
    conserved: ArrayView2<'_, f64>,
    first_variable: usize,
    to: ArrayViewMut2<'_, f64>,
) {
    let (mut states, mut primitive) =
        (Block::new(conserved.nrows()), Block::new(conserved.nrows()));
    for (first, mut to) in pieces(to, 1, TILE_CELLS) {
        let points = to.ncols();
        states.read(&conserved, first..first + points);
        let passes = &system.direction(Axis::X).passes;
        passes.to_primitive(Span::new(points, width), &states, &mut primitive, None);
        for row in system.model_rows()..states.len() {
            primitive[row] = states[row];
            if system.tracers().contains(&row) {
                let pairs = primitive[row].iter_mut().zip(&states[0]);
                pairs.for_each(|(tracer, &mass)| *tracer = fraction(*tracer, mass));
            }
        }
        write(&primitive[first_variable..][..to.nrows()], &mut to);
    }
}
