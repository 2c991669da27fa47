//! One stage on one tile: a stretch of a line short enough to stay in the first-level cache.

mod faces;
mod slopes;

use std::ops::Range;

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{Axis, VectorWidth, with_lanes};
use hllx_flux::kernel::{Method, Polynomial};
use ndarray::ArrayView2;

use crate::block::{Block, MAX_POINTS, Sides, Span, row_of};
use crate::boundary::Ends;
use crate::error::Fault;
use crate::passes::Passes;
use crate::pointwise::{Fastest, inspect};
use crate::{Reconstruction, Scheme, System};
use faces::Edges;

/// What every line of one sweep has in common.
pub(crate) struct Sweep<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) method: Method,
    pub(crate) width: VectorWidth,
    pub(crate) axis: Axis,
    pub(crate) ends: &'a Ends,
    pub(crate) dt_over_dx: f64,
    /// The axes along which the speeds of the result are wanted.
    pub(crate) inspected: &'a [Axis],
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

impl Stage<'_> {
    pub(crate) fn inspected(&self) -> &[Axis] {
        if self.is_last { self.sweep.inspected } else { std::slice::from_ref(&self.sweep.axis) }
    }
}

/// What tiles have found wrong. Cells and faces count along the line; face `i` lies below cell `i`.
#[derive(Default)]
pub(crate) struct Findings {
    /// Faces with an inadmissible side, which the tile has already redone.
    pub(crate) faces: Vec<usize>,
    /// Cells whose new state is inadmissible.
    pub(crate) cells: Vec<usize>,
    /// The first inadmissible side, if there is no safeguard.
    pub(crate) fault: Option<Fault>,
}

/// How many cells a tile has, ghost layers apart.
pub(crate) fn tile_cells(variables: usize, scheme: &Scheme) -> usize {
    /// The values in the block of states that keep a first-order tile's blocks within 32 KiB.
    const VALUES: usize = 900;
    /// Below this many points the work for each row outweighs the cache.
    const MIN_POINTS: usize = 96;
    if let Ok(p) = std::env::var("HLLX_TILE") {
        return p.parse::<usize>().unwrap() - 2 * scheme.ghost_layers();
    }
    let points = (VALUES / variables / scheme.ghost_layers()).clamp(MIN_POINTS, MAX_POINTS);
    points - points % MAX_LANES - 2 * scheme.ghost_layers()
}

/// The blocks of one thread.
pub(crate) struct Tile {
    /// The tile's cells with their ghost layers, turned so that the sweep runs along x.
    cells: Sides,
    edges: Edges,
    face_flux: Block,
    /// Serves each pass in turn, and ends up holding the result, so as to stay in the cache.
    spare: Sides,
    pub(crate) findings: Findings,
}

impl Tile {
    pub(crate) fn new(variables: usize) -> Self {
        Self {
            cells: Sides::new(variables),
            edges: Edges::new(variables),
            face_flux: Block::new(variables),
            spare: Sides::new(variables),
            findings: Findings::default(),
        }
    }

    /// Advances `cells` with first-order HLL at the sorted `demoted` faces, and returns their new
    /// states and fastest waves.
    pub(crate) fn advance(
        &mut self,
        stage: &Stage<'_>,
        cells: Range<usize>,
        demoted: &[usize],
    ) -> (&Block, Fastest) {
        let already_found = self.findings.faces.len();
        self.load(stage, &cells);
        self.solve_faces(stage, &cells);
        let within = |end| demoted.partition_point(|&face| face < end);
        let demoted = &demoted[within(cells.start)..within(cells.end + 1)];
        if !demoted.is_empty() || self.findings.faces.len() > already_found {
            self.demote(stage.sweep, &cells, demoted, already_found);
        }
        self.update(stage, &cells);
        let (Sides { conserved, speeds, .. }, found) = (&mut self.spare, &mut self.findings.cells);
        let (system, span) = (stage.sweep.system, stage.sweep.span(cells.len()));
        let report = |point| found.push(cells.start + point);
        let fastest = inspect(system, stage.inspected(), span, conserved, speeds, report);
        (conserved, fastest)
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

    fn solve_faces(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, count) = (stage.sweep, cells.len() + 1);
        let Self { cells: states, edges, face_flux, spare, findings } = self;
        let alters_sides =
            sweep.system.cleaning_potential.is_some() || matches!(sweep.method, Method::Musta1);
        if sweep.scheme.reconstruction == Reconstruction::Constant && !alters_sides {
            // Each cell is evaluated once for both its faces, and is known to be admissible.
            sweep.passes().evaluate(sweep.span(count + 1), states);
            return faces::solve(sweep, sweep.method, count, [states, states], face_flux, spare);
        }
        edges.reconstruct(sweep, count, &states.conserved, spare);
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
        edges.solve(sweep, sweep.method, count, face_flux, spare);
    }

    /// Puts first-order HLL at the `demoted` faces and at those found after the first `earlier`.
    fn demote(
        &mut self,
        sweep: &Sweep<'_>,
        cells: &Range<usize>,
        demoted: &[usize],
        earlier: usize,
    ) {
        let (count, hll) = (cells.len() + 1, Method::Polynomial(Polynomial::Hll));
        self.edges.flatten(sweep, count, &self.cells.conserved);
        self.edges.solve(sweep, hll, count, &mut self.cells.flux, &mut self.spare);
        for (flux, safe) in self.face_flux.iter_mut().zip(self.cells.flux.iter()) {
            for face in demoted.iter().chain(&self.findings.faces[earlier..]) {
                flux[face - cells.start] = safe[face - cells.start];
            }
        }
    }

    /// Writes the new states, in the model's own order, into the spare block.
    fn update(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, result) = (stage.sweep, &mut self.spare.conserved);
        let (span, ghosts) = (sweep.span(cells.len()), sweep.scheme.ghost_layers());
        let share = stage.blend.as_ref().map(|(start, share)| {
            result.read(start, cells.clone());
            *share
        });
        let (states, fluxes, result) = (&*self.cells.conserved, &*self.face_flux, &mut **result);
        let dt_over_dx = sweep.dt_over_dx;
        with_lanes!(span.width, zero => for (k, &variable) in sweep.order().iter().enumerate() {
            let (states, flux, result) = (&states[k], &fluxes[k], &mut result[variable]);
            for point in span.vectors(zero) {
                let loss = (zero.load(&flux[point + 1..]) - zero.load(&flux[point..])) * dt_over_dx;
                let state = zero.load(&states[point + ghosts..]);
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
