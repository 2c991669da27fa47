//! `cargo xtask bench` beside scripts that stand in for the peers. No assertion is about speed.

mod accuracy;
mod earlier;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{printed, xtask};

const CONFIGURATION: &str = "  Problem generator:  shock_tube
  Equation of state:  adiabatic
  Riemann solver:     hlle
  Magnetic fields:    ON
  Floating-point precision:   double
  Number of ghost cells:      2
  Compiler:           g++-simd
  Compilation command: g++ -O3";

const TWO_MILLION_A_SECOND: &str = "zone-cycles = 1000000
cpu time used  = 0.5
zone-cycles/cpu_second = 2e+06";

/// A script that answers the arguments `question` in one way, and any others in another, after
/// it has printed its input file.
fn stand_in(path: &Path, question: &str, answer: &str, otherwise: &str) {
    install(path, question, answer, &format!("[ -f input ] && cat input; echo '{otherwise}'"));
}

/// The same with any `commands` for the other arguments. It is installed by another process: a child
/// forked while this one wrote it would leave it busy.
fn install(path: &Path, question: &str, answer: &str, commands: &str) {
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in\n{question}) echo '{answer}';;\n*) {commands};;\nesac\n"
    );
    let source = tempfile::NamedTempFile::new().unwrap();
    fs::write(&source, script).unwrap();
    printed(Command::new("cp").arg(source.path()).arg(path), 0);
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

fn with_ghost_cells(count: usize) -> String {
    CONFIGURATION.replace("cells:      2", &format!("cells: {count}"))
}

fn bench(directory: &Path, arguments: &[&str], status: i32) -> String {
    let mut command = xtask();
    command.current_dir(directory).args(["bench", "--rounds", "1", "--out", "out"]);
    printed(command.args(arguments), status)
}

fn lines(directory: &Path) -> Vec<Value> {
    let results = fs::read_to_string(directory.join("out/results.json")).unwrap();
    serde_json::from_str::<Value>(&results).unwrap()["lines"].as_array().unwrap().clone()
}

#[test]
fn each_binary_of_athena_joins_the_rows_that_it_was_built_for() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    for name in ["athena", "athena-clang-19-linear_wave-hlle", "athena-gcc-shock_tube-hlld"] {
        stand_in(&here.join(name), "-c", CONFIGURATION, TWO_MILLION_A_SECOND);
    }
    // This one would fail, but has more ghost cells than the row needs.
    stand_in(&here.join("athena-clang-19-linear_wave-hlle.ppm"), "-c", &with_ghost_cells(3), "");
    bench(here, &["mhd-first-order", "--athena", "."], 0);

    let lines = lines(here);
    let expected = [
        ("tube, with still cells", "Athena++ HLLE (g++-simd)"),
        ("smooth", "Athena++ HLLE (clang-19)"),
    ];
    assert_eq!(lines.len(), expected.len());
    for (line, (work, name)) in lines.iter().zip(expected) {
        let (ours, peer) = (line["hllx"].as_f64().unwrap(), &line["against"]);
        assert_eq!([&line["work"], &peer["name"]], [work, name]);
        assert!((peer["value"].as_f64().unwrap() - 2.0).abs() < 1e-12);
        assert!((peer["ratio"].as_f64().unwrap() / (ours / 2.0) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn athena_is_given_the_problem_of_each_row() {
    let scratch = tempfile::tempdir().unwrap();
    let tube = "x1min = -4, tlim = 1, xshock = 0, dl = 1, bxl = 1.5, bzl = 0.6, byr = 1.6, ur = 0";
    let vortex = "x1min = -0.5, x2max = 0.5, tlim = 0.5, gamma = 1.6666666666666667";
    let wave = "nx1 = 16, nx2 = 8, x2max = 1.118033988749895, tlim = 1, xorder = 3, b_perp = 0.1";
    for (row, name, lines) in [
        ("mhd-first-order", "athena-gcc-shock_tube-hlle", tube),
        ("orszag-tang", "athena-gcc-orszag_tang-hlld", vortex),
        ("time-to-error", "athena-gcc-shock_tube-hlld", tube),
        (
            "orszag-tang-to-error",
            "athena-gcc-orszag_tang-hlld",
            "nx2 = 768, x1min = -0.5, variable = d",
        ),
        ("alfven-wave-to-error", "athena-gcc-cpaw-hlld.ppm", wave),
    ] {
        // The run fails, and the message quotes what it printed.
        stand_in(&scratch.path().join(name), "-c", &with_ghost_cells(3), "");
        let message = bench(scratch.path(), &[row, "--athena", name], 1);
        for line in lines.split(", ") {
            assert!(message.lines().any(|found| found.trim() == line), "{line}: {message}");
        }
    }
}

#[test]
fn pyclaw_is_named_with_its_compiler() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    let build = r#"{"version": "5.14.0", "compiler": "gfortran 12"}"#;
    stand_in(&here.join("python"), "*describe", build, "0.98304");
    bench(here, &["euler-first-order", "--pyclaw", "./python"], 0);
    let peer = &lines(here)[0]["against"];
    assert_eq!(peer["name"], "PyClaw HLLE (gfortran 12)");
    assert!((peer["value"].as_f64().unwrap() - 10.0).abs() < 1e-12);
}

#[test]
fn the_ripples_of_both_systems_run_at_both_orders() {
    let scratch = tempfile::tempdir().unwrap();
    bench(scratch.path(), &["r13"], 0);
    let others = lines(scratch.path()).into_iter().map(|line| line["against"]["name"].clone());
    assert_eq!(Vec::from_iter(others), ["MHD"; 2]);
}

#[test]
fn an_unusable_peer_is_an_error_that_names_the_cause() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    stand_in(&here.join("fatal"), "-c", CONFIGURATION, "### FATAL ERROR in Mesh");
    stand_in(&here.join("hydro"), "-c", &CONFIGURATION.replace("ON", "OFF"), "");
    stand_in(&here.join("other"), "-c", "hello", "hello");
    for (option, path, cause) in [
        ("--athena", "fatal", "### FATAL ERROR in Mesh"),
        ("--athena", "hydro", "`Magnetic fields` is OFF"),
        ("--athena", "other", "no line `Magnetic fields`"),
        ("--athena", "absent", "cannot use Athena++ from absent"),
        ("--athena", ".", "no file named athena*"),
        ("--pyclaw", "./other", "printed no result"),
        ("--hllx", "./other", "its --version is `hello`"),
        ("--hllx", "./absent", "cannot use hllx from ./absent"),
    ] {
        let message = bench(here, &["mhd-first-order", option, path], 1);
        assert!(message.contains(cause), "{message}");
    }
    assert!(bench(here, &["mhd"], 2).contains("mhd-second-order"));
}
