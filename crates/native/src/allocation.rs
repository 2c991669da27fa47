//! Gives each value a register, in one pass over the steps.
//!
//! When none is free, the value whose next use is furthest away gives up its own (Belady 1966). A value
//! is written once, so it is stored at most once. No register is kept into a loop or out of it, or across
//! a call, and a branch leaves them as it found them. So there is only straight code to plan for.

use hllx_graph::Operation;

use crate::assembler::{Assembler, Operand, Register};
use crate::program::{Definition, Place, Program, Step, Value};

/// Encodes the steps of `program`, and returns how many slots they need.
pub(crate) fn allocate(program: &Program, assembler: &mut impl Assembler) -> usize {
    let counts = assembler.registers();
    let state = |value: &Definition| State {
        file: usize::from(value.is_mask && counts[1] > 0),
        register: None,
        home: value.home,
        uses: Vec::new(),
    };
    let mut values: Vec<_> = program.values.iter().map(state).collect();
    for (index, step) in program.steps.iter().enumerate().rev() {
        step.reads().iter().for_each(|&value| values[value].uses.push(index));
    }
    let mut allocator = Allocator {
        assembler,
        values,
        holders: counts.map(|count| vec![None; count.into()]),
        first_spill: program.slots,
        slots: program.slots,
        free_slots: Vec::new(),
        branches: Vec::new(),
    };
    program.steps.iter().for_each(|step| allocator.encode(step));
    allocator.slots
}

struct State {
    file: usize,
    register: Option<Register>,
    /// Where it is in memory.
    home: Option<Place>,
    /// The steps that are yet to read it, the next one last.
    uses: Vec<usize>,
}

struct Allocator<'a, A> {
    assembler: &'a mut A,
    values: Vec<State>,
    /// The value in each register of each file.
    holders: [Vec<Option<Value>>; 2],
    /// The slots before this one are the program's own.
    first_spill: usize,
    slots: usize,
    free_slots: Vec<usize>,
    /// What the registers held at the start of each open branch, and whether that had a home.
    branches: Vec<Vec<(Register, Value, bool)>>,
}

