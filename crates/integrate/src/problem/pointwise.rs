//! What is done to each cell alone: inspection, the source term and conversion.

use std::ops::Range;
use std::sync::Arc;

use hllx_core::SourceStep;
use hllx_core::internal::lanes::MAX_LANES;
use hllx_source::Source;
use ndarray::{ArrayView2, ArrayViewMut2, s};

use crate::System;
use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::{Field, row_of, row_of_mut};
use crate::mesh::part::Part;
use crate::mesh::threads::pieces;
use crate::problem::Problem;

/// How many cells a thread takes at a time.
pub(crate) const CELLS_PER_SHARE: usize = 16 * BLOCK_POINTS;

/// A source takes the cells of a share together, as far as they hold so many values, which stay in the second cache.
const VALUES_TOGETHER: usize = 5 * CELLS_PER_SHARE;

impl Problem {
    /// A pass that judges the cells, at another `time` if one is given.
    pub(crate) fn visit(&self, time: Option<f64>) -> Visit<'_> {
        Visit { problem: self, system: &self.system, source: None, time }
    }

    /// One for each thread.
    pub(crate) fn visitors(&self) -> Vec<Visitor> {
        self.threads.workers(|| Visitor::new(self.system.rows()))
    }

    /// Writes the primitive variables from `first_variable` on, as many as `to` has rows.
    pub(crate) fn write_primitive(
        &self,
        conserved: ArrayView2<'_, f64>,
        first_variable: usize,
        to: ArrayViewMut2<'_, f64>,
    ) {
        let mut primitive = Block::new(conserved.nrows());
        for (first, mut to) in pieces(to, 1, BLOCK_POINTS) {
            let rows = (0..conserved.nrows()).map(|row| &row_of(&conserved, row)[first..]);
            let kernel = (&self.kernels.primitive, Span::new(to.ncols(), self.width));
            primitive.compute(kernel, rows, &[self.system.cleaning_speed]);
            for (mut to, row) in to.outer_iter_mut().zip(&primitive[first_variable..]) {
                to.iter_mut().zip(row).for_each(|(to, &value)| *to = value);
            }
        }
    }
}

/// One pass over every cell that is not solid.
pub(crate) struct Visit<'a> {
    pub(crate) problem: &'a Problem,
    /// The form of its system whose source acts.
    pub(crate) system: &'a System,
    /// The start and the duration of the source term, if it acts.
    pub(crate) source: Option<(f64, f64)>,
    /// The time to give the cells of a model that depends on it, if they are not to keep theirs.
    pub(crate) time: Option<f64>,
}

/// The working memory of one thread.
pub(crate) struct Visitor {
    scratch: Block,
    /// It has no rows until a source acts.
    positions: Block<{ CELLS_PER_SHARE + MAX_LANES }>,
    verdict: Block,
    fastest: Fastest,
    fault: Option<Fault>,
}

impl Visitor {
    fn new(variables: usize) -> Self {
        let ([scratch, verdict], positions) =
            ([variables, 10].map(Block::new), Block::with_rows(0));
        Self { scratch, positions, verdict, fastest: Fastest::default(), fault: None }
    }

    /// Works on some `states`, the first of which is that of cell `first`.
    fn visit(&mut self, visit: &Visit<'_>, first: usize, mut states: ArrayViewMut2<'_, f64>) {
        let Visit { problem, system, .. } = *visit;
        let (Problem { part, sources, .. }, Self { scratch, positions, .. }) =
            (problem, &mut *self);
        if let Some((row, time)) = system.time_row().zip(visit.time) {
            states.row_mut(row).fill(time);
        }
        if let Some((time, duration)) = visit.source {
            if positions.is_empty() {
                *positions = Block::with_rows(3);
            }
            let reads_position =
                |source: &Arc<Source>| (0..3).any(|axis| source.reads_position(axis));
            if system.has_coded_source() || sources.split().iter().any(reads_position) {
                locate(part, first..first + states.ncols(), positions);
            }
            let step = SourceStep::new([0, 1, 2].map(|axis| &positions[axis][..]), time, duration);
            problem.apply_sources((system, sources.split()), (&mut states, scratch), &step);
        }
        for (start, states) in pieces(states, 1, BLOCK_POINTS) {
            self.judge(visit, first + start, states.view());
        }
    }

