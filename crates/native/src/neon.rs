//! NEON on aarch64. A mask is a vector with all bits or none in each lane.
//!
//! The arguments stay in `x0` to `x5`. `x9` and `x10` hold addresses, and `v31` is spare.

#![expect(clippy::useless_conversion, reason = "`dynasm!` converts the number of every register")]

use dynasmrt::aarch64::Aarch64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};
use hllx_graph::{Bitwise, Operation, Relation};

use crate::assembler::{Assembler, Operand, Register};
use crate::program::Place;

const ROWS: u8 = 0;
const SLOTS: u8 = 1;
const POOL: u8 = 2;
const ADDRESS: u8 = 9;
const SPARE: u8 = 31;

const VECTOR_BYTES: usize = 16;

/// The offsets below this fit into a load of a word, or of a vector.
const NEAR: usize = 1 << 15;

macro_rules! neon {
    ($self:ident $($instructions:tt)*) => {
        dynasmrt::dynasm!($self.code ; .arch aarch64 $($instructions)*)
    };
}

pub(crate) struct Neon {
    code: VecAssembler<Aarch64Relocation>,
    next_block: DynamicLabel,
    /// The start and the end of each open loop.
    loops: Vec<[DynamicLabel; 2]>,
}

impl Neon {
    pub(crate) fn new() -> Self {
        let mut code = VecAssembler::new(0);
        let mut neon = Self { next_block: code.new_dynamic_label(), code, loops: Vec::new() };
        // The caller keeps the lower halves of these vectors.
        neon!(neon
            ; stp x29, x30, [sp, -80]!
            ; mov x29, sp
            ; stp d8, d9, [sp, 16]
            ; stp d10, d11, [sp, 32]
            ; stp d12, d13, [sp, 48]
            ; stp d14, d15, [sp, 64]
            ; =>neon.next_block
        );
        neon
    }

    /// Puts a number into `x10`.
    fn immediate(&mut self, number: usize) {
        let [a, b, c, d] = [0, 16, 32, 48].map(|shift| (number as u64 >> shift) as u32 & 0xffff);
        neon!(self ; movz x10, a ; movk x10, b, lsl 16);
        if c | d != 0 {
            neon!(self ; movk x10, c, lsl 32 ; movk x10, d, lsl 48);
        }
    }

    /// A register and a short offset for `base + bytes`.
    fn near(&mut self, base: u8, bytes: usize) -> (u8, u32) {
        if bytes < NEAR {
            return (base, bytes as u32);
        }
        self.immediate(bytes);
        neon!(self ; add X(ADDRESS), X(base), x10);
        (ADDRESS, 0)
    }

    fn address(&mut self, place: Place) -> (u8, u32) {
        match place {
            Place::Row { row, copy } => {
                let (base, offset) = self.near(ROWS, 8 * row);
                neon!(self ; ldr X(ADDRESS), [XSP(base), offset] ; add X(ADDRESS), X(ADDRESS), x3);
                self.near(ADDRESS, copy * VECTOR_BYTES)
            }
            // A short offset would have to be a whole number of vectors.
            Place::Within { word, copy } => {
                self.immediate(8 * word + copy * VECTOR_BYTES);
                neon!(self ; add X(ADDRESS), x3, x10);
                (ADDRESS, 0)
            }
            Place::Constant(word) => self.near(POOL, 8 * word),
            Place::Slot(slot) => self.near(SLOTS, slot * VECTOR_BYTES),
        }
    }

    /// Each of the three instructions overwrites another of its operands.
    fn select(&mut self, result: u8, [mask, then, otherwise]: [u8; 3]) {
        if result == mask {
            neon!(self ; bsl V(result).B16, V(then).B16, V(otherwise).B16);
        } else if result == otherwise {
            neon!(self ; bit V(result).B16, V(then).B16, V(mask).B16);
        } else if result == then {
            neon!(self ; bif V(result).B16, V(otherwise).B16, V(mask).B16);
        } else {
            neon!(self ; mov V(result).B16, V(mask).B16);
            self.select(result, [result, then, otherwise]);
        }
    }
}

impl Assembler for Neon {
    fn registers(&self) -> [u8; 2] {
        [SPARE, 0]
    }

    fn constant_words(&self) -> usize {
        2
    }

    fn foldable(&self, _: Operation) -> Option<usize> {
        None
    }

    fn load(&mut self, to: Register, from: Place) {
        let (base, offset) = self.address(from);
        neon!(self ; ldr Q(to.number), [XSP(base), offset]);
    }

    fn store(&mut self, to: Place, from: Register) {
        let (base, offset) = self.address(to);
        neon!(self ; str Q(from.number), [XSP(base), offset]);
    }

