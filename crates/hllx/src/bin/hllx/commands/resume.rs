//! `hllx resume`

use std::path::PathBuf;

use hllx::output::{Checkpoint, read_checkpoint};
use hllx::{Case, SolverBuilder};
use serde_json::json;

use crate::arguments::{OutputArguments, ReportArguments, ScheduleArguments, ThreadArguments};
use crate::failure::{Failure, Outcome};
use crate::job::{Header, Job};

const EXAMPLES: &str = "\
Examples:
  hllx resume vortex.ckpt
  hllx resume vortex.ckpt --set time.end=1 -o later.npz

The run keeps its -o, --plot and output times unless others are given, and saves later
checkpoints in the same file unless --checkpoint names another.";

/// Continue a run from a checkpoint, to the same bits as an unbroken run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A checkpoint that `hllx run` wrote
    #[arg(value_name = "CHECKPOINT")]
    path: PathBuf,
    /// Override a key of time, scheme, output or checkpoint, as in time.end=2 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    threads: ThreadArguments,
    #[command(flatten)]
    schedule: ScheduleArguments,
}

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    let Arguments { path, set, output, report, threads, schedule } = arguments;
    let Checkpoint { mut header, values, .. } = read_checkpoint::<Header>(&path)?;
    let overrides = [set, schedule.overrides()].concat();
    let case =
        header.case.with_overrides(&overrides.iter().map(String::as_str).collect::<Vec<_>>())?;
    let progress = header.progress();
    check_continues(&header.case, &case, progress.time)?;

    let file = |case: &Case| case.checkpoints().and_then(|checkpoints| checkpoints.file.clone());
    let renamed = schedule.checkpoint.or(file(&case).filter(|_| file(&case) != file(&header.case)));
    let json = report.json;
    (header.case, header.request) = (case, header.request.updated(output, report)?);
    let job = Job::open(header, renamed.map_or(path.clone(), PathBuf::from), |case| {
        let builder = threads.threads.into_iter().fold(case.builder(), SolverBuilder::threads);
        let solver = builder.resume(values, progress);
        solver.map_err(|error| Failure::BadInput(format!("{}: {error}", path.display())))
    });
    job?.run(json)
}

/// Tests that `case` is the `saved` problem, and does not end before `time`.
fn check_continues(saved: &Case, case: &Case, time: f64) -> Outcome {
    let (before, after) = (json!(saved), json!(case));
    if let Some(section) = ["model", "grid", "initial"].into_iter().find(|s| before[s] != after[s])
    {
        return Err(Failure::BadInput(format!("a resumed run cannot change `{section}`")));
    } else if case.end_time() < time {
        let end = case.end_time();
        return Err(Failure::BadInput(format!(
            "time.end: the checkpoint is at t = {time}, past {end}"
        )));
    }
    Ok(())
}
