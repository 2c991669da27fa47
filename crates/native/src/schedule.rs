//! From a lowered tape to the steps of a program, in the tape's own order.

use std::collections::HashMap;
use std::iter::successors;
use std::sync::Arc;

use hllx_graph::{Bitwise, Callback, Id, Node, Operation, Relation, Routine, Shared, Tape};

use crate::branches::{TRUNK, owners};
use crate::program::{Call, Definition, Place, Program, Signature, Step, Value};

pub(crate) const MAX_COPIES: usize = 4;

/// The value of a node in each copy. Those beyond the program's mean nothing.
type Copies = [Value; MAX_COPIES];

const SIGN: u64 = 1 << 63;

/// A whole number added to this is in the low bits of the sum.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// The program of a `tape`, with each constant repeated in so many `words` of the pool. If the rows lie
/// within one memory, `places` has the word at which each starts.
pub(crate) fn schedule(
    tape: &Tape,
    signature: Signature,
    places: Option<&[usize]>,
    words: usize,
) -> Program {
    let copies = copies(tape);
    let program = Program { copies, slots: signature.arguments, ..Program::default() };
    let mut scheduler = Scheduler { program, words, ..Scheduler::default() };
    let row = |row: usize| {
        move |copy| match places {
            Some(places) => Place::Within { word: places[row], copy },
            None => Place::Row { row, copy },
        }
    };
    let inputs: Vec<_> = (0..signature.inputs).map(|k| scheduler.at(false, row(k))).collect();
    scheduler.tape(tape, &inputs, &vec![0; signature.outputs], &|scheduler, output, value| {
        let value = scheduler.as_number(value);
        scheduler.store(value, row(signature.inputs + output));
    });
    scheduler.program
}

/// A processor overlaps only a hundred or so instructions. Where they wait for each other, the same work
/// on a second vector keeps it busy, and a long chain such as a power needs four. A tape with much to do
/// side by side has better use for the registers. The bounds are from measurements on a Zen 4.
fn copies(tape: &Tape) -> usize {
    let (latency, work) = cycles(tape);
    if 5 * latency < work {
        1
    } else if latency > 200 && 4 * latency > 3 * work {
        MAX_COPIES
    } else {
        2
    }
}

/// Roughly the cycles of the longest chain of operations, and of all if none had to wait.
fn cycles(tape: &Tape) -> (usize, usize) {
    let (mut done, mut total) = (Vec::with_capacity(tape.nodes().len()), 0);
    for node in tape.nodes() {
        let (latency, work) = match node {
            Node::Apply(Operation::Divide | Operation::Sqrt, _) | Node::Lookup(..) => (16, 12),
            Node::Apply(..) => (3, 1),
            Node::Invoke(Routine::Loop(body), _) => cycles(body),
            _ => (0, 0),
        };
        done.push(node.operands().iter().map(|&id| done[id]).max().unwrap_or(0) + latency);
        total += work;
    }
    (done.into_iter().max().unwrap_or(0), total)
}

/// A tape whose steps are being added.
struct Walk<'a> {
    tape: &'a Tape,
    inputs: &'a [Copies],
    /// The nodes of the trunk and of each branch, in order.
    members: HashMap<Id, Vec<Id>>,
    values: Vec<Copies>,
    /// Those of each routine.
    results: HashMap<Id, Vec<Copies>>,
}

#[derive(Default)]
struct Scheduler {
    program: Program,
    words: usize,
    constants: HashMap<u64, Copies>,
    /// Where each table starts in the pool, by its address.
    tables: HashMap<usize, usize>,
}

impl Scheduler {
    /// Adds the steps of `tape`. It calls `write` with each output as soon as that is known, but not
    /// before the `earliest` node.
    fn tape(
        &mut self,
        tape: &Tape,
        inputs: &[Copies],
        earliest: &[Id],
        write: &dyn Fn(&mut Self, usize, Copies),
    ) {
        let mut due: Vec<_> =
            tape.outputs().iter().enumerate().map(|(k, &id)| (id.max(earliest[k]), k)).collect();
        due.sort_unstable();
        let mut members: HashMap<_, Vec<_>> = HashMap::new();
        (0..).zip(owners(tape)).for_each(|(id, owner)| members.entry(owner).or_default().push(id));
        let (mut due, trunk) = (due.into_iter().peekable(), members.remove(&TRUNK));
        let values = vec![Copies::default(); tape.nodes().len()];
        let mut walk = Walk { tape, inputs, members, values, results: HashMap::new() };
        for id in trunk.unwrap_or_default() {
            self.node(&mut walk, id);
            while let Some((_, output)) = due.next_if(|&(at, _)| at == id) {
                write(self, output, walk.values[tape.outputs()[output]]);
            }
        }
    }

