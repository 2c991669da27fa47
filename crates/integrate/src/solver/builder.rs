//! Setting up a solver.

use std::num::NonZeroUsize;
use std::sync::Arc;

use hllx_core::internal::general::Set;
use hllx_core::{Axis, VectorWidth};
use hllx_flux::kernel::Method;
use ndarray::{ArcArray, ArrayD, ArrayViewD, Dimension};

use crate::engine::inspection::Inspection;
use crate::levels::hierarchy::Hierarchy;
use crate::levels::medium::Medium;
use crate::levels::regrid::Initial;
use crate::levels::settings::check_refinement;
use crate::levels::start::Start;
use crate::levels::stored::{ReadList, Reader};
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::solids::{Shape, Solids};
use crate::mesh::threads::Threads;
use crate::problem::Problem;
use crate::problem::bodies::Bodies;
use crate::problem::given::{Given, blank_state};
use crate::problem::kernels::Kernels;
use crate::problem::observables::{Observables, Observer};
use crate::problem::samples::Data;
use crate::problem::timetable::Timetable;
use crate::shared::Shared;
use crate::sides::ends::Ends;
use crate::system::curved::check_geometry;
use crate::system::stated::Sources;
use crate::{Boundary, Grid, Progress, Refinement, Scheme, SetupError, SideValues, Solver, System};

/// The settings of a [`Solver`]. Giving the initial data finishes it.
///
/// Each finishing method fails if the grid, the scheme or a boundary does not suit the model, or
/// the initial data is inadmissible.
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder {
    system: System,
    part: Part,
    scheme: Scheme,
    boundaries: [Option<[Boundary; 2]>; 3],
    threads: Option<NonZeroUsize>,
    width: VectorWidth,
    skips: bool,
    max_step: f64,
    medium: Medium,
    refinement: Refinement,
    on_solids: Option<Boundary>,
    timetables: Vec<Timetable>,
    observables: Observables,
    bodies: Vec<Shape>,
}

impl Solver {
    /// Begins to set up a solver: the default scheme with outflow on every side.
    pub fn builder(system: System, grid: Grid) -> SolverBuilder {
        builder_on(system, Part::new(grid, None))
    }
}

impl SolverBuilder {
    /// The numerical method, in place of the default [`Scheme`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Finer levels above the grid. Initial data, solids and an equilibrium that are functions are taken afresh on each, and arrays
    /// are interpolated.
    pub fn refinement(self, refinement: Refinement) -> Self {
        Self { refinement, ..self }
    }

    /// The condition on every side, in place of outflow.
    pub fn boundary(self, boundary: Boundary) -> Self {
        let axes = self.part.axes().iter();
        axes.fold(self, |builder, &axis| builder.ends(axis, boundary.clone(), boundary.clone()))
    }

    /// The conditions at the two ends of one axis.
    pub fn ends(mut self, axis: Axis, lower: Boundary, upper: Boundary) -> Self {
        self.boundaries[axis.index()] = Some([lower, upper]);
        self
    }

    /// The most threads to use, in place of one for each core. Small grids use fewer.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The vector instructions to use, in place of the widest.
    pub fn vector_width(self, width: VectorWidth) -> Self {
        Self { width, ..self }
    }

    /// A limit on the time step besides the CFL condition.
    pub fn max_step(self, max_step: f64) -> Self {
        Self { max_step, ..self }
    }

    /// The value in each cell of one of the model's [fields](System::fields): `[x]`, `[y, x]` or
    /// `[z, y, x]`. A field that the model does not use is passed over.
    pub fn with_field<D: Dimension>(
        mut self,
        name: &str,
        values: impl Into<ArcArray<f64, D>>,
    ) -> Self {
        self.medium.fields.push((name.to_owned(), values.into().into_dyn()));
        self
    }