    fn compute(&mut self, operation: Operation, result: Register, operands: &[Operand]) {
        use Bitwise::{Add, And, Or, ShiftLeft, ShiftRight, Subtract, Xor};
        use Relation::{AtMost, Equal, Less};
        let [a, b, c] = std::array::from_fn(|k| operands[k % operands.len()].register().number);
        let r = result.number;
        match operation {
            Operation::Sqrt => neon!(self ; fsqrt V(r).D2, V(a).D2),
            Operation::Add => neon!(self ; fadd V(r).D2, V(a).D2, V(b).D2),
            Operation::Subtract => neon!(self ; fsub V(r).D2, V(a).D2, V(b).D2),
            Operation::Multiply => neon!(self ; fmul V(r).D2, V(a).D2, V(b).D2),
            Operation::Divide => neon!(self ; fdiv V(r).D2, V(a).D2, V(b).D2),
            // `fmin` and `fmax` have other rules for NaN and for zeros.
            Operation::Min | Operation::Max => {
                let [high, low] = if operation == Operation::Min { [b, a] } else { [a, b] };
                neon!(self ; fcmgt V(SPARE).D2, V(high).D2, V(low).D2);
                self.select(r, [SPARE, a, b]);
            }
            Operation::Compare(Less) => neon!(self ; fcmgt V(r).D2, V(b).D2, V(a).D2),
            Operation::Compare(AtMost) => neon!(self ; fcmge V(r).D2, V(b).D2, V(a).D2),
            Operation::Compare(Equal) => neon!(self ; fcmeq V(r).D2, V(a).D2, V(b).D2),
            Operation::And | Operation::Bitwise(And) => {
                neon!(self ; and V(r).B16, V(a).B16, V(b).B16)
            }
            Operation::Or | Operation::Bitwise(Or) => {
                neon!(self ; orr V(r).B16, V(a).B16, V(b).B16)
            }
            Operation::Not => neon!(self ; not V(r).B16, V(a).B16),
            Operation::Select => self.select(r, [a, b, c]),
            Operation::Bitwise(Xor) => neon!(self ; eor V(r).B16, V(a).B16, V(b).B16),
            Operation::Bitwise(Add) => neon!(self ; add V(r).D2, V(a).D2, V(b).D2),
            Operation::Bitwise(Subtract) => neon!(self ; sub V(r).D2, V(a).D2, V(b).D2),
            Operation::Bitwise(ShiftLeft(places) | ShiftRight(places)) if places % 64 == 0 => {
                neon!(self ; mov V(r).B16, V(a).B16);
            }
            Operation::Bitwise(ShiftLeft(places)) => {
                neon!(self ; shl V(r).D2, V(a).D2, u32::from(places % 64));
            }
            Operation::Bitwise(ShiftRight(places)) => {
                neon!(self ; ushr V(r).D2, V(a).D2, u32::from(places % 64));
            }
            _ => unreachable!("{operation:?} was not lowered"),
        }
    }

    fn gather(&mut self, result: Register, table: usize, index: Register) {
        self.immediate(8 * table);
        neon!(self
            ; ldr X(ADDRESS), [XSP(POOL), x10]
            ; umov x10, V(index.number).D[0]
            ; ldr D(result.number), [XSP(ADDRESS), x10, lsl 3]
            ; umov x10, V(index.number).D[1]
            ; ldr x10, [XSP(ADDRESS), x10, lsl 3]
            ; ins V(result.number).D[1], x10
        );
    }

    fn call(&mut self, number: usize) {
        self.immediate(number);
        neon!(self
            ; stp x0, x1, [sp, -48]!
            ; stp x2, x3, [sp, 16]
            ; stp x4, x5, [sp, 32]
            ; mov x0, x5
            ; mov x1, x10
            ; ldr x9, [x0]
            ; blr x9
            ; ldp x4, x5, [sp, 32]
            ; ldp x2, x3, [sp, 16]
            ; ldp x0, x1, [sp], 48
        );
    }

    fn enter(&mut self) {
        let [start, end] = [(); 2].map(|()| self.code.new_dynamic_label());
        self.loops.push([start, end]);
        neon!(self ; =>start);
    }

    // A conditional jump reaches only a megabyte, so here and below it skips one that reaches further.
    fn exit_unless(&mut self, mask: Register) {
        let [_, end] = *self.loops.last().expect("a loop is open");
        neon!(self
            ; umaxv S(SPARE), V(mask.number).S4
            ; fmov w10, S(SPARE)
            ; cbnz w10, >go_on
            ; b =>end
            ; go_on:
        );
    }

    fn repeat(&mut self) {
        let [start, end] = self.loops.pop().expect("a loop is open");
        neon!(self ; b =>start ; =>end);
    }

    fn join(&mut self) {
        let [_, end] = self.loops.pop().expect("a branch is open");
        neon!(self ; =>end);
    }

    fn finish(mut self, copies: usize) -> Option<Vec<u8>> {
        self.immediate(copies * VECTOR_BYTES);
        neon!(self
            ; add x3, x3, x10
            ; cmp x3, x4
            ; b.hs >done
            ; b =>self.next_block
            ; done:
            ; ldp d14, d15, [sp, 64]
            ; ldp d12, d13, [sp, 48]
            ; ldp d10, d11, [sp, 32]
            ; ldp d8, d9, [sp, 16]
            ; ldp x29, x30, [sp], 80
            ; ret
        );
        self.code.finalize().ok()
    }
}
