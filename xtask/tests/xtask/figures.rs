//! `cargo xtask figures` and its snapshots.

use std::fs;

use hllx_xtask::figures::{Entry, matches_snapshot};

use crate::{printed, xtask};

#[test]
fn every_figure_matches_its_snapshot() {
    let changed =
        Entry::select(&[]).filter(|entry| !matches_snapshot(entry.name, &entry.compute().unwrap()));
    let changed: Vec<_> = changed.map(|entry| entry.name).collect();
    assert!(changed.is_empty(), "{changed:?} differ; see `cargo xtask figures --accept`");
}

#[test]
fn a_difference_fails_until_it_is_accepted() {
    let checkout = tempfile::tempdir().unwrap();
    let package = checkout.path().join("xtask");
    let snapshot = package.join("snapshots/figure-03.snap");
    let committed = include_str!("../../snapshots/figure-03.snap");
    fs::create_dir_all(package.join("snapshots")).unwrap();
    fs::write(&snapshot, committed.replace("variation 2", "variation 3")).unwrap();
    let figures = |arguments: &[&str], status| {
        let mut command = xtask();
        command
            .env("CARGO_MANIFEST_DIR", &package)
            .env_remove("INSTA_UPDATE")
            .env_remove("INSTA_FORCE_PASS");
        printed(command.current_dir(&package).arg("figures").args(arguments), status)
    };

    assert!(figures(&["3"], 1).contains("the data differ from the snapshots of figure-03"));
    assert!(checkout.path().join("target/figures/figure-03.svg").exists());
    figures(&["3", "--accept"], 0);
    assert!(!fs::read_to_string(&snapshot).unwrap().contains("variation 3"));
    figures(&["3"], 0);
    assert!(figures(&["2"], 1).contains("figure-02"), "a missing snapshot is a difference");
}

#[test]
fn the_index_keeps_the_figures_of_earlier_runs() {
    let out = tempfile::tempdir().unwrap();
    for number in ["1", "04"] {
        printed(xtask().args(["figures", number, "--out"]).arg(out.path()), 0);
    }
    let index = fs::read_to_string(out.path().join("index.html")).unwrap();
    for part in ["\"figure-01.svg\"", "\"figure-04.svg\"", "<td>0.02107</td>", "to add figure-02, "]
    {
        assert!(index.contains(part), "{part} is not in {index}");
    }
}

#[test]
fn an_unknown_figure_is_refused_with_the_choices() {
    for name in ["0", "13", "table-2"] {
        assert!(
            printed(xtask().args(["figures", name]), 2)
                .contains("1 to 12, table-1 and convergence")
        );
    }
}
