//! Stencils cut into passes, against the same arithmetic on whole arrays.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hllx_graph::{Callback, Stencil, Tape, Traced};
use hllx_native::{Pipeline, Target};

/// Two smoothing steps of the first row, and its upwind difference where the second is positive. Bit `k` of `kept`
/// says whether the `k`th stage has a pass of its own.
fn stencil(kept: usize) -> Stencil {
    Stencil::record(3, |passes| {
        let keep = |stage: usize, value| match kept >> stage & 1 {
            1 => passes.keep(&[value])[0],
            _ => value,
        };
        let (u, flag, weight) = (passes.given(0), passes.given(1), passes.recorder().argument(0));
        let once: Traced<'_> = keep(0, u + (u.at(-1) + u.at(1)) * weight);
        let twice = keep(1, once + (once.at(-1) + once.at(1)) * weight);
        // The third row is not read, since it is multiplied by 0.
        let difference = keep(2, twice - twice.at(-1) + passes.given(2).at(5) * 0.0);
        vec![flag.holds().branch(&[difference], &[twice])[0], u.at(1), weight]
    })
}

#[test]
fn passes_and_strides_change_no_bit() {
    const WEIGHT: f64 = 0.3;
    let mut rng = fastrand::Rng::with_seed(3);
    for (kept, stride, cells) in (0..8).flat_map(|kept| [(kept, 1, 1), (kept, 1, 45), (kept, 8, 9)])
    {
        let stencil = stencil(kept);
        assert_eq!((stencil.reach, &stencil.reaches[..]), (3, &[Some(3), Some(0), None][..]));
        assert_eq!(stencil.passes.len(), 1 + kept.count_ones() as usize);

        let (points, margin) = (cells * stride, 3 * stride);
        let given = [0.5, 0.9]
            .map(|mean| Vec::from_iter((0..points + 2 * margin).map(|_| rng.f64() - mean)));
        let smooth = |u: &dyn Fn(usize) -> f64, at: usize| {
            u(at) + (u(at - stride) + u(at + stride)) * WEIGHT
        };
        let twice = |at| smooth(&|at| smooth(&|at| given[0][at], at), at);
        for target in Target::available() {
            let pipeline = Pipeline::new(&stencil, target, stride, points);
            let mut memory = vec![f64::NAN; pipeline.size()];
            for (row, place) in given.iter().zip(pipeline.given()) {
                memory[place.unwrap()..][..row.len()].copy_from_slice(row);
            }
            let first = points / 3;
            pipeline.run(&mut memory, first..points, &[WEIGHT]);
            for (point, at) in (first..points).map(|point| (point, point + margin)) {
                let chosen =
                    if given[1][at] > 0.0 { twice(at) - twice(at - stride) } else { twice(at) };
                let found =
                    Vec::from_iter(pipeline.results().iter().map(|place| memory[place + point]));
                assert_eq!(found, [chosen, given[0][at + stride], WEIGHT], "{kept} on {target:?}");
            }
        }
    }
}

/// Squares its operand, and counts its calls.
#[derive(Default)]
struct Square(AtomicUsize);

impl Callback for Square {
    fn results(&self) -> usize {
        1
    }

    fn call(&self, operands: &[f64], results: &mut [f64], _: usize) {
        self.0.fetch_add(1, Relaxed);
        results.iter_mut().zip(operands).for_each(|(result, x)| *result = x * x);
    }
}

