//! What a tile is told about the sweep and the stage that it is part of.

use std::ops::Range;

use hllx_core::lanes::MAX_LANES;
use hllx_core::sweep::Products;
use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use ndarray::ArrayView2;

use super::riemann::Riemann;
use crate::block::{Span, row_of};
use crate::ends::Ends;
use crate::forces::{Forces, Medium, Water};
use crate::ghosts::Ghosts;
use crate::inspection::Inspection;
use crate::passes::{Passes, PlainPasses};
use crate::ranks::Halo;
use crate::scalar::Inflection;
use crate::solids::Solids;
use crate::still::{moving, uniform_ends};
use crate::system::Direction;
use crate::{Grid, Reconstruction, Scheme, System};

/// What every line of one sweep has in common.
pub(crate) struct Sweep<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) method: Method,
    pub(crate) width: VectorWidth,
    pub(crate) axis: Axis,
    pub(crate) grid: &'a Grid,
    pub(crate) solids: &'a Solids,
    pub(crate) ends: &'a Ends,
    /// It is there if other ranks hold some of each line.
    pub(crate) halo: Option<&'a Halo>,
    pub(crate) spacing: f64,
    pub(crate) dt_over_dx: f64,
    /// Those at the start and at the end of the step.
    pub(crate) times: [f64; 2],
    /// The same for the boundaries.
    pub(crate) side_times: [f64; 2],
    pub(crate) inspection: Inspection<'a>,
    /// The factor on the cleaning potential of the result.
    pub(crate) damping: Option<f64>,
    /// Those of the flux of a scalar law.
    pub(crate) inflections: &'a [Inflection],
    /// The range that a scalar law must keep.
    pub(crate) range: Option<[f64; 2]>,
    /// What is left of that where a field varies smoothly, and so may carry the law beyond it.
    pub(crate) steady_bounds: [f64; 2],
    /// Whether [still](crate::still) cells and lines may copy their neighbours.
    pub(crate) skips: bool,
    /// For each variable, an amount that is as good as none.
    pub(crate) negligible: &'a (dyn Fn(usize) -> f64 + Sync),
}

impl Sweep<'_> {
    pub(super) fn direction(&self) -> &Direction {
        self.system.direction(self.axis)
    }

    pub(super) fn has_products(&self) -> bool {
        let Direction { products, has_path_products, forces, .. } = self.direction();
        *products != Products::default() || *has_path_products || forces.is_some()
    }

    pub(super) fn has_tracers(&self) -> bool {
        !self.system.tracers().is_empty()
    }

    /// The water, if the engine adds forces to it.
    pub(super) fn water(&self) -> Option<Water> {
        let Some(Forces { on: Medium::Water(water), .. }) = self.direction().forces else {
            return None;
        };
        Some(water)
    }

    /// Whether a force bends the shape inside a cell of a gas.
    pub(super) fn is_pulled(&self) -> bool {
        self.direction().products.of_position
            || (self.direction().forces.is_some() && self.water().is_none())
    }

    /// Whether [`Caution`](super::caution::Caution) judges the cells. A scalar law has no width of fan to judge
    /// by, and keeps its range instead.
    pub(super) fn is_cautious(&self) -> bool {
        self.scheme.reconstruction == Reconstruction::Parabolic && self.system.variables().len() > 1
    }

    /// Whether a state has fields, or a face more than a flux.
    pub(super) fn is_general(&self) -> bool {
        self.direction().has_path_products || self.system.is_general()
    }

    pub(crate) fn ghost_layers(&self) -> usize {
        self.direction().ghost_layers(self.scheme)
    }

    pub(super) fn passes(&self) -> &dyn Passes {
        &*self.direction().passes
    }

    pub(crate) fn order(&self) -> &[usize] {
        &self.direction().order
    }

    /// The passes for a *plain* sweep, if this is one: a model of fixed size, reconstructed and advanced in
    /// one stage by a vectorised flux, with no field, force or product but that of cleaning.
    pub(crate) fn plain_passes(&self) -> Option<&dyn PlainPasses> {
        let Direction { passes, products, forces, .. } = self.direction();
        let is_plain = self.scheme.reconstruction != Reconstruction::Constant
            && !self.scheme.has_stages()
            && matches!(self.method, Method::Polynomial(_) | Method::Own(_))
            && forces.is_none()
            && !products.of_position
            && (!products.of_state || self.system.carries_cleaning());
        passes.plain().filter(|_| is_plain)
    }

    /// Whether a new state depends only on its neighbours, and not on where it lies in its line.
    pub(crate) fn skips_cells(&self) -> bool {
        let is_curved = self.direction().forces.is_some_and(|forces| forces.is_curved);
        self.skips && !is_curved && !self.is_pulled()
    }

    /// Whether a cell is solid, by its index in the line that has any halo and then the cell `first`.
    pub(crate) fn solids_along(&self, first: usize) -> impl Fn(usize) -> bool {
        let (stride, count) = (self.grid.stride(self.axis), self.grid.count(self.axis));
        let lower = self.halo.map_or(0, |halo| halo.own().start);
        move |index| match self.halo.filter(|halo| !halo.own().contains(&index)) {
            Some(halo) => {
                let layer = if index < lower { index } else { index - count };
                halo.fringe.at(layer, self.system.rows(), first) > 0.0
            }
            None => self.solids.contains(first + (index - lower) * stride),
        }
    }

    /// Whether all lines have the same two ends, so that only their states tell them apart.
    pub(crate) fn has_like_lines(&self) -> bool {
        self.solids.is_empty() && self.ends.are_even()
    }

    /// Whether both faces of a cell see just its mean.
    pub(super) fn shares_sides(&self) -> bool {
        self.scheme.reconstruction == Reconstruction::Constant
            && self.system.cleaning_potential.is_none()
            && !self.has_products()
            && !self.is_general()
            && self.system.rows() == self.order().len()
            && self.inflections.is_empty()
            && !matches!(self.method, Method::Musta1)
    }

    /// `Δt/2Δx`, if the step is one stage and so looks half of itself ahead.
    pub(super) fn half_ratio(&self) -> Option<f64> {
        self.scheme.integrator.later_stages().is_empty().then_some(0.5 * self.dt_over_dx)
    }

    /// The problems at so many `faces`.
    pub(super) fn riemann(&self, faces: usize) -> Riemann<'_> {
        Riemann { direction: self.direction(), span: self.span(faces), dt_over_dx: self.dt_over_dx }
    }

    pub(super) fn span(&self, points: usize) -> Span {
        Span::new(points, self.width)
    }
}

