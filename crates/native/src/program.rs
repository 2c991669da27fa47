//! The steps that compute one block of points, before they have registers.
//!
//! A block is one or more vectors wide. Each operation is then a step for each of these *copies*.

use std::ops::Range;
use std::sync::Arc;

use hllx_graph::{Callback, Node, Operation, Table, Tape};

/// The index of a vector that is written once.
pub(crate) type Value = usize;

/// A vector in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// A vector of the block in one of the caller's rows, of which the outputs follow the inputs.
    Row { row: usize, copy: usize },
    /// A vector of the block in the row that starts at this word of the caller's memory.
    Within { word: usize, copy: usize },
    /// The words of the pool from this one on.
    Constant(usize),
    /// A vector of the thread's work space. The first hold the arguments.
    Slot(usize),
}

impl Place {
    /// That of another `copy`, given that of the first.
    pub(crate) fn of_copy(self, copy: usize) -> Self {
        match self {
            Self::Row { row, .. } => Self::Row { row, copy },
            Self::Within { word, .. } => Self::Within { word, copy },
            Self::Constant(_) => self,
            Self::Slot(first) => Self::Slot(first + copy),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Step {
    /// Operands beyond the operation's arity mean nothing.
    Compute {
        operation: Operation,
        operands: [Value; 3],
        result: Value,
    },
    /// Each lane of `index` is an integer, and picks an entry of the table whose address is the word `table` of the pool.
    Gather {
        table: usize,
        index: Value,
        result: Value,
    },
    Store {
        value: Value,
        place: Place,
    },
    /// The [`Call`] of this number. No register survives it.
    Call(usize),
    /// The start of a loop.
    Enter,
    /// Goes to the step after the loop, unless some lane of this mask holds.
    ExitUnless(Value),
    /// Goes back to the start of the loop, whose next pass needs these values from before it.
    Repeat(Vec<Value>),
    /// Goes to the step after the matching `Join`, unless some lane of this mask holds.
    SkipUnless(Value),
    /// The end of a branch. No value that it has computed lives on.
    Join,
}

impl Step {
    pub(crate) fn reads(&self) -> &[Value] {
        match self {
            Self::Compute { operation, operands, .. } => &operands[..operation.arity()],
            Self::Gather { index: value, .. }
            | Self::Store { value, .. }
            | Self::ExitUnless(value)
            | Self::SkipUnless(value) => std::slice::from_ref(value),
            Self::Repeat(values) => values,
            Self::Call(_) | Self::Enter | Self::Join => &[],
        }
    }
}

/// What is known of a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    pub(crate) is_mask: bool,
    /// Where it lies, if no step computes it.
    pub(crate) home: Option<Place>,
}

/// A callback, and the slots of its rows. The two ranges do not overlap.
pub(crate) struct Call {
    pub(crate) callback: Arc<dyn Callback>,
    pub(crate) operands: Range<usize>,
    pub(crate) results: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) steps: Vec<Step>,
    pub(crate) values: Vec<Definition>,
    /// The bits of the constants, and the addresses of the tables.
    pub(crate) pool: Vec<u64>,
    pub(crate) tables: Vec<Table>,
    pub(crate) calls: Vec<Call>,
    /// How many slots its places name.
    pub(crate) slots: usize,
    pub(crate) copies: usize,
}

/// What a tape reads and writes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signature {
    pub(crate) inputs: usize,
    pub(crate) arguments: usize,
    pub(crate) outputs: usize,
}

impl Signature {
    pub(crate) fn of(tape: &Tape) -> Self {
        let (mut inputs, mut arguments) = (0, 0);
        for node in tape.nodes() {
            match *node {
                Node::Input(index) => inputs = inputs.max(index.saturating_add(1)),
                Node::Argument(index) => arguments = arguments.max(index.saturating_add(1)),
                _ => {}
            }
        }
        Self { inputs, arguments, outputs: tape.outputs().len() }
    }

    /// The length that all the rows have.
    ///
    /// # Panics
    /// If they differ in length, or they or the arguments are not as many as this says.
    #[inline]
    pub(crate) fn check(
        self,
        inputs: &[&[f64]],
        arguments: &[f64],
        outputs: &[&mut [f64]],
    ) -> usize {
        assert_eq!(inputs.len(), self.inputs, "a kernel needs a row for each input");
        assert_eq!(outputs.len(), self.outputs, "a kernel needs a row for each output");
        assert_eq!(arguments.len(), self.arguments, "a kernel needs each of its arguments");
        let mut lengths =
            outputs.iter().map(|row| row.len()).chain(inputs.iter().map(|row| row.len()));
        let points = lengths.next().unwrap_or(0);
        assert!(lengths.all(|length| length == points), "the rows of a kernel differ in length");
        points
    }
}
