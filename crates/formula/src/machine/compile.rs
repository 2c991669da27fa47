//! Chooses the instructions and the registers for each step.

use std::collections::HashMap;

use super::schedule::{Form, Step, schedule};
use super::{Instruction, Line, Program, Register, SPARE};
use crate::graph::Id;
use crate::operation::Operation;
use crate::tape::Tape;

impl Program {
    pub(crate) fn new(tape: &Tape) -> Self {
        let steps = schedule(tape);
        let mut rows: HashMap<Id, Vec<u32>> = HashMap::new();
        (0..).zip(&tape.outputs).for_each(|(row, &id)| rows.entry(id).or_default().push(row));
        let mut compiler = Compiler {
            tape,
            program: Self { lines: Vec::new(), registers: SPARE as usize + 1 },
            reads_left: vec![0; tape.nodes.len()],
            homes: vec![None; tape.nodes.len()],
            free: Vec::new(),
            temporaries: Vec::new(),
            accumulator: None,
        };
        steps.iter().flat_map(|step| &step.operands).for_each(|&id| compiler.reads_left[id] += 1);
        for (index, step) in steps.iter().enumerate() {
            compiler.compute(step);
            compiler.keep(step.node, steps.get(index + 1));
            for &row in rows.get(&step.node).into_iter().flatten() {
                compiler.program.last_unless(|line| line.output.is_some()).output = Some(row);
            }
        }
        compiler.program
    }

    fn push(&mut self, instruction: Instruction) {
        self.lines.push(Line { instruction, store: None, output: None });
    }

    fn store(&mut self, register: Register) {
        self.last_unless(|line| line.store.is_some()).store = Some(register);
    }

    /// The last line, or a new one that keeps the accumulator if that `is_full`.
    fn last_unless(&mut self, is_full: impl Fn(&Line) -> bool) -> &mut Line {
        if self.lines.last().is_none_or(is_full) {
            self.push(Instruction::Keep);
        }
        self.lines.last_mut().expect("there is a line")
    }
}

struct Compiler<'a> {
    tape: &'a Tape,
    program: Program,
    reads_left: Vec<usize>,
    homes: Vec<Option<Register>>,
    free: Vec<Register>,
    /// The registers that hold constants for the current step.
    temporaries: Vec<Register>,
    accumulator: Option<Id>,
}

