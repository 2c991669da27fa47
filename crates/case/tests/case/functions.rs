//! `[tables]` and `random()`.

use hllx_case::{Case, CaseError};
use serde_json::json;

use crate::{as_saved, assert_mentions};

const CASE: &str = "model.name = 'advection'\ngrid = { x = [0, 1], cells = 4 }\ntime.end = 1\n\
    tables.f.file = 'f.csv'\nfields.a = 'f(x)'\ninitial.u = 0\noutput.derived.a = 'a'";

fn case(table: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Case, CaseError> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("f.csv"), table).unwrap();
    std::fs::write(directory.path().join("case.toml"), CASE).unwrap();
    Case::from_file(directory.path().join("case.toml"), overrides)
}

/// The field `a`.
fn values(case: &Case) -> Vec<f64> {
    let mut solver = case.solver(None).unwrap();
    case.derived_fields(case.fields(&mut solver).view(), 0.0).unwrap().into_iter().collect()
}

#[test]
fn a_table_is_read_however_it_is_saved() {
    let others = [
        ("0,0\n1,8", "title=a"),
        ("Gauge 12\n\nt;Q\ns;m³/s\n0;0\n\n0,5;4,0\n1;8\n", "title=a"),
        ("# t Q\n0 0\n1.0d0 8", "title=a"),
        (",t,Q\n0,0,0\n1,1,8", "title=a"),
        ("0\t5\t0\n1\t5\t8", "tables.f.columns=[1, 3]"),
        ("Q [m3/s],site,t (s)\n0,a,0\n8,a,1", "tables.f.columns=['t (s)', 'q']"),
        ("", "tables.f={x=[0, 1], y=[0, '2^3']}"),
    ];
    let saved = as_saved("t (°),Q\n0,0\n1,8\n").into_iter().map(|table| (table, "title=a"));
    for (table, setting) in saved.chain(others.map(|(text, setting)| (text.into(), setting))) {
        assert_eq!(values(&case(&table, &[setting]).unwrap()), [1.0, 3.0, 5.0, 7.0], "{table:?}");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (table, setting, parts) in [
        ("t,Q\n0,0\n1,8\n0.5,1", "title=a", ["line 4", "in row 3 they fall"]),
        ("t,Q\n0,0\n0,1\n1,8", "title=a", ["line 3", "row 2 repeats"]),
        ("0,\n0.5,4\n1,8", "title=a", ["line 1", "empty"]),
        ("0,0\n0.5,nan\n1,8", "title=a", ["line 2", "finite"]),
        ("-1e308,0\n1e308,8", "title=a", ["line 2", "not finite"]),
        ("0,0,1\n1,8,2", "title=a", ["line 1", "columns = [1, 3]"]),
        ("00:00,1\n01:00,2", "title=a", ["f.csv", "no date"]),
        ("0,1\n1,8", "tables.f.log=true", ["line 1", "positive"]),
        ("a,b\n0,0\n1,8", "tables.f.columns=['a', 'c']", ["f.csv", "no column `c`"]),
        ("0,0\n1,8", "tables.sin={x=[0, 1], y=[0, 1]}", ["tables.sin", "already"]),
        ("0,0\n1,8", "model.source.u=random()", ["model.source.u", "give it in a field"]),
        ("0,0\n1,8", "initial.u=random(x)", ["initial.u", "must be a constant"]),
    ] {
        assert_mentions(
            case(table, &[setting]).and_then(|case| case.solver(None)).unwrap_err(),
            &parts,
        );
    }
}

#[test]
fn a_stored_case_holds_its_rows_however_many() {
    for rows in [3, 10_001] {
        let table: String =
            (0..rows).map(|k| format!("{:?},{k}\n", f64::from(k).sqrt() / 90.0)).collect();
        let case = case(table, &[]).unwrap();
        let stored: Case = serde_json::from_value(json!(case)).unwrap();
        assert_eq!(values(&stored), values(&case));
    }
}

#[test]
fn noise_is_uniform_and_each_call_has_its_own() {
    let noise = |formula: &str| {
        values(&case("0,0\n1,8", &["grid.cells=20000", &format!("fields.a={formula}")]).unwrap())
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let plain = noise("random()");
    assert!(plain.iter().all(|value| (0.0..1.0).contains(value)) && plain != noise("random(1)"));
    // Each bound is over four standard deviations.
    assert!((mean(&plain) - 0.5).abs() < 0.01);
    assert!((mean(&noise("random()^2")) - 1.0 / 3.0).abs() < 0.01);
    assert!((mean(&noise("random()*random()")) - 0.25).abs() < 0.01);
    assert!(
        (mean(&Vec::from_iter(plain.windows(2).map(|pair| pair[0] * pair[1]))) - 0.25).abs() < 0.01
    );
    // An average over the cell does not smooth it.
    let averaged =
        case("0,0\n1,8", &["grid.cells=20000", "initial.u=random()", "output.derived={b='u^2'}"])
            .unwrap();
    assert!((mean(&values(&averaged)) - 1.0 / 3.0).abs() < 0.01);
}