#[test]
fn a_callback_is_called_once_for_all_points_or_only_for_the_blocks_of_its_branch() {
    const POINTS: usize = 256;
    let [always, seldom] = [(); 2].map(|()| Arc::new(Square::default()));
    let stencil = Stencil::record(1, |passes| {
        let (u, recorder) = (passes.given(0), passes.recorder());
        let square = recorder.call(always.clone(), &[u + 1.0])[0];
        u.equal(recorder.constant(100.0))
            .branch(&recorder.call(seldom.clone(), &[square]), &[square])
    });
    for target in Target::available() {
        let pipeline = Pipeline::new(&stencil, target, 1, POINTS);
        let mut memory = vec![0.0; pipeline.size()];
        (0..POINTS).for_each(|k| memory[pipeline.given()[0].unwrap() + k] = k as f64);
        pipeline.run(&mut memory, 0..POINTS, &[]);
        let expected = (0..POINTS).map(|k| (k as f64 + 1.0).powi(if k == 100 { 4 } else { 2 }));
        assert_eq!(memory[pipeline.results()[0]..][..POINTS], Vec::from_iter(expected));
        let [always, seldom] = [&always, &seldom].map(|square| square.0.swap(0, Relaxed));
        assert_eq!(always, 1);
        assert!(seldom == 1 || target == Target::Interpreter, "{seldom} calls");
    }
}

#[test]
#[should_panic]
fn a_memory_that_is_too_small_is_refused() {
    let pipeline = Pipeline::new(&stencil(7), Target::default(), 1, 64);
    pipeline.run(&mut vec![0.0; pipeline.size() / 2], 0..64, &[0.3]);
}

/// A chain of rows, in which each result needs its neighbours, a branch, a loop and a sum over them all.
fn chain<'a>(rows: &[[Traced<'a>; 2]]) -> Vec<Traced<'a>> {
    let (recorder, zero) = (rows[0][0].recorder(), rows[0][0].recorder().constant(0.0));
    let jumps = Vec::from_iter(
        rows.iter().map(|&[here, ahead]| (0..12).fold(ahead - here, |x, _| x * here + ahead)),
    );
    let roots = recorder
        .repeat(!zero.holds(), &jumps[..2], 3, |x| (vec![x[1] * 0.5, x[0] + x[1]], !zero.holds()));
    let mixed = Vec::from_iter(jumps.windows(2).map(|pair| pair[0] * roots[0] + pair[1]));
    let chosen = zero.less(rows[0][0]).branch(&mixed, &jumps[1..]);
    let total = chosen.iter().fold(roots[1], |sum, &value| sum + value);
    [chosen, jumps, vec![total, zero]].concat()
}

#[test]
fn a_long_pass_is_cut_into_pieces_with_the_same_bits() {
    const ROWS: usize = 200;
    const POINTS: usize = 20;
    let stencil = Stencil::record(ROWS, |passes| {
        chain(&Vec::from_iter((0..ROWS).map(|row| [0, 1].map(|shift| passes.given(row).at(shift)))))
    });
    assert!(stencil.passes.len() > 4);
    // The pieces hand little to each other besides the results.
    assert!(stencil.passes.iter().map(|pass| pass.outputs.len()).sum::<usize>() < 3 * ROWS);
    let whole = Tape::record(2 * ROWS, |_, inputs| chain(inputs.as_chunks().0));
    let mut rng = fastrand::Rng::with_seed(5);
    let given = Vec::from_iter((0..ROWS).map(|_| [(); POINTS + 2].map(|()| rng.f64() - 0.5)));
    for target in Target::available() {
        let pipeline = Pipeline::new(&stencil, target, 1, POINTS);
        let mut memory = vec![f64::NAN; pipeline.size()];
        for (row, place) in given.iter().zip(pipeline.given()) {
            memory[place.unwrap()..][..row.len()].copy_from_slice(row);
        }
        pipeline.run(&mut memory, 0..POINTS, &[]);
        for point in 0..POINTS {
            let inputs =
                Vec::from_iter(given.iter().flat_map(|row| [row[point + 1], row[point + 2]]));
            let mut expected = vec![0.0; whole.outputs().len()];
            whole.evaluate(&inputs, &mut expected);
            let found = pipeline.results().iter().map(|place| memory[place + point]);
            assert_eq!(Vec::from_iter(found), expected, "{target:?}");
        }
    }
}
