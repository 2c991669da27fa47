//! Executes a program.

use std::cell::RefCell;
use std::ops::Range;

use hllx_core::lanes::{Lanes, MAX_LANES};
use hllx_core::{VectorWidth, with_lanes};
use ndarray::{ArrayView2, ArrayViewMut2};

use super::{Instruction, Program, Register, SPARE};
use crate::operation::{Library, Operation};

/// The vectors in the accumulator. They leave five of the sixteen registers that every instruction set
/// has, and at every width whole blocks just cover a tile of the engine with its ghost cells.
const VECTORS: usize = 11;

/// The vectors in a block of the few points that are left after the whole blocks.
const FEW_VECTORS: usize = 2;

/// Aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([f64; VECTORS * MAX_LANES]);

thread_local! {
    static REGISTERS: RefCell<Vec<Block>> = const { RefCell::new(Vec::new()) };
}

/// The arrays `[row, point]` that a program reads and writes.
struct Rows<'a> {
    inputs: ArrayView2<'a, f64>,
    first: ArrayViewMut2<'a, f64>,
    second: Option<ArrayViewMut2<'a, f64>>,
}

const CONTIGUOUS: &str = "rows of points are contiguous";

impl Rows<'_> {
    #[inline(always)]
    fn input(&self, row: u32) -> &[f64] {
        self.inputs.row(row as usize).to_slice().expect(CONTIGUOUS)
    }

    #[inline(always)]
    fn output(&mut self, row: u32) -> &mut [f64] {
        let row = match ((row as usize).checked_sub(self.first.nrows()), &mut self.second) {
            (Some(row), Some(second)) => second.row_mut(row),
            _ => self.first.row_mut(row as usize),
        };
        row.into_slice().expect(CONTIGUOUS)
    }
}

impl Program {
    /// Evaluates every column of `inputs`. The outputs fill the rows of `first`, then of `second`.
    pub(crate) fn run(
        &self,
        inputs: ArrayView2<'_, f64>,
        first: ArrayViewMut2<'_, f64>,
        second: Option<ArrayViewMut2<'_, f64>>,
        width: VectorWidth,
    ) {
        let second = second.map(ArrayViewMut2::reborrow);
        let mut rows = Rows { inputs: inputs.reborrow(), first: first.reborrow(), second };
        REGISTERS.with_borrow_mut(|registers| {
            if registers.len() < self.registers {
                registers.resize(self.registers, Block([0.0; _]));
            }
            with_lanes!(width, zero => self.run_blocks(zero, &mut rows, registers));
        });
    }

    #[inline(always)]
    fn run_blocks<L: Lanes>(&self, zero: L, rows: &mut Rows<'_>, registers: &mut [Block]) {
        let (mut start, points) = (0, rows.inputs.ncols());
        while start + 2 * FEW_VECTORS * L::COUNT < points {
            let end = points.min(start + VECTORS * L::COUNT);
            // Repeating some points is quicker than padding the last block.
            let first = end.saturating_sub(VECTORS * L::COUNT);
            self.run_block::<L, VECTORS>(zero, rows, first..end, registers);
            start = end;
        }
        while start < points {
            let end = points.min(start + FEW_VECTORS * L::COUNT);
            self.run_block::<L, FEW_VECTORS>(zero, rows, start..end, registers);
            start = end;
        }
    }