    /// Notes the fastest waves and the first fault of at most a block of those.
    fn judge(&mut self, visit: &Visit<'_>, first: usize, states: ArrayView2<'_, f64>) {
        let Visit {
            problem: Problem { inspection, kernels, part, sources, width, .. },
            system,
            ..
        } = *visit;
        let Self { verdict, fault, .. } = self;
        let (kernel, span) = (&kernels.verdict, Span::new(states.ncols(), *width));
        let rows = (0..states.nrows()).map(|row| row_of(&states, row));
        verdict.compute((kernel, span), rows, &[system.cleaning_speed]);
        let [marks, measures @ ..] = &verdict[..kernel.tape().outputs().len()] else { return };
        if inspection.largest(&marks[..span.points]) > 0.0
            && let Some(point) = marks.iter().position(|&mark| mark > 0.0)
        {
            let state = states.column(point).to_vec();
            let failure = visit.source.and_then(|_| system.source_failure(sources.split(), &state));
            let violation = failure.unwrap_or_else(|| system.violation(part.axes(), &state));
            Fault { cell: first + point, violation }.record(fault);
        }
        let measures = measures.iter().map(|row| &row[..span.points]);
        self.fastest = self.fastest.max(inspection.fastest(measures));
    }
}

/// Writes the `positions` of some `cells`.
pub(crate) fn locate<const LENGTH: usize>(
    part: &Part,
    cells: Range<usize>,
    positions: &mut Block<LENGTH>,
) {
    for (first, run) in part.held().runs(cells.clone()) {
        let (indices, run) =
            (first.map(isize::cast_unsigned), run.start - cells.start..run.end - cells.start);
        for (cell, at) in (indices[0]..).zip(&mut positions[0][run.clone()]) {
            *at = part.extents()[0].point(cell, 0.0);
        }
        for (axis, extent) in part.extents().iter().enumerate().skip(1) {
            positions[axis][run.clone()].fill(extent.point(indices[axis], 0.0));
        }
    }
}

impl Visit<'_> {
    /// Takes every cell of `from`, or else of `to`, into `to`. Collective.
    pub(crate) fn run(
        &self,
        visitors: &mut [Visitor],
        from: Option<&Field>,
        to: &mut Field,
    ) -> Result<Fastest, Fault> {
        let Problem { part, solids, threads, .. } = self.problem;
        let (from, to) = (from.map(Field::view), to.view_mut());
        let blocks =
            self.source.map_or(1, |_| (VALUES_TOGETHER / BLOCK_POINTS / to.nrows()).max(1));
        threads.share(visitors, pieces(to, 1, CELLS_PER_SHARE), |visitor, (offset, share)| {
            for (start, mut tile) in pieces(share, 1, BLOCK_POINTS << blocks.ilog2()) {
                let (first, points) = (offset + start, tile.ncols());
                if let Some(from) = &from {
                    for row in 0..from.nrows() {
                        row_of_mut(&mut tile, row)
                            .copy_from_slice(&row_of(from, row)[first..][..points]);
                    }
                }
                for (run, is_solid) in solids.runs(points, |index| solids.contains(first + index)) {
                    // A source that fails may take long about it, and only the first fault is reported.
                    if !is_solid && visitor.fault.is_none() {
                        visitor.visit(self, first + run.start, tile.slice_mut(s![.., run]));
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
        let first = first.map(|fault| Fault { cell: part.in_whole(fault.cell), ..fault });
        part.agree(first.map_or(Ok(fastest), Err), &mut [0.0; 2])
    }
}