    /// Makes the cells solid whose centres `[x, y, z]` pass this test. Their faces are walls, and the
    /// [totals](Solver::totals) leave them out. They keep their initial state, or that of a fluid cell
    /// if it is inadmissible, and their fields need not be finite.
    pub fn solid(mut self, is_solid: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Self {
        self.medium.shapes[0] = Some(Shared(Arc::new(is_solid)));
        self.medium.marking_fields[0] = None;
        self
    }

    /// Makes the cells outlets of shallow water whose centres pass this test. They are [solid](Self::solid), but the water falls
    /// freely over their edge and is gone.
    pub fn outlets(mut self, is_outlet: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Self {
        self.medium.shapes[1] = Some(Shared(Arc::new(is_outlet)));
        self.medium.marking_fields[1] = None;
        self
    }

    /// The wall that the faces of [solid](Self::solid) cells are. By default a gas or a plasma with a viscosity sticks to
    /// them, and for any other model they are mirrors.
    pub fn solid_boundary(self, on_solids: Boundary) -> Self {
        Self { on_solids: Some(on_solids), ..self }
    }

    /// A steady state to keep to round-off, given as for [`averages`](Self::averages). Each step then
    /// takes twice the work.
    pub fn equilibrium(
        self,
        state_at: impl Fn([f64; 3], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        equilibrium_in(self, Set::Primitive, point_by_point(state_at))
    }

    /// Starts from the primitive state `left` for `x < split` and `right` beyond. A cell that the
    /// jump cuts holds the mean of the conserved states.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn jump(self, split: f64, left: &[f64], right: &[f64]) -> Result<Solver, SetupError> {
        self.finish_afresh(&|problem, _, state| problem.jump(split, [left, right], state))
    }

    /// Starts from the cell averages, to fourth order, of the primitive state that `state_at` writes
    /// for a point `[x, y, z]`. Variables that it leaves alone are 0. Cells in which it jumps are
    /// sampled more finely. At [fifth order](Scheme::fifth_order) all others take the state at their centres.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn averages(
        self,
        state_at: impl Fn([f64; 3], &mut [f64]) + Sync,
    ) -> Result<Solver, SetupError> {
        averages_in(self, Set::Primitive, point_by_point(state_at))
    }

    /// Starts from a field of primitive states, in the [shape](Grid::shape) of the grid.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn field(self, primitive: ArrayViewD<'_, f64>) -> Result<Solver, SetupError> {
        self.finish(Progress::default(), Start::Interpolated, |problem, _, state| {
            problem.convert(&primitive, state)
        })
    }

    /// Continues, to the same bits, a solver with these settings from its
    /// [`conserved`](Solver::conserved) state and its [`progress`](Solver::progress). Any finer levels are interpolated from that
    /// state; only a checkpoint keeps them.
    ///
    /// # Errors
    /// See [`SolverBuilder`].
    pub fn resume(self, conserved: ArrayD<f64>, progress: Progress) -> Result<Solver, SetupError> {
        self.finish(progress, Start::Interpolated, |problem, _, state| {
            problem.check_shape(conserved.shape())?;
            state.view_mut().iter_mut().zip(conserved).for_each(|(to, from)| *to = from);
            Ok(())
        })
    }

    fn finish_afresh(self, initial: &Initial<'_>) -> Result<Solver, SetupError> {
        self.finish(Progress::default(), Start::Afresh(initial), initial)
    }

    /// `initial` writes the variables of the coarsest level, into a state that has its fields.
    fn finish(
        self,
        progress: Progress,
        start: Start<'_>,
        initial: impl FnOnce(&Problem, &Given, &mut Field) -> Result<(), SetupError>,
    ) -> Result<Solver, SetupError> {
        let max_step = self.max_step;
        if !progress.time.is_finite() {
            return Err(SetupError::Time(progress.time));
        } else if max_step.is_nan() || max_step <= 0.0 {
            return Err(SetupError::MaxStep(max_step));
        }
        let cfl = self.scheme.stable_cfl()?;
        check_refinement(&self.refinement, self.scheme, &self.part)?;
        let (refinement, medium, bodies) =
            (self.refinement.clone(), self.medium.clone(), self.bodies.clone());
        let (mut problem, mut state) = self.into_problem()?;
        if let Some((set, states_in)) = &medium.equilibrium {
            let part = problem.part.clone();
            let states_at = |points: &[_], states: &mut [_]| {
                (states_in.0)((&part, &medium.fields), points, states)
            };
            problem.keep(Data { set: *set, states_at: &states_at }, &state)?;
        }
        initial(&problem, &medium.fields, &mut state)?;
        problem.fill_solids(&mut state);
        problem.set_time(&mut state, progress.time);
        let levels = Hierarchy::new(
            (problem, state, progress),
            [cfl, max_step],
            (refinement, medium, &bodies),
            start,
        )?;
        Ok(Solver { levels })
    }

