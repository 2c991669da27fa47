//! What the caller is told while work goes on.

use std::collections::HashSet;
use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_case::internal::notes;
use hllx_integrate::{RunError, Solver};

use crate::Error;

/// What an observer is told. It answers [`ControlFlow::Break`] to stop the work before the next step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A step is about to be taken.
    #[non_exhaustive]
    Step {
        /// The steps taken so far, which are 0 again for each run of a study.
        steps: u64,
        /// The time reached.
        time: f64,
        /// The time at which this run ends.
        end: f64,
        /// The cells on each level, from the coarsest on.
        cells: &'a [usize],
    },
    /// A write to a pipe makes no headway. This comes ten times a second while it waits.
    Waiting,
    /// Something may be wrong. Each warning comes once.
    Warning(&'a str),
    /// Something is not as the case might suggest. Each note comes once.
    Note(&'a str),
}

/// An observer, with what it has been told and has answered.
pub(crate) struct Audience<'a> {
    observer: &'a mut dyn FnMut(Event<'_>) -> ControlFlow<()>,
    pub(crate) warnings: Vec<String>,
    /// What [`warn_once`](Self::warn_once) has warned of.
    topics: HashSet<String>,
    notes: Vec<String>,
    asked_to_stop: bool,
}

impl<'a> Audience<'a> {
    pub(crate) fn new(observer: &'a mut dyn FnMut(Event<'_>) -> ControlFlow<()>) -> Self {
        Self {
            observer,
            warnings: Vec::new(),
            topics: HashSet::new(),
            notes: Vec::new(),
            asked_to_stop: false,
        }
    }

    /// Returns whether to go on.
    pub(crate) fn tell(&mut self, event: Event<'_>) -> bool {
        self.asked_to_stop |= (self.observer)(event).is_break();
        !self.asked_to_stop
    }

    /// Announces the next step of `solver`, and returns whether to take it.
    pub(crate) fn allows_step(&mut self, solver: &Solver, end: f64) -> bool {
        let (progress, cells) = (solver.progress(), &solver.cells_on_levels());
        self.tell(Event::Step { steps: progress.steps, time: progress.time, end, cells })
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.tell(Event::Warning(&warning));
                self.warnings.push(warning);
            }
        }
    }

    /// Gives only the first warning on a `topic`, however the later ones are worded.
    pub(crate) fn warn_once(&mut self, topic: String, warning: String) {
        if self.topics.insert(topic) {
            self.warn([warning]);
        }
    }

    pub(crate) fn note(&mut self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            if !self.notes.contains(&note) {
                self.tell(Event::Note(&note));
                self.notes.push(note);
            }
        }
    }

    /// Says what may be news at any time: a source can become stiff, and a kernel is compiled when it first runs.
    pub(crate) fn note_changes(&mut self, solver: &Solver) {
        self.note(solver.note().map(str::to_owned));
        self.note(hllx_native::refusal().map(|cause| {
            format!(
                "the scheme is interpreted, which is several times slower and gives the same results, \
                 because no machine code could be loaded: {cause}"
            )
        }));
    }

    /// Says what there is to say before the first step.
    pub(crate) fn before_run(&mut self, case: &Case, solver: &mut Solver) {
        self.warn(case.warnings());
        self.note(notes(case));
        self.note_changes(solver);
        self.warn(case.data_warnings(solver));
        self.warn(solver.warnings());
    }

    /// The error for a failed step, which comes after the warnings that may have led to it. Its
    /// message begins with `prefix`.
    pub(crate) fn breakdown(
        &mut self,
        prefix: &str,
        case: &Case,
        solver: &mut Solver,
        cause: RunError,
    ) -> Error {
        self.warn(solver.warnings());
        Error::Breakdown {
            message: format!("{prefix}{}", case.explain(solver, &cause)),
            cause,
            saved: None,
        }
    }
}
