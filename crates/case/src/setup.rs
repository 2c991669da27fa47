//! From a case to a solver, and from the solver's state to the fields of a result.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_core::internal::general::Set;
use hllx_integrate::{Progress, SetupError, Solver, SolverBuilder, StateError};
use ndarray::{ArrayD, ArrayViewD, CowArray, IxDyn, Slice};

use crate::case::Case;
use crate::document::{Node, blame};
use crate::error::{CaseError, CaseErrorKind};
use crate::model::{BX, Variables, varying_bx};
use crate::sections::fields::SOLID;
use crate::sections::initial::Initial;
use crate::sections::observed::Observed;
use crate::table::TableFile;
use hllx_integrate::internal::{
    Given, Observables, Origin, Part, admitted, averages_in, builder_on, centres_in, completed_at,
    equilibrium_in, following, into_origin, maps_of, may_fall_back, observing, primitive_and_maps,
    with_body, with_finer_fields,
};

impl Case {
    /// The settings of the solver, which lack only the initial data. They also lack any field whose
    /// values cannot be found, of which [`start`](Self::start) gives the cause.
    pub fn builder(&self) -> SolverBuilder {
        builder_with(self, None)
    }

    /// A solver at time 0, with at most this many `threads`; by default one for each core. It has
    /// fewer if their buffers would not fit in the memory.
    ///
    /// # Errors
    /// As [`start`](Self::start).
    pub fn solver(&self, threads: Option<NonZeroUsize>) -> Result<Solver, CaseError> {
        self.start(builder_with(self, threads))
    }

    /// Gives the initial data to a [`builder`](Self::builder) whose settings may have been changed.
    ///
    /// # Errors
    /// If the initial data is inadmissible somewhere, a field is not finite, or a table is unreadable or
    /// malformed.
    pub fn start(&self, builder: SolverBuilder) -> Result<Solver, CaseError> {
        let variables = &self.variables;
        self.fields.values()?;
        self.initial.arrays().try_for_each(|array| array.given().map(drop))?;
        let suspect = |error| self.model.physics.with_suspicion(error);
        let solver = match &self.initial {
            Initial::Jump { split, left, right } => {
                let [l, r] = [left, right].map(|state| variables.for_solver(&state.values));
                match builder.jump(*split, &l, &r) {
                    Err(SetupError::Left(error)) => return Err(left.error(error)),
                    Err(SetupError::Right(error)) => return Err(right.error(error)),
                    solver => solver,
                }
            }
            Initial::Formulas(formulas) => {
                let write = |within: (&Part, &Given), points: &[_], states: &mut [_]| {
                    formulas.write(variables, within, points, states)
                };
                if formulas.has_only_arrays_and_constants() {
                    centres_in(builder, formulas.set, write)
                } else {
                    averages_in(builder, formulas.set, write)
                }
            }
            Initial::Table(table) => {
                builder.resume(self.conserved_table(table).map_err(suspect)?, Progress::default())
            }
        };
        let mut solver = solver.map_err(|error| suspect(self.locate(error)))?;
        self.check_round_trip(&mut solver).map(|()| solver)
    }

    /// A `state` in the solver's variables, followed by its other rows in `cell`.
    pub(crate) fn with_fields(&self, cell: usize, state: Vec<f64>) -> Result<Vec<f64>, StateError> {
        self.with_fields_at(self.part.whole().centre(cell), self.fields.in_cell(cell), state)
    }

    /// The same at a `point` where the case's fields have these `values`.
    pub(crate) fn with_fields_at(
        &self,
        point: [f64; 3],
        values: impl Iterator<Item = f64> + Clone,
        mut state: Vec<f64>,
    ) -> Result<Vec<f64>, StateError> {
        for name in self.system.fields() {
            let mut fields = self.fields.names().zip(values.clone());
            state.extend(fields.find(|field| field.0 == name).map(|field| field.1));
        }
        completed_at(&self.system, point, &state)
    }

