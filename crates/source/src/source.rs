//! A source term, ready to act on rows of states or within a scheme.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use hllx_core::internal::equations::Rates;
use hllx_core::{Real, SourceStep};
use hllx_graph::{Callback, Tape, Traced, aligned};
use hllx_native::{Kernel, Target};
use ndarray::ArrayViewMut2;

use crate::equation::{Equation, Interval};
use crate::relaxation::Relaxation;
use crate::series;
use crate::substeps::{Call, Substeps};

const CONTIGUOUS: &str = "rows of points are contiguous";

/// The most points that take substeps together, and the points that are searched for those at a glance.
const BATCH: usize = 256;
const GLANCE: usize = 32;

thread_local! {
    /// The points that need substeps.
    static WANTED: Cell<Vec<usize>> = const { Cell::new(Vec::new()) };
    /// Room for the rows of a method, and for primitive states.
    static ROWS: [Cell<Vec<f64>>; 2] = const { [Cell::new(Vec::new()), Cell::new(Vec::new())] };
}

/// A source term. Its variables and fields may be any rows of a longer state.
pub struct Source {
    equation: Arc<Equation>,
    rows: Vec<usize>,
    reads_position: [bool; 3],
    relaxation: Option<Relaxation>,
    /// A method that is one formula, for no transport. It gives the moving variables, and then 1 where they need
    /// substeps instead. Its arguments are the time and the duration.
    at_once: Option<Kernel>,
    /// Those without a transport and with one.
    substeps: [Arc<Substeps>; 2],
    /// The [same source for the primitive variables](Rates::in_primitive), with the ways there and back.
    in_primitive: Option<(Box<Self>, [Kernel; 2])>,
}

impl Source {
    /// That with these `rates`, unless all are 0. Its component `k` is the row `rows[k]` of a state, and it stops at 0
    /// in those that are `non_negative`.
    pub fn new(rates: &Rates, non_negative: &[usize], rows: Vec<usize>) -> Option<Self> {
        let in_primitive = rates.in_primitive.clone().and_then(|[there, tape, back]| {
            let rates = Rates { rows: rates.rows, tape, in_primitive: None, modes: Vec::new() };
            let source = Self::new(&rates, &[], (0..rates.rows).collect())?;
            Some((Box::new(source), [there, back].map(Kernel::new)))
        });
        let equation = Arc::new(Equation::new(&rates.tape, rates.rows, non_negative)?);
        let relaxation =
            Relaxation::stated(&equation, &rates.modes).or_else(|| Relaxation::of(&equation));
        let at_once = equation.record((false, 0), |recorder, interval, _| {
            let [time, duration] = [0, 1].map(|index| recorder.argument(index));
            let interval = Interval { time, duration, ..interval.clone() };
            match &relaxation {
                Some(linear) => {
                    [linear.solve(&equation, &interval), vec![time.constant(0.0)]].concat()
                }
                None => series::solve(&equation, &interval).unwrap_or_default(),
            }
        });
        Some(Self {
            at_once: (!at_once.outputs().is_empty()).then(|| Kernel::new(at_once)),
            substeps: [false, true].map(|is_forced| Arc::new(Substeps::new(&equation, is_forced))),
            reads_position: [0, 1, 2].map(|axis| equation.rates.reads(equation.rows + axis)),
            equation,
            rows,
            relaxation,
            in_primitive,
        })
    }

    /// The rows that it changes.
    pub fn moving(&self) -> impl Iterator<Item = usize> {
        self.equation.moving.iter().map(|&k| self.rows[k])
    }

    /// Whether it is a linear relaxation.
    pub fn is_linear(&self) -> bool {
        self.relaxation.is_some()
    }

    /// Whether it depends on the coordinate along this `axis`.
    pub fn reads_position(&self, axis: usize) -> bool {
        self.reads_position[axis]
    }

    /// The rate of each of so many `rows`, from a state with those and then x, y, z and t.
    pub fn rates(&self, rows: usize) -> Tape {
        Tape::record(rows + 4, |recorder, inputs| {
            let own = [&self.own(inputs), &inputs[rows..]].concat();
            let mut rates = vec![recorder.constant(0.0); rows];
            self.moving()
                .zip(recorder.import(&self.equation.rates, &own))
                .for_each(|(row, rate)| rates[row] = rate);
            rates
        })
    }

    fn own<T: Copy>(&self, state: &[T]) -> Vec<T> {
        self.rows.iter().map(|&row| state[row]).collect()
    }

