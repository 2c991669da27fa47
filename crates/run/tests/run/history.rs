use std::fs;
use std::path::Path;

use hllx_case::Case;
use hllx_run::{Error, Job, Options, compare};

use crate::{case, stop_after, unwatched};

const VORTEX: &str = "grid.cells=12 output.gauges.a=[0.3,0.6] output.derived.e=p/rho+t";

fn setting(key: &str, path: &Path) -> String {
    format!("{key}={path:?}")
}

/// The case with its history in `folder/NAME.csv`, and its checkpoint beside that.
fn recorded(case: Case, folder: &Path, name: &str) -> Case {
    let path = folder.join(name);
    let history = setting("output.history", &path.with_extension("csv"));
    case.with_overrides(&[&history, &setting("checkpoint.file", &path.with_extension("ckpt"))])
        .unwrap()
}

pub(crate) fn job(name: &str, settings: &str, folder: &Path, file: &str) -> Job {
    let case = case(name, &format!("output.history=h.csv {settings}"));
    Job::new(recorded(case, folder, file), &Options::default()).unwrap()
}

pub(crate) fn table(path: impl AsRef<Path>) -> (String, Vec<Vec<f64>>) {
    let text = fs::read_to_string(path).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let row = |line: &str| line.split(',').map(|value| value.parse().unwrap()).collect();
    (header.to_owned(), rows.lines().map(row).collect())
}

#[test]
fn a_history_has_a_row_for_every_step_and_changes_no_bit() {
    let folder = tempfile::tempdir().unwrap();
    let mut job = job("orszag-tang", VORTEX, folder.path(), "a");
    let report = job.run(unwatched).unwrap();
    let mut plain = case("orszag-tang", "grid.cells=12").solver(None).unwrap();
    plain.advance_to(report.summary.time).unwrap();
    assert_eq!(job.solver().conserved(), plain.conserved());

    let (header, rows) = table(&report.files[0]);
    assert!(header.ends_with(",Bz,a.rho,a.vx,a.vy,a.vz,a.p,a.Bx,a.By,a.Bz,a.e"), "{header}");
    assert_eq!(rows.len() as u64, report.summary.steps + 1);
    assert!(rows[0][0] == 0.0 && rows.is_sorted_by(|a, b| a[0] < b[0]));
    assert_eq!(rows[rows.len() - 1][1..9], plain.totals().to_vec()[..8]);
}

#[test]
fn a_gauge_is_linear_between_centres_and_wraps_round_a_periodic_box() {
    let folder = tempfile::tempdir().unwrap();
    let settings = "grid.x=[0,4] grid.y=[0,4] grid.cells=4 grid.boundary.y=periodic time.end=0 \
        initial.rho=1+x+10*y initial.p=1 output.gauges={a=[1.2,2.9],edge=[4,1],seam=[1,0.25]}";
    job("sod", settings, folder.path(), "a").run(unwatched).unwrap();
    let (_, rows) = table(folder.path().join("a.csv"));
    for (column, expected) in [(5, 31.2), (9, 14.5), (13, 2.0 + 0.75 * 5.0 + 0.25 * 35.0)] {
        assert!((rows[0][column] - expected).abs() < 1e-13, "{:?}", rows[0]);
    }
}

#[test]
fn a_gauge_at_a_centre_reads_what_the_result_holds() {
    let folder = tempfile::tempdir().unwrap();
    let settings = "grid.x=[-4,4] grid.cells=20 output.gauges.a=0.6 output.derived.b=Bx*By+x";
    let mut job = job("mhd-tube", settings, folder.path(), "a");
    job.run(unwatched).unwrap();
    let mut expected: Vec<_> = job.fields().outer_iter().map(|field| field[11]).collect();
    expected.push(job.derived_fields().unwrap()[[0, 11]]);
    assert_eq!(table(folder.path().join("a.csv")).1.pop().unwrap()[8..], expected);
}

