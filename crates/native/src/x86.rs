//! AVX2 and AVX-512.
//!
//! With AVX2 a mask is a vector with all bits or none in each lane. With AVX-512 it has a register of its
//! own, and a constant is one word that each instruction broadcasts.

use hllx_graph::{Bitwise, Operation, Relation};
use iced_x86::Register::{K1, K7, R8, R9, RAX, RCX, RDI, RDX, RSI, YMM0, YMM15, ZMM0};
use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, Register as Name};

use crate::assembler::{Assembler, Operand, Register};
use crate::program::Place;

// The arguments stay where the System V convention puts them.
const ROWS: Name = RDI;
const SLOTS: Name = RSI;
const POOL: Name = RDX;
const OFFSET: Name = RCX;
const END: Name = R8;
const CALLER: Name = R9;

/// A jump ends with the distance from its own end, in so many bytes.
const DISTANCE: usize = 4;

pub(crate) struct X86 {
    is_avx512: bool,
    encoder: Encoder,
    length: usize,
    /// The row whose address is in `rax`.
    row: Option<usize>,
    /// Where each open loop starts, and where its exit ends.
    loops: Vec<[usize; 2]>,
    /// Where each jump ends, and where it leads.
    jumps: Vec<[usize; 2]>,
    has_failed: bool,
}

/// Calls a constructor of `Instruction` with an operand, last but for any others, of either kind.
macro_rules! with_operand {
    ($self:ident, $with:ident($($before:expr),*; $operand:expr $(; $after:expr)?)) => {
        match $operand {
            Operand::Register(last) => Instruction::$with($($before,)* $self.name(last) $(, $after)?),
            Operand::Memory(place) => {
                let mut memory = $self.memory(place);
                memory.is_broadcast = $self.is_avx512 && matches!(place, Place::Constant(_));
                Instruction::$with($($before,)* memory $(, $after)?)
            }
        }
    };
}

impl X86 {
    pub(crate) fn new(is_avx512: bool) -> Self {
        let (loops, jumps, encoder) = (Vec::new(), Vec::new(), Encoder::new(64));
        Self { is_avx512, encoder, length: 0, row: None, loops, jumps, has_failed: false }
    }

    fn emit(&mut self, instruction: Result<Instruction, IcedError>) {
        // Every jump is encoded as one to address 0, and is aimed at the end.
        match instruction.and_then(|instruction| self.encoder.encode(&instruction, 0)) {
            Ok(length) => self.length += length,
            Err(_) => self.has_failed = true,
        }
    }

    fn either<T>(&self, avx2: T, avx512: T) -> T {
        if self.is_avx512 { avx512 } else { avx2 }
    }

    fn vector_bytes(&self) -> usize {
        self.either(32, 64)
    }

    fn name(&self, Register { file, number }: Register) -> Name {
        [self.either(YMM0, ZMM0), K1][file] + u32::from(number)
    }

    /// `base + index·scale + bytes`.
    fn address(&mut self, base: Name, (index, scale): (Name, u32), bytes: usize) -> MemoryOperand {
        let displacement =
            i32::try_from(bytes).inspect_err(|_| self.has_failed = true).unwrap_or(0);
        MemoryOperand::with_base_index_scale_displ_size(base, index, scale, displacement.into(), 1)
    }

    fn memory(&mut self, place: Place) -> MemoryOperand {
        const NO_INDEX: (Name, u32) = (Name::None, 1);
        match place {
            Place::Row { row, copy } => {
                if self.row.replace(row) != Some(row) {
                    let entry = self.address(ROWS, NO_INDEX, 8 * row);
                    self.emit(Instruction::with2(Code::Mov_r64_rm64, RAX, entry));
                }
                self.address(RAX, (OFFSET, 1), copy * self.vector_bytes())
            }
            Place::Within { word, copy } => {
                self.address(OFFSET, NO_INDEX, 8 * word + copy * self.vector_bytes())
            }
            Place::Constant(word) => self.address(POOL, NO_INDEX, 8 * word),
            Place::Slot(slot) => self.address(SLOTS, NO_INDEX, slot * self.vector_bytes()),
        }
    }

    /// Emits a jump, and returns where it ends.
    fn jump(&mut self, code: Code) -> usize {
        self.emit(Instruction::with_branch(code, 0));
        self.row = None;
        self.length
    }

