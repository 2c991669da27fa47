//! Checkpoints and `resume`.

use crate::{Desk, assert_mentions, number};

#[test]
fn a_finished_run_extends_to_the_bits_and_the_series_of_an_unbroken_one() {
    for case in [
        "mhd-tube",
        "orszag-tang",
        "ten-moment",
        "buckley-leverett",
        "burgers",
        "orszag-tang --set grid.boundary=wall",
    ] {
        let (whole, broken) = (Desk::new(), Desk::new());
        let run = format!("run {case} --set grid.cells=24 --every 0.08 -o out.pvd");
        let expected = whole.json(&format!("{run} --set time.end=0.5"));
        broken.run(&format!("{run} --set time.end=0.21 --checkpoint c --checkpoint-steps 2"));
        // The result for the old end would be kept, and the later ones numbered after it.
        std::fs::remove_file(broken.path("out-0003.vti")).unwrap();
        let report = broken.json("resume c --set time.end=0.5 --threads 1");

        assert_eq!([&report["steps"], &report["drift"]], [&expected["steps"], &expected["drift"]]);
        assert_eq!(whole.files(), broken.files()[1..]);
        assert!(whole.files().iter().all(|file| whole.read(file) == broken.read(file)), "{case}");
    }
}

#[test]
fn checkpoints_cut_no_step_and_need_no_other_file() {
    let desk = Desk::new();
    desk.run("run mhd-tube -o start.csv");
    let run = "run mhd-tube --set initial.file=start.csv -o -";
    let expected = desk.run(run);
    assert_eq!(desk.run(&format!("{run} --checkpoint c --checkpoint-every 0.13")), expected);
    std::fs::remove_file(desk.path("start.csv")).unwrap();
    assert_eq!(desk.run("resume c"), expected);
}

/// The fixture must never be rewritten: it stands for the checkpoints that users hold.
#[test]
fn a_checkpoint_of_version_1_opens() {
    let desk = Desk::with_fixture("version-1.ckpt");
    let report = desk.json("resume version-1.ckpt --set time.end=0.8");
    assert_eq!((number(&report["time"]), number(&report["cells"])), (0.8, 20.0));
    assert!(number(&report["drift"]["rho"]).abs() < 1e-14);
    assert!(number(&report["errors"]["rho"]["l1"]) < 0.03);
    assert_eq!(report["files"], serde_json::json!(["sod-0002.csv", "sod-0003.csv"]));
}

#[test]
fn a_damaged_checkpoint_or_another_problem_is_refused() {
    let desk = Desk::with_fixture("version-1.ckpt");
    for (change, part) in
        [("grid.cells=40", "`grid`"), ("model.gamma=2", "`model`"), ("time.end=0.1", "past")]
    {
        assert_mentions(&desk.ends(2, &format!("resume version-1.ckpt --set {change}")).1, &[part]);
    }
    let whole = desk.read("version-1.ckpt");
    let newer = [&whole[..8], &[3], &whole[9..]].concat();
    for (bytes, part) in
        [(&whole[..whole.len() - 9], "truncated"), (&newer, "newer"), (b"x,rho", "not an hllx")]
    {
        std::fs::write(desk.path("c"), bytes).unwrap();
        assert_mentions(&desk.ends(2, "resume c").1, &[part]);
    }
}
