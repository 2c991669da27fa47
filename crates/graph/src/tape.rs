//! The nodes of a graph, and a list of them that computes some results.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::operation::Operation;

/// The index of a node.
pub type Id = usize;

/// A value at each point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    /// The row of this number.
    Input(usize),
    /// A number such as Δt, which is given with each run and is the same at all points.
    Argument(usize),
    /// Operands beyond the operation's arity repeat the first.
    Apply(Operation, [Id; 3]),
    /// The entry of a table whose index is the operand, rounded down. NaN if there is none.
    Lookup(Table, Id),
    /// A routine and its operands. It has no value, and only a `Result` may use it.
    Invoke(Routine, Box<[Id]>),
    /// The result of this number of an `Invoke`.
    Result(Id, usize),
}

impl Node {
    /// The nodes that it is computed from.
    pub fn operands(&self) -> &[Id] {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Argument(_) => &[],
            Self::Apply(operation, ids) => &ids[..operation.arity()],
            Self::Lookup(_, id) | Self::Result(id, _) => std::slice::from_ref(id),
            Self::Invoke(_, ids) => ids,
        }
    }

    /// Its value, if it is a constant.
    pub fn as_constant(&self) -> Option<f64> {
        if let Self::Constant(bits) = *self { Some(f64::from_bits(bits)) } else { None }
    }

    /// The same node with other operands.
    pub(crate) fn renumbered(&self, mut new: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Argument(_) => self.clone(),
            Self::Apply(operation, ids) => Self::Apply(*operation, ids.map(new)),
            Self::Lookup(table, id) => Self::Lookup(table.clone(), new(*id)),
            Self::Invoke(routine, ids) => {
                Self::Invoke(routine.clone(), ids.iter().copied().map(new).collect())
            }
            Self::Result(id, place) => Self::Result(new(*id), *place),
        }
    }
}

/// The entries of a [look-up](Node::Lookup). One or more NaNs follow them, up to a power of two, so that machine code can
/// read them in place with a masked index.
pub type Table = Shared<[f64]>;

impl FromIterator<f64> for Table {
    fn from_iter<I: IntoIterator<Item = f64>>(entries: I) -> Self {
        let mut entries = Vec::from_iter(entries);
        entries.resize((entries.len() + 1).next_power_of_two(), f64::NAN);
        Self(entries.into())
    }
}

/// The value of a [look-up](Node::Lookup).
#[inline(always)]
pub(crate) fn entry(table: &[f64], index: f64) -> f64 {
    table.get(index as usize).filter(|_| index >= 0.0).map_or(f64::NAN, |&entry| entry)
}

/// What has any number of operands and results.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// The body of a loop. Its inputs are the operands: a mask, a state, and values that stay as they
    /// are. Its outputs are the next mask and state, and it runs while the mask holds at any of the
    /// points that are computed together. The results are the last state.
    ///
    /// The body changes nothing where the mask is off, so no point depends on another.
    Loop(Shared<Tape>),
    /// Code that could not be recorded.
    Call(Shared<dyn Callback>),
    /// A choice of so many results. Its operands are a mask, the results where that holds, and those
    /// elsewhere. Machine code skips what only the first need, while the mask holds at no point.
    Branch(usize),
}

impl Routine {
    /// How many results it has.
    pub fn results(&self) -> usize {
        match self {
            Self::Loop(body) => body.outputs.len() - 1,
            Self::Call(callback) => callback.results(),
            Self::Branch(count) => *count,
        }
    }
}

/// A function in Rust that a graph calls.
pub trait Callback: Send + Sync {
    /// How many results it has.
    fn results(&self) -> usize;

    /// Both slices are rows of so many `points`. A result must depend only on its own point, whose
    /// operands may be anything.
    fn call(&self, operands: &[f64], results: &mut [f64], points: usize);

    /// The rates of change of the results, from the operands and then their rates. Without it they are
    /// NaN.
    fn derivative(&self) -> Option<Arc<dyn Callback>> {
        None
    }
}

/// A part of a node that is too large to compare, and so equals only itself.
pub struct Shared<T: ?Sized>(pub(crate) Arc<T>);

impl<T: ?Sized> Shared<T> {
    /// What tells it from others.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl<T: ?Sized> std::ops::Deref for Shared<T> {
    type Target = Arc<T>;

    fn deref(&self) -> &Arc<T> {
        &self.0
    }
}

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl<T: ?Sized> Eq for Shared<T> {}

impl<T: ?Sized> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl<T: ?Sized> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.address())
    }
}

/// Nodes in an order of evaluation, all of which some output needs.
#[derive(Clone, Debug)]
pub struct Tape {
    pub(crate) nodes: Vec<Node>,
    pub(crate) outputs: Vec<Id>,
    /// Where the interpreter keeps each node. A slot is used again once its value is dead, so that they
    /// all stay in the cache.
    pub(crate) slots: Vec<usize>,
    pub(crate) slot_count: usize,
    /// The further slots that it needs for the routines.
    pub(crate) routine_slots: usize,
}

impl Tape {
    pub(crate) fn new(nodes: Vec<Node>, outputs: Vec<Id>) -> Self {
        // Going backwards, a value takes its slot at its last use and gives it up where it is made.
        let (mut slots, mut slot_count) = (vec![usize::MAX; nodes.len()], 0);
        let mut take = |ids: &[Id], slots: &mut [usize], free: &mut Vec<usize>| {
            for &id in ids {
                if slots[id] == usize::MAX {
                    slots[id] = free.pop().unwrap_or(slot_count);
                    slot_count = slot_count.max(slots[id] + 1);
                }
            }
        };
        let mut free = Vec::new();
        take(&outputs, &mut slots, &mut free);
        for (id, node) in nodes.iter().enumerate().rev() {
            free.push(slots[id]);
            take(node.operands(), &mut slots, &mut free);
        }
        let routine_slots = nodes.iter().map(|node| match node {
            Node::Invoke(Routine::Loop(body), ids) => {
                ids.len() + body.slot_count + body.routine_slots
            }
            Node::Invoke(call, ids) => ids.len() + call.results(),
            _ => 0,
        });
        Self { routine_slots: routine_slots.sum(), nodes, outputs, slots, slot_count }
    }

    /// Operands precede their users.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node of each output.
    pub fn outputs(&self) -> &[Id] {
        &self.outputs
    }

    /// The same with the value of each node for its outputs. That of a routine means nothing.
    #[must_use]
    pub fn with_every_node(&self) -> Self {
        Self::new(self.nodes.clone(), (0..self.nodes.len()).collect())
    }

    /// Whether it uses this `input`.
    pub fn reads(&self, input: usize) -> bool {
        self.nodes.contains(&Node::Input(input))
    }

    /// The value of this `output`, if it is a constant.
    pub fn as_constant(&self, output: usize) -> Option<f64> {
        self.nodes[self.outputs[output]].as_constant()
    }
}
