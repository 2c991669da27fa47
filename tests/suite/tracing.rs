//! Rust models and fluxes, recorded into a graph and compiled, against the same code on plain numbers.

use hllx_core::internal::tracing::{PointFunction, record};
use hllx_core::{Model, Real, Side, Speeds, flux_derivative};
use hllx_euler::Euler;
use hllx_flux::kernel::Method;
use hllx_flux::{Flux, Omega, Probe};
use hllx_graph::{Graph, Node, Tape};
use hllx_mhd::Mhd;
use hllx_native::{Kernel, Target};

const POINTS: usize = 45;
const DT_OVER_DX: f64 = 0.1;

/// The numerical flux between two conserved states.
struct Face<M, const N: usize>(M, Method);

impl<M: Model<N>, const N: usize> PointFunction for Face<M, N> {
    fn results(&self) -> usize {
        N
    }

    fn evaluate<T: Real>(&self, states: &[T], results: &mut [T]) {
        let Self(model, method) = self;
        let [left, right] = [0, 1].map(|side| Side::new(model, states.as_chunks().0[side]));
        results.copy_from_slice(&match *method {
            Method::Own(index) => model.own_flux(index, &left, &right),
            Method::Polynomial(flux) => {
                let sides = [left, right].map(|side| [side.conserved, side.flux]);
                let weights = flux
                    .weights(left.speeds.union(right.speeds), left.speeds.min.constant(DT_OVER_DX));
                weights.flux(model, sides, flux.is_quadratic())
            }
            _ => unreachable!("the test leaves out the others"),
        });
    }
}

/// The physical flux of a conserved state.
struct Physical<M, const N: usize>(M);

impl<M: Model<N>, const N: usize> PointFunction for Physical<M, N> {
    fn results(&self) -> usize {
        N
    }

    fn evaluate<T: Real>(&self, state: &[T], results: &mut [T]) {
        results.copy_from_slice(&Side::new(&self.0, state.as_chunks().0[0]).flux);
    }
}

fn traced(function: impl PointFunction, inputs: usize) -> Tape {
    Tape::record(inputs, |recorder, inputs| record(recorder, function, inputs))
}

fn calls_back(tape: &Tape) -> bool {
    tape.nodes().iter().any(|node| matches!(node, Node::Invoke(..)))
}

/// The outputs at each point, which all targets must agree on.
fn run(tape: Tape, points: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let transposed = |rows: &[Vec<f64>]| -> Vec<Vec<f64>> {
        (0..rows[0].len()).map(|k| rows.iter().map(|row| row[k]).collect()).collect()
    };
    let (kernel, inputs) = (Kernel::new(tape), transposed(points));
    let on = |target| {
        let mut outputs = vec![vec![0.0; points.len()]; kernel.tape().outputs().len()];
        let rows = outputs.iter_mut().map(Vec::as_mut_slice);
        kernel.run(target, inputs.iter().map(Vec::as_slice), &[], rows);
        transposed(&outputs)
    };
    let interpreted = on(Target::Interpreter);
    assert!(Target::available().all(|target| on(target) == interpreted));
    interpreted
}

fn every_flux_is_traced<const N: usize>(model: impl Model<N>, positive: [usize; 2]) {
    let mut rng = fastrand::Rng::with_seed(N as u64);
    let mut state = || {
        let mut primitive = [(); N].map(|()| 4.0 * rng.f64() - 2.0);
        positive.iter().for_each(|&k| primitive[k] = 0.5 + primitive[k].abs());
        model.to_conserved(primitive)
    };
    let pairs: Vec<_> = (0..POINTS).map(|_| [state(), state()]).collect();
    let points: Vec<_> = pairs.iter().map(|pair| pair.concat()).collect();
    for flux in Flux::all(model.own_fluxes(), Omega::default(), Probe::default()) {
        let method = Method::of(flux, model.own_fluxes()).unwrap();
        if matches!(method, Method::Own(_) | Method::Polynomial(_)) {
            let tape = traced(Face(model.clone(), method), 2 * N);
            assert!(!calls_back(&tape));
            for (found, &[left, right]) in run(tape, &points).iter().zip(&pairs) {
                assert_eq!(
                    found[..],
                    flux.between(&model, left, right, DT_OVER_DX).unwrap(),
                    "{flux:?}"
                );
            }
        }
    }
}

#[test]
fn a_traced_flux_has_the_bits_of_the_flux_on_plain_numbers() {
    every_flux_is_traced(Euler::<3>::new(1.4).unwrap(), [0, 2]);
    every_flux_is_traced(Mhd::new(5.0 / 3.0, 0.7).unwrap(), [0, 4]);
}

/// An isentropic gas, whose pressure may have a term that no graph can record.
#[derive(Clone)]
struct Barotropic {
    gamma: f64,
    opaque: Option<f64>,
}

impl Model<2> for Barotropic {
    fn variables(&self) -> [&'static str; 2] {
        ["rho", "m"]
    }

    fn flux<T: Real>(&self, [rho, m]: [T; 2], _: [T; 2]) -> [T; 2] {
        let extra = self.opaque.map(|k| rho.apply(|x| k * x.ln_1p(), |x| k / (1.0 + x)));
        [m, m * m / rho + rho.powf(self.gamma) + extra.unwrap_or(rho)]
    }

    fn speeds<T: Real>(&self, [rho, m]: [T; 2]) -> Speeds<T> {
        Speeds::around(m / rho, rho)
    }
}

#[test]
fn only_a_closure_makes_a_model_call_back_and_either_has_its_derivative() {
    let points: Vec<_> = (1..=POINTS).map(|k| vec![0.1 * k as f64, 1.0, 0.3, -0.7]).collect();
    for (gamma, opaque) in [(1.4, None), (-2.5, None), (1.4, Some(3.0))] {
        let model = Barotropic { gamma, opaque };
        let flux = traced(Physical(model.clone()), 2);
        assert_eq!(calls_back(&flux), opaque.is_some());
        let mut graph = Graph::default();
        let varying = [0, 1].map(|k| (graph.input(k), Some(graph.input(2 + k))));
        let duals = graph.import_varying(&flux, &varying);
        let both = graph.tape(&[duals[1].0, duals[1].1.unwrap()]);
        for (found, point) in run(both, &points).iter().zip(&points) {
            let (state, direction) = ([point[0], point[1]], [point[2], point[3]]);
            assert_eq!(found[0], Side::new(&model, state).flux[1]);
            let slope = flux_derivative(&model, state, direction)[1];
            assert!((found[1] - slope).abs() < 1e-13 * (1.0 + slope.abs()), "{found:?} {slope}");
        }
    }
}
