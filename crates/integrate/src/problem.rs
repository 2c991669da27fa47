//! Everything about a problem that no step changes.

use std::sync::Arc;

use hllx_core::equations::Equations;
use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use ndarray::Array1;

use crate::ends::Ends;
use crate::engine::domain::Domain;
use crate::engine::inspection::{Fastest, Inspection};
use crate::equilibrium::Equilibrium;
use crate::mesh::field::Field;
use crate::pointwise::Kernels;
use crate::scalar::{Remark, ScalarLaw};
use crate::solids::Solids;
use crate::team::Team;
use crate::{ExactSum, Grid, Limiter, Progress, Reconstruction, Scheme, SetupError, System};

/// Each sweep feels the force of its own part of a divergence, which only the next one cancels. As the
/// order of the sweeps alternates, that force pumps any wave whose period is four steps. By von Neumann
/// analysis that ends once the waves cross at most 0.6 of a cell of the flow in a step, which is the
/// default CFL number over this margin.
const RESONANCE_MARGIN: f64 = 1.5;

/// An unsplit step divides by the weight of an axis, and a force may act along one that has no waves yet.
const LEAST_WEIGHT: f64 = 0.01;

/// An unsplit step lacks the term that couples three axes. By von Neumann analysis the parabola then bears a fast
/// diagonal stream up to a Courant number of 2/3, which is the default times this share.
const DIAGONAL_SHARE: f64 = 0.74;

pub(crate) struct Problem {
    /// The model in the form that is swept.
    pub(crate) system: System,
    /// The same with its forces in the source term, if it has any. Their work then keeps the pressure
    /// of a cold gas positive, but is not quite the change in potential energy.
    pub(crate) with_split_forces: Option<System>,
    pub(crate) inspection: Inspection,
    pub(crate) kernels: Kernels,
    pub(crate) grid: Grid,
    pub(crate) scheme: Scheme,
    pub(crate) method: Method,
    pub(crate) ends: Vec<Ends>,
    pub(crate) solids: Solids,
    pub(crate) scalar: Option<ScalarLaw>,
    /// What the user should know about the scheme on these data.
    pub(crate) remark: Option<Remark>,
    pub(crate) width: VectorWidth,
    /// Whether [still](crate::engine::still) cells and lines may copy their neighbours.
    pub(crate) skips: bool,
    pub(crate) team: Team,
    pub(crate) equilibrium: Option<Equilibrium>,
}

impl Problem {
    pub(crate) fn equations(&self, axis: Axis) -> &Arc<Equations> {
        &self.inspection.axes[axis.index()].0
    }

    /// What the engine sees of it, with this form of its `system`.
    pub(crate) fn domain<'a>(&'a self, system: &'a System) -> Domain<'a> {
        let Self { scheme, grid, ends, solids, team, .. } = self;
        Domain { system, scheme, grid, ends, solids, team, width: self.width, skips: self.skips }
    }

    /// Whether a step takes several axes one after another.
    pub(crate) fn is_split(&self) -> bool {
        self.grid.axes().len() > 1 && !self.scheme.is_unsplit()
    }

    /// Whether it takes several at once.
    pub(crate) fn is_unsplit(&self) -> bool {
        self.grid.axes().len() > 1 && self.scheme.is_unsplit()
    }

    /// Settles what depends on the initial data: from `progress` if it knows, or else from `state`.
    pub(crate) fn settle(
        &mut self,
        state: &Field,
        progress: &mut Progress,
    ) -> Result<(), SetupError> {
        if progress.steps == 0 {
            self.check_solid_faces(state)?;
        }
        self.sample_driven(state);
        progress.tied_walls = self.tie_walls(state, progress.tied_walls);
        self.scalar = ScalarLaw::new(self, state, progress.data_range);
        progress.data_range = self.scalar.as_ref().map(|scalar| scalar.range);
        if let Some(scalar) = &mut self.scalar {
            scalar.follow(&self.grid, state, &mut progress.reached_range);
            (self.scheme, self.remark) = scalar.adapt(self.scheme);
        }
        self.scheme = self.scheme.resolved();
        self.method = self.scheme.flux.method(self.system.own_fluxes())?;
        Ok(())
    }

