//! Recorded code, as machine code and interpreted, against the same code compiled by rustc. The three are
//! timed in turn, and the best time of each counts.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hllx_core::internal::lanes::{Chosen, Lanes};
use hllx_core::internal::tracing::{PointFunction, record};
use hllx_core::{Model, Real, Side, VectorWidth, with_lanes};
use hllx_flux::Flux;
use hllx_flux::kernel::{Method, Polynomial};
use hllx_graph::Tape;
use hllx_mhd::Mhd;
use hllx_native::{Kernel, Target};

const POINTS: usize = 256;
const ROUNDS: usize = 300;
const RUNS: u32 = 50;

/// Padded, so that rows do not share their places in the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; POINTS + 8]);

/// A function of `I` numbers with `O` results.
trait Fixed<const I: usize, const O: usize>: Copy + Send + Sync + 'static {
    fn at<T: Real>(&self, operands: [T; I]) -> [T; O];
}

struct Recorded<F, const I: usize, const O: usize>(F);

impl<F: Fixed<I, O>, const I: usize, const O: usize> PointFunction for Recorded<F, I, O> {
    fn results(&self) -> usize {
        O
    }

    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]) {
        results.copy_from_slice(&self.0.at(operands.as_chunks().0[0]));
    }
}

#[derive(Clone, Copy)]
struct FluxAndSpeeds(Mhd);

impl Fixed<7, 9> for FluxAndSpeeds {
    #[inline(always)]
    fn at<T: Real>(&self, state: [T; 7]) -> [T; 9] {
        let Side { flux: [a, b, c, d, e, f, g], speeds, .. } = Side::new(&self.0, state);
        [a, b, c, d, e, f, g, speeds.min, speeds.max]
    }
}

#[derive(Clone, Copy)]
struct Face(Mhd, Polynomial);

impl Fixed<14, 7> for Face {
    #[inline(always)]
    fn at<T: Real>(&self, states: [T; 14]) -> [T; 7] {
        let states = states.as_chunks().0;
        let (left, right) = (Side::new(&self.0, states[0]), Side::new(&self.0, states[1]));
        let sides = [[left.conserved, left.flux], [right.conserved, right.flux]];
        self.1
            .weights(left.speeds.union(right.speeds), left.speeds.min.constant(0.1))
            .flux(&self.0, sides, true)
    }
}

#[inline(always)]
fn on_lanes<L: Lanes, const I: usize, const O: usize>(
    zero: L,
    function: impl Fixed<I, O>,
    inputs: &[Row; I],
    outputs: &mut [Row; O],
) {
    for vector in 0..black_box(POINTS).min(POINTS) / L::COUNT {
        let mut operands = [zero; I];
        for k in 0..I {
            operands[k] = zero.load(&inputs[k].0[vector * L::COUNT..]);
        }
        let results = function.at(operands);
        for k in 0..O {
            results[k].store(&mut outputs[k].0[vector * L::COUNT..]);
        }
    }
}

fn compare<const I: usize, const O: usize>(name: &str, function: impl Fixed<I, O>, model: &Mhd) {
    let inputs: [Row; I] = std::array::from_fn(|row| {
        Row(std::array::from_fn(|point| {
            let wave = |k: usize| 1.5 + (((k + 1) * (point + row / 7)) as f64).sin();
            model.to_conserved(std::array::from_fn(wave))[row % 7]
        }))
    });
    let kernel = Kernel::new(Tape::record(I, |r, inputs| record(r, Recorded(function), inputs)));
    for width in VectorWidth::available() {
        let native = match Chosen::of(width) {
            Chosen::Baseline(_) => Target::Neon,
            Chosen::Avx2(_) => Target::Avx2,
            Chosen::Avx512(_) => Target::Avx512,
        };
        if !kernel.is_native(native) {
            continue;
        }
        let (mut best, mut results) = ([Duration::MAX; 3], Vec::new());
        let mut outputs = [Row([0.0; _]); O];
        for round in 0..3 * ROUNDS {
            let target = [None, Some(native), Some(Target::Interpreter)][round % 3];
            let start = Instant::now();
            for _ in 0..RUNS {
                let (inputs, outputs) = black_box((&inputs, &mut outputs));
                if let Some(target) = target {
                    let rows = outputs.iter_mut().map(|row| &mut row.0[..POINTS]);
                    kernel.run(target, inputs.iter().map(|row| &row.0[..POINTS]), &[], rows);
                } else {
                    with_lanes!(width, move zero => on_lanes(zero, function, inputs, outputs));
                }
            }
            best[round % 3] = best[round % 3].min(start.elapsed());
            results.extend((round < 3).then(|| outputs.map(|row| row.0.map(f64::to_bits))));
        }
        assert!(results.iter().all(|result| *result == results[0]), "the bits differ");
        let [rustc, code, interpreted] =
            best.map(|time| 1e9 * time.as_secs_f64() / f64::from(RUNS) / POINTS as f64);
        println!(
            "{name}, {width}: rustc {rustc:.2} ns a point; machine code has {:.2} of its speed, and the \
             interpreter {:.2}",
            rustc / code,
            rustc / interpreted
        );
    }
}

fn main() {
    let model = Mhd::new(5.0 / 3.0, 0.75).expect("these are valid");
    let Ok(Method::Polynomial(flux)) = Method::of(Flux::default(), &[]) else {
        unreachable!("HLLXω is a polynomial");
    };
    compare("MHD flux and speeds", FluxAndSpeeds(model), &model);
    compare("MHD face with HLLXω", Face(model, flux), &model);
}
