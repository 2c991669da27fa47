//! Derived variables, histories and the style of pictures.

use serde_json::{Value, json};

use crate::{Desk, assert_mentions};

const TUBE: &str = "sod --set grid.cells=20";
const MACH: &str = "--set 'output.derived.mach=abs(vx)/sqrt(gamma*p/rho)'";
const BOX: &str = "quadrants --set grid.cells=12";

#[test]
fn a_derived_variable_is_in_every_format_and_the_csv_is_still_a_table() {
    let desk = Desk::new();
    for (file, mark) in
        [("a.csv", "x,rho,vx,p,mach\n"), ("a.npz", "mach.npy"), ("a.vti", "\"mach\"")]
    {
        desk.run(&format!("run {TUBE} {MACH} -o {file}"));
        assert_mentions(&String::from_utf8_lossy(&desk.read(file)), &[mark]);
    }
    desk.run(&format!("exact {TUBE} {MACH} -o a.json --variable MACH --plot a.svg"));
    assert_mentions(&desk.text("a.json"), &[r#""variables":["rho","vx","p","mach"]"#]);
    assert_mentions(&desk.text("a.svg"), &[">mach<"]);

    let again = format!("run {TUBE} {MACH} --set initial.file=a.csv --set time.end=0 -o -");
    assert_eq!(desk.run(&again), desk.text("a.csv"));
    let (_, refusal) = desk.ends(2, &format!("converge {TUBE} {MACH} --variable mach"));
    assert_mentions(&refusal, &["`mach` is derived"]);
}

#[test]
fn a_derived_value_that_is_not_finite_is_one_warning_and_loses_nothing() {
    let desk = Desk::new();
    let run = format!("run {TUBE} --set 'output.derived.root=sqrt(x)' --every 0.4 --plot a.svg");
    let warnings = desk.json(&format!("{run} -o a.json"))["warnings"].clone();
    assert_eq!(warnings.as_array().unwrap().len(), 1);
    assert_mentions(&warnings.to_string(), &["`root` is not finite in 10 of 20 cells", "(cell 0)"]);
    let result: Value = serde_json::from_slice(&desk.read("a-0002.json")).unwrap();
    assert!(result["data"]["root"][9].is_null() && result["data"]["root"][10].is_f64());

    desk.run(&format!("{run} -o a.csv"));
    assert_mentions(&desk.text("a-0002.csv"), &[",NaN\n"]);
    assert_eq!(
        desk.json(&format!("run {TUBE} --set initial.file=a-0002.csv"))["warnings"],
        json!([])
    );
}

#[test]
fn a_history_serves_no_other_purpose_and_follows_its_checkpoint() {
    let desk = Desk::new();
    desk.write("sod.toml", desk.run("show sod"));
    for (arguments, reason) in [
        ("sod.toml", "both the case file and the history"),
        ("a.csv -o ./a.csv", "both the result and the history"),
        ("a.csv --checkpoint a.csv", "both the history and the checkpoint"),
        ("-", "regular file"),
        ("a.npz", "it is CSV"),
    ] {
        let (_, refusal) = desk.ends(2, &format!("run sod.toml --set output.history={arguments}"));
        assert_mentions(&refusal, &[reason]);
    }
    assert_eq!(desk.files(), ["sod.toml"]);

    let run = format!("run {TUBE} --set output.history=h.csv --set output.gauges.a=0");
    desk.run(&format!("{run} --set time.end=0.3 --checkpoint c.ckpt"));
    std::fs::create_dir(desk.path("moved")).unwrap();
    for name in ["h.csv", "c.ckpt"] {
        std::fs::rename(desk.path(name), desk.path("moved").join(name)).unwrap();
    }
    let mut resume = desk.command("resume c.ckpt --set time.end=0.8");
    assert!(resume.current_dir(desk.path("moved")).output().unwrap().status.success());
    desk.run(&run);
    assert_eq!(desk.text("moved/h.csv"), desk.text("h.csv"));
}

#[test]
fn the_style_reaches_the_picture_and_survives_a_restart() {
    let desk = Desk::new();
    let run = format!("run {BOX} --variable vx --plot a.svg --range -3,3 --contours 5");
    desk.run(&run);
    let whole = desk.text("a.svg");
    assert_mentions(&whole, &[">−3<", "stroke-width=\"0.55\""]);
    desk.run(&format!("{run} --checkpoint c.ckpt"));
    std::fs::remove_file(desk.path("a.svg")).unwrap();
    desk.run("resume c.ckpt");
    assert!(desk.text("a.svg") == whole);
    desk.run("resume c.ckpt --schlieren");
    assert!(desk.text("a.svg").contains("|∇vx|") && !desk.text("a.svg").contains("\"0.55\""));
}

#[test]
fn a_logarithmic_scale_needs_a_positive_value_only_at_the_end() {
    let desk = Desk::new();
    let run = format!("run {TUBE} --log --variable vx --plot a.svg");
    let (_, warnings) = desk.ends(0, &format!("{run} --every 0.4"));
    assert_mentions(&warnings, &["no positive value at t = 0", "`vx` has values at or below 0"]);
    let (_, refusal) = desk.ends(2, &format!("{run} --set time.end=0 -o a.csv"));
    assert_mentions(&refusal, &["\"vx\"", "no positive value", "hllx resume a.ckpt"]);
    assert!(desk.path("a.csv").exists());
    desk.run("resume a.ckpt --plot a.svg");

    // Ahead of a shock the velocity falls through a hundred decades.
    desk.run("run sod --log --variable vx --plot a.svg");
    assert_mentions(&desk.text("a.svg"), &[">10⁻⁵<"]);
    desk.run(&format!("run {BOX} --log --plot a.svg"));
    assert!(desk.text("a.svg").contains(">rho<") && !desk.text("a.svg").contains(">vx<"));
}

#[test]
fn a_bad_style_is_refused_before_the_run() {
    let desk = Desk::new();
    for (arguments, reason) in [
        ("sod --log", "--log: this styles a picture"),
        ("sod --plot a.png --contours 3", "--contours: this needs a grid in two"),
        ("sod --plot a.png --schlieren", "--schlieren: this needs a grid in two"),
        ("sod --plot a.png --range 1", "two numbers"),
        ("sod --plot a.png --range -1,-2", "found -1.0 and -2.0"),
        ("sod --plot a.png --range nan,1", "found NaN"),
        ("sod --plot a.png --range 0,1 --log", "cannot run from 0.0"),
        ("quadrants --plot a.png --contours 201", "expected 1 to 200"),
    ] {
        assert_mentions(&desk.ends(2, &format!("run {arguments}")).1, &[reason]);
    }
    assert_eq!(desk.files(), [""; 0]);
}
