//! Evaluation of a tape node by node. It defines what machine code must give, and stands in for it.

use std::cell::Cell;

use fearless_simd::{Level, dispatch};

use crate::function::Function;
use crate::operation::{Operation, Relation};
use crate::tape::{Id, Node, Routine, Tape, entry};

/// The points of a row that are computed together: enough to hide the cost of choosing an operation.
const BLOCK: usize = 64;

/// The points that one operation takes at a time, which fill the widest vector.
const LANES: usize = 8;

thread_local! {
    /// It is taken for the length of a run, so that a callback may start another.
    static VALUES: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

impl Tape {
    /// Writes the outputs at the one point with these `inputs`, for a tape that has no arguments.
    pub fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
        let mut buffer = VALUES.take();
        self.evaluate_nodes(inputs, &mut buffer);
        outputs.iter_mut().zip(&self.outputs).for_each(|(to, &id)| *to = buffer[id]);
        VALUES.replace(buffer);
    }

    /// Writes the value of every node at the start of `values`.
    #[inline]
    pub(crate) fn evaluate_nodes(&self, inputs: &[f64], values: &mut Vec<f64>) {
        values.resize(values.len().max(self.nodes.len() + self.routine_slots), 0.0);
        let mut stack =
            Stack { values: values.as_chunks_mut().0, top: self.nodes.len(), arguments: &[] };
        stack.fill(self, |id| id, &|_, index| [inputs[index]]);
    }

    /// Writes the outputs at every point of the rows.
    ///
    /// # Panics
    /// If an input or an argument is missing, or a row is shorter than the first output.
    pub fn interpret(&self, inputs: &[&[f64]], arguments: &[f64], outputs: &mut [&mut [f64]]) {
        let (points, mut buffer) = (outputs.first().map_or(0, |row| row.len()), VALUES.take());
        for start in (0..points).step_by(BLOCK) {
            let block = match points - start {
                ..=LANES => Self::interpret_block::<LANES>,
                _ => Self::interpret_block::<BLOCK>,
            };
            block(self, inputs, arguments, outputs, start, &mut buffer);
        }
        VALUES.replace(buffer);
    }

    /// Up to `N` points from `start` on.
    fn interpret_block<const N: usize>(
        &self,
        inputs: &[&[f64]],
        arguments: &[f64],
        outputs: &mut [&mut [f64]],
        start: usize,
        buffer: &mut Vec<f64>,
    ) {
        let points = start..outputs[0].len().min(start + N);
        let values = aligned(buffer, (self.slot_count + self.routine_slots) * N).as_chunks_mut().0;
        let mut stack = Stack::<N> { values, top: self.slot_count, arguments };
        stack.fill_slots(self, 0, &|_, index| padded(&inputs[index][points.clone()]));
        for (row, &id) in outputs.iter_mut().zip(&self.outputs) {
            row[points.clone()].copy_from_slice(&values[self.slots[id]][..points.len()]);
        }
    }
}

/// So many numbers of a `buffer`, which grows if need be. They start at a cache line, so that no vector
/// straddles two.
#[inline]
pub fn aligned(buffer: &mut Vec<f64>, count: usize) -> &mut [f64] {
    buffer.resize(buffer.len().max(count + LANES), 0.0);
    let first = buffer.as_ptr().align_offset(LANES * size_of::<f64>()) % LANES;
    &mut buffer[first..first + count]
}

/// The last point fills a short block, so that no lane holds what keeps a loop going.
fn padded<const N: usize>(row: &[f64]) -> [f64; N] {
    row.try_into().unwrap_or_else(|_| std::array::from_fn(|lane| row[lane.min(row.len() - 1)]))
}

/// An input by its number, which may lie in the given stack.
type Inputs<'a, const N: usize> = &'a dyn Fn(&[[f64; N]], usize) -> [f64; N];

/// The values of `N` points: the nodes of a tape, and above them those of its routines.
struct Stack<'a, const N: usize> {
    values: &'a mut [[f64; N]],
    top: usize,
    arguments: &'a [f64],
}