    /// The problem of the coarsest level, and a state with its fields.
    fn into_problem(self) -> Result<(Problem, Field), SetupError> {
        let Self { system, part, scheme, boundaries, threads, width, skips, medium, .. } = self;
        let (Medium { fields, shapes: [solid, outlets], .. }, levels) =
            (medium, self.refinement.levels);
        check_geometry(&system, part.grid.geometry)?;
        outlets.iter().try_for_each(|_| system.require_water("an outlet"))?;
        // A finer level may have solids that this one lacks.
        let solids =
            Solids::new(&part, solid.as_ref(), outlets.as_ref())?.checked(&part, levels > 0)?;
        let blank = blank_state(&system, &part, &fields, &solids)?;
        let plain =
            if system.sticks() { Boundary::NoSlip(SideValues::default()) } else { Boundary::Wall };
        let (mut ends, on_solids) = (Vec::new(), self.on_solids.unwrap_or(plain));
        for (axis, boundaries) in Axis::ALL.into_iter().zip(boundaries) {
            if !part.axes().contains(&axis) {
                boundaries.map_or(Ok(()), |_| Err(SetupError::StrayBoundary(axis)))?;
            } else if axis.index() < system.dimensions() {
                let boundaries = (boundaries.unwrap_or_default(), &on_solids);
                ends.push(Ends::new(&system, (&part, axis), boundaries, (&blank, &solids))?);
            } else {
                return Err(SetupError::Direction(axis));
            }
        }
        let method = Method::of(scheme.flux, system.own_fluxes())?;
        let values = part.cells().saturating_mul(system.variables().len());
        let mut threads =
            Threads::new(threads, values.saturating_mul(1 << (levels * part.axes().len())))?;
        threads.suit(values);
        let swept = system.swept(part.axes().len());
        let with_split_forces = swept.is_pulled().then(|| system.swept(0));
        let (scalar, remark, equilibrium) = (None, None, None);
        let inspection =
            Inspection::new(&swept, part.axes(), width, swept.cleaning_potential.is_some());
        let (kernels, sizes) =
            (Kernels::new(&inspection, &swept), [swept.rows(), swept.variables().len()]);
        let problem = Problem {
            observer: Observer::new(self.observables, kernels.primitive.tape(), sizes),
            bodies: Bodies::new(
                if levels > 0 { &[] } else { &self.bodies },
                (&swept, &part),
                (&ends, &solids),
            )?,
            timetables: self.timetables,
            kernels,
            sources: Sources::new(&swept, &inspection.axes[0].0),
            inspection,
            system: swept,
            with_split_forces,
            part,
            scheme,
            method,
            ends,
            solids,
            scalar,
            remark,
            width,
            skips,
            threads,
            equilibrium,
            is_refined: levels > 0,
        };
        Ok((problem, blank))
    }
}

/// The states at several points, from the state at one.
fn point_by_point(
    state_at: impl Fn([f64; 3], &mut [f64]),
) -> impl Fn((&Part, &Given), &[[f64; 3]], &mut [f64]) {
    move |_, points, states| {
        let states = states.chunks_exact_mut(states.len() / points.len());
        points.iter().zip(states).for_each(|(&point, state)| state_at(point, state));
    }
}

/// Whether uniform stretches and repeated lines are computed only once, as they are by default. That
/// changes no bit of the result.
pub fn skipping(builder: SolverBuilder, skips: bool) -> SolverBuilder {
    SolverBuilder { skips, ..builder }
}

/// Lets no step jump over a bend in one of these `timetables`.
pub fn following(builder: SolverBuilder, timetables: Vec<Timetable>) -> SolverBuilder {
    SolverBuilder { timetables, ..builder }
}

/// Lets a solver keep the [maps](super::maps_of) and give the [sums](super::sums_of) of some `observables`.
pub fn observing(builder: SolverBuilder, observables: Observables) -> SolverBuilder {
    SolverBuilder { observables, ..builder }
}