    /// The entry that is at fault.
    pub(crate) fn locate(&self, error: SetupError) -> CaseError {
        match &error {
            SetupError::Inadmissible { violation, .. } => {
                blame(self.section("initial"), &violation.variable, error.clone().into())
            }
            SetupError::Equilibrium { violation, .. } => {
                blame(self.section("equilibrium"), &violation.variable, error.clone().into())
            }
            SetupError::Diffusion { violation, .. } if violation.variable.contains("wall") => {
                blame(self.section("grid"), "boundary", error.clone().into())
            }
            SetupError::Field { .. } | SetupError::Diffusion { .. } => {
                self.section("model").error(error)
            }
            SetupError::Roughness { .. } => blame(self.section("model"), "manning", error.into()),
            &SetupError::NoBody(body) => self.output.observed.bodies[body].1.error(error),
            SetupError::ShutInlet(..)
            | SetupError::FixedState(..)
            | SetupError::Boundary(_)
            | SetupError::Geometry { .. } => blame(self.section("grid"), "boundary", error.into()),
            SetupError::AllSolid | SetupError::FieldThroughSolid(_) | SetupError::NoWall(_) => {
                blame(self.section("grid"), "solid", error.into())
            }
            SetupError::TooManyCells { .. } => self.section("refinement").error(error),
            _ => self.document.error(error),
        }
    }

