//! Random graphs, and the comparison of their machine code with the interpreter.

use std::sync::Arc;

use hllx_graph::{
    Bitwise, Callback, Function, Mask, Operation, Recorder, Relation, Table, Tape, Traced,
};
use hllx_native::{Kernel, Target};

const ARGUMENTS: usize = 3;

const SPECIAL: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    0.5,
    3.0,
    f64::NAN,
    -f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN_POSITIVE,
    5e-324,
    -3e-310,
    1e22,
];

/// Each call gives a choice below its bound. A seeded generator will do, and so will a fuzzer's bytes.
pub(crate) struct Choices<'a>(pub(crate) &'a mut dyn FnMut(usize) -> usize);

impl Choices<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.0(bound)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn number(&mut self) -> f64 {
        match self.below(8) {
            0 => self.pick(&SPECIAL),
            1 => f64::from_bits((0..4).fold(0, |bits, _| bits << 16 | self.below(1 << 16) as u64)),
            _ => self.below(1 << 16) as f64 / 9973.0 - 2.0,
        }
    }

    fn operation(&mut self) -> Operation {
        use Operation::*;
        let relation = self.pick(&[Relation::Less, Relation::AtMost, Relation::Equal]);
        match self.below(16) {
            0..8 => {
                self.pick(&[Add, Subtract, Multiply, Add, Subtract, Divide, Negate, Abs, Min, Max])
            }
            8..11 => {
                self.pick(&[Compare(relation), Compare(relation), And, Or, Not, Select, Select])
            }
            11..14 => self.pick(&[Sqrt, Least, Greatest, Test(relation), If, Power, Atan2, Slope]),
            14 => Function(self.pick(&self::Function::NAMED).1),
            _ => {
                use self::Bitwise::*;
                let places = self.below(70) as u8;
                Bitwise(self.pick(&[
                    And,
                    Or,
                    Xor,
                    Add,
                    Subtract,
                    ShiftLeft(places),
                    ShiftRight(places),
                ]))
            }
        }
    }

    /// Adds so many nodes to the `values`. Operands come from anywhere, so many values are live at once.
    fn grow<'a>(&mut self, recorder: &'a Recorder, values: &mut Vec<Traced<'a>>, count: usize) {
        for _ in 0..count {
            let [a, b, c] = [(); 3].map(|()| match self.below(6) {
                0 => recorder.constant(self.number()),
                1 => values[values.len() - 1],
                _ => self.pick(values),
            });
            match self.below(64) {
                0 => values.push(recorder.argument(self.below(ARGUMENTS))),
                1 => {
                    let table: Table = (0..self.below(10)).map(|_| self.number()).collect();
                    values.extend([a.index(&table), b.abs().index(&table)]);
                }
                2 => values.extend(recorder.call(Arc::new(SumAndDifference), &[a, b])),
                3 => {
                    let state: Vec<_> = (0..self.below(6)).map(|_| self.pick(values)).collect();
                    let most = self.below(5) as u32;
                    let ends = recorder.repeat(a.less(b), &state, most, |state| {
                        let mut inner = [&[a, b, c, self.pick(values)], state].concat();
                        let count = self.below(count / 3 + 1).min(60);
                        self.grow(recorder, &mut inner, count);
                        let next = state.iter().map(|_| self.pick(&inner)).collect();
                        (next, self.pick(&inner).at_most(self.pick(&inner)))
                    });
                    values.extend(ends);
                }
                4..7 => self.branch(recorder, values, a.less(b), count),
                _ => values.push(match self.operation() {
                    // The bits of a NaN may differ, and must not become those of a number.
                    operation @ Operation::Bitwise(_) => {
                        let [a, b] =
                            [a, b].map(|x| x.is_number().select(x, recorder.constant(7.0)));
                        a.with(operation, b)
                    }
                    operation => recorder.apply(operation, &[a, b, c]),
                }),
            }
        }
    }

    /// Adds the results of one or two branches in a row, and hides what only they use.
    fn branch<'a>(
        &mut self,
        recorder: &'a Recorder,
        values: &mut Vec<Traced<'a>>,
        mut mask: Mask<'a>,
        size: usize,
    ) {
        let mut results: Vec<_> = (0..self.below(24)).map(|_| self.pick(values)).collect();
        for _ in 0..=self.below(2) {
            let mut inner = [&[self.pick(values), self.pick(values)], &results[..]].concat();
            let count = self.below(size / 3 + 1).min(60);
            self.grow(recorder, &mut inner, count);
            let then: Vec<_> = results.iter().map(|_| self.pick(&inner)).collect();
            results = mask.branch(&then, &results);
            // This seldom holds, so that whole blocks are skipped.
            mask = recorder.constant(4.3).less(self.pick(values));
        }
        values.extend(results);
    }

    /// Makes up a graph and its data, and panics unless every target gives the bits of the interpreter.
    pub(crate) fn compare(&mut self) {
        let (inputs, size) = (1 + self.below(40), self.pick(&[3, 10, 30, 100, 400]));
        let tape = Tape::record(inputs, |recorder, inputs| {
            let mut values = inputs.to_vec();
            self.grow(recorder, &mut values, size);
            // Most values are outputs, so that a NaN further on cannot hide a wrong one.
            let every = 1 + self.below(4);
            values.into_iter().rev().step_by(every).collect()
        });
        let points = self.below(75);
        let rows: Vec<Vec<f64>> =
            (0..inputs).map(|_| (0..points).map(|_| self.number()).collect()).collect();
        let (kernel, arguments) = (Kernel::new(tape), [(); ARGUMENTS].map(|()| self.number()));
        let expected = run(&kernel, Target::Interpreter, &rows, &arguments);
        for target in Target::available().skip(1) {
            assert!(kernel.is_native(target));
            let found = run(&kernel, target, &rows, &arguments);
            for (row, (found, expected)) in found.iter().zip(&expected).enumerate() {
                assert_eq!(found, expected, "output {row} on {target:?}");
            }
        }
    }
}

/// The bits of the outputs, with all NaNs alike. It checks that nothing is written beside a row.
pub(crate) fn run(
    kernel: &Kernel,
    target: Target,
    rows: &[Vec<f64>],
    arguments: &[f64],
) -> Vec<Vec<u64>> {
    const MARGIN: usize = 3;
    const UNTOUCHED: f64 = 1234.5;
    let points = rows[0].len();
    let mut outputs = vec![vec![UNTOUCHED; points + 2 * MARGIN]; kernel.tape().outputs().len()];
    let written = outputs.iter_mut().map(|row| &mut row[MARGIN..][..points]);
    kernel.run(target, rows.iter().map(Vec::as_slice), arguments, written);
    let bits = |row: Vec<f64>| {
        assert!(row[..MARGIN].iter().chain(&row[MARGIN + points..]).all(|&x| x == UNTOUCHED));
        row[MARGIN..][..points].iter().map(|&x| bits(x)).collect()
    };
    outputs.into_iter().map(bits).collect()
}

pub(crate) fn bits(value: f64) -> u64 {
    if value.is_nan() { f64::NAN.to_bits() } else { value.to_bits() }
}

struct SumAndDifference;

impl Callback for SumAndDifference {
    fn results(&self) -> usize {
        2
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        for point in 0..points {
            let (a, b) = (operands[point], operands[points + point]);
            (results[point], results[points + point]) = (a + b, a - b);
        }
    }
}
