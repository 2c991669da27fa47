//! One stage on one tile: a stretch of a line short enough to stay in the cache.

mod balance;
mod caution;
mod cells;
mod discharge;
mod elimination;
mod faces;
mod friction;
mod gas;
mod groups;
mod jumps;
mod outlet;
mod parabola;
mod paths;
mod plain;
mod plain_line;
mod products;
mod reconstruction;
mod riemann;
mod safeguard;
mod scalar;
mod slopes;
mod stage;
mod standing;
mod steps;
mod tracers;
mod water;

use std::ops::Range;

use hllx_core::lanes::Lanes;
use hllx_core::with_lanes;
use ndarray::{ArrayViewMut2, Axis};

use crate::System;
use crate::block::{Block, MAX_POINTS, ROW_LENGTH, Sides, row_of, row_of_mut};
use crate::inspection::Fastest;
use crate::passes::Faces;
use crate::still::spread;
pub(crate) use balance::support;
pub(crate) use caution::is_zero;
use cells::Cells;
use faces::{Edges, Spare};
pub(crate) use plain::{Patch, Plain};
pub(crate) use riemann::Riemann;
pub(crate) use safeguard::{Cap, Findings, Repairs};
pub(crate) use slopes::{half_slope, minmod};
pub(crate) use stage::{Stage, Sweep};
use tracers::Tracers;

const HAS_EDGES: &str = "a sweep with fields or products has solved its faces between edges";

/// The blocks of one thread.
pub(crate) struct Tile {
    cells: Cells,
    /// Each of these three is made once it is needed: for a general sweep, a plain one and the safeguard.
    edges: Option<Edges>,
    plain: Option<Plain>,
    safe_edges: Option<Edges>,
    face_flux: Block,
    /// Serves each pass in turn, and ends up holding the result, so as to stay in the cache.
    spare: Spare,
    tracers: Tracers,
    pub(crate) findings: Findings,
}

impl Tile {
    pub(crate) fn new(system: &System) -> Self {
        let variables = system.model_rows();
        Self {
            cells: Cells::new(variables),
            edges: None,
            plain: None,
            safe_edges: None,
            face_flux: Block::new(variables),
            spare: Spare::new(variables),
            tracers: Tracers::new(system.tracers().len()),
            findings: Findings::default(),
        }
    }

