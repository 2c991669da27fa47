//! The warnings and notes about a case and its runs, each printed once.

use hllx::{Case, RunError, Solver};

use crate::terminal;

#[derive(Default)]
pub(crate) struct Remarks {
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Remarks {
    /// Begins with the warnings about the settings of `case`.
    pub(crate) fn about(case: &Case) -> Self {
        let mut remarks = Self::default();
        remarks.warn(case.warnings());
        remarks
    }

    /// Adds what there is to say before the first step.
    pub(crate) fn before_run(&mut self, case: &Case, solver: &mut Solver) {
        self.note(solver.note().map(str::to_owned));
        self.warn(case.data_warnings(solver));
        self.warn(solver.warnings());
    }

    /// The message for an `error`, which comes after the warnings that may have led to it.
    pub(crate) fn explain(&mut self, case: &Case, solver: &mut Solver, error: &RunError) -> String {
        self.warn(solver.warnings());
        case.explain(solver, error)
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        print_new("warning", &mut self.warnings, warnings);
    }

    pub(crate) fn note(&mut self, notes: impl IntoIterator<Item = String>) {
        print_new("note", &mut self.notes, notes);
    }

    pub(crate) fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

fn print_new(label: &str, printed: &mut Vec<String>, remarks: impl IntoIterator<Item = String>) {
    for remark in remarks {
        if !printed.contains(&remark) {
            terminal::remark(label, &remark);
            printed.push(remark);
        }
    }
}
