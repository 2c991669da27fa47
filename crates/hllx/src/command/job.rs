//! What `run` and `resume` share: a job run to its end or to a signal, and its report printed.

use std::ops::ControlFlow;

use hllx_integrate::internal::Ranks;

use crate::command::failure::{Failure, Outcome, how_to_resume};
use crate::command::signals::Signals;
use crate::command::{progress, report, terminal};
use crate::run::internal::Follower;
use crate::run::{Error, Event, Job};

/// A subcommand, which is given the ranks that share it.
pub(crate) trait Work: FnOnce(Option<&'static dyn Ranks>) -> Outcome {}

impl<F: FnOnce(Option<&'static dyn Ranks>) -> Outcome> Work for F {}

fn catch_signals() -> Outcome<Signals> {
    Signals::catch().map_err(|cause| Failure::Failed(format!("cannot catch signals: {cause}")))
}

/// Whether another of the `ranks` runs the job.
pub(crate) fn is_follower(ranks: Option<&'static dyn Ranks>) -> bool {
    ranks.is_some_and(|ranks| ranks.rank() > 0)
}

/// The ranks pass a signal on to the one that runs the job.
pub(crate) fn follow(follower: Option<Follower>) -> Outcome {
    catch_signals()?;
    Ok(follower.map(Follower::follow).transpose().map(drop)?)
}

pub(crate) fn finish(mut job: Job, json: bool) -> Outcome {
    terminal::check_stdout_is_free(job.takes_stdout(), json)?;
    let signals = &catch_signals()?;
    let mut show = progress::observer();
    let outcome = job.run(move |event: Event<'_>| {
        show(event)?;
        signals.caught().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    });
    let report = match (outcome, signals.caught()) {
        (Err(Error::Stopped { saved: Some(saved), .. }), Some(signal)) => {
            return Err(Failure::Interrupted { signal, message: how_to_resume(&saved) });
        }
        (outcome, _) => outcome?,
    };
    let printed = if json {
        terminal::print_json(&report)
    } else {
        let text = report::text(&report, job.case(), job.solver().scheme());
        terminal::print_beside(job.takes_stdout(), &text)
    };
    terminal::print_notes(&report.summary.notes);
    printed
}
