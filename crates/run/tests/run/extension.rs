//! A finished run that is resumed with a later end.

use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_run::{Event, Job, Options};

use crate::unwatched;

/// Their steps are retaken, change their length abruptly, or are limited by no wave.
const PROBLEMS: [&str; 6] = [
    r#"model.name = "euler"
       initial = { rho = 1, p = 0.01 }
       grid.boundary.left = { rho = 1, p = "0.01 + 9*(sin(20*t) > 0.9)", vx = 0 }"#,
    r#"model = { name = "euler", source.E = "40*x*sin(15*t)^8" }
       initial = { rho = 1, p = 1e-3 }"#,
    r#"model.name = "euler"
       grid.y = [0, 1]
       initial = { rho = "if(x < 0.5, 1, 0.01)", p = "if(x + y < 0.4, 10, 1e-3)" }"#,
    r#"model = { name = "burgers", source.u = "-30*u^3" }
       initial.u = "4*sin(6*x)""#,
    r#"model = { name = "burgers", source.u = "sin(9*t) - u" }
       initial.u = "0.3*x"
       time.max_step = 0.01"#,
    DRY_CHANNEL,
];

const DRY_CHANNEL: &str = r#"model.name = "shallow-water"
    initial.h = 0
    grid.boundary.left = { h = "t", vx = 1 }"#;

/// Whether a run to `end` that is resumed to `later` has the bits of an unbroken one, and its notes.
fn extend(problem: &str, [end, later]: [f64; 2], interval: &str) -> (bool, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let (file, options) = (folder.path().join("c"), Options::default());
    let [end, later] = [end, later].map(|time| format!("time.end={time}"));
    let text = format!("grid.x = [0, 1]\ngrid.cells = 12\n{problem}");
    let finished = |overrides: &[&str]| {
        let mut job = Job::new(Case::from_toml(&text, overrides).unwrap(), &options).unwrap();
        job.run(unwatched).map(|_| job).unwrap()
    };
    finished(&[&end, &format!("checkpoint.file={file:?}"), interval]);
    let (mut resumed, mut notes) = (Job::resume(&file, &[&later], &options).unwrap(), Vec::new());
    let listen = |event: Event<'_>| {
        if let Event::Note(note) = event {
            notes.push(note.to_owned());
        }
        ControlFlow::Continue(())
    };
    resumed.run(listen).unwrap();
    notes.retain(|note| note.contains("unbroken"));
    (resumed.solver().conserved() == finished(&[&later]).solver().conserved(), notes)
}

#[test]
fn it_has_the_bits_of_an_unbroken_run_wherever_it_ended() {
    for problem in PROBLEMS {
        for k in 1..=12 {
            let end = 0.021 * f64::from(k);
            let interval = ["checkpoint.seconds=1e9", "checkpoint.steps=3"][k as usize % 2];
            assert_eq!(extend(problem, [end, 0.4], interval), (true, vec![]), "{end}: {problem}");
        }
    }
}

#[test]
fn a_long_run_from_rest_keeps_its_intervals_and_says_that_its_steps_were_cut() {
    let (ends, interval) = ([6.0, 7.0], "checkpoint.steps=50");
    let (is_same, notes) = extend(DRY_CHANNEL, ends, interval);
    assert!(!is_same && notes.len() == 1 && notes[0].contains("t = 6"), "{notes:?}");
    for remedy in ["time.max_step = 0.1", "output.times = [1]"] {
        assert_eq!(extend(&format!("{DRY_CHANNEL}\n{remedy}"), ends, interval), (true, vec![]));
    }
}
