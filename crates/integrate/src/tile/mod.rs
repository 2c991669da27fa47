//! One stage on one tile: a stretch of a line short enough to stay in the cache.

mod faces;
mod slopes;

use std::ops::Range;

use hllx_core::lanes::Lanes;
use hllx_core::{Axis, VectorWidth, with_lanes};
use hllx_flux::kernel::Method;
use ndarray::{ArrayView2, ArrayViewMut2};

use crate::block::{Block, MAX_POINTS, Sides, Span, row_of};
use crate::boundary::Ends;
use crate::error::Fault;
use crate::inspection::{Defect, Fastest, Inspection};
use crate::passes::{Faces, Passes};
use crate::{Reconstruction, Scheme, System};
use faces::{Edges, Spare};

/// What every line of one sweep has in common.
pub(crate) struct Sweep<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) method: Method,
    pub(crate) width: VectorWidth,
    pub(crate) axis: Axis,
    pub(crate) ends: &'a Ends,
    pub(crate) dt_over_dx: f64,
    pub(crate) inspection: Inspection<'a>,
    /// The factor on the cleaning potential of the result.
    pub(crate) damping: Option<f64>,
}

impl Sweep<'_> {
    fn passes(&self) -> &dyn Passes {
        &*self.system.direction(self.axis).passes
    }

    fn order(&self) -> &[usize] {
        &self.system.direction(self.axis).order
    }

    /// Whether both faces of a cell see just its mean.
    fn shares_sides(&self) -> bool {
        self.scheme.reconstruction == Reconstruction::Constant
            && self.system.cleaning_potential.is_none()
            && !matches!(self.method, Method::Musta1)
    }

    fn span(&self, points: usize) -> Span {
        Span { points, width: self.width }
    }
}

/// One Runge–Kutta stage on one line.
pub(crate) struct Stage<'a> {
    pub(crate) sweep: &'a Sweep<'a>,
    /// The cells that take an Euler step.
    pub(crate) from: ArrayView2<'a, f64>,
    /// The cells at the start of the sweep, and the share of the Euler step in a blend with them.
    pub(crate) blend: Option<(ArrayView2<'a, f64>, f64)>,
    pub(crate) is_last: bool,
}

/// What tiles have found wrong. Cells and faces count along the line; face `i` lies below cell `i`.
#[derive(Default)]
pub(crate) struct Findings {
    /// Faces with an inadmissible side, which the tile has already redone.
    pub(crate) faces: Vec<usize>,
    /// Cells whose new state is inadmissible.
    pub(crate) cells: Vec<usize>,
    /// Cells whose new state is a [`Defect::Runaway`].
    pub(crate) runaways: Vec<usize>,
    /// The first inadmissible side, if there is no safeguard.
    pub(crate) fault: Option<Fault>,
}

/// The blocks of one thread.
pub(crate) struct Tile {
    /// The tile's cells with their ghost layers, turned so that the sweep runs along x.
    cells: Sides,
    edges: Edges,
    face_flux: Block,
    /// Serves each pass in turn, and ends up holding the result, so as to stay in the cache.
    spare: Spare,
    pub(crate) findings: Findings,
}

impl Tile {
    pub(crate) fn new(variables: usize) -> Self {
        Self {
            cells: Sides::new(variables),
            edges: Edges::new(variables),
            face_flux: Block::new(variables),
            spare: Spare::new(variables),
            findings: Findings::default(),
        }
    }

    /// Advances the cells from `first` on into `to`, with first-order HLL at the sorted `demoted`
    /// faces, and returns their fastest waves.
    pub(crate) fn advance(
        &mut self,
        stage: &Stage<'_>,
        first: usize,
        demoted: &[usize],
        to: ArrayViewMut2<'_, f64>,
    ) -> Fastest {
        let (cells, already_found) = (first..first + to.ncols(), self.findings.faces.len());
        if stage.sweep.shares_sides() {
            self.solve_between_cells(stage, &cells);
        } else {
            self.solve_between_edges(stage, &cells);
        }
        let within = |end| demoted.partition_point(|&face| face < end);
        let demoted = &demoted[within(cells.start)..within(cells.end + 1)];
        if !demoted.is_empty() || self.findings.faces.len() > already_found {
            self.demote(stage.sweep, &cells, demoted, already_found);
        }
        self.update(stage, &cells);
        let Sides { conserved, speeds, .. } = &mut self.spare.sides;
        stage.sweep.inspection.copy(conserved, speeds, to, |point, defect| match defect {
            Defect::Inadmissible => self.findings.cells.push(first + point),
            Defect::Runaway => self.findings.runaways.push(first + point),
        })
    }

