//! A run from its start, or from a checkpoint, to its end.

mod follower;
mod header;
mod intervals;
mod report;
mod resume;
mod saver;
mod steered;
mod summary;

use std::collections::VecDeque;
use std::fmt;
use std::ops::ControlFlow;
use std::time::Instant;

use hllx_case::Case;
use hllx_case::internal::case_name;
use hllx_integrate::{RunError, Solver};
use ndarray::{ArrayD, CowArray, IxDyn};

pub use self::follower::Follower;
use self::header::{Cut, Header};
use self::intervals::Intervals;
pub use self::report::Report;
pub use self::resume::resume_on;
use self::saver::Saver;
pub use self::steered::Steered;
pub use self::summary::Summary;
use self::summary::Totals;
use crate::error::{Error, Result, Saved};
use crate::event::Audience;
use crate::frame::Frame;
use crate::history::{History, Plan};
use crate::ranks::{self, Order};
use crate::results::{Claims, Destination, InUse, Results, Role, Subject};
use crate::sampled::Sampled;
use crate::stream::is_stdout;
use crate::{Event, Options};
use hllx_case::internal::part;
use hllx_integrate::internal::{cell_updates, is_cut_by, step_observed};

/// A case with its solver, and the results and checkpoints that are still to be written.
pub struct Job {
    header: Header,
    solver: Solver,
    /// The conserved totals at time 0.
    totals: Totals,
    /// The output times to come, each with its number in a series.
    due: VecDeque<(f64, usize)>,
    results: Results,
    history: Option<History>,
    intervals: Intervals,
    saver: Saver,
    is_saved_if_stopped: bool,
    /// What there is to say of how it has been resumed.
    late_maps: Option<String>,
}

impl Job {
    /// Tries every path, and only then sets up the initial data.
    ///
    /// # Errors
    /// If the options do not suit the case, one file would serve two purposes, a path cannot be
    /// written, or the initial data is invalid.
    pub fn new(case: Case, options: &Options) -> Result<Self, Error> {
        let saver = match case.checkpoints().and_then(|checkpoints| checkpoints.file.as_ref()) {
            Some(file) => Saver::named(file.into()),
            None => Saver::by_default(case_name(&case), options.output.as_deref()),
        };
        let claims = Claims::of_inputs(&case);
        let destinations = [&options.output, &options.plot].map(Destination::named);
        let (history, header) = (Plan::new(&case), Header::new(case, options));
        Self::open(header, destinations, history, saver, claims, |case| {
            Ok(case.solver(options.threads)?)
        })
    }

    fn open(
        mut header: Header,
        [output, plot]: [Option<Destination>; 2],
        history: Option<Plan>,
        saver: Saver,
        mut claims: Claims,
        solver: impl FnOnce(&Case) -> Result<Solver>,
    ) -> Result<Self> {
        let times = header.due_times();
        let Header { case, request, numbering, output_times, totals, .. } = &mut header;
        [request.output, request.plot] =
            [&output, &plot].map(|to| to.as_ref().map(|to| to.given.clone()));
        let is_series = case.schedule().is_series();
        let mut results =
            Results::new(output, plot, &request.variables, request.style, case, is_series)?;
        let numbers = results.number(numbering.get_or_insert_default(), output_times, &times);
        results.reserve(&numbers, &mut claims)?;
        history.iter().try_for_each(|plan| plan.reserve(&mut claims))?;
        saver.reserve(case.checkpoints().is_some(), &mut claims)?;

        results.claim_memory(case)?;
        ranks::enlist(part(case));
        let solver = solver(case)?;
        let first_totals = || {
            Order::Totals.give(part(case));
            Totals::of(&solver)
        };
        let totals = totals.get_or_insert_with(first_totals).clone();
        let history = history.map(|plan| History::new(plan, case, &solver)).transpose()?;
        let intervals = Intervals::new(case, solver.progress());
        let due = times.into_iter().zip(numbers).collect();
        Ok(Self {
            header,
            solver,
            totals,
            due,
            results,
            history,
            intervals,
            saver,
            is_saved_if_stopped: true,
            late_maps: None,
        })
    }

    /// The case, with the overrides of a resumed run.
    pub fn case(&self) -> &Case {
        &self.header.case
    }