    fn node(&mut self, walk: &mut Walk<'_>, id: Id) {
        walk.values[id] = match &walk.tape.nodes()[id] {
            Node::Constant(bits) => self.constant(*bits),
            Node::Input(index) => walk.inputs[*index],
            Node::Argument(index) => [self.define(false, Some(Place::Slot(*index))); _],
            Node::Apply(operation, ids) => self.apply(*operation, ids.map(|id| walk.values[id])),
            Node::Lookup(table, index) => self.look_up(table, walk.values[*index]),
            Node::Invoke(routine, ids) => {
                let operands: Vec<_> = ids.iter().map(|&id| walk.values[id]).collect();
                let found = match routine {
                    Routine::Loop(body) => self.repeat(body, &operands),
                    Routine::Call(callback) => self.call(callback, &operands),
                    Routine::Branch(_) => self.branch(walk, id, ids),
                };
                walk.results.insert(id, found);
                Copies::default()
            }
            Node::Result(routine, place) => walk.results[routine][*place],
        };
    }

    /// The results live in slots of their own, which hold those of the other way beforehand.
    fn branch(&mut self, walk: &mut Walk<'_>, id: Id, operands: &[Id]) -> Vec<Copies> {
        let (count, copies) = (operands.len() / 2, self.program.copies);
        let (first, (then, otherwise)) = (self.reserve(count), operands[1..].split_at(count));
        let slot = |k: usize| move |copy| Place::Slot(first + k * copies + copy);
        let chosen = || (0..count).filter(|&k| then[k] != otherwise[k]);
        for k in chosen() {
            let value = self.as_number(walk.values[otherwise[k]]);
            self.store(value, slot(k));
        }
        let mask = self.as_mask(walk.values[operands[0]]);
        let any = self.any(mask);
        self.program.steps.push(Step::SkipUnless(any));
        walk.members.remove(&id).into_iter().flatten().for_each(|member| self.node(walk, member));
        for k in chosen() {
            let otherwise = self.at(false, slot(k));
            let value = self.apply(Operation::Select, [mask, walk.values[then[k]], otherwise]);
            self.store(value, slot(k));
        }
        self.program.steps.push(Step::Join);
        let mut results: Vec<_> = otherwise.iter().map(|&id| walk.values[id]).collect();
        chosen().for_each(|k| results[k] = self.at(false, slot(k)));
        results
    }

    /// Where the `mask` holds in some copy.
    fn any(&mut self, mask: Copies) -> Value {
        mask[1..self.program.copies].iter().fold(mask[0], |any, &mask| {
            let (operation, result) = (Operation::Or, self.define(true, None));
            self.program.steps.push(Step::Compute {
                operation,
                operands: [any, mask, any],
                result,
            });
            result
        })
    }

    fn apply(&mut self, operation: Operation, mut operands: [Copies; 3]) -> Copies {
        for (place, operand) in operands.iter_mut().enumerate().take(operation.arity()) {
            let is_mask = place < operation.masks_taken();
            *operand = if is_mask { self.as_mask(*operand) } else { self.as_number(*operand) };
        }
        let (on_sign, bits) = match operation {
            Operation::Negate => (Bitwise::Xor, SIGN),
            Operation::Abs => (Bitwise::And, !SIGN),
            _ => return self.compute(operation, &operands),
        };
        let bits = self.constant(bits);
        self.compute(Operation::Bitwise(on_sign), &[operands[0], bits])
    }

    fn as_mask(&mut self, value: Copies) -> Copies {
        if self.program.values[value[0]].is_mask {
            return value;
        }
        let zero = self.constant(0);
        self.compute(Operation::Compare(Relation::Less), &[zero, value])
    }

    fn as_number(&mut self, value: Copies) -> Copies {
        if !self.program.values[value[0]].is_mask {
            return value;
        }
        let [one, zero] = [1.0, 0.0].map(|number: f64| self.constant(number.to_bits()));
        self.compute(Operation::Select, &[value, one, zero])
    }

    /// The table is padded to a power of two, and only so many bits of the index are kept. No index can
    /// then lead out of it.
    fn look_up(&mut self, table: &Shared<[f64]>, index: Copies) -> Copies {
        let (length, pool) = ((table.len() + 1).next_power_of_two(), &mut self.program.pool);
        let start = *self.tables.entry(table.address()).or_insert_with(|| {
            let entries = table.iter().copied().chain(std::iter::repeat(f64::NAN));
            pool.extend(entries.take(length.max(self.words)).map(f64::to_bits));
            pool.len() - length.max(self.words)
        });
        let [shift, kept] =
            [TWO_TO_52.to_bits(), length as u64 - 1].map(|bits| self.constant(bits));
        let shifted = self.compute(Operation::Add, &[index, shift]);
        let index = self.compute(Operation::Bitwise(Bitwise::And), &[shifted, kept]);
        self.each_copy(false, |copy, result| Step::Gather {
            table: start,
            index: index[copy],
            result,
        })
    }