    /// Every arm that calls a function reloads the accumulator after it. Were the accumulator alive
    /// across any call, the compiler might keep it in memory throughout.
    #[inline(always)]
    fn run_block<L: Lanes, const N: usize>(
        &self,
        zero: L,
        rows: &mut Rows<'_>,
        points: Range<usize>,
        registers: &mut [Block],
    ) {
        use Instruction as I;
        let whole = points.len() == N * L::COUNT;
        let mut accumulator = [zero; N];
        // Sets each vector `$a` of the accumulator, with the same vector of some registers at hand.
        macro_rules! each {
            (|$a:pat_param $(, $r:ident)*| $value:expr) => {{
                $(let $r = &registers[$r as usize].0;)*
                for k in 0..N {
                    let $a = accumulator[k];
                    $(let $r = zero.load(&$r[k * L::COUNT..]);)*
                    accumulator[k] = $value;
                }
            }};
        }
        for line in &self.lines {
            match line.instruction {
                I::Input(row, r) if whole => {
                    accumulator = load(zero, &rows.input(row)[points.clone()]);
                    store(accumulator, &mut registers[r as usize].0);
                }
                I::Input(row, r) => {
                    pad(
                        &rows.input(row)[points.clone()],
                        &mut registers[r as usize].0[..N * L::COUNT],
                    );
                    each!(|_, r| r);
                }
                I::Library(function, r) => {
                    store(accumulator, &mut registers[SPARE as usize].0);
                    call(function, registers, r, points.len());
                    accumulator = load(zero, &registers[SPARE as usize].0);
                }
                I::Load(r) => each!(|_, r| r),
                I::Constant(c) => each!(|_| zero.constant(c)),
                I::Keep => {}
                I::Negate => each!(|a| -a),
                I::Abs => each!(|a| a.abs()),
                I::Sqrt => each!(|a| a.sqrt()),
                I::Square => each!(|a| a * a),
                I::Add(r) => each!(|a, r| a + r),
                I::Subtract(r) => each!(|a, r| a - r),
                I::SubtractFrom(r) => each!(|a, r| r - a),
                I::Multiply(r) => each!(|a, r| a * r),
                I::Divide(r) => each!(|a, r| a / r),
                I::DivideInto(r) => each!(|a, r| r / a),
                I::AddConstant(c) => each!(|a| a + c),
                I::SubtractFromConstant(c) => each!(|a| zero.constant(c) - a),
                I::MultiplyConstant(c) => each!(|a| a * c),
                I::DivideConstant(c) => each!(|a| a / c),
                I::DivideIntoConstant(c) => each!(|a| zero.constant(c) / a),
                I::Product(r, s) => each!(|_, r, s| r * s),
                I::Scaled(r, c) => each!(|_, r| r * c),
                I::AddProduct(r, s) => each!(|a, r, s| a + r * s),
                I::SubtractProduct(r, s) => each!(|a, r, s| a - r * s),
                I::SubtractFromProduct(r, s) => each!(|a, r, s| r * s - a),
                I::AddScaled(r, c) => each!(|a, r| a + r * c),
                I::Min(r) => each!(|a, r| Operation::Min.on_lanes(a, r, r)),
                I::Max(r) => each!(|a, r| Operation::Max.on_lanes(a, r, r)),
                I::Less(r) => each!(|a, r| Operation::Less.on_lanes(a, r, r)),
                I::AtMost(r) => each!(|a, r| Operation::AtMost.on_lanes(a, r, r)),
                I::Equal(r) => each!(|a, r| Operation::Equal.on_lanes(a, r, r)),
                I::If(r, s) => each!(|a, r, s| Operation::If.on_lanes(a, r, s)),
                I::IfPositive(r) => each!(|a, r| Operation::IfPositive.on_lanes(a, r, r)),
                I::IfNonNegative(r) => each!(|a, r| Operation::IfNonNegative.on_lanes(a, r, r)),
                I::IfFinite(r, s) => each!(|a, r, s| Operation::IfFinite.on_lanes(a, r, s)),
            }
            if let Some(r) = line.store {
                store(accumulator, &mut registers[r as usize].0);
            }
            match line.output {
                None => {}
                Some(row) if whole => store(accumulator, &mut rows.output(row)[points.clone()]),
                Some(row) => {
                    let spare = &mut registers[SPARE as usize].0;
                    store(accumulator, spare);
                    rows.output(row)[points.clone()].copy_from_slice(&spare[..points.len()]);
                    accumulator = load(zero, std::hint::black_box(spare));
                }
            }
        }
    }
}

#[inline(always)]
fn load<L: Lanes, const N: usize>(zero: L, values: &[f64]) -> [L; N] {
    let values = &values[..N * L::COUNT];
    let mut vectors = [zero; N];
    for k in 0..N {
        vectors[k] = zero.load(&values[k * L::COUNT..]);
    }
    vectors
}

#[inline(always)]
fn store<L: Lanes, const N: usize>(vectors: [L; N], values: &mut [f64]) {
    let values = &mut values[..N * L::COUNT];
    for k in 0..N {
        vectors[k].store(&mut values[k * L::COUNT..]);
    }
}

/// Fills a block that is only partly used with ones, since leftovers could be subnormal and slow.
#[inline(always)]
fn pad(values: &[f64], block: &mut [f64]) {
    block.fill(1.0);
    block[..values.len()].copy_from_slice(values);
}

/// Applies `function` to the spare register in place, with `second` as any second argument.
#[inline(never)]
fn call(function: Library, registers: &mut [Block], second: Register, points: usize) {
    for point in 0..points {
        let [a, b] = [SPARE, second].map(|register| registers[register as usize].0[point]);
        registers[SPARE as usize].0[point] = function.value(a, b);
    }
}
