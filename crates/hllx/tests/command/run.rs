//! `run`, `exact`, `list` and `show`: their output, files and exit statuses.

use serde_json::Value;

use crate::{Desk, assert_mentions, number};

/// A run that would take days.
pub(crate) const ENDLESS: &str = "run sod --set time.end=1e9";

#[test]
fn a_bare_run_prints_a_summary_and_nothing_else() {
    let desk = Desk::new();
    let (summary, remarks) = desk.ends(0, "run sod");
    assert_mentions(&summary, &["steps", "cell updates a second", "drift", "safeguard", "L1"]);
    assert_eq!((remarks, desk.files()), (String::new(), vec![]));
}

#[test]
fn json_has_the_promised_keys() {
    let desk = Desk::new();
    let report = desk.json("run sod --set grid.boundary=wall --threads 2");
    assert_eq!((number(&report["time"]), number(&report["cells"])), (0.8, 200.0));
    assert!(number(&report["steps"]) > 50.0 && number(&report["seconds"]) > 0.0);
    assert_eq!(report["safeguarded_faces"], 0);
    assert!(number(&report["drift"]["E"]).abs() < 1e-14);
    assert!(number(&report["errors"]["rho"]["l1"]) < 3e-3);

    assert!(desk.json("run sod --set time.end=2")["errors"].is_null());
    assert!(number(&desk.json("run orszag-tang --set grid.cells=16")["div_b"]["mean"]) > 0.0);
}

#[test]
fn bad_input_gives_status_2_and_a_failed_computation_1() {
    let desk = Desk::new();
    for (status, arguments, part) in [
        (2, "run sodd", "`sod`"),
        (2, "run sod --set grid.cels=8", "grid.cels"),
        (2, "run sod --threads 0", "--threads"),
        (2, "run sod -o out.xlsx", ".csv"),
        (2, "run sod --plot out.jpg", ".png"),
        (2, "run sod --variable T", "rho, vx, p"),
        (2, "run sod -o - --json", "standard output"),
        (2, "run sod -o a.csv --checkpoint a.csv", "both"),
        (2, "exact r13-tube", "no exact"),
        (2, "show nothing", "nothing"),
        (2, "resume absent.ckpt", "absent.ckpt"),
        (1, "run toro-2 --set scheme.flux=lw --set scheme.safeguard=false -o a.csv", "x = "),
    ] {
        let (printed, remarks) = desk.ends(status, arguments);
        assert_mentions(&remarks, &[part]);
        assert_eq!((printed, desk.files()), (String::new(), vec![]));
    }
}

#[test]
fn an_unwritable_path_is_found_before_computing() {
    let desk = Desk::new();
    for flag in ["-o no/a.csv", "--plot no/a.png", "--checkpoint no/a", "--every 1e8 -o no/a.pvd"] {
        assert_mentions(&desk.ends(1, &format!("{ENDLESS} {flag}")).1, &["cannot write", "no/a"]);
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    for arguments in
        ["list", "show sod", "run sod", "run sod -o -", "exact sod --json", "completions zsh"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let desk = Desk::new();
        let output = desk.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{arguments}");
    }
}

#[test]
fn a_closed_pipe_does_not_cost_the_other_files() {
    for (arguments, last) in [
        ("run sod --plot p.svg", "p.svg"),
        ("exact sod --plot p.svg", "p.svg"),
        ("run sod --times 0.1,0.2 --plot p.svg", "p-0002.svg"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let desk = Desk::new();
        let output = desk.command(&format!("{arguments} -o -")).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(0), "{arguments}");
        assert_mentions(&desk.text(last), &["t = 0.8"]);
    }
}

#[test]
fn each_command_that_computes_takes_threads() {
    for command in ["run", "exact", "check", "compare --flux hll", "converge --cells 10,20"] {
        assert_mentions(&Desk::new().run(&format!("{command} sod --threads 1")), &["Sod"]);
    }
}

#[test]
fn csv_reads_back_to_the_same_bits() {
    let desk = Desk::new();
    for (case, header) in [
        ("sod", "x,rho,vx,p\n"),
        ("mhd-tube", "x,rho,vx,vy,vz,p,Bx,By,Bz\n"),
        ("r13-tube", "x,rho,vx,vy,vz,pxx,pxy,pxz,pyy,pyz,pzz,qx,qy,qz\n"),
        ("dam-break", "x,h,vx\n"),
        ("rotor", "x,y,rho,vx,vy,vz,p,Bx,By,Bz\n"),
        ("sedov", "x,y,z,rho,vx,vy,vz,p\n"),
    ] {
        let run = format!("run {case} --set grid.cells=12");
        desk.run(&format!("{run} -o first.csv"));
        assert!(desk.text("first.csv").starts_with(header));
        let again = desk.run(&format!("{run} --set initial.file=first.csv --set time.end=0 -o -"));
        assert_eq!(again, desk.text("first.csv"), "{case}");
    }
}

#[test]
fn each_format_and_picture_is_written() {
    let desk = Desk::new();
    desk.run("run sod --set 'title=<b> & co' -o a.json --plot a.svg");
    let result: Value = serde_json::from_slice(&desk.read("a.json")).unwrap();
    assert_eq!(
        (&result["format_version"], &result["case"]["grid"]["cells"]),
        (&1.into(), &200.into())
    );
    assert_mentions(&desk.text("a.svg"), &["&lt;b&gt; &amp; co", "exact"]);

    desk.run("run sedov --set grid.cells=8 -o a.npz --plot a.png --variable RHO");
    assert!(desk.read("a.npz").starts_with(b"PK") && desk.read("a.png").starts_with(b"\x89PNG"));
    desk.run("run rotor --set grid.cells=8 --times 0.1,0.05 -o b.pvd");
    assert_mentions(&desk.text("b.pvd"), &["0.05", "b-0000.vti", "0.15", "b-0002.vti"]);
}

#[test]
fn exact_prints_the_waves_and_samples_the_centres() {
    let desk = Desk::new();
    // Toro (1997), table 4.3: p* = 0.30313.
    let waves = desk.run("exact sod --set grid.cells=4 -o exact.csv");
    assert_mentions(&waves, &["rarefaction", "contact", "shock", "0.30313"]);
    let table = desk.text("exact.csv");
    let row: Vec<f64> =
        table.lines().nth(3).unwrap().split(',').map(|v| v.parse().unwrap()).collect();
    assert!(row[0] == 0.5 && (row[3] - 0.30313).abs() < 1e-5);
    assert_eq!(desk.json("exact mhd-tube")["waves"].as_array().unwrap().len(), 7);
    assert_mentions(&desk.ends(0, "exact sod --set time.end=2").1, &["unbounded"]);
}

#[test]
fn a_shown_case_runs_as_the_bundled_one() {
    let desk = Desk::new();
    assert_mentions(&desk.run("list"), &["shallow-water", "hlld", "van-leer", "ten-moment"]);
    std::fs::write(desk.path("mine.toml"), desk.run("show ten-moment")).unwrap();
    assert_eq!(desk.run("run mine.toml -o -"), desk.run("run ten-moment -o -"));
}
