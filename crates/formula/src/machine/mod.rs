//! A machine that evaluates a tape on rows of points.
//!
//! It works on a block of points at a time, and its accumulator is a block held in the processor's
//! vector registers. A chain of operations therefore runs without a store, which is what limits an
//! interpreter that writes every result to memory. Values needed later wait in the machine's own
//! registers, which are reused so that they stay in the first-level cache.

mod compile;
mod run;
mod schedule;

use crate::operation::Library;

/// The index of a block of values in memory.
type Register = u32;

/// `A` is the accumulator, `r` and `s` are registers and `c` is a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Instruction {
    /// `A` and the register take a row of the inputs.
    Input(u32, Register),
    /// `A` stays as it is.
    Keep,
    Load(Register),
    Constant(f64),
    Negate,
    Abs,
    Sqrt,
    Square,
    Add(Register),
    Subtract(Register),
    /// `r − A`.
    SubtractFrom(Register),
    Multiply(Register),
    Divide(Register),
    /// `r / A`.
    DivideInto(Register),
    AddConstant(f64),
    SubtractFromConstant(f64),
    MultiplyConstant(f64),
    DivideConstant(f64),
    DivideIntoConstant(f64),
    /// `r·s`.
    Product(Register, Register),
    /// `r·c`.
    Scaled(Register, f64),
    /// `A + r·s`, rounded twice like the other sums of products.
    AddProduct(Register, Register),
    /// `A − r·s`.
    SubtractProduct(Register, Register),
    /// `r·s − A`.
    SubtractFromProduct(Register, Register),
    /// `A + r·c`.
    AddScaled(Register, f64),
    // These have `A` as the first argument of the operation of the same name.
    Min(Register),
    Max(Register),
    Less(Register),
    AtMost(Register),
    Equal(Register),
    If(Register, Register),
    IfPositive(Register),
    IfNonNegative(Register),
    IfFinite(Register, Register),
    Library(Library, Register),
}

/// An instruction, and where `A` goes after it. Choosing an instruction takes as long as most of them,
/// so a store is not one.
#[derive(Clone, Copy, Debug)]
struct Line {
    instruction: Instruction,
    store: Option<Register>,
    /// A row of the first or the second array of outputs.
    output: Option<u32>,
}

/// A register that holds nothing from one instruction to the next.
const SPARE: Register = 0;

/// A compiled tape.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    lines: Vec<Line>,
    registers: usize,
}
