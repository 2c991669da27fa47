use hllx_graph::{Function, Operation, Table, Tape};
use hllx_native::{Kernel, Target};

use crate::random::{Choices, bits, run};

#[test]
fn random_graphs_give_the_bits_of_the_interpreter() {
    for seed in 0..1500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        println!("seed {seed}");
        Choices(&mut |bound| rng.u32(..bound as u32) as usize).compare();
    }
}

#[test]
fn every_function_gives_the_bits_of_one_point_at_a_time() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut number = |k: usize| match k % 3 {
        0 => f64::from_bits(rng.u64(..)),
        1 => 1600.0 * (rng.f64() - 0.5),
        _ => 4.0 * (rng.f64() - 0.5),
    };
    let rows = [1, 3].map(|run| (0..3001).map(|k| number(k / run)).collect::<Vec<_>>());
    let functions = Function::NAMED.map(|(_, function)| Operation::Function(function));
    for operation in functions.into_iter().chain([Operation::Power, Operation::Atan2]) {
        let kernel = Kernel::new(Tape::record(2, |_, x| vec![x[0].with(operation, x[1])]));
        let value = |(&a, &b): (&f64, &f64)| bits(operation.value(a, b, a));
        let expected: Vec<_> = rows[0].iter().zip(&rows[1]).map(value).collect();
        for target in Target::available() {
            assert!(run(&kernel, target, &rows, &[])[0] == expected, "{operation:?} on {target:?}");
        }
    }
}

#[test]
fn min_and_max_give_the_second_of_two_zeros_or_beside_a_nan() {
    let rows = [vec![0.0, -0.0, f64::NAN, 1.0], vec![-0.0, 0.0, 1.0, f64::NAN]];
    let extremes = [Operation::Min, Operation::Max, Operation::Least, Operation::Greatest];
    let kernel = Kernel::new(Tape::record(2, |_, x| extremes.map(|e| x[0].with(e, x[1])).into()));
    let [second, nan_passes] = [1.0, f64::NAN].map(|third| [-0.0, 0.0, third, f64::NAN].map(bits));
    for target in Target::available() {
        assert_eq!(run(&kernel, target, &rows, &[]), [second, second, nan_passes, nan_passes]);
    }
}

/// Its rows, slots, pool and jumps are all beyond the reach of a short offset.
#[test]
fn a_long_kernel_with_many_rows_sums_them() {
    const ROWS: usize = 5000;
    let kernel = Kernel::new(Tape::record(ROWS, |recorder, rows| {
        let table: Table = (0..ROWS).map(|k| k as f64).collect();
        let terms: Vec<_> = rows.iter().zip(1..).map(|(&x, k)| x * f64::from(k)).collect();
        recorder.repeat(rows[0].is_number(), &[rows[0] * 0.0], 2, |sum| {
            let passes = (0..30).flat_map(|_| &terms);
            let total = passes.fold(sum[0] + (rows[1] * 4000.0).index(&table), |sum, &x| sum + x);
            (vec![total], total.is_number())
        })
    }));
    let expected = 2.0 * (4000 + 30 * ROWS * (ROWS + 1) / 2) as f64;
    for target in Target::available() {
        assert_eq!(run(&kernel, target, &vec![vec![1.0; 37]; ROWS], &[]), [[bits(expected); 37]]);
    }
}
