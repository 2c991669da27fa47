//! Records code that is written over [`Real`] into a graph. This module serves the other hllx crates and
//! is no stable interface.
//!
//! A graph cannot keep the closures of [`Real::apply`], which may borrow from their caller. So code that
//! may use it goes through [`record`], which then makes the whole function one call back to Rust.

use std::cell::Cell;
use std::sync::Arc;

use hllx_graph::{Callback, Mask, Operation, Recorder, Traced};

use crate::dual::Dual;
use crate::real::sealed::Sealed;
use crate::real::{Real, by_squaring};

thread_local! {
    /// Whether a traced number has met [`Real::apply`] in the innermost [`record`], if there is one.
    static IS_OPAQUE: Cell<Option<bool>> = const { Cell::new(None) };
    static VALUES: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
    static DUALS: Cell<Vec<Dual<f64>>> = const { Cell::new(Vec::new()) };
}

/// The mathematics of one point, such as a model's flux.
pub trait PointFunction: Send + Sync + 'static {
    /// How many results it has.
    fn results(&self) -> usize;

    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]);
}

/// The results of `function`, with the bits that it gives on plain numbers.
pub fn record<'a>(
    recorder: &'a Recorder,
    function: impl PointFunction,
    operands: &[Traced<'a>],
) -> Vec<Traced<'a>> {
    let mut results = vec![recorder.constant(0.0); function.results()];
    let outer = IS_OPAQUE.replace(Some(false));
    function.evaluate(operands, &mut results);
    if IS_OPAQUE.replace(outer) == Some(true) {
        return call_back(recorder, function, operands);
    }
    results
}

/// The same as one node, which calls the `function` on plain numbers.
pub fn call_back<'a>(
    recorder: &'a Recorder,
    function: impl PointFunction,
    operands: &[Traced<'a>],
) -> Vec<Traced<'a>> {
    recorder.call(Arc::new(Values(Arc::new(function))), operands)
}

/// A function on plain numbers.
struct Values<F>(Arc<F>);

/// Its derivative, by dual numbers.
struct Slopes<F>(Arc<F>);

impl<F: PointFunction> Callback for Values<F> {
    fn results(&self) -> usize {
        self.0.results()
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let mut work = VALUES.take();
        let (read, write) = (|at| operands[at], |at, value| results[at] = value);
        each_point(&*self.0, (operands.len(), points), &mut work, read, write);
        VALUES.set(work);
    }

    fn derivative(&self) -> Option<Arc<dyn Callback>> {
        Some(Arc::new(Slopes(Arc::clone(&self.0))))
    }
}

impl<F: PointFunction> Callback for Slopes<F> {
    fn results(&self) -> usize {
        self.0.results()
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let (mut work, (values, slopes)) = (DUALS.take(), operands.split_at(operands.len() / 2));
        let read = |at| Dual { value: values[at], slope: slopes[at] };
        each_point(&*self.0, (values.len(), points), &mut work, read, |at, dual| {
            results[at] = dual.slope
        });
        DUALS.set(work);
    }
}

/// Evaluates a `function` of rows of `points`, which have so many `numbers` in all. It can `read` each of those by its
/// index, and `write` a result likewise.
fn each_point<T: Real>(
    function: &impl PointFunction,
    (numbers, points): (usize, usize),
    work: &mut Vec<T>,
    read: impl Fn(usize) -> T,
    mut write: impl FnMut(usize, T),
) {
    work.resize(numbers / points + function.results(), read(0));
    let (operands, results) = work.split_at_mut(numbers / points);
    for point in 0..points {
        operands
            .iter_mut()
            .enumerate()
            .for_each(|(row, operand)| *operand = read(row * points + point));
        function.evaluate(operands, results);
        results.iter().enumerate().for_each(|(row, &result)| write(row * points + point, result));
    }
}

impl Sealed for Traced<'_> {}

impl<'a> Real for Traced<'a> {
    type Mask = Mask<'a>;

    fn constant(self, value: f64) -> Self {
        self.recorder().constant(value)
    }

    fn sqrt(self) -> Self {
        self.with(Operation::Sqrt, self)
    }

    fn abs(self) -> Self {
        Traced::abs(self)
    }

    fn min(self, other: Self) -> Self {
        self.with(Operation::Min, other)
    }

    fn max(self, other: Self) -> Self {
        self.with(Operation::Max, other)
    }

    fn less(self, other: Self) -> Mask<'a> {
        Traced::less(self, other)
    }

    fn at_most(self, other: Self) -> Mask<'a> {
        Traced::at_most(self, other)
    }

    fn select(mask: Mask<'a>, then: Self, otherwise: Self) -> Self {
        mask.select(then, otherwise)
    }

    /// # Panics
    /// Outside [`record`], which discards the result.
    fn apply(self, _function: impl Fn(f64) -> f64, _derivative: impl Fn(f64) -> f64) -> Self {
        assert!(IS_OPAQUE.get().is_some(), "only `record` can trace a closure");
        IS_OPAQUE.set(Some(true));
        self
    }

    fn powf(self, exponent: f64) -> Self {
        by_squaring(self, exponent)
            .unwrap_or_else(|| self.with(Operation::Power, self.constant(exponent)))
    }
}
