//! What the kernels are recorded from.

use std::collections::BTreeSet;

use hllx_core::Axis;
use hllx_core::internal::equations::Equations;
use hllx_core::internal::general::Set;
use hllx_graph::{Graph, Node, Recorder, Tape, Traced};

use super::law::Inputs;
use super::rows::Value;
use super::stiffness::Matrix;
use crate::engine::domain::Domain;
use crate::engine::inspection::Inspection;

pub(super) struct Recording<'a> {
    pub(super) domain: Domain<'a>,
    pub(super) inspection: &'a Inspection,
    pub(super) inputs: Inputs,
    /// Those of the laws, and the variables that have a flux.
    pub(super) quantities: Tape,
    pub(super) diffused: Vec<usize>,
}

impl Recording<'_> {
    /// How many results the flux along `axis` has.
    pub(super) fn results(&self, axis: usize) -> usize {
        self.diffused.len() * if self.domain.part.grid.is_curved(Axis::ALL[axis]) { 2 } else { 1 }
    }

    pub(super) fn rows(&self) -> usize {
        self.domain.system.rows()
    }

    pub(super) fn equations(&self) -> &Equations {
        &self.inspection.axes[0].0
    }

    pub(super) fn converted<'a>(&self, to: Set, state: &[Traced<'a>]) -> Vec<Traced<'a>> {
        self.domain.system.converted(self.equations(), to, state)
    }

    pub(super) fn spacing(&self, axis: usize) -> f64 {
        self.domain.part.extents()[axis].spacing()
    }

    /// The quantities of a primitive `state` at an `event`.
    pub(super) fn quantities<'a>(
        &self,
        state: &[Traced<'a>],
        event: [Traced<'a>; 4],
    ) -> Vec<Traced<'a>> {
        state[0].recorder().import(&self.quantities, &[state, &event].concat())
    }

    /// The value that a `quantity` is kept as. One that is a variable needs no row of its own.
    pub(super) fn value_of(&self, quantity: usize) -> Value {
        match self.quantities.nodes()[self.quantities.outputs()[quantity]] {
            Node::Input(row) if row < self.rows() => Value::Primitive(row),
            _ => Value::Quantity(quantity),
        }
    }

    pub(super) fn sensitivities(&self) -> Option<Sensitivities> {
        let (rows, mut graph) = (self.rows(), Graph::without_zeros());
        let of_conserved = Graph::without_zeros().into_tape(rows + 4, |_, point| {
            self.quantities(
                &self.converted(Set::Primitive, &point[..rows]),
                std::array::from_fn(|k| point[rows + k]),
            )
        });
        let inputs = graph.inputs(0, rows + 4);
        let matrix = graph.jacobian(&of_conserved, &inputs, &self.diffused)?;
        let nodes = Vec::from_iter(BTreeSet::from_iter(matrix.iter().flatten().map(|&(_, id)| id)));
        let place = |(column, id)| (column, nodes.partition_point(|&node| node < id));
        let places = matrix.into_iter().map(|row| row.into_iter().map(place).collect()).collect();
        Some(Sensitivities { places, tape: graph.tape(&nodes) })
    }
}

/// The derivatives of the quantities by the diffused variables.
pub(super) struct Sensitivities {
    /// For each quantity, the columns in which it has one, each with its place among the outputs.
    places: Vec<Vec<(usize, usize)>>,
    /// The distinct ones, from a conserved state and then x, y, z and t.
    pub(super) tape: Tape,
}

impl Sensitivities {
    /// Their matrix, given the `value` of each output that is no constant.
    pub(super) fn matrix<'a>(
        &self,
        recorder: &'a Recorder,
        value: impl Fn(usize) -> Traced<'a>,
    ) -> Matrix<'a> {
        let entry = |&(column, place): &(usize, usize)| {
            let constant = self.tape.as_constant(place).map(|entry| recorder.constant(entry));
            (column, constant.unwrap_or_else(|| value(place)))
        };
        self.places.iter().map(|row| row.iter().map(entry).collect()).collect()
    }
}
