//! What an instruction set must be able to encode.
//!
//! The code is a loop over blocks. It is a function in the C convention, which on x86-64 is that of
//! System V, and takes:
//!
//! 1. the address of each row, in an array;
//! 2. the slots, which are aligned to a vector;
//! 3. the pool;
//! 4. and 5. the offsets in bytes into the rows of the first block and of the end of the last. For rows
//!    within one memory they are addresses, and the array is not read;
//! 6. a [`Caller`](crate::code), which starts with the address of a function that takes it and the number
//!    of a call.

use hllx_graph::Operation;

use crate::program::Place;

/// A register, numbered from 0 within its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Register {
    /// 0 for vectors, and 1 for masks that have registers of their own.
    pub(crate) file: usize,
    pub(crate) number: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Register(Register),
    Memory(Place),
}

impl Operand {
    /// The register of an operand that cannot be [folded](Assembler::foldable).
    pub(crate) fn register(self) -> Register {
        match self {
            Self::Register(register) => register,
            Self::Memory(place) => unreachable!("{place:?} was not loaded"),
        }
    }
}

pub(crate) trait Assembler {
    /// How many registers of each file are free to use.
    fn registers(&self) -> [u8; 2];

    /// The words of the pool that one constant fills.
    fn constant_words(&self) -> usize;

    /// The operand that may be in memory.
    fn foldable(&self, operation: Operation) -> Option<usize>;

    fn load(&mut self, to: Register, from: Place);

    fn store(&mut self, to: Place, from: Register);

    /// Any lowered operation but `Negate` and `Abs`. The result may be in the register of any operand.
    fn compute(&mut self, operation: Operation, result: Register, operands: &[Operand]);

    /// The two registers differ.
    fn gather(&mut self, result: Register, table: usize, index: Register);

    fn call(&mut self, number: usize);

    fn enter(&mut self);

    fn exit_unless(&mut self, mask: Register);

    fn repeat(&mut self);

    /// Ends a loop after one pass, which makes it a branch.
    fn join(&mut self);

    /// Ends the loop over blocks of so many vectors. `None` if a jump or an offset is out of reach.
    fn finish(self, copies: usize) -> Option<Vec<u8>>;
}