    /// The solver, at the time reached.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The [variables](Case::variables) at the time reached, in the shape of the grid.
    pub fn fields(&mut self) -> CowArray<'_, f64, IxDyn> {
        self.header.case.fields(&mut self.solver)
    }

    /// The [derived variables](Case::derived_variables) at the time reached, in the shape of the grid.
    ///
    /// # Errors
    /// As [`Case::derived_fields`].
    pub fn derived_fields(&mut self) -> Result<ArrayD<f64>, Error> {
        if self.case().refinement().levels() > 0 {
            return Ok(Sampled::on_level(self.case(), &self.solver, 0)?.frame()?.into_derived());
        }
        Frame::of_run(&self.header.case, &mut self.solver, |frame| frame.into_derived())
    }

    /// Whether the result goes to standard output, where nothing else should then be printed.
    pub fn takes_stdout(&self) -> bool {
        self.header.request.output.as_deref().is_some_and(is_stdout)
    }

    /// Runs to the end, and writes the results and checkpoints that fall due on the way. A
    /// checkpoint that cannot be written is only a warning.
    ///
    /// # Errors
    /// If the computation fails. If the `observer` stops the run, or a result cannot be written, a
    /// checkpoint is saved first, and another call goes on from there.
    pub fn run(
        &mut self,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        let mut audience = Audience::new(&mut observer);
        if self.case().schedule().is_series() && !self.results.are_wanted() {
            let warning = "the case has output times, but neither a result nor a plot is asked for";
            audience.warn([warning.to_owned()]);
        }
        audience.note(ranks::note(part(self.case())));
        audience.note(self.header.drop_stale_cut());
        audience.warn(self.late_maps.take());
        self.give(Order::BeforeRun);
        audience.before_run(&self.header.case, &mut self.solver);
        let mut summary = None;
        while let Some(&(time, number)) = self.due.front() {
            let reached = self.advance_to(time, &mut audience);
            match reached.and_then(|()| self.write(number, &mut audience)) {
                Ok(written) => summary = written,
                Err(error) if error.is_closed_pipe() && self.case().checkpoints().is_some() => {}
                Err(error) => return Err(self.end_early(error, &mut audience)),
            }
            self.due.pop_front();
            self.header.output_times.push(time);
        }
        self.mark_results();
        audience.note_changes(&self.solver);
        audience.warn(self.warnings());
        let summary = summary.unwrap_or_else(|| self.summary());
        Ok(self.report(summary, audience.warnings))
    }

    fn advance_to(&mut self, goal: f64, audience: &mut Audience<'_>) -> Result {
        self.write_history(audience)?;
        while self.solver.progress().time != goal {
            if !audience.allows_step(&self.solver, self.case().end_time()) {
                return Err(Error::Stopped { saved: None });
            }
            self.step_with_files(goal, audience)?;
        }
        // A run of no steps has had no other chance.
        if self.intervals.is_owed() {
            self.save_in_passing(audience);
        }
        Ok(())
    }

    /// Takes a step, after any checkpoint that is due and before its row of the history.
    fn step_with_files(&mut self, goal: f64, audience: &mut Audience<'_>) -> Result {
        let progress = self.solver.progress();
        let is_cut = goal == self.case().end_time() && is_cut_by(&self.solver, goal);
        let first_cut = self.header.first_cut.map(|cut| cut.steps);
        if self.intervals.is_due(progress, goal, first_cut, is_cut) {
            self.save_in_passing(audience);
        }
        if is_cut {
            self.header.first_cut.get_or_insert(Cut { steps: progress.steps, end: goal });
        }
        let (stepped, written) = (self.step_towards(goal), self.write_history(audience));
        if let Err(cause) = stepped {
            audience.warn(written.err().map(|error| error.to_string()));
            return Err(audience.breakdown("", &self.header.case, &mut self.solver, cause));
        }
        written
    }

    /// The time that the history takes is not counted as that of a step.
    fn step_towards(&mut self, goal: f64) -> Result<(), RunError> {
        let (Header { case, seconds, .. }, mut started) = (&mut self.header, Instant::now());
        Order::Step { goal }.give(part(case));
        step_observed(&mut self.solver, goal, |solver| {
            *seconds += started.elapsed().as_secs_f64();
            if let Some(history) = &mut self.history {
                history.record(case, solver);
            }
            started = Instant::now();
        })
    }

    fn write_history(&mut self, audience: &mut Audience<'_>) -> Result {
        self.history.as_mut().map_or(Ok(()), |history| history.write(audience))
    }

    fn give(&self, order: Order) {
        order.give(part(self.case()));
    }

    fn warnings(&self) -> Vec<String> {
        self.give(Order::Warnings);
        self.solver.warnings()
    }

    fn summary(&mut self) -> Summary {
        self.give(Order::Summary);
        Summary::new(&self.header.case, &mut self.solver, &self.totals)
    }

    fn report(&self, summary: Summary, warnings: Vec<String>) -> Report {
        let (updates, seconds) = (cell_updates(&self.solver), self.header.seconds);
        let history = self.history.as_ref().map(|history| history.path().to_owned());
        Report {
            summary,
            seconds,
            cell_updates_per_second: (seconds > 0.0).then(|| updates / seconds),
            threads: self.solver.threads(),
            ranks: Some(part(self.case()).sharers()).filter(|&ranks| ranks > 1),
            files: self.results.written.iter().cloned().chain(history).collect(),
            checkpoint: self.saver.last.clone(),
            warnings,
        }
    }

    /// Returns the summary, if a result needed one.
    fn write(&mut self, number: usize, audience: &mut Audience<'_>) -> Result<Option<Summary>> {
        if !self.results.are_wanted() {
            return Ok(None);
        }
        let (summary, case) = (self.summary(), &self.header.case);
        if case.refinement().levels() > 0 {
            self.results.write(number, Subject::Levels(case, &self.solver), &summary, audience)?;
            return Ok(Some(summary));
        }
        self.give(Order::Frame);
        Frame::of_run(case, &mut self.solver, |frame| {
            self.results.write(number, Subject::Frame(&frame), &summary, audience)
        })??;
        Ok(Some(summary))
    }

    fn update_header(&mut self, audience: &mut Audience<'_>) {
        self.header.history = self.history.as_ref().map(|history| history.bookmark(audience));
        self.header.set_progress(self.solver.progress());
        self.header.places = self.results.places();
    }

    fn save_in_passing(&mut self, audience: &mut Audience<'_>) {
        self.update_header(audience);
        if let Err(error) = self.saver.save(&mut self.header, &self.solver, audience) {
            audience.warn([format!("{error}; the run goes on without this checkpoint")]);
        }
        self.intervals.note_attempt(self.solver.progress());
    }

    fn rescue(&mut self, audience: &mut Audience<'_>) -> Result<Saved> {
        audience.warn(self.warnings());
        self.update_header(audience);
        self.saver.rescue(&mut self.header, &self.solver, audience)
    }

    fn try_rescue(&mut self, audience: &mut Audience<'_>) -> Option<Saved> {
        let saved = self.rescue(audience);
        audience.warn(saved.as_ref().err().map(|error| format!("not saved: {error}")));
        saved.ok()
    }

    /// Saves the run if the `error` has left it worth continuing.
    fn end_early(&mut self, error: Error, audience: &mut Audience<'_>) -> Error {
        match error {
            Error::Stopped { .. } if !self.is_saved_if_stopped => error,
            Error::Stopped { .. } => match self.rescue(audience) {
                Ok(saved) => Error::Stopped { saved: Some(saved) },
                Err(error) => error,
            },
            // Ctrl-C ends the reader of a pipe too, which the run may notice first.
            _ if error.is_closed_pipe() && !audience.tell(Event::Waiting) => {
                self.end_early(Error::Stopped { saved: None }, audience)
            }
            _ if error.is_closed_pipe() => error,
            Error::Write { path, cause, .. } => {
                Error::Write { path, cause, saved: self.try_rescue(audience) }
            }
            Error::Plot { cause, .. } => Error::Plot { cause, saved: self.try_rescue(audience) },
            Error::Breakdown { cause: cause @ RunError::Refinement { .. }, message, .. } => {
                Error::Breakdown { cause, message, saved: self.try_rescue(audience).map(Box::new) }
            }
            error => error,
        }
    }

    /// Lets the last checkpoint recognise the results that came after it, wherever they are moved.
    fn mark_results(&mut self) {
        let Some(saved) = &self.saver.last else { return };
        let places = self.results.places();
        if places.iter().any(Option::is_some) {
            // Without this the checkpoint is as good, but after a move `resume` asks for the names.
            let _ = hllx_output::internal::amend_header(&saved.file, |old: &mut Header| {
                old.places = places
            });
        }
    }
}

/// The inputs, the history and the checkpoint of a `job`, which no other write may replace.
pub fn files_in_use(job: &Job) -> InUse {
    let inputs = job.header.inputs.clone().unwrap_or_default();
    let with_history = inputs.with(job.history.as_ref().map(History::place), Role::History);
    with_history.with(job.saver.own_file(), Role::Checkpoint)
}

/// Makes a stop leave no checkpoint, for a caller that has asked for no file.
pub fn forgo_saving_if_stopped(job: &mut Job) {
    job.is_saved_if_stopped = false;
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("solver", &self.solver).finish_non_exhaustive()
    }
}
