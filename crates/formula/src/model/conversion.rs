//! From each set of variables to the other: states, and small changes in them.

use hllx_graph::{Graph, Id, Slope, Tape};

use super::ModelError;
use super::conditions::Conditions;
use super::jacobian::{jacobian, solve};
use super::newton;
use crate::program::Program;

/// The two sets of variables of a model in which they differ.
#[derive(Clone, Debug)]
pub(super) struct Conversion {
    pub(super) primitive_names: Vec<String>,
    /// From a primitive state to the conserved one. Like the inverse, it keeps the fields.
    pub(super) forward: Program,
    pub(super) inverse: Program,
    /// Whether the inverse is Newton's method.
    pub(super) is_implicit: bool,
}

impl Conversion {
    /// The tapes give the variables of each set from a state of so many `rows` in the other, and the
    /// `conditions` are those on a primitive state.
    pub(super) fn new(
        primitive_names: Vec<String>,
        (conserved, primitive): (&Tape, Option<&Tape>),
        conditions: &Conditions,
        rows: usize,
    ) -> Result<Self, ModelError> {
        let with_fields = |variables: &Tape| {
            Program::new(Tape::record(rows, |recorder, state| {
                [&recorder.import(variables, state), &state[primitive_names.len()..]].concat()
            }))
        };
        let inverse = match primitive {
            Some(primitive) => with_fields(primitive),
            None => with_fields(&newton::inverse(conserved, conditions, rows)?),
        };
        let (forward, is_implicit) = (with_fields(conserved), primitive.is_none());
        Ok(Self { primitive_names, forward, inverse, is_implicit })
    }

    /// The change in the variables of the `primitive` state that goes with a `change` in the
    /// conserved ones, while the fields stay as they are.
    pub(super) fn primitive_change(
        &self,
        graph: &mut Graph,
        primitive: &[Id],
        change: &[Slope],
    ) -> Result<Vec<Slope>, ModelError> {
        if self.is_implicit {
            let matrix = jacobian(graph, self.forward.tape(), primitive, change.len())?;
            return solve(graph, &matrix, change);
        }
        let conserved = graph.import(self.forward.tape(), primitive).into_iter();
        let varying: Vec<_> =
            conserved.zip(change.iter().copied().chain([None].repeat(primitive.len()))).collect();
        let duals = graph.import_inverse(self.inverse.tape(), &varying, primitive);
        Ok(duals[..change.len()].iter().map(|dual| dual.1).collect())
    }
}
