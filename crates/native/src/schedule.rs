//! From a lowered tape to the steps of a program, in the tape's own order.

use std::iter::successors;
use std::sync::Arc;

use foldhash::HashMap;
use hllx_graph::{Bitwise, Callback, Id, Node, Operation, Relation, Routine, Table, Tape};

use crate::assembler::Assembler;
use crate::branches::{Goal, TRUNK, goals, owners};
use crate::program::{Call, Definition, Place, Program, Signature, Step, Value};

pub(crate) const MAX_COPIES: usize = 4;

/// The value of a node in each copy. Those beyond the program's mean nothing.
type Copies = [Value; MAX_COPIES];

const SIGN: u64 = 1 << 63;

/// A whole number added to this is in the low bits of the sum.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// The program of a `tape` for an `assembler`. If the rows lie
/// within one memory, `places` has the word at which each starts.
pub(crate) fn schedule(
    tape: &Tape,
    signature: Signature,
    places: Option<&[usize]>,
    assembler: &impl Assembler,
) -> Program {
    let (copies, words) = (copies(tape, assembler.registers()[0]), assembler.constant_words());
    let program = Program { copies, slots: signature.arguments, ..Program::default() };
    let mut scheduler = Scheduler { program, words, ..Scheduler::default() };
    let row = |row: usize| match places {
        Some(places) => Place::Within { word: places[row], copy: 0 },
        None => Place::Row { row, copy: 0 },
    };
    let inputs: Vec<_> = (0..signature.inputs).map(|k| scheduler.at(false, row(k))).collect();
    let outputs: Vec<_> = (signature.inputs..).take(signature.outputs).map(row).collect();
    scheduler.tape(
        tape,
        &inputs,
        (&vec![0; signature.outputs], Some(&outputs)),
        &|scheduler, output, value| {
            let value = scheduler.as_number(value);
            scheduler.store(value, outputs[output]);
        },
    );
    scheduler.program
}

