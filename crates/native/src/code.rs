//! Machine code in executable memory, and the only way into it.
//!
//! Its safety rests on three facts. The code touches memory only at a [`Place`](crate::program::Place) or
//! in a table that it holds, whose index it masks. Every place comes from the rows, the pool or the count of
//! slots, and none from a number in the graph. And [`Code::run`] checks the rows against the signature,
//! as [`Code::run_within`] checks the memory against the last row.

#![allow(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hllx_graph::{Table, Tape, aligned};
use memmap2::{Mmap, MmapMut};

use crate::allocation::allocate;
use crate::assembler::Assembler;
use crate::program::{Call, Program, Signature};
use crate::schedule::{MAX_COPIES, schedule};
use crate::target::Target;

/// Declares what passes between Rust and the code, in the convention of [`crate::assembler`].
macro_rules! convention {
    ($abi:literal) => {
        type Entry =
            unsafe extern $abi fn(*const usize, *mut f64, *const u64, usize, usize, &mut Caller<'_>);

        /// What the code needs to call back.
        #[repr(C)]
        struct Caller<'a> {
            function: extern $abi fn(&mut Caller<'_>, usize),
            code: &'a Code,
            slots: *mut f64,
            /// A panic cannot unwind through the code, so it waits here.
            panic: Option<Box<dyn Any + Send>>,
        }

        extern $abi fn call_back(caller: &mut Caller<'_>, number: usize) {
            if caller.panic.is_none() {
                caller.panic = catch_unwind(AssertUnwindSafe(|| caller.call(number))).err();
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
convention!("sysv64");
#[cfg(not(target_arch = "x86_64"))]
convention!("C");

/// The most points that any code computes at a time.
pub(crate) const MAX_BLOCK: usize = 8 * MAX_COPIES;

/// The memory that a run works in. What it holds beforehand does not matter.
#[derive(Default)]
pub(crate) struct Buffers {
    addresses: Vec<usize>,
    pub(crate) slots: Vec<f64>,
    /// A block of each row, for rows that are shorter.
    padded: Vec<f64>,
}

/// Where the code of a pass finds what it reads and writes.
#[derive(Clone, Copy)]
pub(crate) struct Within<'a> {
    /// The word of one memory at which each input and then each output starts.
    pub(crate) places: &'a [usize],
    /// How many slots hold arguments. The code leaves them alone, so several passes can share them.
    pub(crate) arguments: usize,
}

/// A compiled tape. Its memory is freed with it.
pub(crate) struct Code {
    memory: Mmap,
    signature: Signature,
    pool: Vec<u64>,
    /// It keeps alive those that the pool points to.
    _tables: Vec<Table>,
    calls: Vec<Call>,
    slots: usize,
    lanes: usize,
    /// The points that one pass computes.
    block: usize,
    /// The word at which the last row starts, if they lie within one memory.
    last_row: Option<usize>,
}

impl Code {
    /// The code for a `tape`, or `None` if this processor lacks the `target`. Its rows may lie `within`
    /// one memory.
    ///
    /// # Errors
    /// If the system gives no executable memory, or the code would be too long for its jumps.
    pub(crate) fn new(
        tape: &Tape,
        target: Target,
        within: Option<Within<'_>>,
    ) -> Option<io::Result<Self>> {
        match target {
            _ if !target.is_available() => None,
            #[cfg(target_arch = "x86_64")]
            Target::Avx2 | Target::Avx512 => Some(Self::assemble(
                tape,
                target,
                within,
                crate::x86::X86::new(target == Target::Avx512),
            )),
            #[cfg(target_arch = "aarch64")]
            Target::Neon => Some(Self::assemble(tape, target, within, crate::neon::Neon::new())),
            _ => None,
        }
    }

    fn assemble(
        tape: &Tape,
        target: Target,
        within: Option<Within<'_>>,
        mut assembler: impl Assembler,
    ) -> io::Result<Self> {
        let (mut signature, places) = (Signature::of(tape), within.map(|within| within.places));
        signature.arguments = signature.arguments.max(within.map_or(0, |within| within.arguments));
        let program = schedule(&tape.lowered(), signature, places, &assembler);
        let slots = allocate(&program, &mut assembler);
        let Program { pool, tables: _tables, calls, copies, .. } = program;
        let bytes =
            assembler.finish(copies).ok_or_else(|| io::Error::other("the code is too long"))?;
        // The memory is writable until it is filled, and executable only after that.
        let mut memory = MmapMut::map_anon(bytes.len())?;
        memory.copy_from_slice(&bytes);
        let (memory, lanes) = (memory.make_exec()?, target.lanes());
        #[cfg(target_arch = "aarch64")]
        dynasmrt::cache_control::synchronize_icache(&memory);
        let last_row = places.map(|places| places.iter().copied().fold(0, usize::max));
        Ok(Self {
            memory,
            signature,
            pool,
            _tables,
            calls,
            slots,
            lanes,
            block: lanes * copies,
            last_row,
        })
    }

    /// Writes the outputs at every point of the rows.
    ///
    /// # Panics
    /// Unless the rows and the arguments are those of the signature, or if a callback panics.
    pub(crate) fn run(
        &self,
        inputs: &[&[f64]],
        arguments: &[f64],
        outputs: &mut [&mut [f64]],
        buffers: &mut Buffers,
    ) {
        assert!(self.last_row.is_none(), "this code takes the address of each row");
        let points = self.signature.check(inputs, arguments, outputs);
        let Buffers { addresses, slots, padded } = buffers;
        let slots = slots_with(arguments, (self.slots, self.lanes), slots);
        addresses.clear();
        if points >= self.block {
            addresses.extend(inputs.iter().map(|row| row.as_ptr().expose_provenance()));
            addresses.extend(outputs.iter_mut().map(|row| row.as_mut_ptr().expose_provenance()));
            // SAFETY: each row of the signature is there and holds `points`. The outputs are borrowed
            // uniquely.
            unsafe { self.enter((addresses, 0), slots, points) };
        } else if points > 0 {
            // The last point fills the block, so that no lane holds what is slow or keeps a loop going.
            let rows = aligned(padded, (inputs.len() + outputs.len()) * self.block);
            for (padded, row) in rows.chunks_mut(self.block).zip(inputs) {
                padded.fill(row[points - 1]);
                padded.iter_mut().zip(&row[..points - 1]).for_each(|(to, &from)| *to = from);
            }
            addresses.extend(
                rows.chunks_mut(self.block).map(|row| row.as_mut_ptr().expose_provenance()),
            );
            // SAFETY: `rows` has a block of its own for each row of the signature.
            unsafe { self.enter((addresses, 0), slots, self.block) };
            for (row, padded) in outputs.iter_mut().zip(rows.chunks(self.block).skip(inputs.len()))
            {
                row.copy_from_slice(&padded[..points]);
            }
        }
    }

    /// How many slots it works in, and how many numbers each has.
    pub(crate) fn slots(&self) -> (usize, usize) {
        (self.slots, self.lanes)
    }

    /// Writes the outputs at so many `points` of the rows within a `memory`, and at no fewer than a block. The
    /// `slots` start with the arguments.
    ///
    /// # Panics
    /// Unless the memory holds those points and the slots are enough, or if a callback panics.
    #[inline]
    pub(crate) fn run_within(&self, memory: &mut [f64], points: usize, slots: &mut [f64]) {
        let points = points.max(self.block);
        let rest = self.last_row.and_then(|last| memory.len().checked_sub(last));
        assert!(rest.is_some_and(|rest| rest >= points), "the rows lie within the memory");
        // SAFETY: this code reads no address, and its last row has `points` in a memory that is borrowed
        // uniquely.
        unsafe { self.enter((&[], memory.as_mut_ptr().expose_provenance()), slots, points) };
    }

    /// Runs the whole blocks, and then one that ends at the last point and so repeats some.
    ///
    /// # Safety
    /// There is an address for each row of the signature, or else `origin` is that of the memory that they lie
    /// within. Each row holds `points`, which are at least a block, and nothing else reads or writes the outputs.
    unsafe fn enter(
        &self,
        (addresses, origin): (&[usize], usize),
        slots: &mut [f64],
        points: usize,
    ) {
        let slots = slots[..self.slots * self.lanes].as_mut_ptr();
        let mut caller = Caller { function: call_back, code: self, slots, panic: None };
        #[cfg(target_arch = "aarch64")]
        dynasmrt::cache_control::prepare_for_execution(&self.memory);
        // SAFETY: the memory starts with a function of this type, for a target that the processor has.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(self.memory.as_ptr()) };
        // A block is a power of two.
        let whole = points & !(self.block - 1);
        let last = (whole < points).then(|| points - self.block..points);
        for blocks in std::iter::once(0..whole).chain(last) {
            let [start, end] =
                [blocks.start, blocks.end].map(|point| origin + point * size_of::<f64>());
            // SAFETY: the range is one or more whole blocks within every row, the slots were cut to
            // their count above, and the pool and its tables are the code's own.
            unsafe {
                entry(addresses.as_ptr(), slots, self.pool.as_ptr(), start, end, &mut caller)
            };
        }
        if let Some(panic) = caller.panic {
            resume_unwind(panic);
        }
    }
}

/// So many slots of so many lanes in a `buffer`, of which the first hold the `arguments`.
pub(crate) fn slots_with<'a>(
    arguments: &[f64],
    (count, lanes): (usize, usize),
    buffer: &'a mut Vec<f64>,
) -> &'a mut [f64] {
    let slots = aligned(buffer, count * lanes);
    slots.chunks_exact_mut(lanes).zip(arguments).for_each(|(slot, &value)| slot.fill(value));
    slots
}

impl Caller<'_> {
    fn call(&self, number: usize) {
        let Code { calls, slots, lanes, block, .. } = self.code;
        // SAFETY: `enter` borrows these slots uniquely, and the code leaves them alone until this returns.
        let slots = unsafe { std::slice::from_raw_parts_mut(self.slots, slots * lanes) };
        let Call { callback, operands, results } = &calls[number];
        let rows = [operands, results].map(|range| range.start * lanes..range.end * lanes);
        let [operands, results] =
            slots.get_disjoint_mut(rows).expect("a call has slots of its own");
        callback.call(operands, results, *block);
    }
}
