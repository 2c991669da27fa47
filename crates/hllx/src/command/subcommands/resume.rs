//! `hllx resume`

use std::path::PathBuf;

use hllx_integrate::internal::Ranks;

use crate::command::arguments::{
    OutputArguments, ReportArguments, ScheduleArguments, ThreadArguments,
};
use crate::command::failure::Outcome;
use crate::command::job;
use crate::run::internal::{Follower, resume_on};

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

pub(crate) fn execute(arguments: Arguments, ranks: Option<&'static dyn Ranks>) -> Outcome {
    let Arguments { path, set, output, report, threads, schedule } = arguments;
    let overrides = [set, schedule.overrides()].concat();
    let overrides: Vec<_> = overrides.iter().map(String::as_str).collect();
    let options = output.added_to(report.options(&threads));
    if job::is_follower(ranks) {
        return job::follow(Follower::resume(&path, &overrides, &options, ranks)?);
    }
    job::finish(resume_on(&path, &overrides, &options, ranks)?, report.json)
}