    /// The integral over the fluid cells of a `function` of each of these `rows` of a `state`. Collective.
    pub(crate) fn totals(
        &self,
        state: &Field,
        rows: impl IntoIterator<Item = usize>,
        function: impl Fn(f64) -> f64,
    ) -> Array1<f64> {
        let Self { grid, solids, .. } = self;
        let (volumes, state) = (grid.relative_volumes(), state.view());
        let total = |row: usize| {
            let cells = state.row(row).into_iter().zip(volumes.clone().cycle());
            let mut sum = ExactSum::default();
            let fluid = cells.enumerate().filter(|&(cell, _)| !solids.contains(cell));
            fluid.for_each(|(_, (&value, volume))| sum.add(function(value) * volume));
            sum
        };
        let mut sums: Vec<_> = rows.into_iter().map(total).collect();
        ExactSum::join(grid, &mut sums);
        sums.iter().map(|sum| sum.value() * grid.unit_volume()).collect()
    }

    /// The range that the scheme must keep. First order and unlimited slopes are left as they are.
    pub(crate) fn kept_range(&self) -> Option<[f64; 2]> {
        let is_limited = ![Reconstruction::Constant, Reconstruction::Muscl(Limiter::None)]
            .contains(&self.scheme.reconstruction);
        let keeps = is_limited
            && self.scheme.safeguard
            && !self.system.has_source
            && !self.grid.is_curved(Axis::X)
            && self.equilibrium.is_none();
        self.scalar.as_ref().filter(|_| keeps).map(|scalar| scalar.reached)
    }

    /// The step in which the fastest wave crosses `share` of a cell, or a shorter one where a
    /// divergence constraint or the centre of a sphere needs it.
    pub(crate) fn crossing_time(&self, fastest: Fastest, share: f64) -> f64 {
        let share = share * self.grid.stable_share();
        if self.is_unsplit() {
            let Scheme { reconstruction, .. } = self.scheme;
            let is_diagonal = self.grid.axes().len() == 3
                && reconstruction == Reconstruction::Parabolic
                && !self.scheme.has_stages();
            let share = if is_diagonal { share * DIAGONAL_SHARE } else { share };
            return share / self.crossing_rates(fastest).iter().sum::<f64>();
        }
        let (Fastest { waves, in_flow, .. }, extents) =
            (self.with_unseen(fastest), self.grid.extents());
        let margin = if extents.len() > 1 { RESONANCE_MARGIN } else { 0.0 };
        let speeds =
            waves.into_iter().zip(in_flow).map(|(wave, in_flow)| wave.max(margin * in_flow));
        let times =
            extents.iter().zip(speeds).map(|(extent, speed)| share * extent.spacing() / speed);
        times.fold(f64::INFINITY, f64::min)
    }

    /// How many cells the fastest wave crosses along each axis in a unit of time, and at least a small share of the most.
    fn crossing_rates(&self, fastest: Fastest) -> [f64; 3] {
        let (waves, extents) = (self.with_unseen(fastest).waves, self.grid.extents());
        let rate = |axis: usize| extents.get(axis).map(|extent| waves[axis] / extent.spacing());
        let least = LEAST_WEIGHT * (0..3).filter_map(rate).fold(0.0, f64::max);
        [0, 1, 2].map(|axis| rate(axis).map_or(0.0, |rate| rate.max(least)))
    }

    /// The weight of each axis in an unsplit step: its share of the sum of the Courant numbers.
    pub(crate) fn weights(&self, fastest: Fastest) -> [f64; 3] {
        let rates = self.crossing_rates(fastest);
        let (sum, even) = (rates.iter().sum::<f64>(), (self.grid.axes().len() as f64).recip());
        rates.map(|rate| if sum.is_normal() { rate / sum } else { even })
    }

    /// Adds the waves that no cell shows: those of fixed boundaries, of the inflections of a flux, and
    /// of the equilibrium.
    pub(crate) fn with_unseen(&self, mut fastest: Fastest) -> Fastest {
        for (axis, ends) in self.ends.iter().enumerate() {
            let inflections = self.scalar.iter().flat_map(|scalar| &scalar.inflections[axis]);
            let unseen = inflections.map(|point| point.speed.abs()).fold(ends.fastest, f64::max);
            fastest.waves[axis] = fastest.waves[axis].max(unseen);
        }
        self.equilibrium.as_ref().map_or(fastest, |equilibrium| fastest.max(equilibrium.fastest))
    }
}
