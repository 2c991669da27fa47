//! The passes of a stencil, compiled for rows at fixed places in one block of memory.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;

use hllx_graph::{Callback, Neighbour, Shared, Stencil, Work, aligned};

use crate::code::{Code, MAX_BLOCK, Within, slots_with};
use crate::kernel::{Kernel, compile, with_buffers};
use crate::program::Signature;
use crate::target::Target;

/// The numbers in a cache line.
const LINE: usize = 8;

thread_local! {
    /// The rows of a pass that is no machine code, one after another.
    static ROWS: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

enum Loop {
    Native(Code),
    /// Each of these comes with the places of its inputs and of its outputs.
    Interpreted(Kernel, [Vec<usize>; 2]),
    Call(Shared<dyn Callback>, [Vec<usize>; 2]),
}

/// A compiled stencil. Its neighbours lie a *stride* apart, so that so many lines can run side by side.
pub struct Pipeline {
    /// Each with the points that it computes besides those of the results.
    passes: Vec<(Loop, usize)>,
    given: Vec<Option<usize>>,
    computed_from: usize,
    results: Vec<usize>,
    size: usize,
    /// How many arguments its passes read, and the most slots that one needs.
    arguments: usize,
    slots: (usize, usize),
}

impl Pipeline {
    /// The code for up to so many `points` at a time.
    pub fn new(stencil: &Stencil, target: Target, stride: usize, points: usize) -> Self {
        // An odd number of cache lines keeps the rows out of each other's sets.
        let pitch = ((points + 2 * stencil.reach * stride + MAX_BLOCK).div_ceil(LINE) | 1) * LINE;
        let outputs = stencil.passes.iter().flat_map(|pass| &pass.outputs);
        let rows = outputs.max().map_or(stencil.reaches.len(), |last| last + 1);
        let mut last_reader = vec![None; rows];
        for (index, pass) in stencil.passes.iter().enumerate() {
            pass.inputs.iter().for_each(|input| last_reader[input.row] = Some(index));
        }
        stencil.results.iter().for_each(|result| last_reader[result.row] = None);

        // Where each row starts, and the offset of its first point from that of the results.
        let (mut starts, mut size, mut free) = (vec![(0, 0); rows], 0, Vec::new());
        let mut take = |free: &mut Vec<usize>| {
            free.pop().unwrap_or_else(|| {
                size += pitch;
                size - pitch
            })
        };
        let given: Vec<_> =
            stencil.reaches.iter().map(|reach| reach.map(|_| take(&mut free))).collect();
        for (start, place) in starts.iter_mut().zip(&given) {
            *start = (place.unwrap_or(0), -stencil.reach.cast_signed());
        }
        let place = |starts: &[(usize, isize)], Neighbour { row, offset }, first: isize| {
            starts[row].0 + (first + offset - starts[row].1).cast_unsigned() * stride
        };
        let tapes = stencil
            .passes
            .iter()
            .filter_map(|pass| if let Work::Tape(tape) = &pass.work { Some(tape) } else { None });
        let arguments = tapes.map(|tape| Signature::of(tape).arguments).max().unwrap_or(0);
        let mut passes = Vec::new();
        for (index, pass) in stencil.passes.iter().enumerate() {
            let (first, last) = pass.offsets.clone().into_inner();
            let mut inputs =
                Vec::from_iter(pass.inputs.iter().map(|&row| place(&starts, row, first)));
            pass.outputs.iter().for_each(|&row| starts[row] = (take(&mut free), first));
            let outputs = Vec::from_iter(pass.outputs.iter().map(|&row| starts[row].0));
            let body = match &pass.work {
                Work::Call(callback) => Loop::Call(callback.clone(), [inputs, outputs]),
                Work::Tape(tape) => {
                    inputs.truncate(Signature::of(tape).inputs);
                    let places = [inputs, outputs];
                    let code =
                        compile(tape, target, Some(Within { places: &places.concat(), arguments }));
                    code.map_or_else(
                        || Loop::Interpreted(Kernel::new(tape.clone()), places),
                        Loop::Native,
                    )
                }
            };
            passes.push((body, (last - first).cast_unsigned() * stride));
            // A row that is used again is still in the cache.
            let read = BTreeSet::from_iter(pass.inputs.iter().map(|input| input.row));
            let dead = read.range(given.len()..).filter(|&&row| last_reader[row] == Some(index));
            free.extend(dead.map(|&row| starts[row].0));
        }
        let results = stencil.results.iter().map(|&row| place(&starts, row, 0)).collect();
        let codes = passes.iter().filter_map(|(body, _)| {
            if let Loop::Native(code) = body { Some(code.slots()) } else { None }
        });
        let slots = codes.max().unwrap_or((0, 1));
        let computed_from = given.iter().flatten().count() * pitch;
        Self { passes, given, computed_from, results, size, arguments, slots }
    }

    /// How many numbers it works in.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Where each given row starts, if it is read. Its first points are those within the
    /// [reach](Stencil::reach) before the results. No pass overwrites it.
    pub fn given(&self) -> &[Option<usize>] {
        &self.given
    }

    /// Where the given rows end, and those that it writes begin.
    pub fn computed_from(&self) -> usize {
        self.computed_from
    }

    /// Where each result starts.
    pub fn results(&self) -> &[usize] {
        &self.results
    }

    /// Writes the results at these `points` into the `memory`, and may spoil those at any others.
    ///
    /// # Panics
    /// If the memory is too small, an argument is missing, or a callback panics.
    pub fn run(&self, memory: &mut [f64], points: Range<usize>, arguments: &[f64]) {
        let memory = &mut memory[points.start..];
        with_buffers(|buffers| {
            let slots = slots_with(&arguments[..self.arguments], self.slots, &mut buffers.slots);
            for (body, extra) in &self.passes {
                let count = points.len() + extra;
                match body {
                    Loop::Native(code) => code.run_within(memory, count, slots),
                    Loop::Interpreted(kernel, places) => {
                        on_copies(places, memory, [count; 2], |inputs, outputs| {
                            kernel.run(
                                Target::Interpreter,
                                inputs.chunks(count),
                                arguments,
                                outputs.chunks_mut(count),
                            );
                        })
                    }
                    Loop::Call(callback, places) => {
                        // Each row then starts on a cache line.
                        let padded = count.next_multiple_of(LINE);
                        on_copies(places, memory, [count, padded], |inputs, outputs| {
                            callback.call(inputs, outputs, padded)
                        });
                    }
                }
            }
        });
    }
}

/// Does some `work` from the rows at the places of the `inputs` to those at the `outputs`, each of so many `points`. The copies are
/// padded to `count` with their last point, since a source could spend thousands of substeps on whatever lies beyond it.
fn on_copies(
    [inputs, outputs]: &[Vec<usize>; 2],
    memory: &mut [f64],
    [points, count]: [usize; 2],
    work: impl FnOnce(&[f64], &mut [f64]),
) {
    let mut buffer = ROWS.take();
    let rows = aligned(&mut buffer, (inputs.len() + outputs.len()) * count);
    let (read, written) = rows.split_at_mut(inputs.len() * count);
    read.chunks_mut(count).zip(inputs).for_each(|(row, &place)| {
        row[..points].copy_from_slice(&memory[place..][..points]);
        row[points..].fill(memory[place + points - 1]);
    });
    work(read, written);
    written
        .chunks(count)
        .zip(outputs)
        .for_each(|(row, &place)| memory[place..][..count].copy_from_slice(row));
    ROWS.set(buffer);
}