    fn load(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, length) = (stage.sweep, stage.from.ncols());
        let ghosts = sweep.scheme.ghost_layers();
        let inside = cells.start.saturating_sub(ghosts)..(cells.end + ghosts).min(length);
        let (first, points) = (inside.start + ghosts - cells.start, cells.len() + 2 * ghosts);
        let origin = cells.start.cast_signed() - ghosts.cast_signed();
        for (row, &variable) in self.cells.conserved.iter_mut().zip(sweep.order()) {
            let line = row_of(&stage.from, variable);
            row[first..first + inside.len()].copy_from_slice(&line[inside.clone()]);
            for point in (0..first).chain(first + inside.len()..points) {
                row[point] = sweep.ends.value(line, variable, origin + point.cast_signed());
            }
        }
    }

    /// Each cell is evaluated once for both its faces, and is known to be admissible.
    fn solve_between_cells(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, span) = (stage.sweep, stage.sweep.span(cells.len() + 2));
        let window = cells.start.checked_sub(1).map(|first| first..first + span.padded());
        let window = window.filter(|window| window.end <= stage.from.ncols());
        if window.is_none() {
            self.load(stage, cells);
        }
        let from = window.map(|window| stage.from.slice_axis(ndarray::Axis(1), window.into()));
        sweep.passes().evaluate(span, from, &mut self.cells);
        let faces = Faces { left: &self.cells, right: &self.cells };
        faces::solve(
            sweep,
            sweep.method,
            cells.len() + 1,
            faces,
            &mut self.face_flux,
            &mut self.spare,
        );
    }

    fn solve_between_edges(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        self.load(stage, cells);
        let (sweep, count) = (stage.sweep, cells.len() + 1);
        let Self { cells: states, edges, face_flux, spare, findings } = self;
        edges.reconstruct(sweep, count, &states.conserved, &mut spare.sides);
        edges.find_inadmissible(sweep, count, |face, sides, point| {
            if sweep.scheme.safeguard {
                return findings.faces.push(cells.start + face);
            }
            let mut state = vec![0.0; sweep.order().len()];
            for (&variable, row) in sweep.order().iter().zip(sides.conserved.iter()) {
                state[variable] = row[point];
            }
            let cell = (cells.start + point).clamp(1, stage.from.ncols()) - 1;
            let violation = sweep.system.violation(&[sweep.axis], &state);
            Fault { cell, violation }.record(&mut findings.fault);
        });
        edges.solve(sweep, count, face_flux, spare);
    }

    /// Puts first-order HLL at the `demoted` faces and at those found after the first `earlier`.
    fn demote(
        &mut self,
        sweep: &Sweep<'_>,
        cells: &Range<usize>,
        demoted: &[usize],
        earlier: usize,
    ) {
        let Sides { conserved, flux: safe, .. } = &mut self.cells;
        self.edges.solve_safely(sweep, cells.len() + 1, conserved, safe, &mut self.spare);
        for (flux, safe) in self.face_flux.iter_mut().zip(safe.iter()) {
            for face in demoted.iter().chain(&self.findings.faces[earlier..]) {
                flux[face - cells.start] = safe[face - cells.start];
            }
        }
    }

    /// Writes the new states, in the model's own order, into the spare block.
    fn update(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, result) = (stage.sweep, &mut self.spare.sides.conserved);
        let (span, ghosts) = (sweep.span(cells.len()), sweep.scheme.ghost_layers());
        let share = stage.blend.as_ref().map(|(start, share)| {
            result.read(start, cells.clone());
            *share
        });
        let (states, fluxes, results) = (&*self.cells.conserved, &*self.face_flux, &mut **result);
        let (order, dt_over_dx) = (sweep.order(), sweep.dt_over_dx);
        with_lanes!(span.width, move zero => for (k, &variable) in order.iter().enumerate() {
            let (states, flux, result) = (&states[k][ghosts..][..MAX_POINTS], &fluxes[k], &mut results[variable]);
            for point in span.vectors(zero) {
                let loss = (zero.load(&flux[point + 1..]) - zero.load(&flux[point..])) * dt_over_dx;
                let state = zero.load(&states[point..]);
                let new = match share {
                    None => state - loss,
                    Some(share) => {
                        // As a change from the start, so that a steady cell keeps its bits.
                        let start = zero.load(&result[point..]);
                        start + ((state - start) - loss) * share
                    }
                };
                new.store(&mut result[point..]);
            }
        });
        if let (Some(row), Some(factor), true) =
            (sweep.system.cleaning_potential, sweep.damping, stage.is_last)
        {
            result[row][..span.points].iter_mut().for_each(|potential| *potential *= factor);
        }
    }
}