    /// The state lives in slots of its own. Each is overwritten once the pass has read it for the last time.
    fn repeat(&mut self, body: &Tape, operands: &[Copies]) -> Vec<Copies> {
        let (count, copies) = (body.outputs().len(), self.program.copies);
        let first = self.reserve(count);
        let slot = |k: usize| move |copy| Place::Slot(first + k * copies + copy);
        let write = |scheduler: &mut Self, k: usize, value: Copies| {
            let value = if k == 0 { scheduler.as_mask(value) } else { scheduler.as_number(value) };
            scheduler.store(value, slot(k));
        };
        (0..count).for_each(|k| write(self, k, operands[k]));

        self.program.steps.push(Step::Enter);
        let mut inputs: Vec<_> = (0..count).map(|k| self.at(k == 0, slot(k))).collect();
        inputs.extend(&operands[count..]);
        let runs = self.any(inputs[0]);
        self.program.steps.push(Step::ExitUnless(runs));
        self.tape(body, &inputs, &last_reads(body, operands.len()), &write);
        let fixed = operands[count..].iter().flat_map(|value| &value[..copies]);
        self.program.steps.push(Step::Repeat(fixed.copied().collect()));
        (1..count).map(|k| self.at(false, slot(k))).collect()
    }

    fn call(&mut self, callback: &Arc<dyn Callback>, operands: &[Copies]) -> Vec<Copies> {
        let (count, copies) = (callback.results(), self.program.copies);
        let (first, middle) = (self.reserve(operands.len()), self.reserve(count));
        for (k, &operand) in operands.iter().enumerate() {
            let operand = self.as_number(operand);
            self.store(operand, |copy| Place::Slot(first + k * copies + copy));
        }
        self.program.steps.push(Step::Call(self.program.calls.len()));
        let (operands, results) = (first..middle, middle..self.program.slots);
        self.program.calls.push(Call { callback: Arc::clone(callback), operands, results });
        (0..count).map(|k| self.at(false, |copy| Place::Slot(middle + k * copies + copy))).collect()
    }

    fn compute(&mut self, operation: Operation, operands: &[Copies]) -> Copies {
        self.each_copy(operation.is_mask(), |copy, result| {
            let operands = std::array::from_fn(|k| operands[k % operands.len()][copy]);
            Step::Compute { operation, operands, result }
        })
    }

    fn each_copy(&mut self, is_mask: bool, step: impl Fn(usize, Value) -> Step) -> Copies {
        let mut results = Copies::default();
        for (copy, result) in results.iter_mut().enumerate().take(self.program.copies) {
            *result = self.define(is_mask, None);
            self.program.steps.push(step(copy, *result));
        }
        results
    }

    fn store(&mut self, value: Copies, place: impl Fn(usize) -> Place) {
        let store = |copy| Step::Store { value: value[copy], place: place(copy) };
        self.program.steps.extend((0..self.program.copies).map(store));
    }

    /// The values that lie at the `place` of each copy.
    fn at(&mut self, is_mask: bool, place: impl Fn(usize) -> Place) -> Copies {
        let last = self.program.copies - 1;
        std::array::from_fn(|copy| self.define(is_mask, Some(place(copy.min(last)))))
    }

    fn constant(&mut self, bits: u64) -> Copies {
        self.constants.get(&bits).copied().unwrap_or_else(|| {
            let value = [self.define(false, Some(Place::Constant(self.program.pool.len()))); _];
            self.program.pool.extend(std::iter::repeat_n(bits, self.words));
            self.constants.insert(bits, value);
            value
        })
    }

    fn define(&mut self, is_mask: bool, home: Option<Place>) -> Value {
        self.program.values.push(Definition { is_mask, home });
        self.program.values.len() - 1
    }

    /// The first slot of so many new `rows` of a block.
    fn reserve(&mut self, rows: usize) -> usize {
        let first = self.program.slots;
        self.program.slots += rows * self.program.copies;
        first
    }
}

/// The last node that reads each of the `inputs`. One in a branch does so with that branch.
fn last_reads(tape: &Tape, inputs: usize) -> Vec<Id> {
    let (mut last, owners) = (vec![0; inputs], owners(tape));
    for (id, node) in tape.nodes().iter().enumerate() {
        let id = successors(Some(id), |&id| Some(owners[id]).filter(|&id| id != TRUNK))
            .fold(id, Id::max);
        for &operand in node.operands() {
            if let Node::Input(index) = tape.nodes()[operand] {
                last[index] = id.max(last[index]);
            }
        }
    }
    last
}
