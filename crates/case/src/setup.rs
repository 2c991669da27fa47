//! From a case to a solver, and from the solver's state to the fields of a result.

use std::num::NonZeroUsize;

use hllx_core::Axis;
use hllx_integrate::{Progress, SetupError, Solver, SolverBuilder};
use ndarray::{ArrayD, CowArray, IxDyn, Slice};

use crate::case::Case;
use crate::document::{Node, blame};
use crate::error::{CaseError, CaseErrorKind};
use crate::model::{BX, Layout, varying_bx};
use crate::sections::initial::Initial;
use crate::table::TableFile;

impl Case {
    /// The settings of the solver, which lack only the initial data.
    pub fn builder(&self) -> SolverBuilder {
        self.builder_with(None)
    }

    /// The same, with `threads` as for [`solver`](Self::solver).
    #[doc(hidden)]
    pub fn builder_with(&self, threads: Option<NonZeroUsize>) -> SolverBuilder {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let builder = Solver::builder(self.system.clone(), self.grid.clone())
            .scheme(self.scheme)
            .max_step(self.max_step.unwrap_or(f64::INFINITY))
            .threads(threads.unwrap_or_else(cores).min(self.most_threads));
        Axis::ALL.into_iter().zip(&self.sides).fold(builder, |builder, (axis, [lower, upper])| {
            builder.ends(axis, lower.boundary.clone(), upper.boundary.clone())
        })
    }

    /// A solver at time 0, with at most this many `threads`; by default one for each core. It has
    /// fewer if their buffers would not fit in the memory.
    ///
    /// # Errors
    /// As [`start`](Self::start).
    pub fn solver(&self, threads: Option<NonZeroUsize>) -> Result<Solver, CaseError> {
        self.start(self.builder_with(threads))
    }

    /// Gives the initial data to a [`builder`](Self::builder) whose settings may have been changed.
    ///
    /// # Errors
    /// If the initial data is inadmissible somewhere, or its table is unreadable or malformed.
    pub fn start(&self, builder: SolverBuilder) -> Result<Solver, CaseError> {
        let variables = &self.variables;
        let solver = match &self.initial {
            Initial::Jump { split, left, right } => {
                let [l, r] = [left, right].map(|state| variables.for_solver(&state.values));
                match builder.jump(*split, &l, &r) {
                    Err(SetupError::Left(error)) => return Err(left.error(error)),
                    Err(SetupError::Right(error)) => return Err(right.error(error)),
                    solver => solver,
                }
            }
            Initial::Formulas(formulas) => builder.averages(|point, state| {
                let values = variables.places().map(formulas.at(point, 0.0));
                state.iter_mut().zip(values).for_each(|(to, from)| *to = from);
            }),
            // Converting row by row names the line of a bad state, and saves a copy of the field.
            Initial::Table(table) => {
                let conserved = self.read_table(table, self.system.variables().len(), |state| {
                    Ok(self.system.to_conserved(&variables.for_solver(state))?)
                })?;
                builder.resume(conserved, Progress::default())
            }
        };
        solver.map_err(|error| match &error {
            SetupError::Inadmissible { violation, .. } => {
                blame(self.initial_node(), &violation.variable, error.clone().into())
            }
            _ => self.document.error(error),
        })
    }

    /// The [`variables`](Self::variables) of a solver of this case, in the shape of its grid.
    ///
    /// They lie in the solver's working memory where they can. Before the first step, data from a
    /// table comes back to the bit, which a conversion to conserved variables and back would not.
    pub fn fields<'a>(&self, solver: &'a mut Solver) -> CowArray<'a, f64, IxDyn> {
        let count = self.variables.names.len();
        if let Some(read) = self.unchanged_table(solver) {
            return read.into();
        }
        let (variable, primitive) = (ndarray::Axis(0), solver.primitive_view());
        if self.variables.layout != Layout::WithoutBx {
            return primitive.slice_axis_move(variable, Slice::from(..count)).into();
        }
        let mut fields = ArrayD::from_elem(self.grid.shape(count), self.model.bx.unwrap_or(0.0));
        for (place, row) in self.variables.places().zip(primitive.outer_iter()) {
            fields.index_axis_mut(variable, place).assign(&row);
        }
        fields.into()
    }

    /// The initial table, if it can still be read and is the state that `solver` holds.
    fn unchanged_table(&self, solver: &Solver) -> Option<ArrayD<f64>> {
        let Initial::Table(table) = &self.initial else { return None };
        if solver.progress().steps > 0 {
            return None;
        }
        let read = self.read_table(table, self.variables.names.len(), |s| Ok(s.to_vec())).ok()?;
        let (variable, held) = (ndarray::Axis(0), solver.conserved());
        let same =
            read.lanes(variable).into_iter().zip(held.lanes(variable)).all(|(read, held)| {
                let conserved =
                    self.system.to_conserved(&self.variables.for_solver(&read.to_vec()));
                conserved.is_ok_and(|conserved| held.iter().eq(&conserved))
            });
        same.then_some(read)
    }

    /// A field of `count` values a cell, which `convert` makes of each state in the table.
    fn read_table(
        &self,
        table: &TableFile,
        count: usize,
        convert: impl Fn(&[f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<ArrayD<f64>, CaseError> {
        let (variables, bx) = (&self.variables, self.model.bx);
        let mut defaults = vec![0.0; variables.names.len()];
        bx.into_iter().for_each(|bx| defaults[BX] = bx);
        table.field(
            self.initial_node(),
            variables,
            &self.grid,
            &defaults,
            count,
            |state| match bx {
                Some(bx) if state[BX] != bx => Err(varying_bx(bx, state[BX]).into()),
                _ => convert(state),
            },
        )
    }

    fn initial_node(&self) -> &Node {
        self.document.child("initial").unwrap_or(&self.document)
    }
}
