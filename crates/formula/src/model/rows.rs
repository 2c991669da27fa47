//! The rows of a state: the variables, and the fields that the formulas use.
//!
//! Every largest part of a formula that depends on position alone becomes a field. It is then computed
//! once, and the engine sees where it jumps.

use std::collections::HashMap;

use hllx_core::internal::general::{FieldRow, FieldSource, TIME};
use hllx_graph::{Graph, Id, Node, Operation, Tape};

use super::{Key, ModelError, ModelErrorKind};
use crate::limits::MAX_FIELDS;

pub(super) struct Rows {
    pub(super) fields: Vec<FieldRow>,
    /// The fields that follow from position, as functions of x, y and z.
    pub(super) placed: Tape,
    /// The row of each node that is a field.
    pub(super) in_sweeps: HashMap<Id, usize>,
    /// The same for the source term and the diffusive flux, whose own coordinates follow the rows.
    pub(super) in_source: HashMap<Id, usize>,
}

impl Rows {
    /// The rows for the nodes that are `swept` and those of the `source` and the diffusive flux, in a graph whose inputs are
    /// so many `variables`, the fields of these `names`, and the coordinates.
    pub(super) fn new(
        graph: &mut Graph,
        variables: usize,
        names: &[String],
        swept: &[Id],
        source: &[Id],
    ) -> Result<Self, ModelError> {
        let (given, coordinates) =
            (graph.inputs(variables, names.len()), graph.inputs(variables + names.len(), 4));
        let is_placed = of_position(graph, &coordinates[..3]);
        let (is_swept, in_source) =
            (graph.needed(swept, |id| is_placed[id]), graph.needed(source, |_| false));

        let row = |id: Id, name: &str, source| {
            let is_swept = is_swept[id] && source != FieldSource::Time;
            (id, FieldRow { name: name.to_owned(), source, is_swept })
        };
        let given = given.into_iter().zip(names).filter(|&(id, _)| is_swept[id] || in_source[id]);
        let mut rows: Vec<_> = given.map(|(id, name)| row(id, name, FieldSource::Given)).collect();
        let numbered = |ids: &[Id], first: usize| ids.iter().copied().zip(first..).collect();
        let mut in_source: HashMap<_, _> = rows.iter().map(|row| row.0).zip(variables..).collect();

        let placed: Vec<_> =
            (0..graph.size()).filter(|&id| is_swept[id] && is_placed[id]).collect();
        let name = "a function of position in the model";
        rows.extend(placed.iter().map(|&id| row(id, name, FieldSource::Position)));
        rows.extend(is_swept[coordinates[3]].then(|| row(coordinates[3], TIME, FieldSource::Time)));
        if rows.len() > MAX_FIELDS {
            return Err(ModelErrorKind::FieldCount.in_whole(Key::Fields));
        }
        let (ids, fields): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        in_source.extend(numbered(&coordinates, variables + ids.len()));
        let placed = graph.tape_from(&placed, &numbered(&coordinates, 0));
        Ok(Self { fields, placed, in_sweeps: numbered(&ids, variables), in_source })
    }
}

/// Whether each node depends on the inputs `position`, and on no others.
fn of_position(graph: &Graph, position: &[Id]) -> Vec<bool> {
    let mut is_placed = Vec::with_capacity(graph.size());
    for id in 0..graph.size() {
        is_placed.push(match *graph.node(id) {
            Node::Apply(operation, ids) => {
                let is_fixed = |&id: &Id| is_placed[id] || graph.as_constant(id).is_some();
                !matches!(operation, Operation::Slope | Operation::Derivative(_))
                    && ids.iter().all(is_fixed)
            }
            _ => position.contains(&id),
        });
    }
    is_placed
}
