//! Everything about a problem that no step changes.

mod averages;
pub(crate) mod bodies;
mod courant;
mod driven;
pub(crate) mod given;
mod initial;
pub(crate) mod kernels;
pub(crate) mod mild;
pub(crate) mod observables;
mod observation;
pub(crate) mod pointwise;
pub(crate) mod samples;
mod scalar;
mod sources;
pub(crate) mod timetable;
mod walls;

use std::sync::Arc;

use hllx_core::internal::equations::Equations;
use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use ndarray::Array1;

use self::bodies::Bodies;
use self::kernels::Kernels;
use self::observables::Observer;
use self::timetable::Timetable;
use crate::engine::domain::Domain;
use crate::engine::inspection::Inspection;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::solids::Solids;
use crate::mesh::sum::ExactSum;
use crate::mesh::threads::Threads;
use crate::sides::ends::Ends;
use crate::system::stated::Sources;
use crate::terms::equilibrium::Equilibrium;
use crate::terms::scalar_law::{Remark, ScalarLaw};
use crate::{Limiter, Progress, Reconstruction, Scheme, SetupError, System};

pub(crate) struct Problem {
    /// The model in the form that is swept.
    pub(crate) system: System,
    /// The same with its forces in the source term, if it has any. Their work then keeps the pressure
    /// of a cold gas positive, but is not quite the change in potential energy.
    pub(crate) with_split_forces: Option<System>,
    pub(crate) sources: Sources,
    pub(crate) inspection: Inspection,
    pub(crate) kernels: Kernels,
    pub(crate) part: Part,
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
    pub(crate) threads: Threads,
    pub(crate) equilibrium: Option<Equilibrium>,
    /// Those that no step may jump over.
    pub(crate) timetables: Vec<Timetable>,
    pub(crate) observer: Observer,
    pub(crate) bodies: Bodies,
    /// Whether it is one of several levels.
    pub(crate) is_refined: bool,
}

impl Problem {
    /// The same on a `part` of this or another level, with no solids, equilibrium or bodies there so far.
    pub(crate) fn on(&self, part: Part) -> Self {
        let mut threads = self.threads.clone();
        threads.suit(part.cells() * self.system.variables().len());
        Self {
            system: self.system.clone(),
            with_split_forces: self.with_split_forces.clone(),
            sources: self.sources.clone(),
            inspection: self.inspection.clone(),
            kernels: self.kernels.clone(),
            ends: self.ends.iter().map(|ends| ends.on(&part.grid)).collect(),
            part,
            solids: Solids::default(),
            scalar: self.scalar.clone(),
            remark: None,
            threads,
            equilibrium: None,
            timetables: self.timetables.clone(),
            observer: self.observer.clone(),
            bodies: Bodies::default(),
            ..*self
        }
    }

    /// Gives a `state` its `time`, if the system has a row for that.
    pub(crate) fn set_time(&self, state: &mut Field, time: f64) {
        self.system.time_row().inspect(|&row| state.row_mut(row).fill(time));
    }

    /// Whether each axis is periodic.
    pub(crate) fn periodic_axes(&self) -> [bool; 3] {
        self.domain(&self.system).periodic_axes()
    }

    pub(crate) fn equations(&self, axis: Axis) -> &Arc<Equations> {
        &self.inspection.axes[axis.index()].0
    }

    /// What the engine sees of it, with this form of its `system`.
    pub(crate) fn domain<'a>(&'a self, system: &'a System) -> Domain<'a> {
        let Self { scheme, part, ends, solids, threads, .. } = self;
        let coupling = self.sources.coupling.as_ref();
        let coupled = coupling.map_or(&[][..], |coupling| std::slice::from_ref(&coupling.source));
        Domain {
            system,
            scheme,
            coupled,
            part,
            ends,
            solids,
            threads,
            width: self.width,
            skips: self.skips,
            is_refined: self.is_refined,
        }
    }

    /// Whether a step takes several axes one after another.
    pub(crate) fn is_split(&self) -> bool {
        self.part.axes().len() > 1 && !self.scheme.is_unsplit()
    }

    /// Whether it takes several at once.
    pub(crate) fn is_unsplit(&self) -> bool {
        self.part.axes().len() > 1 && self.scheme.is_unsplit()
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
        self.scalar = self.scalar_law(state, progress.data_range);
        progress.data_range = self.scalar.as_ref().map(|scalar| scalar.range);
        if let Some(scalar) = &mut self.scalar {
            scalar.follow(&self.part, state, &mut progress.reached_range);
            (self.scheme, self.remark) = scalar.adapt(self.scheme);
        }
        self.scheme = self.scheme.resolved();
        self.method = Method::of(self.scheme.flux, self.system.own_fluxes())?;
        Ok(())
    }

    /// The integral over the fluid cells of a `function` of each of these `rows` of a `state`. It takes only those that it `counts`.
    /// Collective.
    pub(crate) fn totals(
        &self,
        state: &Field,
        rows: impl IntoIterator<Item = usize>,
        function: impl Fn(f64) -> f64,
        counts: impl Fn(usize) -> bool,
    ) -> Array1<f64> {
        let Self { part, solids, .. } = self;
        let total = |row: usize| {
            let cells = state.row(row).iter().zip(part.volumes(0..part.cells()));
            let mut sum = ExactSum::default();
            let fluid =
                cells.enumerate().filter(|&(cell, _)| !solids.contains(cell) && counts(cell));
            fluid.for_each(|(_, (&value, volume))| sum.add(function(value) * volume));
            sum
        };
        let mut sums: Vec<_> = rows.into_iter().map(total).collect();
        ExactSum::join(part, &mut sums);
        sums.iter().map(|sum| sum.value() * part.grid.unit_volume()).collect()
    }

    /// The range that the scheme must keep. First order and unlimited slopes are left as they are, and so are products at
    /// fifth order, whose correction no face holds.
    pub(crate) fn kept_range(&self) -> Option<[f64; 2]> {
        let is_limited = ![Reconstruction::Constant, Reconstruction::Muscl(Limiter::None)]
            .contains(&self.scheme.reconstruction);
        let keeps = is_limited
            && !(self.scheme.is_fifth_order() && self.system.has_path_products())
            && self.scheme.safeguard
            && !self.system.has_source
            && !self.part.grid.is_curved(Axis::X)
            && self.equilibrium.is_none();
        self.scalar.as_ref().filter(|_| keeps).map(|scalar| scalar.reached)
    }
}
