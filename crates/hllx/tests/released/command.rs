//! A script around the command: its options, exit statuses, JSON keys and CSV columns.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Outcome, assert_near};

/// An empty working directory.
struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The standard output of a command that must end with `status`.
    #[track_caller]
    fn ends(&self, status: i32, arguments: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hllx"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "hllx {arguments}\n{errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ends(0, &format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).expect(name)).into_owned()
    }
}

/// Each of the `paths` is a JSON pointer without its first slash.
#[track_caller]
fn assert_has(value: &Value, paths: &str) {
    for path in paths.split_whitespace() {
        assert!(value.pointer(&format!("/{path}")).is_some(), "{path} is not in {value}");
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn column(csv: &str, index: usize) -> Vec<f64> {
    csv.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

#[test]
fn the_summary_of_a_run_agrees_with_its_files() {
    let shell = Shell::new();
    let summary = shell.json("run sod --threads 1 --output a.csv --plot a.svg --variable rho,p");
    assert_has(
        &summary,
        "steps seconds cell_updates_per_second safeguarded_faces retaken_steps drift/rho_vx drift/E \
         div_b errors/vx/l2 errors/p/max no_exact_solution notes checkpoint",
    );
    let fixed = ["time", "cells", "threads", "files"].map(|key| &summary[key]);
    assert_eq!(json!(fixed), json!([0.8, 200, 1, ["a.csv", "a.svg"]]));
    assert_near(number(&summary["drift"]["rho"]), 0.0, 1e-13);
    assert!(shell.read("a.svg").contains("<svg"));

    let (found, exact) = (shell.read("a.csv"), shell.ends(0, "exact sod -o - --plot exact.png"));
    assert!(found.starts_with("x,rho,vx,p\n") && exact.starts_with("x,rho,vx,p\n"));
    assert!(shell.read("exact.png").contains("PNG"));
    assert_eq!(column(&found, 0), column(&exact, 0));
    let pairs = column(&found, 1).into_iter().zip(column(&exact, 1));
    let l1 = pairs.map(|(found, exact)| (found - exact).abs()).sum::<f64>() / 200.0;
    assert_near(number(&summary["errors"]["rho"]["l1"]), l1, 1e-14);
    assert!(l1 < 3e-3);
}

#[test]
fn a_plane_is_written_as_json_and_as_a_series() -> Outcome {
    let shell = Shell::new();
    let run = "run orszag-tang --set grid.cells=8x4 --set time.end=0.02";
    assert!(shell.ends(0, &format!("{run} -o -")).starts_with("x,y,rho,vx,vy,vz,p,Bx,By,Bz\n"));
    shell.ends(0, &format!("{run} -o a.json"));
    let result: Value = serde_json::from_str(&shell.read("a.json"))?;
    assert_has(
        &result,
        "case/title case/model/gamma case/grid/boundary/top case/initial/rho case/time/end \
         summary/div_b/mean summary/div_b/max axes/0/lower axes/0/upper axes/0/cells \
         axes/1/centres/3 variables/7 data/Bz/3/7",
    );
    let fixed = ["format", "format_version", "time"].map(|key| &result[key]);
    assert_eq!(json!(fixed), json!(["hllx-result", 1, 0.02]));
    assert_eq!(result["axes"][1]["name"], "y");

    shell.ends(0, &format!("{run} --every 0.01 -o a.pvd"));
    assert!(shell.read("a.pvd").contains("a-0002.vti"));
    let files = &shell.json(&format!("{run} --times 0.005,0.01 -o a.npz"))["files"];
    assert_eq!(files, &json!(["a-0000.npz", "a-0001.npz", "a-0002.npz"]));
    Ok(())
}

#[test]
fn a_shown_case_runs_and_resumes_to_the_same_bits() -> Outcome {
    let shell = Shell::new();
    fs::write(shell.0.path().join("tube.toml"), shell.ends(0, "show mhd-tube"))?;
    let summary = shell.json(
        "run tube.toml --set time.end=0.5 --checkpoint a.ckpt --checkpoint-steps 10 \
         --checkpoint-every 0.2 --checkpoint-seconds 60",
    );
    assert_eq!(summary["checkpoint"]["file"], "a.ckpt");
    assert!(number(&summary["checkpoint"]["time"]) <= 0.5);
    shell.ends(0, "resume a.ckpt --set time.end=1 --threads 1 -o a.csv");
    assert!(shell.read("a.csv").starts_with("x,rho,vx,vy,vz,p,Bx,By,Bz\n"));
    assert_eq!(shell.read("a.csv"), shell.ends(0, "run mhd-tube -o -"));
    let again = shell.ends(0, "run tube.toml --set initial.file=a.csv --set time.end=0 -o -");
    assert_eq!(again, shell.read("a.csv"));
    Ok(())
}

#[test]
fn studies_rank_fluxes_and_find_second_order() {
    let shell = Shell::new();
    let fluxes =
        shell.json("compare sod --flux lf --flux hllx-omega:0.5 --cells 50 --variable rho");
    assert_has(&fluxes, "notes runs/1/cells runs/1/steps runs/1/seconds runs/1/safeguarded_faces");
    assert_eq!([&fluxes["reference"], &fluxes["runs"][0]["flux"]], ["exact", "lf"]);
    let error = |run: usize| number(&fluxes["runs"][run]["errors"]["rho"]["l1"]);
    assert!(error(1) < error(0));

    let grids = shell.json("converge density-wave --cells 32,64 --plot orders.svg");
    assert!(number(&grids["runs"][1]["orders"]["rho"]["l1"]) > 1.8);
    assert_eq!(shell.json("converge r13-tube --cells 10,20,40")["reference"], "self");
}

#[test]
fn a_case_is_described_without_a_run() {
    let shell = Shell::new();
    let exact = shell.json("exact sod");
    assert_has(&exact, "system/name system/gamma variables/2 waves/2/speeds/1 time cells notes");
    assert_eq!(exact["waves"][2]["kind"], "shock");
    // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3.
    assert_near(number(&exact["states"][1][2]), 0.30313, 1e-5);

    let check = shell.json("check sod");
    assert_has(&check["speeds"][1], "state axis bounds/1 eigenvalues/2/1 fault");
    assert_has(&check["case"], "grid/x/1 grid/cells initial/split initial/left/rho");
    assert_has(&check["case"]["scheme"], "flux omega probe limiter integrator cfl safeguard");
    assert_eq!(check["ok"], true);
    assert_has(&shell.json("list"), "scheme.flux/0 cases/0/name cases/0/model cases/0/dimensions");
    assert!(shell.ends(0, "completions bash").contains("converge"));
    assert!(shell.ends(0, "--version").starts_with("hllx "));
}

#[test]
fn the_status_tells_bad_input_from_a_failed_run() {
    let shell = Shell::new();
    shell.ends(2, "run no-such-case");
    shell.ends(2, "run sod --set grid.cels=1");
    shell.ends(2, "check isothermal --set model.speeds=[u-c/2,u+c/2]");
    shell.ends(1, "run sod -o missing/a.csv");
    shell.ends(1, "run vacuum --set scheme.flux=lw --set scheme.safeguard=false");
}
