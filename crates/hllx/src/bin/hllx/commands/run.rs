//! `hllx run`

use std::path::{Path, PathBuf};

use crate::arguments::{
    CaseArguments, OutputArguments, ReportArguments, ScheduleArguments, ThreadArguments,
};
use crate::failure::Outcome;
use crate::job::{Header, Job};
use crate::results::Request;

const EXAMPLES: &str = "\
Examples:
  hllx run sod
  hllx run mhd-tube --set grid.cells=800 --set scheme.flux=hll -o tube.csv --plot tube.svg
  hllx run orszag-tang --every 0.1 -o vortex.pvd --checkpoint vortex.ckpt

Ctrl-C and SIGTERM save a checkpoint, from which `hllx resume` continues.";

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

pub(crate) fn execute(arguments: Arguments) -> Outcome {
    let Arguments { case: source, output, report, threads, schedule } = arguments;
    let (case, json) = (source.load(&schedule.overrides())?, report.json);
    let request = Request::default().updated(output, report)?;
    let named = case.checkpoints().and_then(|checkpoints| checkpoints.file.as_ref());
    let checkpoint =
        named.map_or_else(|| default_checkpoint(&source.case, &request), PathBuf::from);
    let job =
        Job::open(Header::new(case, request), checkpoint, |case| Ok(case.solver(threads.threads)?));
    job?.run(json)
}

/// Beside the result, so that runs of one case with different results keep apart; or else in the
/// working directory.
fn default_checkpoint(case: &Path, request: &Request) -> PathBuf {
    let output = request.output.as_deref().filter(|path| path.extension().is_some());
    output.or(case.file_name().map(Path::new)).unwrap_or(Path::new("hllx")).with_extension("ckpt")
}