/// Adds to those sums the force on one more body: the solid cells whose centres pass a test.
pub fn with_body(
    mut builder: SolverBuilder,
    belongs: impl Fn([f64; 3]) -> bool + Send + Sync + 'static,
) -> SolverBuilder {
    builder.bodies.push(Shared(Arc::new(belongs)));
    builder
}

/// Lets a function give the fields that a `builder` has so far on any part of a finer level. Two of them may mark the solids by 1, and the
/// outlets by NaN.
pub fn with_finer_fields(
    mut builder: SolverBuilder,
    fields_on: impl Fn(&Part) -> Given + Send + Sync + 'static,
    marking_fields: [Option<String>; 2],
) -> SolverBuilder {
    builder.medium.fields_on = Some((Shared(Arc::new(fields_on)), builder.medium.fields.len()));
    builder.medium.marking_fields = marking_fields;
    builder
}

/// [`SolverBuilder::equilibrium`], given as for [`averages_in`].
pub fn equilibrium_in(
    mut builder: SolverBuilder,
    set: Set,
    states_in: impl Fn((&Part, &Given), &[[f64; 3]], &mut [f64]) + Send + Sync + 'static,
) -> SolverBuilder {
    builder.medium.equilibrium = Some((set, Shared(Arc::new(states_in))));
    builder
}

/// [`SolverBuilder::averages`] in either set of variables, from a function that writes the states at several points,
/// one after another. It is given the part that they lie in, with its fields.
///
/// # Errors
/// See [`SolverBuilder`].
pub fn averages_in(
    builder: SolverBuilder,
    set: Set,
    states_in: impl Fn((&Part, &Given), &[[f64; 3]], &mut [f64]) + Sync,
) -> Result<Solver, SetupError> {
    let steady = builder.medium.equilibrium.clone();
    builder.finish_afresh(&|problem, given, state| {
        let states_at =
            |points: &[_], states: &mut [_]| states_in((&problem.part, given), points, states);
        let steady_at = |points: &[_], states: &mut [_]| {
            steady
                .iter()
                .for_each(|(_, states_in)| (states_in.0)((&problem.part, given), points, states));
        };
        let steady = steady.as_ref().map(|&(set, _)| Data { set, states_at: &steady_at });
        problem.average(Data { set, states_at: &states_at }, steady, state)
    })
}

/// The same for a state that is constant within each cell of the coarsest level, and so is sampled only at its centre.
///
/// # Errors
/// See [`SolverBuilder`].
pub fn centres_in(
    builder: SolverBuilder,
    set: Set,
    states_in: impl Fn((&Part, &Given), &[[f64; 3]], &mut [f64]) + Sync,
) -> Result<Solver, SetupError> {
    builder.finish(Progress::default(), Start::Interpolated, |problem, given, state| {
        let states_at =
            |points: &[_], states: &mut [_]| states_in((&problem.part, given), points, states);
        problem.sample_centres(Data { set, states_at: &states_at }, state)
    })
}

/// [`SolverBuilder::resume`] from the [stored levels](super::stored_levels) of a refined grid, in a list of this `length`.
///
/// # Errors
/// See [`SolverBuilder`].
pub fn resume_levels(
    builder: SolverBuilder,
    (read, length): (ReadList<'_>, usize),
    progress: Progress,
) -> Result<Solver, SetupError> {
    let list = Reader { read, places: 0..length };
    builder.finish(progress, Start::Stored(list.clone()), |problem, _, state| {
        list.base(problem, state)
    })
}

/// [`Solver::builder`] for a `part` of a grid. The fields of that solver have the shape of the part, and whatever
/// looks at its state is collective.
pub fn builder_on(system: System, part: Part) -> SolverBuilder {
    SolverBuilder {
        system,
        part,
        scheme: Scheme::default(),
        boundaries: Default::default(),
        threads: None,
        width: VectorWidth::default(),
        skips: true,
        max_step: f64::INFINITY,
        medium: Medium::default(),
        refinement: Refinement::default(),
        on_solids: None,
        timetables: Vec::new(),
        observables: Observables::default(),
        bodies: Vec::new(),
    }
}
