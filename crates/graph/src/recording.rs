//! Numbers that record into a graph whatever is done with them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::Arc;

use crate::graph::Graph;
use crate::number::{Bitwise, Number};
use crate::operation::{Operation, Relation};
use crate::tape::{Callback, Id, Node, Routine, Shared, Table, Tape};

/// Inputs from this one on stand for the state of a loop, while its body is being recorded.
const FIRST_CARRIED: usize = usize::MAX / 2;

/// A graph that [`Traced`] numbers share.
#[derive(Debug)]
pub struct Recorder(RefCell<Graph>);

/// A node that behaves as a number.
#[derive(Clone, Copy, Debug)]
pub struct Traced<'a> {
    recorder: &'a Recorder,
    id: Id,
}

/// A node that behaves as a truth value.
#[derive(Clone, Copy, Debug)]
pub struct Mask<'a>(pub(crate) Traced<'a>);

impl Graph {
    /// Adds the nodes that `work` records.
    pub fn record<R>(&mut self, work: impl FnOnce(&Recorder) -> R) -> R {
        let recorder = Recorder(RefCell::new(std::mem::take(self)));
        let result = work(&recorder);
        *self = recorder.0.into_inner();
        result
    }

    /// [`Tape::record`] by the rules of this graph.
    pub fn into_tape(
        mut self,
        inputs: usize,
        function: impl for<'a> FnOnce(&'a Recorder, &[Traced<'a>]) -> Vec<Traced<'a>>,
    ) -> Tape {
        let inputs = self.inputs(0, inputs);
        let outputs = self.record(|recorder| ids(&function(recorder, &recorder.each(inputs))));
        self.tape(&outputs)
    }
}

impl Tape {
    /// The tape of a `function` of so many `inputs`.
    pub fn record(
        inputs: usize,
        function: impl for<'a> FnOnce(&'a Recorder, &[Traced<'a>]) -> Vec<Traced<'a>>,
    ) -> Self {
        Graph::default().into_tape(inputs, function)
    }
}

impl Recorder {
    /// The number that is this node.
    pub fn traced(&self, id: Id) -> Traced<'_> {
        Traced { recorder: self, id }
    }

    /// The node that `build` makes in the graph itself.
    pub(crate) fn node(&self, build: impl FnOnce(&mut Graph) -> Id) -> Traced<'_> {
        self.traced(self.in_graph(build))
    }

    /// Does some `work` on the graph itself.
    pub fn in_graph<R>(&self, work: impl FnOnce(&mut Graph) -> R) -> R {
        work(&mut self.0.borrow_mut())
    }