    /// The instruction that has a result and two operands, of which the second may be in memory.
    fn binary(&self, operation: Operation) -> Code {
        use Bitwise::{Add, And, Or, Subtract, Xor};
        use Code::*;
        let [avx2, avx512] = match operation {
            Operation::Add => [VEX_Vaddpd_ymm_ymm_ymmm256, EVEX_Vaddpd_zmm_k1z_zmm_zmmm512b64_er],
            Operation::Subtract => {
                [VEX_Vsubpd_ymm_ymm_ymmm256, EVEX_Vsubpd_zmm_k1z_zmm_zmmm512b64_er]
            }
            Operation::Multiply => {
                [VEX_Vmulpd_ymm_ymm_ymmm256, EVEX_Vmulpd_zmm_k1z_zmm_zmmm512b64_er]
            }
            Operation::Divide => {
                [VEX_Vdivpd_ymm_ymm_ymmm256, EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er]
            }
            Operation::Min => [VEX_Vminpd_ymm_ymm_ymmm256, EVEX_Vminpd_zmm_k1z_zmm_zmmm512b64_sae],
            Operation::Max => [VEX_Vmaxpd_ymm_ymm_ymmm256, EVEX_Vmaxpd_zmm_k1z_zmm_zmmm512b64_sae],
            Operation::And => [VEX_Vandpd_ymm_ymm_ymmm256, VEX_Kandb_kr_kr_kr],
            Operation::Or => [VEX_Vorpd_ymm_ymm_ymmm256, VEX_Korb_kr_kr_kr],
            Operation::Bitwise(And) => {
                [VEX_Vandpd_ymm_ymm_ymmm256, EVEX_Vandpd_zmm_k1z_zmm_zmmm512b64]
            }
            Operation::Bitwise(Or) => {
                [VEX_Vorpd_ymm_ymm_ymmm256, EVEX_Vorpd_zmm_k1z_zmm_zmmm512b64]
            }
            Operation::Bitwise(Xor) => {
                [VEX_Vxorpd_ymm_ymm_ymmm256, EVEX_Vxorpd_zmm_k1z_zmm_zmmm512b64]
            }
            Operation::Bitwise(Add) => {
                [VEX_Vpaddq_ymm_ymm_ymmm256, EVEX_Vpaddq_zmm_k1z_zmm_zmmm512b64]
            }
            Operation::Bitwise(Subtract) => {
                [VEX_Vpsubq_ymm_ymm_ymmm256, EVEX_Vpsubq_zmm_k1z_zmm_zmmm512b64]
            }
            _ => unreachable!("{operation:?} was not lowered"),
        };
        self.either(avx2, avx512)
    }

    /// Sets every lane of the spare mask register, and returns it.
    fn all_lanes(&mut self) -> Name {
        let spare = self.either(YMM15, K7);
        let code = self.either(Code::VEX_Vpcmpeqq_ymm_ymm_ymmm256, Code::VEX_Kxnorb_kr_kr_kr);
        self.emit(Instruction::with3(code, spare, spare, spare));
        spare
    }
}

fn masked(mut instruction: Instruction, mask: Name) -> Instruction {
    instruction.set_op_mask(mask);
    instruction
}

impl Assembler for X86 {
    fn registers(&self) -> [u8; 2] {
        self.either([15, 0], [32, 6])
    }

    fn constant_words(&self) -> usize {
        self.either(4, 1)
    }

    fn foldable(&self, operation: Operation) -> Option<usize> {
        match operation {
            Operation::Sqrt => Some(0),
            Operation::And | Operation::Or => None,
            _ => (operation.arity() > 1).then_some(1),
        }
    }

    fn load(&mut self, to: Register, from: Place) {
        let code = match from {
            _ if !self.is_avx512 => Code::VEX_Vmovupd_ymm_ymmm256,
            _ if to.file == 1 => Code::VEX_Kmovb_kr_km8,
            Place::Constant(_) => Code::EVEX_Vbroadcastsd_zmm_k1z_xmmm64,
            _ => Code::EVEX_Vmovupd_zmm_k1z_zmmm512,
        };
        let from = self.memory(from);
        self.emit(Instruction::with2(code, self.name(to), from));
    }

    fn store(&mut self, to: Place, from: Register) {
        let vector = self.either(Code::VEX_Vmovupd_ymmm256_ymm, Code::EVEX_Vmovupd_zmmm512_k1z_zmm);
        let (code, to) = ([vector, Code::VEX_Kmovb_m8_kr][from.file], self.memory(to));
        self.emit(Instruction::with2(code, to, self.name(from)));
    }

