//! Substeps for many points at once, each with its own length. Points that have ended make room for the others.

use std::cell::Cell;

use hllx_graph::{Mask, Tape, Traced, aligned};
use hllx_native::{Kernel, Target};

/// The numbers in a cache line.
const LINE: usize = 8;

thread_local! {
    /// The rows of the kernel, and the columns that go on.
    static WORK: Cell<(Vec<f64>, Vec<usize>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

/// The last output of an attempt: 1 where it `is_done`, −1 where it `gives_up`, and else 0.
pub(crate) fn status<'a>(is_done: Mask<'a>, gives_up: Mask<'a>) -> Traced<'a> {
    is_done.as_number() - (gives_up & !is_done).as_number()
}

/// A method, as one attempt at a substep.
pub(crate) struct Attempts {
    /// It reads the operands of an interval and the carried rows, which start as zeros. It writes those again, of which
    /// the moving variables come first, and then the [`status`].
    kernel: Kernel,
    /// Whether it reads each operand.
    is_read: Vec<bool>,
    /// After so many attempts a point gives up.
    most: usize,
}

impl Attempts {
    pub(crate) fn new(tape: Tape, operands: usize, most: usize) -> Self {
        let is_read = (0..operands).map(|row| tape.reads(row)).collect();
        Self { kernel: Kernel::new(tape), is_read, most }
    }

    /// Advances the `open` ones of so many `points`, whose `operands` and `results` are rows one after another. Those
    /// that give up stay open, in no order, and their results are the carried rows of their last attempt.
    pub(crate) fn run(
        &self,
        target: Target,
        (operands, results, points): (&[f64], &mut [f64], usize),
        open: &mut Vec<usize>,
    ) {
        let (fixed, carried) = (self.is_read.len(), self.kernel.tape().outputs().len() - 1);
        let (mut memory, mut kept) = WORK.take();
        // An odd number of cache lines keeps the rows out of each other's sets.
        let (pitch, mut active) = ((open.len().div_ceil(LINE) | 1) * LINE, open.len());
        let rows = aligned(&mut memory, (fixed + 2 * carried + 1) * pitch);
        let (inputs, outputs) = rows.split_at_mut((fixed + carried) * pitch);
        let (given, state) = inputs.split_at_mut(fixed * pitch);
        // The last points of the list are those that have given up.
        let (mut is_whole, mut failed) = (active == points && open.is_sorted(), 0);
        for (to, from) in self.read(given.chunks_mut(pitch).zip(operands.chunks(points))) {
            match is_whole {
                true => to[..points].copy_from_slice(from),
                false => to.iter_mut().zip(&*open).for_each(|(to, &point)| *to = from[point]),
            }
        }
        state.fill(0.0);
        for attempts_left in (0..self.most).rev() {
            let inputs = given.chunks(pitch).chain(state.chunks(pitch)).map(|row| &row[..active]);
            self.kernel.run(
                target,
                inputs,
                &[],
                outputs.chunks_mut(pitch).map(|row| &mut row[..active]),
            );
            let (found, statuses) = outputs.split_at(carried * pitch);
            let rows = results.chunks_mut(points).zip(found.chunks(pitch));
            if is_whole && statuses[..active].iter().fold(true, |all, &status| all & (status > 0.0))
            {
                rows.for_each(|(to, from)| to.copy_from_slice(&from[..points]));
                break;
            }
            let goes_on = |column: &usize| statuses[*column] == 0.0 && attempts_left > 0;
            kept.clear();
            kept.extend((0..active).filter(goes_on));
            if kept.len() == active {
                state.copy_from_slice(found);
                continue;
            }
            for (to, from) in rows {
                open[..active].iter().zip(from).for_each(|(&point, &value)| to[point] = value);
            }
            for column in (0..active).filter(|column| !goes_on(column) && statuses[*column] <= 0.0)
            {
                open.push(open[column]);
                failed += 1;
            }
            (is_whole, active) = (false, kept.len());
            if active == 0 {
                break;
            }
            let columns = || kept.iter().copied().enumerate();
            columns().for_each(|(to, from)| open[to] = open[from]);
            for row in self.read(given.chunks_mut(pitch)) {
                columns().for_each(|(to, from)| row[to] = row[from]);
            }
            for (row, found) in state.chunks_mut(pitch).zip(found.chunks(pitch)) {
                columns().for_each(|(to, from)| row[to] = found[from]);
            }
        }
        open.drain(..open.len() - failed);
        WORK.set((memory, kept));
    }

    /// Those of some `rows` that stand for operands which it reads.
    fn read<T>(&self, rows: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        rows.zip(&self.is_read).filter_map(|(row, is_read)| is_read.then_some(row))
    }
}
