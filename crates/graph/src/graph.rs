//! Expressions as a graph in which equal subexpressions are one node.
//!
//! Operands precede their users, so nothing that walks the graph needs recursion. Apart from powers,
//! and from the zeros of a stencil, no rewriting here changes a bit of a result.

use std::collections::HashMap;
use std::sync::Arc;

use crate::operation::{Operation, small_power};
use crate::tape::{Callback, Id, Node, Routine, Shared, Table, Tape, entry};

/// Nodes, each of which is made once.
#[derive(Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    known: foldhash::HashMap<Node, Id>,
    drops_zeros: bool,
}

impl Graph {
    /// A graph in which `0·x` and `x − x` are 0, and `x + 0` is `x`. That may lose a NaN, or the sign of a zero.
    pub fn without_zeros() -> Self {
        Self { drops_zeros: true, ..Self::default() }
    }

    /// Makes the node `id` stand for this constant from now on.
    pub fn substitute(&mut self, constant: f64, id: Id) {
        self.known.insert(Node::Constant(constant.to_bits()), id);
    }

    /// How many nodes it has.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node of a number.
    pub fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()))
    }

    /// That of a row.
    pub fn input(&mut self, index: usize) -> Id {
        self.insert(Node::Input(index))
    }

    /// The inputs from `first` on.
    pub fn inputs(&mut self, first: usize, count: usize) -> Vec<Id> {
        (first..first + count).map(|index| self.input(index)).collect()
    }

    /// The node of a number that is given with each run.
    pub fn argument(&mut self, index: usize) -> Id {
        self.insert(Node::Argument(index))
    }

    /// The node with this index.
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    /// Its value, if it is a constant.
    pub fn as_constant(&self, id: Id) -> Option<f64> {
        self.nodes[id].as_constant()
    }

    /// `operation` applied to as many of `operands` as it takes.
    pub fn apply(&mut self, operation: Operation, operands: &[Id]) -> Id {
        let mut ids = std::array::from_fn(|k| operands[if k < operation.arity() { k } else { 0 }]);
        if let Some(simpler) = self.simplify(operation, ids) {
            return simpler;
        }
        if matches!(operation, Operation::Add | Operation::Multiply) && ids[1] < ids[0] {
            ids = [ids[1], ids[0], ids[1]];
        }
        self.insert(Node::Apply(operation, ids))
    }

    /// The entry of `table` at `index`, rounded down. NaN if there is none.
    pub fn lookup(&mut self, table: &Table, index: Id) -> Id {
        match self.as_constant(index) {
            Some(index) => self.constant(entry(table, index)),
            None => self.insert(Node::Lookup(table.clone(), index)),
        }
    }

    /// The results of `callback`.
    pub fn call(&mut self, callback: Arc<dyn Callback>, operands: &[Id]) -> Vec<Id> {
        self.invoke(Routine::Call(Shared(callback)), operands)
    }

    pub(crate) fn invoke(&mut self, routine: Routine, operands: &[Id]) -> Vec<Id> {
        let results = 0..routine.results();
        let id = self.insert(Node::Invoke(routine, operands.into()));
        results.map(|place| self.insert(Node::Result(id, place))).collect()
    }

    /// Copies `tape` into this graph with `inputs` in place of its own, and returns its outputs.
    pub fn import(&mut self, tape: &Tape, inputs: &[Id]) -> Vec<Id> {
        let mut ids: Vec<Id> = Vec::with_capacity(tape.nodes.len());
        for node in &tape.nodes {
            ids.push(match *node {
                Node::Input(index) => inputs[index],
                _ => self.add(node.renumbered(|id| ids[id])),
            });
        }
        tape.outputs.iter().map(|&id| ids[id]).collect()
    }

    /// Which nodes the `outputs` depend on, up to those at which `is_leaf` holds.
    pub fn needed(&self, outputs: &[Id], is_leaf: impl Fn(Id) -> bool) -> Vec<bool> {
        self.needed_since(0, outputs, is_leaf)
    }

    /// The same for the nodes from `first` on.
    pub(crate) fn needed_since(
        &self,
        first: Id,
        outputs: &[Id],
        is_leaf: impl Fn(Id) -> bool,
    ) -> Vec<bool> {
        let mut needed = vec![false; self.size() - first];
        let mark = |needed: &mut [bool], ids: &[Id]| {
            ids.iter()
                .filter_map(|id| id.checked_sub(first))
                .for_each(|place| needed[place] = true);
        };
        mark(&mut needed, outputs);
        for id in (first..self.size()).rev() {
            if needed[id - first] && !is_leaf(id) {
                mark(&mut needed, self.nodes[id].operands());
            }
        }
        needed
    }

    /// The part of the graph that `outputs` depend on.
    pub fn tape(&self, outputs: &[Id]) -> Tape {
        self.tape_from(outputs, &HashMap::new())
    }

    /// The same with some nodes replaced by the `inputs` of these numbers.
    pub fn tape_from(&self, outputs: &[Id], inputs: &HashMap<Id, usize>) -> Tape {
        let needed = self.needed(outputs, |id| inputs.contains_key(&id));
        let (mut nodes, mut renumbered) = (Vec::new(), vec![0; self.size()]);
        for id in (0..self.size()).filter(|&id| needed[id]) {
            renumbered[id] = nodes.len();
            nodes.push(match inputs.get(&id) {
                Some(&index) => Node::Input(index),
                None => self.nodes[id].renumbered(|id| renumbered[id]),
            });
        }
        Tape::new(nodes, outputs.iter().map(|&id| renumbered[id]).collect())
    }

    /// `node`, or a simpler one with its value.
    pub(crate) fn add(&mut self, node: Node) -> Id {
        match node {
            Node::Apply(operation, operands) => self.apply(operation, &operands),
            Node::Lookup(table, index) => self.lookup(&table, index),
            _ => self.insert(node),
        }
    }

    fn insert(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn simplify(&mut self, operation: Operation, [a, b, c]: [Id; 3]) -> Option<Id> {
        use Operation::{Add, And, Divide, Greatest, If, Least, Max, Min, Multiply, Negate};
        use Operation::{Not, Or, Power, Select, Subtract};
        // This comes before the folding, so that a constant base gives the bits of a variable one.
        if operation == Power
            && let Some(product) =
                self.as_constant(b).and_then(|exponent| self.product(a, exponent))
        {
            return Some(product);
        }
        Some(match (operation, [a, b, c].map(|id| self.as_constant(id))) {
            (_, [Some(a), Some(b), Some(c)]) => self.constant(operation.value(a, b, c)),
            (Multiply | Divide, [Some(0.0), ..]) | (Add, [_, Some(0.0), _]) if self.drops_zeros => {
                a
            }
            (Multiply, [_, Some(0.0), _]) | (Add, [Some(0.0), ..]) if self.drops_zeros => b,
            (Subtract, _) if self.drops_zeros && a == b => self.constant(0.0),
            (If, [Some(0.0), ..]) => c,
            (If, [Some(condition), ..]) if !condition.is_nan() => b,
            (Select, [Some(mask), ..]) => [c, b][usize::from(mask > 0.0)],
            (Select, _) if b == c => b,
            (Select, [_, Some(1.0), Some(zero)]) if zero.to_bits() == 0 && self.is_mask(a) => a,
            (Select, _) => self.apply(Select, &[self.operand_of(Not, a)?, c, b]),
            (And | Or, [Some(_), None, _]) => self.apply(operation, &[b, a]),
            (And, [_, Some(0.0), _]) => self.constant(0.0),
            (Or, [_, Some(1.0), _]) => b,
            (And, [_, Some(1.0), _]) | (Or, [_, Some(0.0), _]) if self.is_mask(a) => a,
            (Multiply, [Some(1.0), ..]) => b,
            (Multiply, [_, Some(1.0), _]) => a,
            (Min | Max | Least | Greatest, _) if a == b => a,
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
            (Negate, _) => self.operand_of(Negate, a)?,
            (Subtract, _) => self.apply(Add, &[a, self.operand_of(Negate, b)?]),
            (Add, [None, None, _]) => match [a, b].map(|id| self.operand_of(Negate, id)) {
                [_, Some(b)] => self.apply(Subtract, &[a, b]),
                [a, None] => self.apply(Subtract, &[b, a?]),
            },
            _ => return None,
        })
    }

    /// `x` if the node is this `operation` on `x`.
    fn operand_of(&self, operation: Operation, id: Id) -> Option<Id> {
        match self.nodes[id] {
            Node::Apply(found, [x, ..]) if found == operation => Some(x),
            _ => None,
        }
    }

    fn is_mask(&self, id: Id) -> bool {
        matches!(self.nodes[id], Node::Apply(operation, _) if operation.is_mask())
    }

    fn product(&mut self, base: Id, exponent: f64) -> Option<Id> {
        let one = self.constant(1.0);
        small_power(base, exponent, one, |operation, a, b| self.apply(operation, &[a, b]))
    }
}

/// Whether the reciprocal is exact.
fn is_power_of_two(value: f64) -> bool {
    let fraction = value.to_bits() & ((1 << (f64::MANTISSA_DIGITS - 1)) - 1);
    value.is_normal() && fraction == 0
}
