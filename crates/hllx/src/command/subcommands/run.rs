//! `hllx run`

use hllx_integrate::internal::Ranks;

use crate::command::arguments::{
    CaseArguments, OutputArguments, ReportArguments, ScheduleArguments, ThreadArguments,
};
use crate::command::failure::Outcome;
use crate::command::job;
use crate::run::Job;
use crate::run::internal::Follower;

const EXAMPLES: &str = "\
Examples:
  hllx run sod
  hllx run mhd-tube --set grid.cells=800 --set scheme.flux=hll -o tube.csv --plot tube.svg
  hllx run orszag-tang --every 0.1 -o vortex.pvd --checkpoint vortex.ckpt
  hllx run quadrants --variable rho --plot rho.png --log --contours 30

Ctrl-C, SIGTERM and SIGHUP save a checkpoint, from which `hllx resume` continues.";

/// Solve a case, and print a summary with the errors if there is an exact solution
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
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
    let Arguments { case, output, report, threads, schedule } = arguments;
    let options = output.added_to(report.options(&threads));
    let case = case.load_on(&schedule.overrides(), ranks)?;
    if job::is_follower(ranks) {
        return job::follow(Follower::new(case, &options)?);
    }
    job::finish(Job::new(case, &options)?, report.json)
}
