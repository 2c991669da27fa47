//! Forward differentiation of a tape into another, which then runs on vector lanes like any formula.

use crate::graph::{Graph, Id, Node};
use crate::operation::Operation::{Add, Divide, If, Less, Multiply, Negate, Subtract};
use crate::operation::{Library, Operation};
use crate::tape::Tape;

/// The node of a rate of change, or `None` where that is known to be zero.
type Slope = Option<Id>;

/// The derivatives of the outputs of a `tape` with this many `inputs`. The new tape takes those
/// inputs, and then their rates of change. At a kink it follows the branch taken.
pub(crate) fn differentiate(tape: &Tape, inputs: usize) -> Tape {
    let mut graph = Graph::default();
    let mut duals: Vec<(Id, Slope)> = Vec::with_capacity(tape.nodes.len());
    // Whether each node depends on a function that can be vertical.
    let mut steep = Vec::with_capacity(tape.nodes.len());
    for &node in &tape.nodes {
        steep.push(match node {
            Node::Apply(Operation::Sqrt | Operation::Library(_), _) => true,
            Node::Apply(_, ids) => ids.iter().any(|&id| steep[id]),
            _ => false,
        });
        duals.push(match node {
            Node::Constant(bits) => (graph.constant(f64::from_bits(bits)), None),
            Node::Input(index) => (graph.input(index), Some(graph.input(inputs + index))),
            Node::Apply(operation, ids) => {
                let (arguments, slopes) = (ids.map(|id| duals[id].0), ids.map(|id| duals[id].1));
                let value = graph.apply(operation, &arguments);
                let is_steep = ids.iter().any(|&id| steep[id]);
                (value, Rules(&mut graph).slope(operation, arguments, value, slopes, is_steep))
            }
        });
    }
    let zero = graph.constant(0.0);
    let outputs: Vec<Id> = tape.outputs.iter().map(|&id| duals[id].1.unwrap_or(zero)).collect();
    graph.tape(&outputs)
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
            Negate => self.difference(None, da),
            Add => self.sum(da, db),
            Subtract => self.difference(da, db),
            // A factor of 0 prevails over an infinite slope, as in `u sqrt(u)` at 0.
            Multiply if is_steep => {
                let [by_a, by_b] = [(da, b), (db, a)].map(|(slope, factor)| {
                    let term = self.scaled(slope, factor);
                    self.branch(factor, term, None)
                });
                self.sum(by_a, by_b)
            }
            Multiply => {
                let terms = (self.scaled(da, b), self.scaled(db, a));
                self.sum(terms.0, terms.1)
            }
            Divide => {
                let loss = self.scaled(db, value);
                let numerator = self.difference(da, loss)?;
                Some(self.0.apply(Divide, &[numerator, b]))
            }
            Operation::Abs => {
                let (zero, opposite) = (self.0.constant(0.0), self.difference(None, da));
                self.where_less([a, zero], opposite, da)
            }
            Operation::Min => self.where_less([a, b], da, db),
            Operation::Max => self.where_less([b, a], da, db),
            If => self.branch(a, db, dc),
            Less | Operation::AtMost | Operation::Equal => None,
            Operation::IfPositive | Operation::IfNonNegative | Operation::IfFinite => da,
            Operation::Sqrt => {
                let half = self.0.constant(0.5);
                let partial = self.0.apply(Divide, &[half, value]);
                self.chain(da, partial)
            }
            Operation::Library(function) => {
                let (by_a, by_b) = self.partials(function, [a, b], value);
                let terms = (self.chain(da, by_a), by_b.and_then(|by_b| self.chain(db, by_b)));
                self.sum(terms.0, terms.1)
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
            Library::Derivative(_) => (graph.constant(f64::NAN), None),
        }
    }

    fn sum(&mut self, a: Slope, b: Slope) -> Slope {
        a.zip(b).map(|(a, b)| self.0.apply(Add, &[a, b])).or(a).or(b)
    }

    fn difference(&mut self, a: Slope, b: Slope) -> Slope {
        let opposite = b.map(|b| self.0.apply(Negate, &[b]));
        self.sum(a, opposite)
    }

    fn scaled(&mut self, slope: Slope, factor: Id) -> Slope {
        Some(self.0.apply(Multiply, &[slope?, factor]))
    }

    /// What does not vary has no slope, even where the function is vertical.
    fn chain(&mut self, slope: Slope, partial: Id) -> Slope {
        let product = self.scaled(slope, partial);
        self.branch(slope?, product, None)
    }

    fn where_less(&mut self, compared: [Id; 2], then: Slope, otherwise: Slope) -> Slope {
        let condition = self.0.apply(Less, &compared);
        self.branch(condition, then, otherwise)
    }

    fn branch(&mut self, condition: Id, then: Slope, otherwise: Slope) -> Slope {
        then.or(otherwise)?;
        let zero = self.0.constant(0.0);
        Some(self.0.apply(If, &[condition, then.unwrap_or(zero), otherwise.unwrap_or(zero)]))
    }
}
