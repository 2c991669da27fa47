//! Cell updates a second on one core: 4096 cells of smooth data, in which no cell is uniform.

use std::num::NonZeroUsize;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, Throughput};
use hllx::{Case, Flux, Omega, Probe, Scheme, VectorWidth};

const CELLS: u64 = 4096;
const STEPS: u64 = 20;

/// Each model as a bundled case, with the overrides that fill it with a wave.
const MODELS: [(&str, &str, &str); 6] = [
    ("advection", "advection", "{ u = 'w' }"),
    ("burgers", "burgers", "{ u = '1 + w' }"),
    ("shallow-water", "dam-break", "{ h = '1 + w', vx = 'w' }"),
    ("euler", "sod", "{ rho = '1 + w', vx = 'w', p = '1 - w' }"),
    (
        "mhd",
        "mhd-tube",
        "{ rho = '1 + w', vy = 'w', p = '1 - w', Bx = 1.5, By = '1 + w', Bz = 'w' }",
    ),
    ("r13", "r13-tube", "{ rho = '1 + w', vy = 'w', p = '1 - w', qx = 'w/4' }"),
];

const MHD_AS_FORMULAS: &str = include_str!("mhd-as-formulas.toml");
const TYPED_WAVE: &str = "{ rho = '1 + w', vy = 'w', p = '1 - w', By = '1 + w', Bz = 'w' }";

fn with_wave(case: Result<Case, hllx::case::CaseError>, initial: &str) -> Case {
    let initial = initial.replacen('{', "initial={ define = { w = '0.1*sin(2*pi*x)' },", 1);
    let overrides = ["grid.x=[0, 1]", "grid.boundary=periodic", &format!("grid.cells={CELLS}")];
    let case = case.and_then(|case| case.with_overrides(&[&overrides[..], &[&initial]].concat()));
    case.unwrap_or_else(|error| panic!("{error}"))
}

fn built_in(model: &str) -> Case {
    let (_, name, initial) = MODELS.iter().find(|entry| entry.0 == model).expect("it is listed");
    with_wave(Case::load(name, &[]), initial)
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(CELLS * STEPS));
    group
}

fn time(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: &str,
    case: &Case,
    scheme: Scheme,
    width: VectorWidth,
) {
    let start = || {
        let builder = case.builder().scheme(scheme).vector_width(width).threads(NonZeroUsize::MIN);
        let mut solver = case.start(builder).expect("the wave is admissible");
        // The first steps touch the memory, and compile what only some cells need.
        (0..10).for_each(|_| solver.step_towards(1.0).expect("the wave is smooth"));
        solver
    };
    group.bench_function(name, |bencher| {
        bencher.iter_batched_ref(
            start,
            |solver| (0..STEPS).for_each(|_| solver.step_towards(1.0).expect("the wave is smooth")),
            BatchSize::PerIteration,
        );
    });
}

fn fluxes(criterion: &mut Criterion) {
    for (model, ..) in MODELS {
        let (case, mut group) = (built_in(model), group(criterion, model));
        let fluxes = Flux::all(case.system().own_fluxes(), Omega::default(), Probe::Local);
        // The blend costs the same as upwind, and both take seconds.
        for flux in fluxes.into_iter().filter(|flux| !matches!(flux, Flux::UpwindOmega(_))) {
            time(&mut group, flux.name(), &case, Scheme::first_order(flux), VectorWidth::default());
        }
        time(&mut group, "second-order", &case, Scheme::default(), VectorWidth::default());
        let muscl =
            Scheme::default().with_reconstruction(hllx::Reconstruction::Muscl(hllx::Limiter::Mc));
        time(&mut group, "muscl", &case, muscl, VectorWidth::default());
    }
}

fn widths(criterion: &mut Criterion) {
    let (case, mut group) = (built_in("mhd"), group(criterion, "width"));
    for width in VectorWidth::available() {
        time(&mut group, &width.to_string(), &case, Scheme::first_order(Flux::default()), width);
    }
}

fn formulas(criterion: &mut Criterion) {
    let typed = with_wave(Case::from_toml(MHD_AS_FORMULAS, &[]), TYPED_WAVE);
    let (built_in, mut group) = (built_in("mhd"), group(criterion, "formulas"));
    for (order, scheme) in
        [("first-order", Scheme::first_order(Flux::default())), ("second-order", Scheme::default())]
    {
        for (name, case) in [("built-in", &built_in), ("typed", &typed)] {
            time(&mut group, &format!("{order}/{name}"), case, scheme, VectorWidth::default());
        }
    }
}

fn sources(criterion: &mut Criterion) {
    const MOMENTS: &str = include_str!("ten-moments.toml");
    const CURVE: &str = "if(p/rho < 0.9, (p/rho/0.9)^2.3, if(p/rho < 1.1, (p/rho/0.9)^0.3, 1.062*(p/rho/1.1)^-0.7))";
    let mut group = group(criterion, "sources");
    let mut measure = |name: &str, case: &Case, settings: &[&str]| {
        let case = case.with_overrides(settings).unwrap_or_else(|error| panic!("{error}"));
        time(&mut group, name, &case, Scheme::default(), VectorWidth::default());
    };
    let moments = with_wave(Case::from_toml(MOMENTS, &[]), "{ rho = '1 + w', theta = '1 + w' }");
    measure("moments/none", &moments, &["model.source=[0, 0, 0, 0, 0, 0, 0, 0, 0, 0]"]);
    for knudsen in ["0.05", "1e-4", "1e-8", "1e-12"] {
        measure(
            &format!("moments/{knudsen}"),
            &moments,
            &[&format!("model.parameters.Kn={knudsen}")],
        );
    }
    let rows = |power: f64| {
        Vec::from_iter((0..100).map(|k| (0.2 * f64::from(k) - 10.0).exp().powf(power)))
    };
    let table = format!("tables.curve={{ x = {:?}, y = {:?}, log = true }}", rows(1.0), rows(0.7));
    let plane = ["grid.y=[0, 1]", "grid.cells=[64, 64]", "initial.define.w=0.1*sin(2*pi*(x + y))"];
    for (grid, settings) in [("1-d", &[][..]), ("2-d", &plane)] {
        let gas = built_in("euler");
        measure(&format!("cooling/{grid}/none"), &gas, settings);
        for (name, curve) in
            [("one-power", "(p/rho)^0.7"), ("three-powers", CURVE), ("table", "curve(p/rho)")]
        {
            let source = format!("model.source.E=-0.1*rho^2*{curve}");
            measure(
                &format!("cooling/{grid}/{name}"),
                &gas,
                &[settings, &[&source, &table]].concat(),
            );
        }
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600))
        .configure_from_args();
    fluxes(&mut criterion);
    widths(&mut criterion);
    formulas(&mut criterion);
    sources(&mut criterion);
    criterion.final_summary();
}