    fn compute(&mut self, operation: Operation, result: Register, operands: &[Operand]) {
        use Code::*;
        let (result, name) =
            (self.name(result), |x86: &Self, k: usize| x86.name(operands[k].register()));
        let instruction = match operation {
            Operation::Sqrt => {
                let code = self.either(VEX_Vsqrtpd_ymm_ymmm256, EVEX_Vsqrtpd_zmm_k1z_zmmm512b64_er);
                with_operand!(self, with2(code, result; operands[0]))
            }
            Operation::Compare(relation) => {
                let code = self.either(
                    VEX_Vcmppd_ymm_ymm_ymmm256_imm8,
                    EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae,
                );
                // The ordered predicates, which are false for a NaN.
                let predicate = match relation {
                    Relation::Equal => 0,
                    Relation::Less => 1,
                    Relation::AtMost => 2,
                };
                with_operand!(self, with4(code, result, name(self, 0); operands[1]; predicate))
            }
            Operation::Not if self.is_avx512 => {
                Instruction::with2(VEX_Knotb_kr_kr, result, name(self, 0))
            }
            Operation::Not => Instruction::with3(
                VEX_Vxorpd_ymm_ymm_ymmm256,
                result,
                name(self, 0),
                self.all_lanes(),
            ),
            Operation::Select if self.is_avx512 => {
                let code = EVEX_Vblendmpd_zmm_k1z_zmm_zmmm512b64;
                let blend = with_operand!(self, with3(code, result, name(self, 2); operands[1]));
                blend.map(|blend| masked(blend, name(self, 0)))
            }
            Operation::Select => {
                let code = VEX_Vblendvpd_ymm_ymm_ymmm256_ymm;
                with_operand!(self, with4(code, result, name(self, 2); operands[1]; name(self, 0)))
            }
            Operation::Bitwise(Bitwise::ShiftLeft(places)) => {
                let code =
                    self.either(VEX_Vpsllq_ymm_ymm_imm8, EVEX_Vpsllq_zmm_k1z_zmmm512b64_imm8);
                Instruction::with3(code, result, name(self, 0), u32::from(places % 64))
            }
            Operation::Bitwise(Bitwise::ShiftRight(places)) => {
                let code =
                    self.either(VEX_Vpsrlq_ymm_ymm_imm8, EVEX_Vpsrlq_zmm_k1z_zmmm512b64_imm8);
                Instruction::with3(code, result, name(self, 0), u32::from(places % 64))
            }
            _ => {
                with_operand!(self, with3(self.binary(operation), result, name(self, 0); operands[1]))
            }
        };
        self.emit(instruction);
    }

    fn gather(&mut self, result: Register, table: usize, index: Register) {
        let (result, mask) = (self.name(result), self.all_lanes());
        let start = self.address(POOL, (Name::None, 1), 8 * table);
        self.emit(Instruction::with2(Code::Mov_r64_rm64, RAX, start));
        self.row = None;
        let entries = self.address(RAX, (self.name(index), 8), 0);
        self.emit(if self.is_avx512 {
            let gather = Instruction::with2(Code::EVEX_Vgatherqpd_zmm_k1_vm64z, result, entries);
            gather.map(|gather| masked(gather, mask))
        } else {
            Instruction::with3(Code::VEX_Vgatherqpd_ymm_vm64y_ymm, result, entries, mask)
        });
    }

    fn call(&mut self, number: usize) {
        // With the return address these are eight words, which keeps the stack aligned.
        let saved = [ROWS, SLOTS, POOL, OFFSET, END, CALLER, RAX];
        saved.into_iter().for_each(|name| self.emit(Instruction::with1(Code::Push_r64, name)));
        self.emit(Instruction::with2(Code::Mov_r64_rm64, RDI, CALLER));
        self.emit(Instruction::with2(Code::Mov_r64_imm64, RSI, number as u64));
        self.emit(Ok(Instruction::with(Code::VEX_Vzeroupper)));
        self.emit(Instruction::with1(Code::Call_rm64, MemoryOperand::with_base(RDI)));
        saved.into_iter().rev().for_each(|name| self.emit(Instruction::with1(Code::Pop_r64, name)));
    }

    fn enter(&mut self) {
        self.row = None;
        self.loops.push([self.length; 2]);
    }

    fn exit_unless(&mut self, mask: Register) {
        let code = self.either(Code::VEX_Vtestpd_ymm_ymmm256, Code::VEX_Kortestb_kr_kr);
        self.emit(Instruction::with2(code, self.name(mask), self.name(mask)));
        let exit = self.jump(Code::Je_rel32_64);
        self.loops.last_mut().expect("a loop is open")[1] = exit;
    }

    fn repeat(&mut self) {
        let [start, exit] = self.loops.pop().expect("a loop is open");
        let end = self.jump(Code::Jmp_rel32_64);
        self.jumps.extend([[end, start], [exit, end]]);
    }

    fn join(&mut self) {
        let [_, exit] = self.loops.pop().expect("a branch is open");
        self.jumps.push([exit, self.length]);
        self.row = None;
    }

    fn finish(mut self, copies: usize) -> Option<Vec<u8>> {
        let block = i32::try_from(copies * self.vector_bytes()).ok()?;
        self.emit(Instruction::with2(Code::Add_rm64_imm32, OFFSET, block));
        self.emit(Instruction::with2(Code::Cmp_r64_rm64, OFFSET, END));
        let end = self.jump(Code::Jb_rel32_64);
        self.jumps.push([end, 0]);
        // Code without AVX is slow while the upper halves are in use.
        self.emit(Ok(Instruction::with(Code::VEX_Vzeroupper)));
        self.emit(Ok(Instruction::with(Code::Retnq)));
        let mut code = (!self.has_failed).then(|| self.encoder.take_buffer())?;
        for [end, target] in self.jumps {
            let distance = i32::try_from(target).ok()? - i32::try_from(end).ok()?;
            code[end - DISTANCE..end].copy_from_slice(&distance.to_le_bytes());
        }
        Some(code)
    }
}
