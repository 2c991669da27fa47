//! No case file, override or table makes the reader panic.

use hllx_case::internal::check_speeds_of;
use hllx_case::{Bundled, Case, CaseError};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const KEYS: &str = "title model model.name model.gamma model.gravity model.Bx model.speed \
    model.relaxation_time model.variables model.parameters model.parameters.c model.define.u \
    model.flux model.flux_y model.speeds model.source model.odd_at_wall grid.x grid.y grid.z \
    grid.boundary grid.boundary.left grid.boundary.y grid.boundary.all grid.boundary.x.lower.rho \
    initial initial.split initial.left initial.left.rho initial.right.p initial.left.vx \
    initial.rho initial.Bx initial.u initial.define.r initial.exact initial.file scheme.flux \
    model.tracers model.bed model.potential model.manning model.source.rho grid.solid grid.geometry \
    initial.surface grid.boundary.left.others grid.boundary.left.where grid.boundary.right.h_vx \
    scheme.omega scheme.cfl time.end time.max_step output.times output.every checkpoint.steps";

const VALUES: &str = "0 1 -1 0.5 3 1e308 -1e308 5e-324 1e999 nan inf true '' x t 1/0 log(x) mhd \
    spherical cylindrical outflow [{where=1}] x<0 \
    r13 custom euler advection wall periodic hllc hll-omega:1 [] {} [0,1] [1,0] [-1e308,1e308] \
    [[]] [1,2,3,4] [wall,wall] {rho=1,p=1} {rho=0,p=0} {all={}} {u=1} 1979-05-27 0xff ω \" [ ] = .";

const CELLS: &str =
    "x|rho|vx|p|Bx|0.25|0.75|1|-1|1e999|1,5|1.0d0|1.0-100|−|+|,|,|;|\t| |\n|\n|\r|\"|#|[|\0|é";

fn words(text: &'static str) -> impl Strategy<Value = &'static str> {
    select(text.split_whitespace().collect::<Vec<_>>())
}

/// Uses a case as the command would. What is accepted must also be accepted once stored.
fn exercise(case: Result<Case, CaseError>) {
    let Ok(case) = case.map_err(|error| assert!(!error.to_string().is_empty())) else { return };
    let stored: Case = serde_json::from_value(serde_json::json!(case)).unwrap();
    assert_eq!(stored.grid(), case.grid());
    let _ = case.warnings();
    if let Ok(mut solver) = case.solver(None) {
        let _ = (check_speeds_of(&case, &mut solver), solver.step_towards(case.end_time()));
        assert_eq!(case.fields(&mut solver).shape(), case.grid().shape(case.variables().len()));
        let _ = (case.divergence(&solver), case.exact().map(|exact| exact.errors(&mut solver)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_overrides(
        bundled in select(Bundled::all()),
        pairs in prop::collection::vec((words(KEYS), words(VALUES)), 1..3),
    ) {
        let texts: Vec<_> = pairs.iter().map(|(key, value)| format!("{key}={value}")).collect();
        let overrides: Vec<_> = texts.iter().map(String::as_str).chain(["grid.cells=3"]).collect();
        exercise(bundled.case(&overrides));
    }

    #[test]
    fn any_edit_of_a_case(
        bundled in select(Bundled::all()),
        edits in prop::collection::vec((any::<Index>(), words(VALUES)), 1..3),
    ) {
        let mut pieces: Vec<_> = bundled.text().split(' ').collect();
        for (place, word) in edits {
            *place.get_mut(&mut pieces) = word;
        }
        exercise(Case::from_toml(&pieces.join(" "), &["grid.cells=3"]));
    }

    #[test]
    fn any_table(
        header in select(&["", "x,rho,p\n", "rho p\n1 1\n", "rho;p;\n"][..]),
        cells in prop::collection::vec(select(CELLS.split('|').collect::<Vec<_>>()), 0..16),
        noise in prop::collection::vec(any::<u8>(), 0..3),
        model in select(&["model.name=euler", "model.name=mhd", "model.name=r13"][..]),
    ) {
        let table = [header.as_bytes(), cells.concat().as_bytes(), &noise].concat();
        if let Ok(values) = crate::tables::read(table, &[model]) {
            prop_assert!(values.iter().all(|value| value.is_finite()));
        }
    }
}
