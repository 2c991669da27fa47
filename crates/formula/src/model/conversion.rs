//! From each set of variables to the other: states, and small changes in them.

use ndarray::{ArrayView2, ArrayViewMut2};

use hllx_core::VectorWidth;

use super::conditions::Conditions;
use super::newton::Newton;
use super::{FormulaModel, Key, ModelError, ModelErrorKind};
use crate::derivative::Slope;
use crate::graph::{Graph, Id};
use crate::linear::Unsolvable;
use crate::machine::Program;
use crate::tape::Tape;

/// A function of a state that gives a state, for one point and for many.
#[derive(Clone, Debug)]
pub(super) struct Map {
    pub(super) tape: Tape,
    pub(super) program: Program,
}

impl Map {
    /// The map that gives the `variables` of a state of so many `rows`, and keeps its fields.
    pub(super) fn new(variables: &Tape, rows: usize) -> Self {
        let mut graph = Graph::default();
        let inputs = graph.inputs(0, rows);
        let mut outputs = graph.import(variables, &inputs);
        outputs.extend(&inputs[outputs.len()..]);
        let tape = graph.tape(&outputs);
        Self { program: Program::new(&tape), tape }
    }
}

/// The way from the conserved variables to the primitive ones.
#[derive(Clone, Debug)]
pub(super) enum Inverse {
    Formulas(Map),
    Newton(Newton),
}

/// The two sets of variables of a model in which they differ.
#[derive(Clone, Debug)]
pub(super) struct Conversion {
    pub(super) primitive_names: Vec<String>,
    pub(super) forward: Map,
    pub(super) inverse: Inverse,
}

impl Conversion {
    /// The tapes give the variables of each set from a state in the other, and the `conditions` are
    /// those on a primitive state.
    pub(super) fn new(
        primitive_names: Vec<String>,
        (conserved, primitive): (&Tape, Option<&Tape>),
        conditions: &Conditions,
        rows: usize,
    ) -> Result<Self, ModelError> {
        let inverse = match primitive {
            Some(primitive) => Inverse::Formulas(Map::new(primitive, rows)),
            None => Inverse::Newton(Newton::new(conserved, conditions, rows)?),
        };
        Ok(Self { primitive_names, forward: Map::new(conserved, rows), inverse })
    }

    pub(super) fn newton(&self) -> Option<&Newton> {
        if let Inverse::Newton(newton) = &self.inverse { Some(newton) } else { None }
    }

    pub(super) fn invert(
        &self,
        conserved: ArrayView2<'_, f64>,
        primitive: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        match &self.inverse {
            Inverse::Formulas(map) => map.program.run(conserved, primitive, None, width),
            Inverse::Newton(newton) => newton.solve(conserved, primitive, width),
        }
    }

    /// Converts one conserved state in place.
    pub(super) fn invert_one(&self, state: &mut [f64]) {
        match &self.inverse {
            Inverse::Formulas(map) => map.tape.overwrite(state),
            Inverse::Newton(newton) => newton.solve_one(state),
        }
    }

    /// The change in the variables of the `primitive` state that goes with a `change` in the
    /// conserved ones, while the fields stay as they are.
    pub(super) fn primitive_change(
        &self,
        graph: &mut Graph,
        primitive: &[Id],
        change: &[Slope],
    ) -> Result<Vec<Slope>, ModelError> {
        let Inverse::Formulas(inverse) = &self.inverse else {
            let matrix = jacobian(graph, &self.forward.tape, primitive, change.len());
            return solve(graph, &matrix, change);
        };
        let conserved = graph.import(&self.forward.tape, primitive).into_iter();
        let varying: Vec<_> =
            conserved.zip(change.iter().copied().chain([None].repeat(primitive.len()))).collect();
        let duals = graph.import_inverse(&inverse.tape, &varying, primitive);
        Ok(duals[..change.len()].iter().map(|dual| dual.1).collect())
    }
}

/// The derivatives of the first `size` outputs of `tape` by as many of its `inputs`, row by row.
pub(super) fn jacobian(
    graph: &mut Graph,
    tape: &Tape,
    inputs: &[Id],
    size: usize,
) -> Vec<Vec<Slope>> {
    let (one, mut rows) = (graph.constant(1.0), vec![Vec::new(); size]);
    for column in 0..size {
        let unit = inputs.iter().enumerate().map(|(k, &id)| (id, (k == column).then_some(one)));
        for (row, (_, slope)) in
            rows.iter_mut().zip(graph.import_varying(tape, &Vec::from_iter(unit)))
        {
            row.push(slope);
        }
    }
    rows
}

/// Solves a system with the Jacobian of the conserved variables by the primitive ones.
pub(super) fn solve(
    graph: &mut Graph,
    matrix: &[Vec<Slope>],
    right: &[Slope],
) -> Result<Vec<Slope>, ModelError> {
    graph.solve(matrix, right, FormulaModel::MAX_OPERATIONS).map_err(|reason| match reason {
        Unsolvable::Singular => ModelErrorKind::Singular.in_whole(Key::Conserved),
        Unsolvable::TooLarge => ModelErrorKind::TooLarge.in_whole(Key::Conserved),
    })
}
