use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hllx_graph::{Callback, Operation, Table, Tape};
use hllx_native::{Kernel, Target};

use crate::random::{bits, run};

fn panic_of(work: impl FnOnce()) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).expect_err("it should panic");
    let text = payload.downcast_ref::<&str>().map(|&text| text.to_owned());
    text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap()
}

#[test]
fn rows_and_arguments_are_checked_before_anything_is_written() {
    let kernel = Kernel::new(Tape::record(2, |r, x| vec![x[0] + x[1], x[0] * r.argument(0)]));
    for target in Target::available() {
        for (inputs, arguments, outputs, cause) in [
            (&[64, 63][..], 1, &[64, 64][..], "differ in length"),
            (&[64, 64], 1, &[64, 65], "differ in length"),
            (&[64], 1, &[64, 64], "each input"),
            (&[64, 64], 1, &[64], "each output"),
            (&[64, 64], 0, &[64, 64], "arguments"),
        ] {
            let [inputs, mut outputs] = [inputs, outputs]
                .map(|lengths| lengths.iter().map(|&n| vec![1.0; n]).collect::<Vec<_>>());
            let (read, written) =
                (inputs.iter().map(|r| &r[..]), outputs.iter_mut().map(|r| &mut r[..]));
            let message = panic_of(|| kernel.run(target, read, &[2.0][..arguments], written));
            assert!(message.contains(cause), "{message}");
            assert!(outputs.concat().iter().all(|&value| value == 1.0));
        }
    }
}

#[test]
fn an_index_outside_its_table_gives_nan() {
    let table = Table::from_iter([10.0, 11.0, 12.0, 13.0]);
    let kernel = Kernel::new(Tape::record(1, |_, x| vec![x[0].index(&table)]));
    let inside = [-0.0, 0.99, 1.0, 2.5, 3.999];
    let outside = [-1e-300, -1.0, 4.0, 8.0, 1e18, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let expected = [&[10.0, 10.0, 11.0, 12.0, 13.0][..], &[f64::NAN; 8]].concat();
    let expected: Vec<_> = expected.into_iter().map(bits).collect();
    for target in Target::available() {
        assert_eq!(run(&kernel, target, &[[&inside[..], &outside].concat()], &[])[0], expected);
    }
}

/// Runs another kernel, and panics at a negative operand.
struct Nested(Kernel, Target);

impl Callback for Nested {
    fn results(&self) -> usize {
        1
    }

    fn call(&self, operands: &[f64], results: &mut [f64], _points: usize) {
        assert!(operands.iter().all(|&x| x >= 0.0), "a negative operand");
        self.0.run(self.1, [operands], &[], [results]);
    }
}

#[test]
fn a_callback_may_run_a_kernel_and_may_panic() {
    for target in Target::available() {
        let square = Kernel::new(Tape::record(1, |_, x| vec![x[0] * x[0]]));
        let kernel = Kernel::new(Tape::record(1, |recorder, x| {
            let twice = x[0] * 2.0;
            vec![recorder.call(Arc::new(Nested(square, target)), x)[0] + twice]
        }));
        let message = panic_of(|| drop(run(&kernel, target, &[vec![-3.0; 50]], &[])));
        assert_eq!(message, "a negative operand");
        assert_eq!(run(&kernel, target, &[vec![3.0; 50]], &[]), [[bits(15.0); 50]]);
    }
}

#[test]
fn threads_share_one_kernel() {
    let kernel = Kernel::new(Tape::record(1, |r, x| vec![x[0] * r.argument(0)]));
    std::thread::scope(|scope| {
        for factor in [2.0, 3.0, 4.0] {
            let kernel = &kernel;
            scope.spawn(move || {
                for _ in 0..200 {
                    let found = run(kernel, Target::default(), &[vec![1.5; 41]], &[factor]);
                    assert_eq!(found, [[bits(1.5 * factor); 41]]);
                }
            });
        }
    });
}

#[test]
fn a_tape_of_countless_powers_is_interpreted() {
    let kernel = Kernel::new(Tape::record(1, |recorder, x| {
        vec![(0..20_000).fold(x[0], |x, _| x.with(Operation::Power, recorder.constant(0.99)))]
    }));
    assert!(!kernel.is_native(Target::default()));
    let found = run(&kernel, Target::default(), &[vec![0.0, 1.0]], &[]);
    assert_eq!(found, [[0.0, 1.0].map(bits)]);
}
