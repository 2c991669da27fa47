//! The time per point of formulas and formula models.

#[path = "../tests/formula/mhd.rs"]
mod mhd;

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hllx_core::{Axis, BatchModel, SourceStep, VectorWidth};
use hllx_formula::Formula;
use ndarray::Array2;

fn initial_data(c: &mut Criterion) {
    for (name, text) in
        [("wave", "1 + 0.2*sin(2*pi*x)"), ("blast", "if(x^2 + y^2 < 0.01, 10, 0.1)")]
    {
        let formula = Formula::new(text, &["x", "y"], &[]).unwrap();
        c.bench_function(&format!("formula/{name}"), |b| {
            b.iter(|| formula.evaluate(black_box(&[0.3, 0.4])));
        });
    }
}

fn flux_and_speeds(c: &mut Criterion) {
    let stated = mhd::without_speeds().speeds(Axis::X, mhd::SPEEDS).build().unwrap();
    let derived = mhd::without_speeds().build().unwrap();
    let widest = VectorWidth::default();
    let mut cases = vec![("stated", &stated, widest, 136), ("derived", &derived, widest, 256)];
    cases.extend(VectorWidth::available().into_iter().map(|width| ("stated", &stated, width, 256)));
    for (speeds, model, width, points) in cases {
        let mut group = c.benchmark_group(format!("mhd/{speeds}/{width}/{points}"));
        group.throughput(Throughput::Elements(points as u64));
        let states = mhd::states(points);
        let (mut flux, mut speeds) = (states.clone(), Array2::zeros((2, points)));
        group.bench_function("evaluate", |b| {
            b.iter(|| {
                model.evaluate(
                    Axis::X,
                    states.view(),
                    Some(flux.view_mut()),
                    speeds.view_mut(),
                    width,
                );
            });
        });
        if model.has_speeds(Axis::X) {
            group.bench_function("flux", |b| {
                b.iter(|| model.flux(Axis::X, states.view(), flux.view_mut(), width));
            });
        }
    }
}

/// Drag towards a moving background, which acts on the momenta and the energy.
fn sources(c: &mut Criterion) {
    const POINTS: usize = 128;
    let mut group = c.benchmark_group("source");
    group.throughput(Throughput::Elements(POINTS as u64));
    let drag = ["0", "k*(rho - mx)", "-k*my", "-k*mz", "k*(mx - mx*vx - my*vy - mz*vz)", "0", "0"];
    for rate in [1e-2, 1.0, 1e2, 1e6] {
        let model = mhd::without_speeds().parameter("k", rate).source(drag).build().unwrap();
        let (start, step) =
            (mhd::states(POINTS), SourceStep::new([&[0.0; POINTS][..]; 3], 0.0, 1.0));
        let mut states = start.clone();
        group.bench_function(format!("{rate:e}"), |b| {
            b.iter(|| {
                states.assign(&start);
                model.apply_source(states.view_mut(), &step, VectorWidth::default());
            });
        });
    }
}

criterion_group!(benches, initial_data, flux_and_speeds, sources);
criterion_main!(benches);
