use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use hllx_run::{Error, Event, Job, Options};

use crate::{case, stop_after, unwatched};

fn writing(path: &Path) -> Options {
    let mut options = Options::default();
    options.output = Some(path.to_owned());
    options
}

#[test]
fn the_observer_hears_of_each_step_and_of_each_warning_once() {
    let mut job = Job::new(case("sod", "initial.split=9"), &Options::default()).unwrap();
    let (mut times, mut warnings) = (Vec::new(), Vec::new());
    let report = job.run(|event| {
        match event {
            Event::Step { time, end, .. } => times.push(time / end),
            Event::Warning(warning) => warnings.push(warning.to_owned()),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    let report = report.unwrap();
    assert_eq!(times.len() as u64, report.summary.steps);
    assert!(times[0] == 0.0 && times.is_sorted() && times[times.len() - 1] < 1.0);
    assert_eq!((warnings.len(), &warnings), (1, &report.warnings));
}

#[test]
fn a_stopped_job_goes_on_from_memory_or_its_checkpoint_to_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let tube = || case("mhd-tube", "grid.cells=40");
    let mut whole = Job::new(tube(), &Options::default()).unwrap();
    let expected = whole.run(unwatched).unwrap().summary;

    let mut job = Job::new(tube(), &writing(&folder.path().join("tube.csv"))).unwrap();
    let Err(Error::Stopped { saved: Some(saved), .. }) = job.run(stop_after(3)) else { panic!() };
    assert_eq!(saved.file, folder.path().join("tube.ckpt"));
    assert_eq!((saved.time, 3), (job.solver().progress().time, job.solver().progress().steps));

    for mut job in [Job::resume(&saved.file, &[], &Options::default()).unwrap(), job] {
        let report = job.run(unwatched).unwrap();
        assert_eq!(report.files, [folder.path().join("tube.csv")]);
        assert_eq!((&report.summary, job.fields()), (&expected, whole.fields()));
    }
}

#[test]
fn a_checkpoint_that_fails_on_the_way_is_one_warning() {
    let folder = tempfile::tempdir().unwrap();
    let file = format!("checkpoint.file={:?}", folder.path().join("c"));
    let case = case("sod", "checkpoint.steps=5").with_overrides(&[&file]).unwrap();
    let mut job = Job::new(case, &Options::default()).unwrap();
    folder.close().unwrap();
    let report = job.run(unwatched).unwrap();
    assert_eq!((report.summary.time, report.checkpoint, report.warnings.len()), (0.8, None, 1));
}

#[test]
fn a_result_that_cannot_be_written_is_saved_as_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let [lost, found, whole] = ["a.csv", "b.csv", "c.csv"].map(|name| folder.path().join(name));
    let mut job = Job::new(case("sod", ""), &writing(&lost)).unwrap();
    fs::create_dir(&lost).unwrap();
    let Err(Error::Write { path, saved: Some(saved), .. }) = job.run(unwatched) else { panic!() };
    assert_eq!((path, saved.time), (lost, 0.8));

    Job::resume(saved.file, &[], &writing(&found)).unwrap().run(unwatched).unwrap();
    Job::new(case("sod", ""), &writing(&whole)).unwrap().run(unwatched).unwrap();
    assert_eq!(fs::read(found).unwrap(), fs::read(whole).unwrap());
}

#[test]
fn a_breakdown_is_told_from_bad_input() {
    let unstable = case("toro-2", "scheme.flux=lw scheme.safeguard=false");
    let error = Job::new(unstable, &Options::default()).unwrap().run(unwatched).unwrap_err();
    assert!(matches!(error, Error::Breakdown { .. }) && !error.is_bad_input());

    let error = Job::new(case("sod", ""), &writing("a.xlsx".as_ref())).unwrap_err();
    assert!(matches!(error, Error::Format(_)) && error.is_bad_input());
}
