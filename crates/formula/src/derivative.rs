//! Forward differentiation of a tape into another, which then runs on vector lanes like any formula.

use std::collections::HashMap;

use crate::graph::{Graph, Id, Node};
use crate::operation::Operation::{Add, Divide, If, Less, Multiply, Negate, Subtract};
use crate::operation::{Library, Operation};
use crate::tape::Tape;

/// The node of a rate of change, or `None` where that is known to be zero.
pub(crate) type Slope = Option<Id>;

impl Graph {
    /// Copies `tape` into this graph with `inputs` in place of its own, and returns its outputs. Each
    /// comes with its rate of change, which at a kink is that of the branch taken.
    pub(crate) fn import_varying(
        &mut self,
        tape: &Tape,
        inputs: &[(Id, Slope)],
    ) -> Vec<(Id, Slope)> {
        self.import_inverse(tape, inputs, &[])
    }

    /// The same where the values of the first outputs are `known`, so that only their rates are computed.
    pub(crate) fn import_inverse(
        &mut self,
        tape: &Tape,
        inputs: &[(Id, Slope)],
        known: &[Id],
    ) -> Vec<(Id, Slope)> {
        let known: HashMap<_, _> = tape.outputs.iter().zip(known).collect();
        let mut duals: Vec<(Id, Slope)> = Vec::with_capacity(tape.nodes.len());
        // Whether each node depends on a function that can be vertical.
        let mut steep = Vec::with_capacity(tape.nodes.len());
        for (id, &node) in tape.nodes.iter().enumerate() {
            steep.push(match node {
                Node::Apply(Operation::Sqrt | Operation::Library(_), _) => true,
                Node::Apply(_, ids) => ids.iter().any(|&id| steep[id]),
                _ => false,
            });
            duals.push(match node {
                Node::Constant(bits) => (self.constant(f64::from_bits(bits)), None),
                Node::Input(index) => inputs[index],
                Node::Apply(Operation::Slope, [id, ..]) => (self.or_zero(duals[id].1), None),
                Node::Apply(operation, ids) => {
                    let (arguments, slopes) =
                        (ids.map(|id| duals[id].0), ids.map(|id| duals[id].1));
                    let value =
                        known.get(&id).map_or_else(|| self.apply(operation, &arguments), |&&id| id);
                    let is_steep = ids.iter().any(|&id| steep[id]);
                    (value, Rules(self).slope(operation, arguments, value, slopes, is_steep))
                }
            });
        }
        tape.outputs.iter().map(|&id| duals[id]).collect()
    }

    /// The tape of these `outputs`, and of zeros after them up to so many `rows`.
    pub(crate) fn padded_tape(&mut self, outputs: &[Slope], rows: usize) -> Tape {
        let outputs: Vec<_> =
            (0..rows).map(|k| self.or_zero(*outputs.get(k).unwrap_or(&None))).collect();
        self.tape(&outputs)
    }

    pub(crate) fn unless_zero(&self, id: Id) -> Slope {
        (self.as_constant(id) != Some(0.0)).then_some(id)
    }

    pub(crate) fn or_zero(&mut self, slope: Slope) -> Id {
        slope.unwrap_or_else(|| self.constant(0.0))
    }

    pub(crate) fn sum(&mut self, a: Slope, b: Slope) -> Slope {
        a.zip(b).map(|(a, b)| self.apply(Add, &[a, b])).or(a).or(b)
    }

    pub(crate) fn difference(&mut self, a: Slope, b: Slope) -> Slope {
        let opposite = b.map(|b| self.apply(Negate, &[b]));
        self.sum(a, opposite)
    }

    pub(crate) fn scaled(&mut self, slope: Slope, factor: Id) -> Slope {
        Some(self.apply(Multiply, &[slope?, factor]))
    }

    pub(crate) fn branch(&mut self, condition: Id, then: Slope, otherwise: Slope) -> Slope {
        then.or(otherwise)?;
        let zero = self.constant(0.0);
        Some(self.apply(If, &[condition, then.unwrap_or(zero), otherwise.unwrap_or(zero)]))
    }
}

struct Rules<'a>(&'a mut Graph);

