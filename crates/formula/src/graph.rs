//! Expressions as a graph in which equal subexpressions are one node.
//!
//! Arguments precede their users, so nothing that walks the graph needs recursion. Apart from powers,
//! no rewriting here changes a bit of a result.

use std::collections::HashMap;

use crate::operation::{Library, Operation};
use crate::tape::Tape;

/// The index of a node.
pub(crate) type Id = usize;

/// The largest exponent that becomes a product. Each squaring doubles the round-off.
const MAX_PRODUCT_EXPONENT: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    Input(usize),
    /// Arguments beyond the operation's arity repeat the first.
    Apply(Operation, [Id; 3]),
}

impl Node {
    pub(crate) fn arguments(&self) -> &[Id] {
        match self {
            Self::Apply(operation, arguments) => &arguments[..operation.arity()],
            _ => &[],
        }
    }

    pub(crate) fn as_constant(self) -> Option<f64> {
        if let Self::Constant(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()))
    }

    pub(crate) fn input(&mut self, index: usize) -> Id {
        self.insert(Node::Input(index))
    }

    /// The inputs from `first` on.
    pub(crate) fn inputs(&mut self, first: usize, count: usize) -> Vec<Id> {
        (first..first + count).map(|index| self.input(index)).collect()
    }

    pub(crate) fn node(&self, id: Id) -> Node {
        self.nodes[id]
    }

    pub(crate) fn as_constant(&self, id: Id) -> Option<f64> {
        self.nodes[id].as_constant()
    }

    /// `operation` applied to as many of `arguments` as it takes.
    pub(crate) fn apply(&mut self, operation: Operation, arguments: &[Id]) -> Id {
        let mut ids = std::array::from_fn(|k| arguments[if k < operation.arity() { k } else { 0 }]);
        if let Some(simpler) = self.simplify(operation, ids) {
            return simpler;
        }
        if matches!(operation, Operation::Add | Operation::Multiply) && ids[1] < ids[0] {
            ids = [ids[1], ids[0], ids[1]];
        }
        self.insert(Node::Apply(operation, ids))
    }

    /// Copies `tape` into this graph with `inputs` in place of its own, and returns its outputs.
    pub(crate) fn import(&mut self, tape: &Tape, inputs: &[Id]) -> Vec<Id> {
        let mut ids: Vec<Id> = Vec::with_capacity(tape.nodes.len());
        for &node in &tape.nodes {
            ids.push(match node {
                Node::Constant(_) => self.insert(node),
                Node::Input(index) => inputs[index],
                Node::Apply(operation, arguments) => {
                    self.apply(operation, &arguments.map(|id| ids[id]))
                }
            });
        }
        tape.outputs.iter().map(|&id| ids[id]).collect()
    }

    /// Which nodes the `outputs` depend on, up to those at which `is_leaf` holds.
    pub(crate) fn needed(&self, outputs: &[Id], is_leaf: impl Fn(Id) -> bool) -> Vec<bool> {
        let mut needed = vec![false; self.len()];
        for &id in outputs {
            needed[id] = true;
        }
        for id in (0..self.len()).rev() {
            if needed[id] && !is_leaf(id) {
                self.nodes[id].arguments().iter().for_each(|&argument| needed[argument] = true);
            }
        }
        needed
    }

    /// The part of the graph that `outputs` depend on.
    pub(crate) fn tape(&self, outputs: &[Id]) -> Tape {
        self.tape_from(outputs, &HashMap::new())
    }

    /// The same with some nodes replaced by the `inputs` of these numbers.
    pub(crate) fn tape_from(&self, outputs: &[Id], inputs: &HashMap<Id, usize>) -> Tape {
        let needed = self.needed(outputs, |id| inputs.contains_key(&id));
        let (mut nodes, mut renumbered) = (Vec::new(), vec![0; self.len()]);
        for id in (0..self.len()).filter(|&id| needed[id]) {
            renumbered[id] = nodes.len();
            nodes.push(match (inputs.get(&id), self.nodes[id]) {
                (Some(&index), _) => Node::Input(index),
                (_, Node::Apply(operation, ids)) => {
                    Node::Apply(operation, ids.map(|id| renumbered[id]))
                }
                (_, leaf) => leaf,
            });
        }
        Tape::new(nodes, outputs.iter().map(|&id| renumbered[id]).collect())
    }

    fn insert(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn simplify(&mut self, operation: Operation, [a, b, c]: [Id; 3]) -> Option<Id> {
        use Operation::{Add, Divide, If, Max, Min, Multiply, Negate, Subtract};
        Some(match (operation, [a, b, c].map(|id| self.as_constant(id))) {
            (_, [Some(a), Some(b), Some(c)]) => self.constant(operation.value(a, b, c)),
            (If, [Some(0.0), ..]) => c,
            (If, [Some(condition), ..]) if !condition.is_nan() => b,
            (Multiply, [Some(1.0), ..]) => b,
            (Multiply, [_, Some(1.0), _]) => a,
            (Min | Max, _) if a == b => a,
            (Divide, [_, Some(divisor), _]) if is_power_of_two(divisor) => {
                let factor = self.constant(divisor.recip());
                self.apply(Multiply, &[a, factor])
            }
            (Subtract, [_, Some(term), _]) => {
                let term = self.constant(-term);
                self.apply(Add, &[a, term])
            }
            (Add, _) if a == b => {
                let two = self.constant(2.0);
                self.apply(Multiply, &[a, two])
            }
            (Negate, _) => self.negated(a)?,
            (Subtract, _) => self.apply(Add, &[a, self.negated(b)?]),
            (Add, [None, None, _]) => match (self.negated(a), self.negated(b)) {
                (_, Some(b)) => self.apply(Subtract, &[a, b]),
                (a, None) => self.apply(Subtract, &[b, a?]),
            },
            (Operation::Library(Library::Power), [_, Some(exponent), _]) => {
                self.product(a, exponent)?
            }
            _ => return None,
        })
    }

    /// `x` if the node is `-x`.
    fn negated(&self, id: Id) -> Option<Id> {
        if let Node::Apply(Operation::Negate, [x, ..]) = self.nodes[id] { Some(x) } else { None }
    }

    /// A small whole or half power by squaring and a square root.
    fn product(&mut self, base: Id, exponent: f64) -> Option<Id> {
        let size = exponent.abs();
        if !(size > 0.0 && size <= MAX_PRODUCT_EXPONENT && (2.0 * size).fract() == 0.0) {
            return None;
        }
        let one = self.constant(1.0);
        let mut result =
            if size.fract() == 0.0 { one } else { self.apply(Operation::Sqrt, &[base]) };
        let (mut square, mut bits) = (base, size as u32);
        while bits > 0 {
            if bits & 1 == 1 {
                result = self.apply(Operation::Multiply, &[result, square]);
            }
            square = self.apply(Operation::Multiply, &[square, square]);
            bits >>= 1;
        }
        Some(if exponent < 0.0 { self.apply(Operation::Divide, &[one, result]) } else { result })
    }
}

/// Whether the reciprocal is exact.
fn is_power_of_two(value: f64) -> bool {
    let fraction = value.to_bits() & ((1 << (f64::MANTISSA_DIGITS - 1)) - 1);
    value.is_normal() && fraction == 0
}
