//! Forward differentiation of a tape into another, which then runs on vector lanes like any formula.

use std::collections::HashMap;
use std::sync::Arc;

use crate::graph::Graph;
use crate::operation::Operation::{self, Add, Divide, If, Multiply, Negate, Select, Subtract};
use crate::operation::Relation;
use crate::tape::{Id, Node, Routine, Shared, Tape};

/// The node of a rate of change, or `None` where that is known to be zero.
pub type Slope = Option<Id>;

/// What the chain rule keeps of the nodes of a tape.
pub(crate) struct Chain {
    /// Whether each depends on a function that can be vertical.
    steep: Vec<bool>,
    rates_of_results: HashMap<Id, Vec<Id>>,
}

impl Chain {
    pub(crate) fn of(tape: &Tape) -> Self {
        use Operation::{Atan2, Function, Power, Sqrt};
        let mut steep: Vec<bool> = Vec::with_capacity(tape.nodes.len());
        for node in &tape.nodes {
            steep.push(
                node.operands().iter().any(|&id| steep[id])
                    || matches!(node, Node::Apply(Sqrt | Power | Atan2 | Function(_), _))
                    || matches!(node, Node::Invoke(..)),
            );
        }
        Self { steep, rates_of_results: HashMap::new() }
    }
}

impl Graph {
    /// Copies `tape` into this graph with `inputs` in place of its own, and returns its outputs. Each
    /// comes with its rate of change, which at a kink is that of the branch taken.
    pub fn import_varying(&mut self, tape: &Tape, inputs: &[(Id, Slope)]) -> Vec<(Id, Slope)> {
        self.import_inverse(tape, inputs, &[])
    }

    /// The same where the values of the first outputs are `known`, so that only their rates are computed.
    pub fn import_inverse(
        &mut self,
        tape: &Tape,
        inputs: &[(Id, Slope)],
        known: &[Id],
    ) -> Vec<(Id, Slope)> {
        let known: HashMap<_, _> = tape.outputs.iter().zip(known).collect();
        let mut duals: Vec<(Id, Slope)> = Vec::with_capacity(tape.nodes.len());
        let mut chain = Chain::of(tape);
        for (id, node) in tape.nodes.iter().enumerate() {
            let value = match (node, known.get(&id)) {
                (&Node::Input(index), _) => {
                    duals.push(inputs[index]);
                    continue;
                }
                (&Node::Apply(Operation::Slope, [id, ..]), _) => {
                    duals.push((self.or_zero(duals[id].1), None));
                    continue;
                }
                (Node::Apply(..), Some(&&value)) => value,
                _ => self.add(node.renumbered(|id| duals[id].0)),
            };
            duals.push((value, self.rate((id, node), value, &duals, &mut chain)));
        }
        tape.outputs.iter().map(|&id| duals[id]).collect()
    }

    /// That of a `node` of a tape, which has this `value`, from the `duals` of those before it.
    pub(crate) fn rate(
        &mut self,
        (id, node): (Id, &Node),
        value: Id,
        duals: &[(Id, Slope)],
        chain: &mut Chain,
    ) -> Slope {
        match node {
            _ if node.operands().iter().all(|&id| duals[id].1.is_none()) => None,
            Node::Apply(operation, ids) => {
                let is_steep = node.operands().iter().any(|&id| chain.steep[id]);
                self.slope(*operation, ids.map(|id| duals[id]), value, is_steep)
            }
            Node::Invoke(routine, ids) => {
                let operands: Vec<_> = ids.iter().map(|&id| duals[id]).collect();
                chain.rates_of_results.insert(id, self.rates_of(routine, &operands));
                // Not a rate, but the sign that its results have them.
                Some(value)
            }
            Node::Result(routine, place) => Some(chain.rates_of_results[routine][*place]),
            _ => None,
        }
    }

