//! Runs a job on one rank and on several, and compares all that a user sees of it.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use hllx_case::Case;
use hllx_case::internal::shared_among;
use hllx_integrate::internal::Ranks;
use hllx_run::internal::{Follower, resume_on};
use hllx_run::{Error, Event, Job, Options};
use serde_json::Value;

use crate::stop_after;
use crate::threads::on_ranks;

/// All that a user sees of a run.
#[derive(PartialEq)]
pub(crate) struct Seen {
    pub(crate) files: Vec<(String, Vec<u8>)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) error: Option<String>,
}

impl Seen {
    pub(crate) fn summary(&self) -> Value {
        let result = self.files.iter().find(|file| file.0 == "result.json");
        let result = result.unwrap_or_else(|| panic!("{:?}", self.error));
        serde_json::from_slice::<Value>(&result.1).unwrap()["summary"].take()
    }
}

type Shared = Option<&'static dyn Ranks>;

/// A bundled case or the text of one, with `settings` that spaces separate.
pub(crate) fn load(source: &str, settings: &str, ranks: Shared) -> Result<Case, Error> {
    let settings: Vec<_> = settings.split_whitespace().collect();
    let case = if source.contains('=') {
        Case::from_toml(source, &settings)
    } else {
        Case::load(source, &settings)
    }?;
    Ok(shared_among(&case, ranks)?)
}

/// Runs what `start` opens, with `follow` on any other `ranks`, and returns the warnings and the first error.
pub(crate) fn run_on(
    ranks: usize,
    start: impl Fn(Shared) -> Result<Job, Error> + Sync,
    follow: impl Fn(Shared) -> Result<Option<Follower>, Error> + Sync,
    last_step: u64,
) -> (Vec<String>, Option<String>) {
    let lead = |ranks| {
        let (mut warnings, mut stop) = (Vec::new(), stop_after(last_step));
        let observer = |event: Event<'_>| -> ControlFlow<()> {
            if let Event::Warning(warning) = event {
                warnings.push(warning.to_owned());
            }
            stop(event)
        };
        let error = start(ranks).and_then(|mut job| job.run(observer)).err();
        (warnings, error.map(|error| error.to_string()))
    };
    if ranks == 1 {
        return lead(None);
    }
    let outcomes = on_ranks(ranks, |rank| match rank.rank() {
        0 => Some(lead(Some(rank))),
        _ => {
            let outcome = follow(Some(rank)).and_then(|one| one.map(Follower::follow).transpose());
            outcome.err().map(|error| (Vec::new(), Some(error.to_string())))
        }
    });
    outcomes.into_iter().flatten().next().expect("some rank ends of itself")
}

pub(crate) fn options(folder: &Path, [output, plot]: [&str; 2]) -> Options {
    let mut options = Options::default();
    options.output = Some(folder.join(output));
    options.plot = (!plot.is_empty()).then(|| folder.join(plot));
    options
}

/// Takes the files out of a `folder`, but for checkpoints, which hold the time that a run took.
pub(crate) fn take_files(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            files.extend(take_files(&entry.path()));
            fs::remove_dir(entry.path()).unwrap();
            continue;
        }
        files.push((entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()));
        fs::remove_file(entry.path()).unwrap();
    }
    files.retain(|file| !file.0.ends_with(".ckpt"));
    files.sort();
    files
}

/// What is seen of a run on one rank, which must also be seen on each number of `ranks`.
#[track_caller]
pub(crate) fn alike_with(ranks: &[usize], source: &str, settings: &str, names: [&str; 2]) -> Seen {
    let folder = tempfile::tempdir().unwrap();
    let options = options(folder.path(), names);
    let history = format!("output.history='{}' {settings}", folder.path().join("h.csv").display());
    let seen = |ranks| {
        let start = |ranks| Job::new(load(source, &history, ranks)?, &options);
        let follow = |ranks| Follower::new(load(source, &history, ranks)?, &options);
        let (warnings, error) = run_on(ranks, start, follow, u64::MAX);
        Seen { files: take_files(folder.path()), warnings, error }
    };
    let alone = seen(1);
    for &ranks in ranks {
        let (shared, name) = (seen(ranks), format!("{source} {settings} on {ranks} ranks"));
        assert_eq!((&shared.warnings, &shared.error), (&alone.warnings, &alone.error), "{name}");
        assert!(shared.files == alone.files, "{name}");
    }
    alone
}

#[track_caller]
pub(crate) fn alike(ranks: &[usize], source: &str, settings: &str) -> Seen {
    alike_with(ranks, source, settings, ["result.json", ""])
}

/// The files of a run in `legs`, each of which has its number of ranks and its last step, and resumes the one before.
pub(crate) fn resumed(
    legs: &[(usize, u64)],
    (source, settings): (&str, &str),
    names: [&str; 2],
) -> Vec<(String, Vec<u8>)> {
    let folder = tempfile::tempdir().unwrap();
    let (options, saved) = (options(folder.path(), names), folder.path().join("r.ckpt"));
    let settings = format!("{settings} output.history='{}'", folder.path().join("h.csv").display());
    let load = |ranks| load(source, &settings, ranks);
    for (leg, &(ranks, last_step)) in legs.iter().enumerate() {
        let start = |ranks| match leg {
            0 => Job::new(load(ranks)?, &options),
            _ => resume_on(&saved, &[], &Options::default(), ranks),
        };
        let follow = |ranks| match leg {
            0 => Follower::new(load(ranks)?, &options),
            _ => Follower::resume(&saved, &[], &options, ranks),
        };
        let (_, error) = run_on(ranks, start, follow, last_step);
        assert_eq!(error.is_some(), leg + 1 < legs.len(), "{error:?}");
    }
    take_files(folder.path())
}