/// A processor overlaps only a hundred or so instructions. Where they wait for each other, the same work
/// on a second vector keeps it busy, and a long chain such as a power needs four. A tape with much to do
/// side by side has better use for the registers. The bounds are from measurements on a Zen 5, and for
/// few `registers` on a Zen 2.
fn copies(tape: &Tape, registers: u8) -> usize {
    let (latency, work) = cycles(tape);
    if (if registers < 16 { 3 } else { 5 }) * latency < 2 * work {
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
    /// The places of the outputs, unless they are the state of a loop.
    rows: Option<&'a [Place]>,
    /// For the results of branches.
    goals: HashMap<(Id, usize), Goal>,
    homes: HashMap<(Id, usize), Place>,
    values: Vec<Copies>,
    /// Those of each routine.
    results: HashMap<Id, Vec<Copies>>,
}

#[derive(Default)]
struct Scheduler {
    program: Program,
    words: usize,
    constants: HashMap<u64, Copies>,
    /// Where the pool has the address of each table, by that address.
    tables: HashMap<usize, usize>,
}

impl Scheduler {
    /// Adds the steps of `tape`. It calls `write` with each output as soon as that is known, but not
    /// before the `earliest` node. Outputs that have `rows` of their own may be written there sooner.
    fn tape(
        &mut self,
        tape: &Tape,
        inputs: &[Copies],
        (earliest, rows): (&[Id], Option<&[Place]>),
        write: &dyn Fn(&mut Self, usize, Copies),
    ) {
        let mut due: Vec<_> =
            tape.outputs().iter().enumerate().map(|(k, &id)| (id.max(earliest[k]), k)).collect();
        due.sort_unstable();
        let (mut members, owners) = (HashMap::<_, Vec<_>>::default(), owners(tape));
        let goals = goals(tape, &owners);
        (0..).zip(owners).for_each(|(id, owner)| members.entry(owner).or_default().push(id));
        let (mut due, trunk) = (due.into_iter().peekable(), members.remove(&TRUNK));
        let (values, (homes, results)) =
            (vec![Copies::default(); tape.nodes().len()], Default::default());
        let mut walk = Walk { tape, inputs, rows, members, goals, homes, values, results };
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

    /// The results live in memory, which holds those of the other way beforehand.
    fn branch(&mut self, walk: &mut Walk<'_>, id: Id, operands: &[Id]) -> Vec<Copies> {
        let (then, otherwise) = operands[1..].split_at(operands.len() / 2);
        let chosen = (0..then.len()).filter(|&k| then[k] != otherwise[k]);
        let chosen: Vec<_> = chosen.map(|k| (k, self.home_of(walk, (id, k)))).collect();
        for &(k, home) in &chosen {
            let value = self.as_number(walk.values[otherwise[k]]);
            self.store(value, home);
        }
        let mask = self.as_mask(walk.values[operands[0]]);
        let any = self.any(mask);
        self.program.steps.push(Step::SkipUnless(any));
        walk.members.remove(&id).into_iter().flatten().for_each(|member| self.node(walk, member));
        for &(k, home) in &chosen {
            let otherwise = self.at(false, home);
            let value = self.apply(Operation::Select, [mask, walk.values[then[k]], otherwise]);
            self.store(value, home);
        }
        self.program.steps.push(Step::Join);
        let mut results: Vec<_> = otherwise.iter().map(|&id| walk.values[id]).collect();
        chosen.into_iter().for_each(|(k, home)| results[k] = self.at(false, home));
        results
    }

    /// Where a `result` of a branch lives.
    fn home_of(&mut self, walk: &mut Walk<'_>, mut result: (Id, usize)) -> Place {
        while let Some(&Goal::Otherwise(branch, place)) = walk.goals.get(&result) {
            result = (branch, place);
        }
        match (walk.goals.get(&result), walk.rows) {
            (Some(&Goal::Output(output)), Some(rows)) => rows[output],
            _ => *walk.homes.entry(result).or_insert_with(|| Place::Slot(self.reserve(1))),
        }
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

    /// A table is read in place, since it may be long and in many kernels. Its length is a power of two, and only so many
    /// bits of the index are kept. No index can then lead out of it.
    fn look_up(&mut self, table: &Table, index: Copies) -> Copies {
        let (length, Program { pool, tables, .. }) = (table.len(), &mut self.program);
        let word = *self.tables.entry(table.address()).or_insert_with(|| {
            tables.push(table.clone());
            pool.extend(std::iter::repeat_n(table.as_ptr().expose_provenance() as u64, self.words));
            pool.len() - self.words
        });
        let [shift, kept] =
            [TWO_TO_52.to_bits(), length as u64 - 1].map(|bits| self.constant(bits));
        let shifted = self.compute(Operation::Add, &[index, shift]);
        let index = self.compute(Operation::Bitwise(Bitwise::And), &[shifted, kept]);
        self.each_copy(false, |copy, result| Step::Gather {
            table: word,
            index: index[copy],
            result,
        })
    }

    /// The state lives in slots of its own. Each is overwritten once the pass has read it for the last time.
    fn repeat(&mut self, body: &Tape, operands: &[Copies]) -> Vec<Copies> {
        let (count, copies) = (body.outputs().len(), self.program.copies);
        let first = self.reserve(count);
        let slot = |k: usize| Place::Slot(first + k * copies);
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
        self.tape(body, &inputs, (&last_reads(body, operands.len()), None), &write);
        let fixed = operands[count..].iter().flat_map(|value| &value[..copies]);
        self.program.steps.push(Step::Repeat(fixed.copied().collect()));
        (1..count).map(|k| self.at(false, slot(k))).collect()
    }

    fn call(&mut self, callback: &Arc<dyn Callback>, operands: &[Copies]) -> Vec<Copies> {
        let (count, copies) = (callback.results(), self.program.copies);
        let (first, middle) = (self.reserve(operands.len()), self.reserve(count));
        for (k, &operand) in operands.iter().enumerate() {
            let operand = self.as_number(operand);
            self.store(operand, Place::Slot(first + k * copies));
        }
        self.program.steps.push(Step::Call(self.program.calls.len()));
        let (operands, results) = (first..middle, middle..self.program.slots);
        self.program.calls.push(Call { callback: Arc::clone(callback), operands, results });
        (0..count).map(|k| self.at(false, Place::Slot(middle + k * copies))).collect()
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

    /// The first copy goes to `place`, and the others after it.
    fn store(&mut self, value: Copies, place: Place) {
        if self.program.values[value[0]].home != Some(place) {
            let store = |copy| Step::Store { value: value[copy], place: place.of_copy(copy) };
            self.program.steps.extend((0..self.program.copies).map(store));
        }
    }

    /// The values that lie from `place` on.
    fn at(&mut self, is_mask: bool, place: Place) -> Copies {
        let mut values = Copies::default();
        for (copy, value) in values.iter_mut().enumerate().take(self.program.copies) {
            *value = self.define(is_mask, Some(place.of_copy(copy)));
        }
        values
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