    /// First-order bounds on the errors of the outputs of `tape`, from rounding its `inputs` and each operation
    /// (Higham 2002, section 3.3).
    pub fn round_off(&mut self, tape: &Tape, inputs: &[Id]) -> Vec<Id> {
        use Operation::{Abs, Compare, Greatest, Least, Max, Min, Test};
        let (epsilon, mut duals) = (self.constant(f64::EPSILON), Vec::<(Id, Slope)>::new());
        for node in &tape.nodes {
            let value = match *node {
                Node::Input(index) => inputs[index],
                _ => self.add(node.renumbered(|id| duals[id].0)),
            };
            let is_exact = matches!(
                node,
                Node::Apply(Negate | Abs | Min | Max | Least | Greatest | If | Select, _)
                    | Node::Apply(Test(_) | Compare(_), _)
                    | Node::Invoke(..)
            );
            let size =
                (!is_exact && self.as_constant(value).is_none()).then(|| self.apply(Abs, &[value]));
            let mut bound = self.scaled(size, epsilon);
            if let Node::Apply(operation, ids) = *node {
                for place in (0..operation.arity()).filter(|&k| duals[ids[k]].1.is_some()) {
                    let mut operands = ids.map(|id| (duals[id].0, None));
                    operands[place] = duals[ids[place]];
                    let term = self.slope(operation, operands, value, false);
                    let term = term.map(|term| self.apply(Abs, &[term]));
                    bound = self.sum(bound, term);
                }
            }
            duals.push((value, bound));
        }
        tape.outputs.iter().map(|&id| self.or_zero(duals[id].1)).collect()
    }

    /// The tape of these `outputs`, and of zeros after them up to so many `rows`.
    pub fn padded_tape(&mut self, outputs: &[Slope], rows: usize) -> Tape {
        let outputs: Vec<_> =
            (0..rows).map(|k| self.or_zero(*outputs.get(k).unwrap_or(&None))).collect();
        self.tape(&outputs)
    }

    /// The node, unless it is the constant 0.
    pub fn unless_zero(&self, id: Id) -> Slope {
        (self.as_constant(id) != Some(0.0)).then_some(id)
    }

    /// The node, or the constant 0.
    pub fn or_zero(&mut self, slope: Slope) -> Id {
        slope.unwrap_or_else(|| self.constant(0.0))
    }

    /// `a + b`.
    pub fn sum(&mut self, a: Slope, b: Slope) -> Slope {
        a.zip(b).map(|(a, b)| self.apply(Add, &[a, b])).or(a).or(b)
    }

    /// `a − b`.
    pub fn difference(&mut self, a: Slope, b: Slope) -> Slope {
        let opposite = b.map(|b| self.apply(Negate, &[b]));
        self.sum(a, opposite)
    }

    /// `slope · factor`.
    pub(crate) fn scaled(&mut self, slope: Slope, factor: Id) -> Slope {
        Some(self.apply(Multiply, &[slope?, factor]))
    }

    /// The `choice`, which is `If` or `Select`, between two rates.
    pub(crate) fn branch(
        &mut self,
        choice: Operation,
        condition: Id,
        then: Slope,
        otherwise: Slope,
    ) -> Slope {
        then.or(otherwise)?;
        let zero = self.constant(0.0);
        Some(self.apply(choice, &[condition, then.unwrap_or(zero), otherwise.unwrap_or(zero)]))
    }