impl Rules<'_> {
    fn slope(
        &mut self,
        operation: Operation,
        [a, b, _]: [Id; 3],
        value: Id,
        [da, db, dc]: [Slope; 3],
        is_steep: bool,
    ) -> Slope {
        match operation {
            Negate => self.0.difference(None, da),
            Add => self.0.sum(da, db),
            Subtract => self.0.difference(da, db),
            // A factor of 0 prevails over an infinite slope, as in `u sqrt(u)` at 0.
            Multiply if is_steep => {
                let [by_a, by_b] = [(da, b), (db, a)].map(|(slope, factor)| {
                    let term = self.0.scaled(slope, factor);
                    self.0.branch(factor, term, None)
                });
                self.0.sum(by_a, by_b)
            }
            Multiply => {
                let terms = (self.0.scaled(da, b), self.0.scaled(db, a));
                self.0.sum(terms.0, terms.1)
            }
            Divide => {
                let loss = self.0.scaled(db, value);
                let numerator = self.0.difference(da, loss)?;
                Some(self.0.apply(Divide, &[numerator, b]))
            }
            Operation::Abs => {
                let (zero, opposite) = (self.0.constant(0.0), self.0.difference(None, da));
                self.where_less([a, zero], opposite, da)
            }
            Operation::Min => self.where_less([a, b], da, db),
            Operation::Max => self.where_less([b, a], da, db),
            If => self.0.branch(a, db, dc),
            Less | Operation::AtMost | Operation::Equal | Operation::Slope => None,
            Operation::IfPositive | Operation::IfNonNegative | Operation::IfFinite => da,
            Operation::Sqrt => {
                let half = self.0.constant(0.5);
                let partial = self.0.apply(Divide, &[half, value]);
                self.chain(da, partial)
            }
            Operation::Library(function) => {
                let (by_a, by_b) = self.partials(function, [a, b], value);
                let terms = (self.chain(da, by_a), by_b.and_then(|by_b| self.chain(db, by_b)));
                self.0.sum(terms.0, terms.1)
            }
        }
    }

    fn partials(&mut self, function: Library, [a, b]: [Id; 2], value: Id) -> (Id, Option<Id>) {
        let graph = &mut *self.0;
        match function {
            Library::Power => {
                let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
                let lower = graph.apply(Subtract, &[b, one]);
                let power = graph.apply(Operation::Library(function), &[a, lower]);
                let log = Library::named("log").expect("the library has a logarithm");
                let log = graph.apply(Operation::Library(log), &[a]);
                let [by_a, by_b] = [[b, power], [value, log]].map(|factors| {
                    let product = graph.apply(Multiply, &factors);
                    graph.apply(If, &[factors[0], product, zero])
                });
                (by_a, Some(by_b))
            }
            Library::Atan2 => {
                let squares = [a, b].map(|id| graph.apply(Multiply, &[id, id]));
                let (square, opposite) = (graph.apply(Add, &squares), graph.apply(Negate, &[a]));
                (graph.apply(Divide, &[b, square]), Some(graph.apply(Divide, &[opposite, square])))
            }
            Library::Function(index) => {
                (graph.apply(Operation::Library(Library::Derivative(index)), &[a]), None)
            }
            // Only the response of a product at a face needs a second derivative, and only roughly.
            Library::Derivative(_) => {
                let [share, least] = [1e-5, 1e-10].map(|value| graph.constant(value));
                let size = graph.apply(Operation::Abs, &[a]);
                let step = graph.apply(Multiply, &[size, share]);
                let step = graph.apply(If, &[a, step, least]);
                let ends = [Add, Subtract].map(|side| graph.apply(side, &[a, step]));
                let values = ends.map(|end| graph.apply(Operation::Library(function), &[end]));
                let [rise, run] = [values, ends].map(|pair| graph.apply(Subtract, &pair));
                (graph.apply(Divide, &[rise, run]), None)
            }
        }
    }

    /// What does not vary has no slope, even where the function is vertical.
    fn chain(&mut self, slope: Slope, partial: Id) -> Slope {
        let product = self.0.scaled(slope, partial);
        self.0.branch(slope?, product, None)
    }

    fn where_less(&mut self, compared: [Id; 2], then: Slope, otherwise: Slope) -> Slope {
        let condition = self.0.apply(Less, &compared);
        self.0.branch(condition, then, otherwise)
    }
}