impl Direction {
    /// Those of the `scheme`, and one more in which to look for a step in a field.
    pub(crate) fn ghost_layers(&self, scheme: &Scheme) -> usize {
        let is_shaped = scheme.reconstruction != Reconstruction::Constant;
        scheme.ghost_layers() + usize::from(is_shaped && !self.swept_fields.is_empty())
    }
}

/// One Runge–Kutta stage on one line.
pub(crate) struct Stage<'a> {
    pub(crate) sweep: &'a Sweep<'a>,
    pub(crate) ghosts: &'a Ghosts<'a>,
    /// The cells that take an Euler step.
    pub(crate) from: ArrayView2<'a, f64>,
    /// The cells at the start of the sweep, and the share of the Euler step in a blend with them.
    pub(crate) blend: Option<(ArrayView2<'a, f64>, f64)>,
    pub(crate) is_last: bool,
    /// The share of the step after which its fluxes are taken.
    pub(crate) progress: f64,
}

impl Stage<'_> {
    /// Those of the sweep, unless a side of this line sets an edge itself.
    pub(super) fn plain_passes(&self) -> Option<&dyn PlainPasses> {
        self.sweep.plain_passes().filter(|_| !self.ghosts.is_line_driven)
    }

    /// Those of the `cells` that are not [still](crate::still), widened to whole vectors.
    pub(super) fn moving(&self, cells: Range<usize>) -> Range<usize> {
        let (count, layers) = (self.from.ncols(), self.sweep.ghost_layers());
        if !self.sweep.skips_cells() || cells.len() <= MAX_LANES {
            return cells;
        }
        let inside = cells.start.saturating_sub(layers)..count.min(cells.end + layers);
        let fields = [&self.from].into_iter().chain(self.blend.as_ref().map(|(start, _)| start));
        let rows = fields
            .flat_map(|field| (0..field.nrows()).map(|row| &row_of(field, row)[inside.start..]));
        let uniform = uniform_ends(rows, inside.len(), 1);
        let margins = [cells.start - inside.start, inside.end - cells.end];
        let still = [0, 1].map(|side| match uniform[side].saturating_sub(margins[side] + layers) {
            still if still > 0 && margins[side] < layers && !self.is_continued(side) => 0,
            still => still,
        });
        let Range { start, end } = moving(cells.len(), still);
        let (start, end) = (start - start % MAX_LANES, end.next_multiple_of(MAX_LANES));
        cells.start + start..cells.end.min(cells.start + end)
    }

    /// Whether the ghost layers beyond the lower or the upper `side` repeat the nearest cell.
    fn is_continued(&self, side: usize) -> bool {
        let (count, layers) = (self.from.ncols(), self.sweep.ghost_layers().cast_signed());
        let first = [-layers, count.cast_signed()][side];
        !self.ghosts.is_driven(side)
            && (0..self.from.nrows()).all(|variable| {
                let line = row_of(&self.from, variable);
                let mut ghosts =
                    (first..first + layers).map(|cell| self.ghosts.value(line, variable, cell));
                ghosts.all(|ghost| ghost.to_bits() == line[side * (count - 1)].to_bits())
            })
    }

    /// The areas of the lower and the upper face of `cell` over its mean area.
    #[inline]
    pub(crate) fn faces_per_volume(&self, cell: usize) -> [f64; 2] {
        match self.sweep.axis {
            Axis::X => self.sweep.grid.faces_per_volume(self.ghosts.reach.offset + cell),
            _ => [1.0; 2],
        }
    }
}
