//! The time to solve one Riemann problem, and to evaluate a solution.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use hllx_exact::{Error, Solution, euler, mhd};
use ndarray::Array1;

#[path = "../tests/exact/problems.rs"]
mod problems;

use problems::Problem;

fn named_problems(criterion: &mut Criterion) {
    for (name, left, right) in [
        ("euler/sod", [1.0, 0.0, 1.0], [0.125, 0.0, 0.1]),
        ("euler/ratio-1e12", [1.0, 0.0, 1e12], [1.0, 0.0, 1.0]),
    ] {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| euler(black_box(1.4), black_box(left), black_box(right)));
        });
    }
    let (left, right) = ([1., 0., 0., 0., 1., 0.5, 0.6], [1., 0., 0., 0., 1., 1.6, 0.2]);
    let paper = || mhd(5.0 / 3.0, 1.5, black_box(left), black_box(right));
    criterion.bench_function("mhd/paper", |bencher| bencher.iter(paper));

    let (left, right) = ([1., 0., 0., 0., 1., 1., 0.], [0.125, 0., 0., 0., 0.1, -1., 0.]);
    let brio_wu = Problem { gamma: 2.0, bx: 0.75, left, right };
    criterion.bench_function("mhd/brio-wu-compound", |bencher| {
        bencher.iter(|| black_box(brio_wu).solve_compound());
    });

    let solution = paper().expect("the paper's tube has a solution");
    let edges = Array1::linspace(-4.0, 4.0, 4097);
    criterion.bench_function("mhd/paper-4096-averages", |bencher| {
        bencher.iter(|| solution.cell_averages(edges.view(), 1.0));
    });
}

/// Criterion times one problem many times; this times many problems once each.
fn print_quantiles(
    name: &str,
    set: impl Iterator<Item = Problem>,
    solve: fn(&Problem) -> Result<Solution, Error>,
) {
    let time = |problem: Problem| {
        let start = Instant::now();
        black_box(solve(&problem).is_ok());
        start.elapsed()
    };
    let mut times: Vec<Duration> = set.map(time).collect();
    times.sort();
    let [median, ninth, most] = [50, 90, 100].map(|rank| times[(times.len() - 1) * rank / 100]);
    println!("mhd/{name}: median {median:.2?}, 90 % within {ninth:.2?}, slowest {most:.2?}");
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    named_problems(&mut criterion);
    criterion.final_summary();

    // `cargo test --benches` runs this program without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        print_quantiles("moderate", problems::moderate().take(2000), Problem::solve);
        print_quantiles("hard", problems::hard().take(1000), Problem::solve);
        print_quantiles("degenerate", problems::degenerate().take(2000), Problem::solve);
        print_quantiles("extreme", problems::extreme().take(1000), Problem::solve);
        let reversing = problems::reversing(problems::moderate()).take(1000);
        print_quantiles("moderate-compound", reversing, Problem::solve_compound);
    }
}
