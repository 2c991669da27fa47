//! A copy of what a level has in some cells, whichever ranks hold those.
//!
//! The levels are shared out each by itself. So a rank works on another level through such a copy.

use ndarray::ArcArray;

use crate::SetupError;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
use crate::mesh::solids::Solids;
use crate::mesh::transfer::Transfer;
use crate::problem::Problem;
use crate::terms::equilibrium::Equilibrium;

/// A problem with a state.
pub(super) type Source<'a> = (&'a Problem, &'a Field);

pub(super) struct Excerpt {
    pub(super) part: Part,
    pub(super) state: Field,
    pub(super) solids: Solids,
    pub(super) equilibrium: Option<Equilibrium>,
    /// The fields that are observed.
    fields: Vec<Vec<f64>>,
}

impl Excerpt {
    /// Room on a `part` for what a problem `like` this one has. It takes over the memory of a `state`.
    pub(super) fn blank(like: &Problem, part: Part, mut state: Field) -> Result<Self, SetupError> {
        let (rows, cells) = (like.system.rows(), part.cells());
        state.refit(rows, cells)?;
        let steady = |own: &Equilibrium| {
            Field::zeros(rows, cells).map(|state| Equilibrium { state, ..*own })
        };
        let equilibrium = like.equilibrium.as_ref().map(steady).transpose()?;
        Ok(Self { part, state, solids: Solids::default(), equilibrium, fields: Vec::new() })
    }

    /// That of some `cells` of a `source`, without their variables so far. It comes with the transfer that can fetch those. Collective.
    pub(super) fn of_medium(source: Source<'_>, cells: Region, spare: Field) -> (Self, Transfer) {
        let mut transfer = Transfer::new(&source.0.part, source.0.part.held(), &cells);
        let mut excerpt = Self::blank(source.0, source.0.part.only(cells), spare)
            .expect("the memory limit counts it");
        excerpt.take_medium(&mut transfer, source);
        (excerpt, transfer)
    }

    /// The same with their variables.
    pub(super) fn of(source: Source<'_>, cells: Region) -> Self {
        let (mut excerpt, mut transfer) = Self::of_medium(source, cells, Field::default());
        excerpt.take_variables(&mut transfer, source);
        excerpt
    }

    /// Takes all that a `source` has of its cells. Collective.
    pub(super) fn take(&mut self, source @ (problem, _): Source<'_>) {
        if problem.part.stored().is_empty() {
            return;
        }
        let mut transfer = Transfer::new(&problem.part, problem.part.held(), self.part.held());
        self.take_medium(&mut transfer, source);
        self.take_variables(&mut transfer, source);
        let fields = &problem.observer.fields;
        self.fields.resize_with(fields.len(), || vec![0.0; self.part.cells()]);
        transfer.copy(
            &problem.threads,
            self.fields.iter_mut().map(Vec::as_mut_slice),
            fields.iter().map(|field| field.as_slice().expect("a field is contiguous")),
        );
    }

    fn take_variables(&mut self, transfer: &mut Transfer, (problem, state): Source<'_>) {
        let variables = state.all_rows().take(problem.system.variables().len());
        transfer.copy(&problem.threads, self.state.rows_mut(), variables);
    }

    fn take_medium(&mut self, transfer: &mut Transfer, (problem, state): Source<'_>) {
        let (variables, steady) = (problem.system.variables().len(), problem.equilibrium.iter());
        let to = self.equilibrium.iter_mut().flat_map(|own| own.state.rows_mut());
        transfer.copy(
            &problem.threads,
            self.state.rows_mut().skip(variables).chain(to),
            state.all_rows().skip(variables).chain(steady.flat_map(|own| own.state.all_rows())),
        );
        self.solids.take(self.part.cells(), transfer, &problem.solids);
    }

    /// Moves a `problem` to its part, and returns the state there. Collective.
    pub(super) fn settle(self, problem: &mut Problem) -> Field {
        let Self { part, state, solids, equilibrium, mut fields } = self;
        fields.resize(problem.observer.fields.len(), Vec::new());
        problem.threads.suit(part.cells() * problem.system.variables().len());
        problem.observer.fields =
            fields.into_iter().map(|values| ArcArray::from_vec(values).into_dyn()).collect();
        (problem.solids, problem.equilibrium) = (solids.trimmed(&part), equilibrium);
        problem.part = part;
        state
    }
}