    /// The numbers that are these nodes.
    pub fn each(&self, ids: Vec<Id>) -> Vec<Traced<'_>> {
        ids.into_iter().map(|id| self.traced(id)).collect()
    }

    /// Where all the `masks` hold.
    pub fn all<'a>(&'a self, masks: impl IntoIterator<Item = Mask<'a>>) -> Mask<'a> {
        masks.into_iter().fold(Mask(self.constant(1.0)), |all, mask| all & mask)
    }

    /// A number that is part of the graph.
    pub fn constant(&self, value: f64) -> Traced<'_> {
        self.node(|graph| graph.constant(value))
    }

    /// A number that is given with each run.
    pub fn argument(&self, index: usize) -> Traced<'_> {
        self.node(|graph| graph.argument(index))
    }

    /// `operation` applied to as many of `operands` as it takes.
    pub fn apply(&self, operation: Operation, operands: &[Traced<'_>]) -> Traced<'_> {
        let ids: [Id; 3] = std::array::from_fn(|k| operands[k % operation.arity()].id);
        self.node(|graph| graph.apply(operation, &ids))
    }

    /// The outputs of `tape` at these `inputs`.
    pub fn import(&self, tape: &Tape, inputs: &[Traced<'_>]) -> Vec<Traced<'_>> {
        self.each(self.0.borrow_mut().import(tape, &ids(inputs)))
    }

    /// The same, but a `replacement` may give another value to any operation, from its node and its operands.
    pub fn import_with<'a>(
        &'a self,
        tape: &Tape,
        inputs: &[Traced<'a>],
        mut replacement: impl FnMut(Id, Operation, [Traced<'a>; 3]) -> Option<Traced<'a>>,
    ) -> Vec<Traced<'a>> {
        let mut values: Vec<Traced<'a>> = Vec::with_capacity(tape.nodes.len());
        for (id, node) in tape.nodes.iter().enumerate() {
            let replaced = match *node {
                Node::Input(index) => Some(inputs[index]),
                Node::Apply(operation, ids) => replacement(id, operation, ids.map(|id| values[id])),
                _ => None,
            };
            let copy = || self.node(|graph| graph.add(node.renumbered(|id| values[id].id)));
            values.push(replaced.unwrap_or_else(copy));
        }
        tape.outputs.iter().map(|&id| values[id]).collect()
    }

    /// Bounds on their [round-off](Graph::round_off).
    pub fn round_off(&self, tape: &Tape, inputs: &[Traced<'_>]) -> Vec<Traced<'_>> {
        self.each(self.in_graph(|graph| graph.round_off(tape, &ids(inputs))))
    }

    /// How fast they change, if the inputs do so at these `rates`.
    pub fn rates(
        &self,
        tape: &Tape,
        inputs: &[Traced<'_>],
        rates: &[Traced<'_>],
    ) -> Vec<Traced<'_>> {
        self.each(self.in_graph(|graph| {
            let varying = inputs.iter().zip(rates);
            let varying = varying.map(|(input, rate)| (input.id, graph.unless_zero(rate.id)));
            let outputs = graph.import_varying(tape, &varying.collect::<Vec<_>>());
            outputs.into_iter().map(|(_, rate)| graph.or_zero(rate)).collect()
        }))
    }

    /// The results of `callback`.
    pub fn call(&self, callback: Arc<dyn Callback>, operands: &[Traced<'_>]) -> Vec<Traced<'_>> {
        self.each(self.0.borrow_mut().call(callback, &ids(operands)))
    }

    /// A loop that ends when every point has. Each point at which it `starts` replaces its `state` by the
    /// one that `pass` gives, until the mask of that is off or it has made the `most` passes. What does
    /// not depend on the state is computed once, before the loop.
    pub fn repeat<'a>(
        &'a self,
        starts: Mask<'a>,
        state: &[Traced<'a>],
        most: u32,
        pass: impl FnOnce(&[Traced<'a>]) -> (Vec<Traced<'a>>, Mask<'a>),
    ) -> Vec<Traced<'a>> {
        let (first, count) = (self.0.borrow().size(), state.len());
        // The mask, the state, and the passes that are left.
        let carried = self.each(self.0.borrow_mut().inputs(FIRST_CARRIED + first, count + 2));
        let (runs, left) = (Mask(carried[0]), carried[count + 1] - 1.0);
        let (mut next, goes_on) = pass(&carried[1..=count]);
        assert_eq!(next.len(), count, "a pass gives a whole state");
        next.push(left);
        let mut outputs = vec![(runs & goes_on & self.constant(0.0).less(left)).0];
        outputs.extend(next.iter().zip(&carried[1..]).map(|(&new, &old)| runs.select(new, old)));

        let most = self.constant(most.into());
        let starts = starts & self.constant(0.0).less(most);
        let mut graph = self.0.borrow_mut();
        let (body, fixed) = split_body(&graph, first, &ids(&outputs));
        let operands = [vec![starts.0.id], ids(state), vec![most.id], fixed].concat();
        let mut results = graph.invoke(Routine::Loop(Shared(Arc::new(body))), &operands);
        results.truncate(count);
        self.each(results)
    }
}

fn ids(numbers: &[Traced<'_>]) -> Vec<Id> {
    numbers.iter().map(|number| number.id).collect()
}

/// The tape of the `outputs` as functions of as many nodes from `first` on. Its further inputs are the
/// other nodes that it needs, which are returned too.
fn split_body(graph: &Graph, first: Id, outputs: &[Id]) -> (Tape, Vec<Id>) {
    let (mut body, mut fixed, carried) = (Graph::default(), Vec::new(), outputs.len());
    let mut inner: HashMap<Id, Id> = (first..).zip(body.inputs(0, carried)).collect();
    let mut outer = HashMap::new();
    let mut in_body = |body: &mut Graph, inner: &HashMap<Id, Id>, id: Id| {
        if let Some(&known) = inner.get(&id) {
            known
        } else if let Some(value) = graph.as_constant(id) {
            body.constant(value)
        } else {
            *outer.entry(id).or_insert_with(|| {
                fixed.push(id);
                body.input(carried + fixed.len() - 1)
            })
        }
    };
    // The graph also holds what the bodies of inner loops were copied from.
    let needed = graph.needed_since(first, outputs, |_| false);
    for id in (first + carried..graph.size()).filter(|id| needed[id - first]) {
        let node = graph.node(id);
        if node.operands().iter().any(|operand| inner.contains_key(operand)) {
            let node = node.renumbered(|operand| in_body(&mut body, &inner, operand));
            inner.insert(id, body.add(node));
        }
    }
    let outputs: Vec<_> = outputs.iter().map(|&id| in_body(&mut body, &inner, id)).collect();
    (body.tape(&outputs), fixed)
}

impl<'a> Traced<'a> {
    /// Its node.
    pub fn id(self) -> Id {
        self.id
    }

    /// Its value, if it is a constant.
    pub fn as_constant(self) -> Option<f64> {
        self.recorder.in_graph(|graph| graph.as_constant(self.id))
    }

    /// Where it records.
    pub fn recorder(self) -> &'a Recorder {
        self.recorder
    }

    /// `operation` on this number, and on the `other` if it takes two.
    pub fn with(self, operation: Operation, other: Self) -> Self {
        self.recorder.apply(operation, &[self, other])
    }

    /// `|self|`.
    pub fn abs(self) -> Self {
        self.with(Operation::Abs, self)
    }

    /// `self < other`.
    pub fn less(self, other: Self) -> Mask<'a> {
        Mask(self.with(Operation::Compare(Relation::Less), other))
    }

    /// `self ≤ other`.
    pub fn at_most(self, other: Self) -> Mask<'a> {
        Mask(self.with(Operation::Compare(Relation::AtMost), other))
    }

    /// `self = other`.
    pub fn equal(self, other: Self) -> Mask<'a> {
        Mask(self.with(Operation::Compare(Relation::Equal), other))
    }

    /// Whether it is positive, which costs nothing if it is a mask already.
    pub fn holds(self) -> Mask<'a> {
        Mask(self)
    }

    /// Whether it is no NaN.
    pub fn is_number(self) -> Mask<'a> {
        self.equal(self)
    }

    /// Whether it is neither infinite nor NaN.
    pub fn is_finite(self) -> Mask<'a> {
        self.abs().at_most(self.recorder.constant(f64::MAX))
    }

    /// The entry of `table` with this index, rounded down. NaN if there is none.
    pub fn index(self, table: &Table) -> Self {
        self.recorder.node(|graph| graph.lookup(table, self.id))
    }

    /// `function` of this number and the `other`, called at each point.
    pub(crate) fn pointwise(
        self,
        other: Self,
        function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.recorder.call(Arc::new(Pointwise(function)), &[self, other])[0]
    }
}

struct Pointwise<F>(F);

impl<F: Fn(f64, f64) -> f64 + Send + Sync> Callback for Pointwise<F> {
    fn results(&self) -> usize {
        1
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let (a, b) = operands.split_at(points);
        (0..points).for_each(|point| results[point] = self.0(a[point], b[point]));
    }
}

impl<'a> Mask<'a> {
    /// `then` where it holds, and `otherwise` elsewhere.
    pub fn select(self, then: Traced<'a>, otherwise: Traced<'a>) -> Traced<'a> {
        self.0.recorder.apply(Operation::Select, &[self.0, then, otherwise])
    }

    /// The same for several values, where the mask seldom holds. Whatever only `then` needs costs
    /// nothing in a block of points at which it does not.
    pub fn branch(self, then: &[Traced<'a>], otherwise: &[Traced<'a>]) -> Vec<Traced<'a>> {
        assert_eq!(then.len(), otherwise.len(), "both ways give every value");
        if let Some(mask) = self.0.as_constant() {
            return if mask > 0.0 { then } else { otherwise }.to_vec();
        }
        let places: Vec<_> = (0..then.len()).filter(|&k| then[k] != otherwise[k]).collect();
        let pick = |values: &[Traced<'a>]| places.iter().map(|&k| values[k].id).collect();
        let operands = [vec![self.0.id], pick(then), pick(otherwise)].concat();
        let (recorder, mut results) = (self.0.recorder, otherwise.to_vec());
        let found =
            recorder.in_graph(|graph| graph.invoke(Routine::Branch(places.len()), &operands));
        places.iter().zip(found).for_each(|(&k, id)| results[k] = recorder.traced(id));
        results
    }

    /// 1 where it holds, and 0 elsewhere.
    pub fn as_number(self) -> Traced<'a> {
        self.0
    }
}

/// Two numbers are equal if they are the same node, and so the same at every point.
impl PartialEq for Traced<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operation:ident),*) => {$(
        impl $trait for Traced<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(Operation::$operation, other)
            }
        }

        impl $trait<f64> for Traced<'_> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.$method(self.recorder.constant(other))
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Traced<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.with(Operation::Negate, self)
    }
}