#[test]
fn a_resumed_history_is_that_of_an_unbroken_run() {
    let folder = tempfile::tempdir().unwrap();
    let start =
        |settings, file| job("orszag-tang", &format!("{VORTEX} {settings}"), folder.path(), file);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let resume = |name, overrides: &[&str]| {
        Job::resume(folder.path().join(name), overrides, &Options::default())?.run(unwatched)
    };
    start("", "whole").run(unwatched).unwrap();
    let whole = read("whole.csv");

    // The same job goes on past its checkpoint, and then that is resumed.
    let mut stopped = start("", "stopped");
    assert!(matches!(stopped.run(stop_after(3)), Err(Error::Stopped { .. })));
    assert_eq!(read("stopped.csv").lines().count(), 5);
    fs::copy(folder.path().join("stopped.ckpt"), folder.path().join("early.ckpt")).unwrap();
    stopped.run(unwatched).unwrap();
    assert_eq!(read("stopped.csv"), whole);
    fs::write(folder.path().join("stopped.csv"), whole.clone() + "0.7,half a ro").unwrap();
    resume("early.ckpt", &[]).unwrap();
    assert_eq!(read("stopped.csv"), whole);

    start("time.end=0.21", "short").run(unwatched).unwrap();
    let (short, renamed) = (read("short.csv"), folder.path().join("long.csv"));
    resume("short.ckpt", &["time.end=0.5", &setting("output.history", &renamed)]).unwrap();
    assert_eq!([read("long.csv"), read("short.csv")], [whole, short]);
}

#[test]
fn a_resumed_run_spoils_no_history() {
    let folder = tempfile::tempdir().unwrap();
    let (path, checkpoint) = (folder.path().join("a.csv"), folder.path().join("a.ckpt"));
    let resume = |overrides: &[&str]| Job::resume(&checkpoint, overrides, &Options::default());
    job("sod", "grid.cells=20", folder.path(), "a").run(stop_after(2)).unwrap_err();
    let refusal = resume(&["output.gauges.new=0"]).unwrap_err();
    assert!(refusal.is_bad_input() && refusal.to_string().contains("columns would change"));

    fs::write(&path, "another's").unwrap();
    assert!(matches!(resume(&[]), Err(Error::History { .. })));
    let mut job = resume(&[&setting("output.history", &path)]).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "another's");
    let report = job.run(unwatched).unwrap();
    assert!(report.warnings[0].contains("begins at the checkpoint"));
    assert_eq!(table(&path).1.len() as u64, report.summary.steps - 1);
}

#[test]
fn rows_that_cannot_be_written_are_kept_by_the_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let [path, whole] = ["a.csv", "b.csv"].map(|name| folder.path().join(name));
    let mut blocked = job("sod", "grid.cells=20", folder.path(), "a");
    fs::create_dir(&path).unwrap();
    let Err(Error::Write { saved: Some(saved), .. }) = blocked.run(unwatched) else { panic!() };
    fs::remove_dir(&path).unwrap();
    let mut resumed = Job::resume(saved.file, &[], &Options::default()).unwrap();
    assert_eq!(resumed.run(unwatched).unwrap().warnings, [""; 0]);
    job("sod", "grid.cells=20", folder.path(), "b").run(unwatched).unwrap();
    assert_eq!(table(path), table(whole));
}

#[test]
fn a_run_that_breaks_down_keeps_its_rows_and_a_study_writes_none() {
    let folder = tempfile::tempdir().unwrap();
    let mut job = job("toro-2", "scheme.flux=lw scheme.safeguard=false", folder.path(), "a");
    assert!(matches!(job.run(unwatched), Err(Error::Breakdown { .. })));
    let (_, rows) = table(folder.path().join("a.csv"));
    assert_eq!(rows.len() as u64, job.solver().progress().steps + 1);

    let studied = recorded(case("sod", "grid.cells=20"), folder.path(), "b");
    compare(&studied, &["hll"], &[], &Options::default(), unwatched).unwrap();
    assert!(!folder.path().join("b.csv").exists());
}
