//! The short way from cells to new cells, for sweeps that need nothing but a reconstruction and a flux.

use hllx_core::general::Set;
use hllx_flux::kernel::Method;

use super::Sweep;
use super::caution::Caution;
use super::faces::find_marked;
use super::reconstruction::{difference, shape};
use super::riemann::weigh;
use crate::block::{Block, Row, Sides, Span, fixed_mut};
use crate::passes::{Cells, Faces, Lead, PlainPasses, Prediction, Results, Update};
use crate::{Limiter, Reconstruction};

/// A run of cells to advance, with its ghost layers.
#[derive(Clone, Copy)]
pub(crate) struct Patch<'a> {
    pub(crate) sweep: &'a Sweep<'a>,
    pub(crate) passes: &'a dyn PlainPasses,
    /// The points of the cells, without the ghost layers.
    pub(crate) span: Span,
    pub(crate) cells: Cells<'a>,
}

/// The working memory. Each pair of blocks is for the lower and the upper edges.
pub(crate) struct Plain {
    primitive: Block,
    mean_speeds: Block,
    caution: Caution,
    edges: [Block; 2],
    speeds: [Block; 2],
    weights: Block,
}

impl Plain {
    pub(crate) fn new(variables: usize) -> Self {
        Self {
            primitive: Block::new(variables),
            mean_speeds: Block::new(2),
            caution: Caution::new(),
            edges: [variables; 2].map(Block::new),
            speeds: [2; 2].map(Block::new),
            weights: Block::new(5),
        }
    }

    /// Writes the `flux` through the faces of `patch`. Returns true unless a side may be inadmissible.
    pub(crate) fn solve(&mut self, patch: Patch<'_>, flux: &mut [Row]) -> bool {
        let is_hasty = self.reconstruct(patch, flux);
        let (Patch { sweep, passes, .. }, faces) = (patch, patch.span.longer(1));
        let gentle = sweep.is_cautious().then(|| self.caution.gentle(&self.mean_speeds));
        let is_sound = passes.bound_edges(
            faces,
            rows_mut(&mut self.edges),
            gentle,
            rows_mut(&mut self.speeds),
        );
        let (edges, [lower, upper]) = (rows(&self.edges), rows(&self.speeds));
        match sweep.method {
            Method::Polynomial(polynomial) => {
                let haste = is_hasty.then(|| self.caution.haste());
                let weights = fixed_mut(&mut self.weights);
                weigh(faces, polynomial, sweep.dt_over_dx, [upper, lower], weights, haste);
                passes.weighted_flux(faces, weights, polynomial.is_quadratic(), edges, flux);
            }
            Method::Own(index) => passes.own_flux(faces, index, edges, [lower, upper], flux),
            Method::Musta1 | Method::Matrix(_) => unreachable!("no plain sweep has these fluxes"),
        }
        is_sound
    }

    /// Writes the edges, from the last ghost layer on, and returns whether any cell is hasty.
    fn reconstruct(&mut self, patch: Patch<'_>, differences: &mut [Row]) -> bool {
        let Self { primitive, mean_speeds, caution, edges, .. } = self;
        let (Patch { sweep, passes, .. }, kind) = (patch, patch.sweep.scheme.reconstruction);
        let (ghosts, is_curved) = (sweep.ghost_layers(), kind == Reconstruction::Parabolic);
        let (loaded, span) = (patch.span.longer(2 * ghosts), patch.span.longer(2));
        passes.convert_cells(loaded, patch.cells, primitive, is_curved.then_some(mean_speeds));
        if kind == Reconstruction::Muscl(Limiter::Mc) {
            passes.predict_mc(span, primitive, sweep.dt_over_dx, rows_mut(edges));
            return false;
        }
        difference(loaded, primitive, differences);
        shape(span, kind, differences, rows_mut(edges));
        let is_hasty = is_curved && caution.judge(span, mean_speeds, sweep.dt_over_dx);
        if is_curved {
            caution.flatten(span, differences, rows_mut(edges));
        }
        let lead = sweep.half_ratio().map(|half_ratio| Lead { half_ratio, is_curved });
        let excess_shares = is_hasty.then(|| caution.excess_shares());
        let cells = Prediction { primitive, first: ghosts - 1, lead, excess_shares };
        passes.predict_shapes(span, cells, rows_mut(edges));
        is_hasty
    }

    /// Calls `report` with each of the first `faces` of a line that has an inadmissible side, and with
    /// the point and the conserved state of that side.
    pub(super) fn find_inadmissible(
        &self,
        sweep: &Sweep<'_>,
        faces: usize,
        mut report: impl FnMut(usize, usize, &dyn Fn() -> Vec<f64>),
    ) {
        find_marked(sweep.span(faces), rows(&self.speeds), |face, side, point| {
            report(face, point, &|| {
                let mut state = self.edges[side].column(point);
                sweep.passes().convert(Set::Conserved, &mut state);
                state
            });
        });
    }

    /// Takes over the sides of a `face` of a line. The update reads only components that are the same
    /// in both sets of variables.
    pub(super) fn adopt(&mut self, Faces { left, right }: Faces<'_>, face: usize) {
        let sides: [(&Sides, _); 2] = [(right, face + 1), (left, face)];
        for (edges, (sides, point)) in self.edges.iter_mut().zip(sides) {
            edges.copy_column(point, &sides.conserved, point);
        }
    }

    /// Writes the new states of `patch`, and their marked `speeds` along the sweep.
    pub(crate) fn update(
        &self,
        Patch { sweep, passes, span, cells }: Patch<'_>,
        flux: &[Row],
        results: Results<'_>,
        speeds: &mut [Row],
    ) {
        let update = Update {
            ghosts: sweep.ghost_layers(),
            flux,
            edges: rows(&self.edges),
            dt_over_dx: sweep.dt_over_dx,
            damping: sweep.damping.unwrap_or(1.0),
        };
        passes.update(span, cells, update, results, speeds);
    }
}

fn rows(pair: &[Block; 2]) -> [&[Row]; 2] {
    pair.each_ref().map(|block| &**block)
}

fn rows_mut(pair: &mut [Block; 2]) -> [&mut [Row]; 2] {
    pair.each_mut().map(|block| &mut **block)
}