impl BitAnd for Mask<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0.with(Operation::And, other.0))
    }
}

impl BitOr for Mask<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0.with(Operation::Or, other.0))
    }
}

impl Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.with(Operation::Not, self.0))
    }
}

impl<'a> Number for Traced<'a> {
    type Mask = Mask<'a>;

    fn constant(self, value: f64) -> Self {
        self.recorder.constant(value)
    }

    fn sqrt(self) -> Self {
        self.with(Operation::Sqrt, self)
    }

    fn abs(self) -> Self {
        Traced::abs(self)
    }

    fn min(self, other: Self) -> Self {
        self.with(Operation::Min, other)
    }

    fn max(self, other: Self) -> Self {
        self.with(Operation::Max, other)
    }

    fn less(self, other: Self) -> Mask<'a> {
        Traced::less(self, other)
    }

    fn at_most(self, other: Self) -> Mask<'a> {
        Traced::at_most(self, other)
    }

    fn equal(self, other: Self) -> Mask<'a> {
        Traced::equal(self, other)
    }

    fn select(mask: Mask<'a>, then: Self, otherwise: Self) -> Self {
        mask.select(then, otherwise)
    }

    fn bitwise(self, operation: Bitwise, other: Self) -> Self {
        self.with(Operation::Bitwise(operation), other)
    }

    /// A loop of one pass is a branch.
    fn except(self, mask: Mask<'a>, function: fn(f64) -> f64, x: Self) -> Self {
        let pass = |x: &[Self]| (vec![x[0].pointwise(x[0], move |x, _| function(x))], mask);
        self.recorder.repeat(mask, &[mask.select(x, self)], 1, pass)[0]
    }
}
