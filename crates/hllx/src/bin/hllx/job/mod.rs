//! A run from its start, or from a checkpoint, to its end.

mod checkpoint;
mod report;
mod summary;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use hllx::{Case, Solver};
use signal_hook::consts::{SIGINT, SIGTERM};

pub(crate) use self::checkpoint::Header;
use self::checkpoint::Saver;
use self::report::Report;
pub(crate) use self::report::heading;
use self::summary::{Summary, Totals};
pub(crate) use self::summary::{by_variable, coplanar_note};
use crate::failure::{Failure, Outcome};
use crate::pictures::Source;
use crate::progress::Bar;
use crate::remarks::Remarks;
use crate::results::{Request, Results};
use crate::terminal::{self, rounded};

pub(crate) struct Job {
    /// What a checkpoint holds besides the state.
    header: Header,
    solver: Solver,
    results: Results,
    saver: Saver,
    remarks: Remarks,
    /// The signal that has asked the run to stop, or 0.
    signal: Arc<AtomicUsize>,
}

impl Job {
    /// Probes every path, and only then has `solver` set up the state.
    pub(crate) fn open(
        header: Header,
        checkpoint: PathBuf,
        solver: impl FnOnce(&Case) -> Outcome<Solver>,
    ) -> Outcome<Self> {
        let Header { case, request, .. } = &header;
        let series = case.schedule().is_series().then(|| header.output_times.clone());
        let results = Results::open(request, case, series)?;
        let saver = Saver::open(checkpoint, &header)?;
        let mut remarks = Remarks::about(case);
        if case.schedule().is_series() && !results.are_wanted() {
            remarks.warn(["the case has output times, but neither -o nor --plot is given".into()]);
        }
        let mut solver = solver(case)?;
        remarks.before_run(case, &mut solver);
        let signal = Arc::default();
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)
                .map_err(|cause| Failure::Failed(format!("cannot catch signals: {cause}")))?;
        }
        Ok(Self { header, solver, results, saver, remarks, signal })
    }

    /// Runs to the end, writes what is due on the way, and prints the report.
    pub(crate) fn run(mut self, json: bool) -> Outcome {
        let before = self.header.totals.get_or_insert_with(|| Totals::of(&self.solver)).clone();
        let (start, end) = (self.solver.progress().time, self.header.case.end_time());
        let mut bar = Bar::new(start, end);
        let mut summary = None;
        for time in self.header.case.schedule().times().to_vec() {
            if time < start || self.results.times().last() == Some(&time) {
                continue;
            }
            self.advance_to(time, &mut bar)?;
            let case = &self.header.case;
            if self.results.are_wanted() {
                let summary = summary.insert(Summary::new(case, &mut self.solver, &before));
                let fields = case.fields(&mut self.solver);
                self.results.write(case, time, fields.view(), summary, Source::Run)?;
            } else {
                self.results.pass(time);
            }
        }
        drop(bar);
        self.remarks.warn(self.solver.warnings());
        let Self { header: Header { case, request, seconds, .. }, mut solver, .. } = self;
        let summary = summary.unwrap_or_else(|| Summary::new(&case, &mut solver, &before));
        let (written, warnings) = (&self.results.written, self.remarks.into_warnings());
        let report = Report::new(summary, seconds, &solver, written, self.saver.saved(), warnings);
        print(&report, &case, &request, json)
    }

    fn advance_to(&mut self, goal: f64, bar: &mut Bar) -> Outcome {
        loop {
            let progress = self.solver.progress();
            let signal = self.signal.load(Ordering::Relaxed);
            if progress.time == goal {
                // A run of no steps has had no other chance.
                return if self.saver.is_owed() { self.save() } else { Ok(()) };
            } else if signal != 0 {
                self.save()?;
                self.remarks.warn(self.solver.warnings());
                let (time, path) = (rounded(progress.time, 6), self.saver.path.display());
                let message = format!("saved at t = {time}; continue with `hllx resume {path}`");
                return Err(Failure::Interrupted { signal: signal as u8, message });
            } else if self.saver.is_due(progress, goal == self.header.case.end_time(), goal) {
                self.save()?;
            }
            let started = Instant::now();
            if let Err(error) = self.solver.step_towards(goal) {
                let message = self.remarks.explain(&self.header.case, &mut self.solver, &error);
                return Err(Failure::Failed(message));
            }
            self.header.seconds += started.elapsed().as_secs_f64();
            self.saver.note_step(progress.time, self.solver.progress().time, goal);
            bar.show(self.solver.progress().time);
        }
    }

    fn save(&mut self) -> Outcome {
        self.header.set_progress(self.solver.progress());
        self.header.output_times = self.results.times().to_vec();
        self.saver.save(&self.header, &self.solver)
    }
}

fn print(report: &Report, case: &Case, request: &Request, json: bool) -> Outcome {
    let printed =
        if json { terminal::print_json(report) } else { request.print(&report.text(case)) };
    report.notes().iter().for_each(|note| terminal::remark("note", note));
    printed
}
