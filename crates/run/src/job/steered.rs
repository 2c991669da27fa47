//! A run whose caller chooses the times at which it halts.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;

use hllx_case::Case;

use super::saver::Saver;
use super::{Job, Report, files_in_use};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::results::Claims;
use crate::{Event, Options};

/// Single steps look for warnings only this often, since that may cost as much as a step. It is even, so no
/// pair of steps passes over it.
const STEPS_PER_LOOK: u64 = 64;

/// A [`Job`] that passes over its output times and its end. It keeps the history and the checkpoints that its case
/// asks for. After any error it stands at its last good step, and can go on.
#[derive(Debug)]
pub struct Steered {
    job: Job,
    told: Told,
}

/// The warnings that the observers of all calls have been given.
#[derive(Debug, Default)]
struct Told {
    warnings: Vec<String>,
    topics: HashSet<String>,
}

impl Told {
    /// Whether a `warning` is more than an earlier one with other figures, such as a count of steps.
    fn is_new(&mut self, warning: &str) -> bool {
        let is_figure =
            |word: &str| word.chars().find(|c| c.is_alphanumeric()).is_some_and(char::is_numeric);
        let words = warning.split(' ').filter(|word| !is_figure(word));
        let is_new = self.topics.insert(words.collect());
        self.warnings.extend(is_new.then(|| warning.to_owned()));
        is_new
    }
}

impl Steered {
    /// Sets up the initial data, and tells the `observer` what there is to say of it.
    ///
    /// # Errors
    /// As [`Job::new`].
    pub fn new(
        case: Case,
        threads: Option<NonZeroUsize>,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let job = Job::new(case, &Options { threads, ..Options::default() })?;
        let mut steered = Self { job, told: Told::default() };
        steered.attended(observer, |job, audience| {
            audience.before_run(&job.header.case, &mut job.solver)
        });
        Ok(steered)
    }

    /// The job, for its case and its state.
    pub fn job(&mut self) -> &mut Job {
        &mut self.job
    }

    /// Takes steps until the time is `goal`, or only the first of them if `is_single`. A
    /// [pair](hllx_integrate::Solver::step_towards) counts as one.
    ///
    /// # Errors
    /// If the goal has passed or is not finite, the computation fails, the history cannot be written, or the
    /// `observer` asks to stop.
    pub fn advance(
        &mut self,
        goal: f64,
        is_single: bool,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let now = self.job.solver.progress().time;
        if !(goal.is_finite() && goal >= now) {
            return Err(Error::argument(
                "time",
                format!("expected a finite time from {now:?} on, found {goal:?}"),
            ));
        }
        self.attended(observer, |job, audience| {
            job.write_history(audience)?;
            let is_there = |job: &Job| job.solver.progress().time == goal;
            while !is_there(job) {
                if !audience.allows_step(&job.solver, goal) {
                    return Err(Error::Stopped { saved: None });
                }
                job.step_with_files(goal, audience)?;
                if is_single {
                    break;
                }
            }
            if is_there(job) || job.solver.progress().steps.is_multiple_of(STEPS_PER_LOOK) {
                audience.warn(job.solver.warnings());
            }
            Ok(())
        })
    }

    /// The report of a run that ended now.
    pub fn report(&mut self, observer: impl FnMut(Event<'_>) -> ControlFlow<()>) -> Report {
        self.attended(observer, |job, audience| {
            audience.note_changes(&job.solver);
            audience.warn(job.solver.warnings());
        });
        let summary = self.job.summary();
        self.job.report(summary, self.told.warnings.clone())
    }

    /// Writes a checkpoint for [`Job::resume`].
    ///
    /// # Errors
    /// If the `path` leads to an input of the case or to its history, or the write fails.
    pub fn save(
        &mut self,
        path: &Path,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.attended(observer, |job, audience| {
            let mut saver = Saver::named(path.to_owned());
            saver.reserve(true, &mut Claims::of(&files_in_use(job).with_live_histories()))?;
            job.update_header(audience);
            saver.save(&mut job.header, &job.solver, audience).map(drop)
        })
    }

    /// Does `work` before an audience that hears no warning a second time.
    fn attended<T>(
        &mut self,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
        work: impl FnOnce(&mut Job, &mut Audience<'_>) -> T,
    ) -> T {
        let mut filtered = |event: Event<'_>| match event {
            Event::Warning(warning) if !self.told.is_new(warning) => ControlFlow::Continue(()),
            event => observer(event),
        };
        work(&mut self.job, &mut Audience::new(&mut filtered))
    }
}
