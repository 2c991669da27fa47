//! The shape of the workspace.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const LAYERS: [&[&str]; 8] = [
    &["hllx-graph", "hllx-spectrum"],
    &["hllx-core", "hllx-native"],
    &["hllx-basic", "hllx-euler", "hllx-flux", "hllx-mhd", "hllx-r13", "hllx-source"],
    &["hllx-exact", "hllx-formula", "hllx-integrate"],
    &["hllx-case", "hllx-output", "hllx-plot"],
    &["hllx-run"],
    &["hllx", "hllx-xtask"],
    &["hllx-python", "hllx-tests"],
];

fn layer(package: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&package))
}

/// Each package with the names of its dependencies of every kind.
fn packages() -> Vec<(String, Vec<String>)> {
    let arguments = ["metadata", "--format-version=1", "--no-deps", "--offline"];
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let name = |entry: &Value| entry["name"].as_str().unwrap().to_owned();
    let describe = |package: &Value| {
        (name(package), package["dependencies"].as_array().unwrap().iter().map(name).collect())
    };
    metadata["packages"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_crate_depends_only_on_lower_layers() {
    let packages = packages();
    assert_eq!(packages.len(), LAYERS.concat().len());
    for (package, dependencies) in packages {
        let own = layer(&package).unwrap_or_else(|| panic!("{package} has no layer"));
        for dependency in dependencies {
            assert!(
                layer(&dependency).is_none_or(|other| other < own),
                "{package} depends on {dependency}"
            );
        }
    }
}

#[test]
fn models_and_fluxes_need_no_threads_terminal_or_plots() {
    for (package, dependencies) in
        packages().into_iter().filter(|(package, _)| layer(package) <= Some(2))
    {
        let heavy = ["rayon", "clap", "tiny-skia", "indicatif", "toml"];
        assert!(!dependencies.iter().any(|name| heavy.contains(&name.as_str())), "{package}");
    }
}

#[test]
fn each_crate_ships_the_licences() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for folder in fs::read_dir(root.join("crates")).unwrap().map(|entry| entry.unwrap().path()) {
        for name in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let expected = fs::read(root.join(name)).unwrap();
            assert!(fs::read(folder.join(name)).is_ok_and(|text| text == expected), "{folder:?}");
        }
    }
}