    /// Advances the cells from `first` on into `to`, and returns their fastest waves.
    pub(crate) fn advance(
        &mut self,
        stage: &Stage<'_>,
        first: usize,
        repairs: Repairs<'_>,
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Fastest {
        let cells = first..first + to.ncols();
        let is_unrepaired = repairs.demoted.is_empty() && self.findings.fault.is_none();
        let moving = if is_unrepaired { stage.moving(cells.clone()) } else { cells.clone() };
        if moving != cells {
            let (found, part) = (self.findings.count(), moving.start - first..moving.end - first);
            let moved = to.slice_axis_mut(Axis(1), part.clone().into());
            let fastest = self.advance_cells(stage, &moving, repairs, moved);
            // What is wrong with a cell may be wrong with its copies, and then they are all looked at.
            if self.findings.count() == found {
                for variable in 0..to.nrows() {
                    spread(row_of_mut(&mut to, variable), &part, &(0..cells.len()));
                }
                return fastest;
            }
        }
        self.advance_cells(stage, &cells, repairs, to)
    }

    fn advance_cells(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        repairs: Repairs<'_>,
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Fastest {
        if let Some(passes) = stage.plain_passes() {
            return self.advance_plainly((stage, passes), cells, repairs, to);
        }
        let already_found = self.findings.faces.len();
        if stage.sweep.shares_sides() {
            self.solve_between_cells(stage, cells);
        } else {
            self.solve_between_edges(stage, cells);
        }
        self.repair(stage, cells, repairs, already_found);
        if let Some(range) = stage.sweep.range.filter(|_| stage.sweep.is_general()) {
            self.confine(stage.sweep, range, cells.len());
        } else if stage.sweep.has_products() {
            self.integrate_products(stage, cells);
        }
        self.update(stage, cells);
        self.carry(stage, cells, &mut to);
        let Sides { conserved, speeds, .. } = &mut self.spare.sides;
        let note = |point, defect| self.findings.note(cells.start + point, defect);
        stage.sweep.inspection.copy(conserved, (speeds, None), to, note)
    }

    /// Writes the rows that follow the model's own: tracers and added fields.
    fn carry(&mut self, stage: &Stage<'_>, cells: &Range<usize>, to: &mut ArrayViewMut2<'_, f64>) {
        let (sweep, system) = (stage.sweep, stage.sweep.system);
        for field in system.model_rows().max(system.variables().len())..system.rows() {
            row_of_mut(to, field).copy_from_slice(&row_of(&stage.from, field)[cells.clone()]);
        }
        if sweep.has_tracers() {
            let Spare { sides, work, .. } = &mut self.spare;
            let (mass_flux, new_mass) = (&self.face_flux[0], &sides.conserved[0]);
            let carrier = tracers::Carrier { cells: &self.cells, mass_flux, new_mass };
            self.tracers.advance(stage, cells, carrier, work, to, |point| {
                self.findings
                    .runaways
                    .extend(sweep.scheme.safeguard.then_some(cells.start + point));
            });
        }
    }

    /// Each cell is evaluated once for both its faces, and is known to be admissible.
    fn solve_between_cells(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, span) = (stage.sweep, stage.sweep.span(cells.len() + 2));
        let window = cells.start.checked_sub(1).map(|first| first..first + span.padded());
        let window = window.filter(|window| window.end <= stage.from.ncols());
        if window.is_none() {
            self.cells.load(stage, cells);
        }
        let from = window.map(|window| stage.from.slice_axis(Axis(1), window.into()));
        sweep.passes().evaluate(span, from, &mut self.cells.means);
        let faces = Faces { left: &self.cells.means, right: &self.cells.means };
        let (flux, probe) = (&mut self.face_flux, self.spare.probe());
        sweep.riemann(cells.len() + 1).solve(sweep.method, faces, None, flux, probe);
    }

    fn solve_between_edges(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        self.cells.load(stage, cells);
        let (sweep, count) = (stage.sweep, cells.len() + 1);
        let Self { cells: states, edges, face_flux, spare, findings, .. } = self;
        let edges = edges.get_or_insert_with(|| Edges::new(sweep.order().len()));
        edges.reconstruct(stage, cells, states, spare);
        edges.find_inadmissible(sweep, count, |face, point, state| {
            findings.note_side((stage, cells), (face, point), state);
        });
        edges.solve(sweep, count, face_flux, spare);
        if let Some(range) = sweep.range.filter(|_| !sweep.is_general()) {
            let (flux, monotone) = (&mut face_flux[0], &mut spare.sides.flux[0]);
            scalar::confine(sweep, range, count, &mut states.means, flux, monotone);
        }
    }

    /// Keeps `count` cells of a scalar law with fields or products in `range`, and writes their
    /// products into the spare block.
    fn confine(&mut self, sweep: &Sweep<'_>, range: [f64; 2], count: usize) {
        let Sides { conserved, flux: monotone, .. } = &mut self.cells.means;
        let safe = self.safe_edges.get_or_insert_with(|| Edges::new(conserved.len()));
        let (edges, first) = (self.edges.as_mut().expect(HAS_EDGES), sweep.ghost_layers() - 2);
        let means = ((&**conserved, first), &self.cells.bed[0]);
        safe.solve_safely(sweep, count + 3, means, monotone, &mut self.spare);
        let mut bounds = [[0.0; ROW_LENGTH]; 2];
        let [least, most] = &mut bounds;
        for (cell, (least, most)) in least.iter_mut().zip(most).take(count + 2).enumerate() {
            [*least, *most] = if edges.varies(sweep, cell) { sweep.steady_bounds } else { range };
        }
        let monotone = scalar::Monotone {
            cells: &conserved[0][first..],
            flux: &monotone[0],
            paths: safe.paths(sweep),
        };
        let (flux, products) = (&mut self.face_flux[0], &mut self.spare.sides.flux[0]);
        scalar::confine_fluctuations(
            sweep,
            &bounds,
            count,
            monotone,
            edges.paths(sweep),
            [flux, products],
        );
    }

    /// Writes the new states, in the model's own order, into the spare block.
    fn update(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, Sides { conserved: result, flux: products, .. }) =
            (stage.sweep, &mut self.spare.sides);
        let products = sweep.has_products().then_some(&**products);
        let (span, ghosts) = (sweep.span(cells.len()), sweep.ghost_layers());
        let share = stage.blend.as_ref().map(|(start, share)| {
            result.read(start, cells.clone());
            *share
        });
        let (states, fluxes, results) =
            (&*self.cells.means.conserved, &*self.face_flux, &mut **result);
        let ((order, fields), dt_over_dx) =
            (sweep.order().split_at(sweep.system.model_variables), sweep.dt_over_dx);
        for (&field, row) in fields.iter().zip(&states[order.len()..]) {
            results[field][..span.points].copy_from_slice(&row[ghosts..][..span.points]);
        }
        sweep.system.time_row().inspect(|&row| results[row].fill(sweep.times[1]));
        with_lanes!(span.width, move zero => for (k, &variable) in order.iter().enumerate() {
            let (states, flux, result) = (&states[k][ghosts..][..MAX_POINTS], &fluxes[k], &mut results[variable]);
            let product = products.map(|products| &products[k]);
            for point in span.vectors(zero) {
                let mut outflow = zero.load(&flux[point + 1..]) - zero.load(&flux[point..]);
                if let Some(product) = product {
                    outflow = outflow + zero.load(&product[point..]);
                }
                let (state, loss) = (zero.load(&states[point..]), outflow * dt_over_dx);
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