impl Compiler<'_> {
    fn compute(&mut self, step: &Step) {
        use Operation::{Add, Divide, Multiply, Subtract};
        let instruction = match (step.form, &step.operands[..]) {
            (Form::Constant(value), _) => Instruction::Constant(value),
            (Form::Input(row), _) => {
                let home = self.allocate();
                self.homes[step.node] = Some(home);
                Instruction::Input(row as u32, home)
            }
            (Form::Plain(operation @ (Add | Subtract | Multiply | Divide)), &[a, b]) => {
                self.arithmetic(operation, a, b)
            }
            (Form::Plain(operation), operands) => self.general(operation, operands),
            (form, operands) => self.sum_of_product(form, operands[0], operands[1], operands[2]),
        };
        self.program.push(instruction);
        self.accumulator = Some(step.node);
        self.free.append(&mut self.temporaries);
        for &id in &step.operands {
            self.reads_left[id] -= 1;
            self.release(id);
        }
        self.release(step.node);
    }

    /// Stores the new result unless `next` is its only reader and takes it from the accumulator.
    fn keep(&mut self, id: Id, next: Option<&Step>) {
        let passed_on = next.map_or(0, |next| match next.operands[..] {
            [a, b] if next.form == Form::Plain(Operation::Multiply) && a == id && b == id => 2,
            // A constant that needs a register passes through the accumulator on its way there.
            _ if self.stores_constant(next) => 0,
            _ => (0..next.operands.len())
                .any(|place| next.operands[place] == id && next.accumulates(place))
                .into(),
        });
        if self.reads_left[id] > passed_on
            && self.homes[id].is_none()
            && self.constant(id).is_none()
        {
            let home = self.allocate();
            self.homes[id] = Some(home);
            self.program.store(home);
        }
    }

    fn stores_constant(&self, step: &Step) -> bool {
        let immediate =
            step.accumulates(1) || matches!(step.form, Form::AddProduct | Form::SubtractProduct);
        !immediate && step.operands.iter().skip(1).any(|&id| self.constant(id).is_some())
    }

    fn arithmetic(&mut self, operation: Operation, a: Id, b: Id) -> Instruction {
        use Instruction as I;
        use Operation::{Add, Multiply, Subtract};
        let reversed = self.constant(a).is_some()
            || self.accumulator == Some(b) && a != b && self.constant(b).is_none();
        let (first, other) = if reversed { (b, a) } else { (a, b) };
        let constant = self.constant(other);
        if operation == Multiply {
            match (self.accumulator == Some(first), constant) {
                (true, _) if a == b => return I::Square,
                (true, _) => {}
                (false, Some(c)) => return I::Scaled(self.register(first), c),
                (false, None) => return I::Product(self.register(first), self.register(other)),
            }
        }
        self.load(first);
        match (operation, constant, reversed) {
            (Add, Some(c), _) => I::AddConstant(c),
            (Add, None, _) => I::Add(self.register(other)),
            (Multiply, Some(c), _) => I::MultiplyConstant(c),
            (Multiply, None, _) => I::Multiply(self.register(other)),
            (Subtract, Some(c), false) => I::AddConstant(-c),
            (Subtract, Some(c), true) => I::SubtractFromConstant(c),
            (Subtract, None, false) => I::Subtract(self.register(other)),
            (Subtract, None, true) => I::SubtractFrom(self.register(other)),
            (_, Some(c), false) => I::DivideConstant(c),
            (_, Some(c), true) => I::DivideIntoConstant(c),
            (_, None, false) => I::Divide(self.register(other)),
            (_, None, true) => I::DivideInto(self.register(other)),
        }
    }

    fn sum_of_product(&mut self, form: Form, a: Id, b: Id, c: Id) -> Instruction {
        let (b, c) = if self.constant(b).is_some() { (c, b) } else { (b, c) };
        let r = self.register(b);
        let instruction = match (form, self.constant(c)) {
            (Form::AddProduct, Some(c)) => Instruction::AddScaled(r, c),
            (Form::SubtractProduct, Some(c)) => Instruction::AddScaled(r, -c),
            (Form::AddProduct, None) => Instruction::AddProduct(r, self.register(c)),
            (Form::SubtractProduct, None) => Instruction::SubtractProduct(r, self.register(c)),
            _ => Instruction::SubtractFromProduct(r, self.register(c)),
        };
        self.load(a);
        instruction
    }

    fn general(&mut self, operation: Operation, operands: &[Id]) -> Instruction {
        let [r, s] = [1, 2].map(|place| operands.get(place).map_or(SPARE, |&id| self.register(id)));
        self.load(operands[0]);
        match operation {
            Operation::Negate => Instruction::Negate,
            Operation::Abs => Instruction::Abs,
            Operation::Sqrt => Instruction::Sqrt,
            Operation::Add => Instruction::Add(r),
            Operation::Subtract => Instruction::Subtract(r),
            Operation::Multiply => Instruction::Multiply(r),
            Operation::Divide => Instruction::Divide(r),
            Operation::Min => Instruction::Min(r),
            Operation::Max => Instruction::Max(r),
            Operation::Less => Instruction::Less(r),
            Operation::AtMost => Instruction::AtMost(r),
            Operation::Equal => Instruction::Equal(r),
            Operation::If => Instruction::If(r, s),
            Operation::IfPositive => Instruction::IfPositive(r),
            Operation::IfNonNegative => Instruction::IfNonNegative(r),
            Operation::IfFinite => Instruction::IfFinite(r, s),
            Operation::Library(function) => Instruction::Library(function, r),
            Operation::Slope => unreachable!("differentiation has replaced it"),
        }
    }

    fn constant(&self, id: Id) -> Option<f64> {
        self.tape.nodes[id].as_constant()
    }

    fn load(&mut self, id: Id) {
        if self.accumulator != Some(id) {
            let instruction = match self.constant(id) {
                Some(value) => Instruction::Constant(value),
                None => Instruction::Load(self.register(id)),
            };
            self.program.push(instruction);
            self.accumulator = Some(id);
        }
    }

    fn register(&mut self, id: Id) -> Register {
        if self.constant(id).is_none() {
            return self.homes[id].expect("a value that is read from memory was stored");
        }
        let temporary = self.allocate();
        self.temporaries.push(temporary);
        self.load(id);
        self.program.store(temporary);
        temporary
    }

    fn allocate(&mut self) -> Register {
        self.free.pop().unwrap_or_else(|| {
            self.program.registers += 1;
            self.program.registers as Register - 1
        })
    }

    fn release(&mut self, id: Id) {
        if self.reads_left[id] == 0 {
            self.free.extend(self.homes[id].take());
        }
    }
}