    /// The [`variables`](Self::variables) of a solver of this case, in the shape of its grid.
    ///
    /// They lie in the solver's working memory where they can. Before the first step, data from a
    /// table comes back to the bit, which a conversion to conserved variables and back would not.
    pub fn fields<'a>(&self, solver: &'a mut Solver) -> CowArray<'a, f64, IxDyn> {
        fields_and_maps(self, solver).0
    }

    /// The variables of files, from the `primitive` rows of a solver.
    pub(crate) fn in_files<'a>(&self, primitive: ArrayViewD<'a, f64>) -> CowArray<'a, f64, IxDyn> {
        let (count, variable) = (self.variables.names.len(), ndarray::Axis(0));
        if self.variables.are_first_rows() {
            return primitive.slice_axis_move(variable, Slice::from(..count)).into();
        }
        let mut fields = ArrayD::from_elem(self.part.shape(count), self.model.bx.unwrap_or(0.0));
        for (row, place) in self.variables.places() {
            fields.index_axis_mut(variable, place).assign(&primitive.index_axis(variable, row));
        }
        fields.into()
    }

    /// The initial table, if it can still be read and is the state that `solver` holds.
    fn unchanged_table(&self, solver: &Solver) -> Option<ArrayD<f64>> {
        let Initial::Table(table) = &self.initial else { return None };
        if solver.progress().steps > 0 {
            return None;
        }
        let read = self
            .read_table(
                table,
                &self.variables.only(Set::Primitive),
                self.variables.names.len(),
                |_, s| Ok(s.to_vec()),
            )
            .ok();
        let (variable, held) = (ndarray::Axis(0), solver.conserved());
        let is_held = |read: &ArrayD<f64>| {
            let mut cells = read.lanes(variable).into_iter().zip(held.lanes(variable)).enumerate();
            cells.all(|(cell, (read, held))| {
                let conserved =
                    self.conserved_in(self.part.in_whole(cell), Set::Primitive, &read.to_vec());
                conserved.is_ok_and(|conserved| {
                    held.iter().zip(&conserved).all(|(held, read)| held == read)
                })
            })
        };
        let read = read.filter(is_held);
        if self.part.anywhere(read.is_none()) { None } else { read }
    }

    /// The conserved state in `cell` of one that a table gives in this `set`.
    fn conserved_in(&self, cell: usize, set: Set, state: &[f64]) -> Result<Vec<f64>, StateError> {
        admitted(&self.system, set, &self.with_fields(cell, self.variables.for_solver(state))?)
    }

    /// The conserved states of a table, which holds the primitive variables or else the conserved ones.
    /// Converting row by row names the line of a bad state, and saves a copy of the field.
    fn conserved_table(&self, table: &TableFile) -> Result<ArrayD<f64>, CaseError> {
        let read = |set| {
            let (columns, count) = (self.variables.only(set), self.system.variables().len());
            self.read_table(table, &columns, count, |cell, state| {
                Ok(self.conserved_in(cell, set, state)?)
            })
        };
        let lacks_columns = |error: &CaseError| {
            matches!(*error.kind, CaseErrorKind::UnknownKey { .. } | CaseErrorKind::Syntax(_))
        };
        match read(Set::Primitive) {
            Err(error) if lacks_columns(&error) && !self.variables.conserved.is_empty() => {
                read(Set::Conserved)
                    .map_err(|other| if lacks_columns(&other) { error } else { other })
            }
            read => read,
        }
    }

    /// A field of `count` values a cell, which `convert` makes of each cell and its state in the table.
    fn read_table(
        &self,
        table: &TableFile,
        variables: &Variables,
        count: usize,
        convert: impl Fn(usize, &[f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<ArrayD<f64>, CaseError> {
        let bx = self.model.bx;
        let mut defaults = vec![0.0; variables.names.len()];
        bx.into_iter().for_each(|bx| defaults[BX] = bx);
        table.field(
            self.section("initial"),
            &variables.in_tables(),
            &self.part,
            &defaults,
            count,
            |cell, state| match bx {
                Some(bx) if state[BX] != bx => Err(varying_bx(bx, state[BX]).into()),
                _ => convert(cell, state),
            },
        )
    }

    fn section(&self, key: &str) -> &Node {
        self.document.child(key).unwrap_or(&self.document)
    }
}

/// [`Case::fields`], and the maps over time of the same `solver`.
pub fn fields_and_maps<'a>(
    case: &Case,
    solver: &'a mut Solver,
) -> (CowArray<'a, f64, IxDyn>, ArrayViewD<'a, f64>) {
    if let Some(read) = case.unchanged_table(solver) {
        return (read.into(), maps_of(solver));
    }
    let (primitive, maps) = primitive_and_maps(solver);
    (case.in_files(primitive), maps)
}

/// [`Case::builder`], with `threads` as for [`Case::solver`].
pub fn builder_with(case: &Case, threads: Option<NonZeroUsize>) -> SolverBuilder {
    let cores = || {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let sharing = case.part.ranks().map_or(1, |ranks| ranks.sharing_cores());
        NonZeroUsize::new(cores / sharing).unwrap_or(NonZeroUsize::MIN)
    };
    case.fields.fetch_sides();
    let mut builder = builder_on(case.system.clone(), case.part.clone())
        .scheme(case.scheme)
        .refinement(case.refinement.clone())
        .max_step(case.max_step.unwrap_or(f64::INFINITY))
        .threads(threads.unwrap_or_else(cores).min(case.most_threads));
    for (name, values) in case.fields.names().zip(case.fields.values().unwrap_or_default()) {
        builder = builder.with_field(name, values.clone());
    }
    if case.fields.has_solid() {
        let fields = case.fields.clone();
        builder = builder.solid(move |point| fields.is_solid(fields.cell_at(point)));
    }
    if let Some(bed) = case.fields.bed_with_gaps().filter(|_| case.has_outlets) {
        let fields = case.fields.clone();
        builder = builder.outlets(move |point| fields.value(bed, fields.cell_at(point)).is_nan());
    }
    let (fields, is_outlet) =
        (case.fields.clone(), case.has_outlets && case.fields.bed_with_gaps().is_some());
    let marking = [case.fields.has_solid().then_some(SOLID), is_outlet.then_some("bed")]
        .map(|name| name.map(str::to_owned));
    builder = with_finer_fields(builder, move |part| fields.given_on(part), marking);
    builder = watching(following(builder, case.timetables.clone()), case);
    if let Some(side) = &case.on_solids {
        builder = builder.solid_boundary(side.boundary.clone());
    }
    if let Some(steady) = case.equilibrium.clone() {
        let variables = case.variables.clone();
        builder = equilibrium_in(builder, steady.set, move |within, points, states| {
            steady.write(&variables, within, points, states)
        });
    }
    Axis::ALL.into_iter().zip(&case.sides).fold(builder, |builder, (axis, [lower, upper])| {
        builder.ends(axis, lower.boundary.clone(), upper.boundary.clone())
    })
}

/// Gives a `builder` what the `case` asks to have taken at every step.
fn watching(builder: SolverBuilder, case: &Case) -> SolverBuilder {
    let (Observed { observables, bodies, .. }, Ok(fields)) =
        (&case.output.observed, case.fields.values())
    else {
        return builder;
    };
    let builder =
        observing(builder, Observables { fields: fields.to_vec(), ..observables.clone() });
    bodies.iter().fold(builder, |builder, (condition, _)| {
        let (condition, fields, dimensions) =
            (condition.clone(), case.fields.clone(), case.grid.extents().len());
        with_body(builder, move |point| {
            let mut holds = [0.0];
            condition.evaluate(
                point.into_iter().take(dimensions).chain(fields.in_finest(point)),
                &mut holds,
            );
            holds[0].abs() > 0.0
        })
    })
}

/// Where a run of this `case` starts, if it may fall back there. Data from a table or an array may have changed or be gone,
/// so a run that resumes with those falls back to its checkpoint.
pub fn origin_of(case: &Case) -> Option<Origin> {
    let is_stated = case.table_path().is_none() && case.initial.arrays().next().is_none();
    let start = (is_stated && may_fall_back(&case.system, case.scheme))
        .then(|| case.solver(Some(NonZeroUsize::MIN)));
    into_origin(start?.ok()?)
}