    /// Advances conserved `states`, as `[row, point]`, under the source alone. A point that it cannot follow gets NaN in
    /// the variable at fault.
    pub fn advance(
        &self,
        states: &mut ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        target: Target,
    ) {
        let (points, count) = (states.ncols(), self.equation.moving.len());
        if step.duration == 0.0 || points == 0 {
            return;
        } else if let Some((source, conversions)) = &self.in_primitive {
            return self.advance_primitive((source, conversions), states, step, target);
        }
        let mut buffer = ROWS.with(|rows| rows[0].take());
        let packed = (self.equation.operands(false) + count) * points.min(BATCH);
        let memory = aligned(&mut buffer, (count + 1) * points + packed);
        let (found, packed) = memory.split_at_mut((count + 1) * points);
        let view = states.view();
        let given = self.rows.iter().map(|&row| view.row(row).to_slice().expect(CONTIGUOUS));
        let given = given.chain(step.position.iter().map(|row| &row[..points]));
        let scalars = [step.time, step.duration];
        match &self.at_once {
            Some(kernel) => kernel.run(target, given.clone(), &scalars, found.chunks_mut(points)),
            None => found[count * points..].fill(1.0),
        }
        let (results, marks) = found.split_at_mut(count * points);
        let mut wanted = WANTED.take();
        wanted.clear();
        for (first, marks) in (0..).step_by(GLANCE).zip(marks.chunks(GLANCE)) {
            if marks.iter().fold(0, |any, mark| any | mark.to_bits()) != 0 {
                wanted.extend(
                    (first..).zip(marks).filter(|(_, mark)| **mark > 0.0).map(|(point, _)| point),
                );
            }
        }
        // They may be few and far apart, as in a shell that cools, so they are packed to fill the lanes.
        for batch in wanted.chunks(BATCH) {
            let (run, length) = (batch[0]..batch[batch.len() - 1] + 1, batch.len());
            let (ends, operands) = packed.split_at_mut(count * length);
            let mut rows = operands.chunks_mut(length);
            for (from, to) in given.clone().zip(&mut rows) {
                match run.len() == length {
                    true => to.copy_from_slice(&from[run.clone()]),
                    false => to.iter_mut().zip(batch).for_each(|(to, &point)| *to = from[point]),
                }
            }
            rows.zip(scalars).for_each(|(row, value)| row.fill(value));
            self.substeps[0].run(target, (operands, ends, length));
            for (to, from) in results.chunks_mut(points).zip(ends.chunks(length)) {
                match run.len() == length {
                    true => to[run.clone()].copy_from_slice(from),
                    false => batch.iter().zip(from).for_each(|(&point, &end)| to[point] = end),
                }
            }
        }
        WANTED.set(wanted);
        self.write(states, results.chunks(points));
        ROWS.with(|rows| rows[0].set(buffer));
    }

    fn advance_primitive(
        &self,
        (source, [there, back]): (&Self, &[Kernel; 2]),
        states: &mut ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        target: Target,
    ) {
        let (shape @ (count, points), view) = ((self.rows.len(), states.ncols()), states.view());
        let mut buffer = ROWS.with(|rows| rows[1].take());
        let (primitive, conserved) =
            aligned(&mut buffer, 2 * count * points).split_at_mut(count * points);
        let given = self.rows.iter().map(|&row| view.row(row).to_slice().expect(CONTIGUOUS));
        there.run(target, given, &[], primitive.chunks_mut(points));
        let mut moved = ArrayViewMut2::from_shape(shape, primitive).expect("it has that size");
        source.advance(&mut moved, step, target);
        back.run(target, primitive.chunks(points), &[], conserved.chunks_mut(points));
        self.write(states, self.equation.moving.iter().map(|k| &conserved[k * points..][..points]));
        ROWS.with(|rows| rows[1].set(buffer));
    }

    fn write<'a>(
        &self,
        states: &mut ArrayViewMut2<'_, f64>,
        moving: impl Iterator<Item = &'a [f64]>,
    ) {
        for (row, values) in self.moving().zip(moving) {
            states.row_mut(row).into_slice().expect(CONTIGUOUS).copy_from_slice(values);
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.equation.rates).finish()
    }
}

/// A source that acts together with a transport, in the graph of a scheme.
#[derive(Clone)]
pub struct Coupling {
    /// What it couples.
    pub source: Arc<Source>,
    substeps: Arc<dyn Callback>,
}

impl Coupling {
    /// That whose substeps run on this `target`.
    pub fn new(source: &Arc<Source>, target: Target) -> Self {
        let substeps = Arc::new(Call(Arc::clone(&source.substeps[1]), target));
        Self { source: Arc::clone(source), substeps }
    }

    /// The state at the end of an `interval`. A point that it cannot follow gets NaN in the variable at fault.
    pub fn solve<'a>(&self, interval: &Interval<'a>) -> Vec<Traced<'a>> {
        let (source, zero) = (&*self.source, interval.time.constant(0.0));
        let [start, transported] =
            [&interval.start, &interval.transported].map(|state| source.own(state));
        let own = Interval { start, transported, ..interval.clone() };
        let found = match &source.relaxation {
            Some(linear) => linear.solve(&source.equation, &own),
            None => zero.recorder().call(Arc::clone(&self.substeps), &own.operands()),
        };
        let mut state = interval.transported.clone();
        for ((row, end), &stops) in source.moving().zip(found).zip(&source.equation.is_non_negative)
        {
            // Only the source stops at empty. What the transport has overdrawn stays, to be found.
            state[row] =
                if stops { end.equal(zero).select(state[row].min(zero), end) } else { end };
        }
        state
    }
}