impl<A: Assembler> Allocator<'_, A> {
    fn encode(&mut self, step: &Step) {
        match *step {
            Step::Compute { operation, operands, result } => {
                return self.compute(operation, operands, result);
            }
            Step::Gather { table, index, result } => {
                let index = self.fetch(index, &[]);
                let register = self.take(result, step.reads());
                self.assembler.gather(register, table, index);
            }
            Step::Store { value, place } => {
                let register = self.fetch(value, &[]);
                self.assembler.store(place, register);
            }
            Step::Call(number) => {
                self.evict_all();
                self.assembler.call(number);
            }
            Step::Enter => {
                self.evict_all();
                self.assembler.enter();
            }
            Step::ExitUnless(mask) => {
                let register = self.fetch(mask, &[]);
                self.assembler.exit_unless(register);
            }
            Step::SkipUnless(mask) => {
                let register = self.fetch(mask, &[]);
                self.assembler.enter();
                self.assembler.exit_unless(register);
                let with_home =
                    |(at, value): (_, Value)| (at, value, self.values[value].home.is_some());
                self.branches.push(self.held().into_iter().map(with_home).collect());
            }
            Step::Join => self.join(),
            Step::Repeat(_) => {
                self.evict_all();
                self.assembler.repeat();
            }
        }
        step.reads().iter().for_each(|&value| self.count_use(value));
        step.reads().iter().for_each(|&value| self.free_slot(value));
    }

    fn compute(&mut self, operation: Operation, mut values: [Value; 3], result: Value) {
        let commutes = matches!(operation, Operation::Add | Operation::Multiply);
        if commutes && self.in_memory(values[0]).is_some() {
            values.swap(0, 1);
        }
        let (values, foldable) = (&values[..operation.arity()], self.assembler.foldable(operation));
        let mut operands = [Operand::Memory(Place::Slot(0)); 3];
        for (place, &value) in values.iter().enumerate() {
            operands[place] = match self.in_memory(value).filter(|_| foldable == Some(place)) {
                Some(home) => Operand::Memory(home),
                None => Operand::Register(self.fetch(value, values)),
            };
        }
        values.iter().for_each(|&value| self.count_use(value));
        // This may spill, and must not do so into the slot of an operand.
        let register = self.take(result, &[]);
        self.assembler.compute(operation, register, &operands[..values.len()]);
        values.iter().for_each(|&value| self.free_slot(value));
    }

    fn held(&self) -> Vec<(Register, Value)> {
        let files = self.holders.iter().enumerate().flat_map(|(file, holders)| {
            (0..).zip(holders).map(move |(number, holder)| (Register { file, number }, holder))
        });
        files.filter_map(|(register, &holder)| Some((register, holder?))).collect()
    }

    /// Puts the live values back where the way past the branch has left them.
    fn join(&mut self) {
        let mut before = self.branches.pop().expect("a branch is open");
        before.retain(|&(_, value, _)| !self.values[value].uses.is_empty());
        for (register, value) in self.held() {
            if !before.iter().any(|held| (held.0, held.1) == (register, value)) {
                self.evict(register);
            }
        }
        for (register, value, had_home) in before {
            let state = &mut self.values[value];
            if state.register.replace(register).is_none() {
                self.assembler.load(register, state.home.expect("an evicted value is stored"));
                self.holders[register.file][usize::from(register.number)] = Some(value);
            }
            // Only this way has stored it.
            if let Some(Place::Slot(slot)) = state.home.take_if(|_| !had_home) {
                self.free_slots.push(slot);
            }
        }
        self.assembler.join();
    }

    /// The home of a value that is in no register, and is not worth one.
    fn in_memory(&self, value: Value) -> Option<Place> {
        let State { file, register, home, ref uses } = self.values[value];
        let is_constant = matches!(home, Some(Place::Constant(_)));
        let is_worth_one = uses.len() > 1 && !is_constant && self.holders[file].contains(&None);
        home.filter(|_| register.is_none() && !is_worth_one)
    }

    /// The register that holds `value`, which is loaded if need be. The `pinned` values keep theirs.
    fn fetch(&mut self, value: Value, pinned: &[Value]) -> Register {
        self.values[value].register.unwrap_or_else(|| {
            let register = self.take(value, pinned);
            let home = self.values[value].home.expect("a value is stored when it is evicted");
            self.assembler.load(register, home);
            register
        })
    }

    /// A register for `value`, which none of the `pinned` values has.
    fn take(&mut self, value: Value, pinned: &[Value]) -> Register {
        let file = self.values[value].file;
        let holders = &self.holders[file];
        let number = holders.iter().position(Option::is_none).unwrap_or_else(|| {
            let next_use = |&number: &usize| {
                let holder = holders[number].filter(|holder| !pinned.contains(holder))?;
                self.values[holder].uses.last()
            };
            (0..holders.len()).max_by_key(next_use).expect("the file has registers")
        });
        let register = Register { file, number: number as u8 };
        self.evict(register);
        self.holders[file][number] = Some(value);
        self.values[value].register = Some(register);
        register
    }

    fn evict(&mut self, register: Register) {
        let Some(value) = self.holders[register.file][usize::from(register.number)].take() else {
            return;
        };
        let state = &mut self.values[value];
        state.register = None;
        if state.home.is_none() && !state.uses.is_empty() {
            let slot = self.free_slots.pop().unwrap_or(self.slots);
            self.slots = self.slots.max(slot + 1);
            state.home = Some(Place::Slot(slot));
            self.assembler.store(Place::Slot(slot), register);
        }
    }

    fn evict_all(&mut self) {
        for file in 0..self.holders.len() {
            (0..self.holders[file].len() as u8)
                .for_each(|number| self.evict(Register { file, number }));
        }
    }

    /// A value gives up its register after its last use.
    fn count_use(&mut self, value: Value) {
        let state = &mut self.values[value];
        state.uses.pop();
        if let Some(register) = state.register.filter(|_| state.uses.is_empty()) {
            self.evict(register);
        }
    }

    /// Likewise the slot that it was spilled to.
    fn free_slot(&mut self, value: Value) {
        let state = &mut self.values[value];
        if let Some(Place::Slot(slot)) = state.home
            && slot >= self.first_spill
            && state.uses.is_empty()
        {
            state.home = None;
            self.free_slots.push(slot);
        }
    }
}