    fn slope(
        &mut self,
        operation: Operation,
        [(a, da), (b, db), (_, dc)]: [(Id, Slope); 3],
        value: Id,
        is_steep: bool,
    ) -> Slope {
        use Operation::{And, Bitwise, Compare, Not, Or, Test};
        match operation {
            Negate => self.difference(None, da),
            Add => self.sum(da, db),
            Subtract => self.difference(da, db),
            // A factor of 0 prevails over an infinite slope, as in `u sqrt(u)` at 0.
            Multiply if is_steep => {
                let [by_a, by_b] = [(da, b), (db, a)].map(|(slope, factor)| {
                    let term = self.scaled(slope, factor);
                    self.unless_vanishing(factor, term)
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
                Some(self.apply(Divide, &[numerator, b]))
            }
            Operation::Abs => {
                let (zero, opposite) = (self.constant(0.0), self.difference(None, da));
                self.where_less([a, zero], opposite, da)
            }
            Operation::Min | Operation::Least => self.where_less([a, b], da, db),
            Operation::Max | Operation::Greatest => self.where_less([b, a], da, db),
            If | Select => self.branch(operation, a, db, dc),
            Compare(_) | Test(_) | And | Or | Not | Bitwise(_) => None,
            Operation::Slope | Operation::Derivative(_) => None,
            Operation::Sqrt => {
                let half = self.constant(0.5);
                let partial = self.apply(Divide, &[half, value]);
                self.chain(da, partial)
            }
            Operation::Power | Operation::Atan2 | Operation::Function(_) => {
                let [by_a, by_b] = self.record(|recorder| {
                    let [a, b, value] = [a, b, value].map(|id| recorder.traced(id));
                    let call = |operation, operands: [_; 2]| recorder.apply(operation, &operands);
                    operation.smooth_partials([a, b], value, call).map(|partial| partial.id())
                });
                let terms = (self.chain(da, by_a), self.chain(db, by_b));
                self.sum(terms.0, terms.1)
            }
        }
    }

    /// What does not vary has no slope, even where the function is vertical.
    fn chain(&mut self, slope: Slope, partial: Id) -> Slope {
        let product = self.scaled(slope, self.unless_zero(partial)?);
        self.unless_vanishing(slope?, product)
    }

    /// `term`, but 0 where its `factor` is.
    fn unless_vanishing(&mut self, factor: Id, term: Slope) -> Slope {
        let zero = self.constant(0.0);
        let vanishes = self.apply(Operation::Compare(Relation::Equal), &[factor, zero]);
        self.branch(Select, vanishes, None, term)
    }

    fn where_less(&mut self, compared: [Id; 2], then: Slope, otherwise: Slope) -> Slope {
        let mask = self.apply(Operation::Compare(Relation::Less), &compared);
        self.branch(Select, mask, then, otherwise)
    }

    /// The rate of each result. Those of a loop are carried through its passes beside the state.
    fn rates_of(&mut self, routine: &Routine, operands: &[(Id, Slope)]) -> Vec<Id> {
        let (values, rates): (Vec<_>, Vec<_>) =
            operands.iter().map(|&(value, slope)| (value, self.or_zero(slope))).unzip();
        let count = routine.results();
        let body = match routine {
            Routine::Loop(body) => body,
            Routine::Branch(_) => {
                return self.invoke(routine.clone(), &[&values[..1], &rates[1..]].concat());
            }
            Routine::Call(callback) => {
                return match callback.derivative() {
                    Some(derivative) => self.call(derivative, &[values, rates].concat()),
                    None => vec![self.constant(f64::NAN); count],
                };
            }
        };
        // The mask and the state, the rates of the state, the other operands, and their rates.
        let (carried, others) = (count + 1, operands.len() - count - 1);
        let mut inner = Self::default();
        let inputs: Vec<_> = (0..operands.len())
            .map(|k| match k {
                0 => (inner.input(0), None),
                _ if k < carried => (inner.input(k), Some(inner.input(k + count))),
                _ => {
                    (inner.input(k + count), operands[k].1.map(|_| inner.input(k + count + others)))
                }
            })
            .collect();
        let next = inner.import_varying(body, &inputs);
        let mut outputs: Vec<_> = next.iter().map(|dual| dual.0).collect();
        outputs.extend(next[1..].iter().map(|dual| inner.or_zero(dual.1)));
        let operands =
            [&values[..carried], &rates[1..carried], &values[carried..], &rates[carried..]];
        let doubled = Routine::Loop(Shared(Arc::new(inner.tape(&outputs))));
        self.invoke(doubled, &operands.concat()).split_off(count)
    }
}
