//! What a tile is told about the sweep and the stage that it is part of.

use hllx_core::sweep::Products;
use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use ndarray::ArrayView2;

use crate::block::Span;
use crate::ends::Ends;
use crate::forces::{Forces, Medium, Water};
use crate::ghosts::Ghosts;
use crate::inspection::Inspection;
use crate::passes::Passes;
use crate::scalar::Inflection;
use crate::solids::Solids;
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

    /// Whether a state has fields, or a face more than a flux.
    pub(super) fn is_general(&self) -> bool {
        self.direction().has_path_products || self.system.is_general()
    }

    /// Those of the scheme, and one more in which to look for a step in a field.
    pub(super) fn ghost_layers(&self) -> usize {
        let is_shaped = self.scheme.reconstruction != Reconstruction::Constant;
        self.scheme.ghost_layers()
            + usize::from(is_shaped && !self.direction().swept_fields.is_empty())
    }

    pub(super) fn passes(&self) -> &dyn Passes {
        &*self.direction().passes
    }

    pub(super) fn order(&self) -> &[usize] {
        &self.direction().order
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

    pub(super) fn span(&self, points: usize) -> Span {
        Span { points, width: self.width }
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
    /// The areas of the lower and the upper face of `cell` over its mean area.
    #[inline]
    pub(crate) fn faces_per_volume(&self, cell: usize) -> [f64; 2] {
        match self.sweep.axis {
            Axis::X => self.sweep.grid.faces_per_volume(self.ghosts.reach.offset + cell),
            _ => [1.0; 2],
        }
    }
}