impl<const N: usize> Stack<'_, N> {
    /// Computes the nodes into their slots, which start at `base`, with the processor's widest vectors.
    fn fill_slots(&mut self, tape: &Tape, base: usize, input: Inputs<'_, N>) {
        let slot = |id: Id| base + tape.slots[id];
        if N == 1 {
            self.fill(tape, slot, input);
        } else {
            dispatch!(Level::new(), _ => self.fill(tape, slot, input));
        }
    }

    /// Computes each node into its `slot`. That of a routine tells where its results are.
    #[inline(always)]
    fn fill(&mut self, tape: &Tape, slot: impl Fn(Id) -> usize, input: Inputs<'_, N>) {
        for (id, node) in tape.nodes.iter().enumerate() {
            match node {
                Node::Apply(operation, ids) => {
                    apply(*operation, self.values, ids.map(&slot), slot(id));
                }
                Node::Constant(bits) => self.values[slot(id)] = [f64::from_bits(*bits); N],
                Node::Input(index) => self.values[slot(id)] = input(self.values, *index),
                Node::Argument(index) => self.values[slot(id)] = [self.arguments[*index]; N],
                Node::Lookup(table, index) => {
                    self.values[slot(id)] = self.values[slot(*index)].map(|x| entry(table, x));
                }
                Node::Invoke(routine, ids) => {
                    let first = self.reserve(ids.len());
                    for (place, &id) in ids.iter().enumerate() {
                        self.values[first + place] = self.values[slot(id)];
                    }
                    self.values[slot(id)][0] = self.invoke(routine, first) as f64;
                }
                Node::Result(routine, place) => {
                    let first = self.values[slot(*routine)][0] as usize;
                    self.values[slot(id)] = self.values[first + place];
                }
            }
        }
    }

    /// Runs a routine on the operands from `first` to the top, and returns where its results start.
    fn invoke(&mut self, routine: &Routine, first: usize) -> usize {
        match routine {
            Routine::Call(callback) => {
                let start = self.reserve(callback.results());
                let (operands, results) = self.values[first..self.top].split_at_mut(start - first);
                callback.call(operands.as_flattened(), results.as_flattened_mut(), N);
                start
            }
            &Routine::Branch(count) => {
                let start = self.reserve(count);
                for place in 0..count {
                    let operands = [0, 1 + place, 1 + count + place].map(|k| first + k);
                    apply(Operation::Select, self.values, operands, start + place);
                }
                start
            }
            Routine::Loop(body) => {
                while self.values[first].iter().any(|&mask| mask > 0.0) {
                    let base = self.reserve(body.slot_count);
                    self.pass(body, first, base);
                    self.top = base;
                }
                first + 1
            }
        }
    }

    /// One pass of a loop, whose state starts at `first` and whose nodes at `base`.
    fn pass(&mut self, body: &Tape, first: usize, base: usize) {
        self.fill_slots(body, base, &|values, index| values[first + index]);
        for (place, &id) in body.outputs.iter().enumerate() {
            self.values[first + place] = self.values[base + body.slots[id]];
        }
    }

    /// The first of `count` new slots.
    fn reserve(&mut self, count: usize) -> usize {
        self.top += count;
        self.top - count
    }
}

/// Each common operation has a loop of its own, which the compiler turns into vector instructions.
#[inline(always)]
fn apply<const N: usize>(
    operation: Operation,
    values: &mut [[f64; N]],
    operands: [usize; 3],
    result: usize,
) {
    use Operation::{Abs, Add, And, Compare, Divide, Greatest, If, Least, Max, Min, Multiply};
    use Operation::{Negate, Not, Or, Power, Select, Sqrt, Subtract};
    use Relation::{AtMost, Equal, Less};
    macro_rules! each_lane {
        ($operation:expr) => {{
            let width = N.min(LANES);
            for first in (0..N / width).map(|vector| vector * width) {
                let (mut lanes, [a, b, c]) = ([0.0; LANES], operands);
                let (a, b, c) = (&values[a], &values[b], &values[c]);
                for lane in 0..width {
                    lanes[lane] =
                        $operation.value(a[first + lane], b[first + lane], c[first + lane]);
                }
                values[result][first..first + width].copy_from_slice(&lanes[..width]);
            }
        }};
    }
    macro_rules! by_operation {
        ($($name:ident $(($which:path))?),*) => {
            match operation {
                $($name $(($which))? => each_lane!($name $(($which))?),)*
                Operation::Function(Function::Exp) => each_lane!(Operation::Function(Function::Exp)),
                _ => each_lane!(operation),
            }
        };
    }
    by_operation!(
        Negate,
        Abs,
        Sqrt,
        Add,
        Subtract,
        Multiply,
        Divide,
        Min,
        Max,
        Least,
        Greatest,
        And,
        Or,
        Not,
        Compare(Less),
        Compare(AtMost),
        Compare(Equal),
        Select,
        If,
        Power
    );
}
