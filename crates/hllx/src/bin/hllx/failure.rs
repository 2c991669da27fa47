//! Why the command stops early, and with which status.

use std::io::ErrorKind;
use std::process::ExitCode;

use hllx::case::{CaseError, NoExact};
use hllx::output::{CheckpointError, SnapshotError, UnknownFormat, WriteError};
use hllx::plot::PlotError;

use crate::terminal;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Status 2.
    BadInput(String),
    /// The computation or a write failed: status 1.
    Failed(String),
    /// A signal stopped a run, which was saved: status 128 plus the signal, as shells expect.
    Interrupted { signal: u8, message: String },
    /// The reader of a pipe has all it wants, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (status, label, message) = match self {
            Self::BadInput(message) => (2, "error", message),
            Self::Failed(message) => (1, "error", message),
            Self::Interrupted { signal, message } => (128 + signal, "interrupted", message),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        terminal::remark(label, &message);
        ExitCode::from(status)
    }
}

macro_rules! classify {
    ($variant:ident: $($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::$variant(error.to_string())
            }
        }
    )*};
}

classify!(BadInput: CaseError, CheckpointError, SnapshotError, UnknownFormat);
classify!(Failed: PlotError);

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error.cause.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl From<NoExact> for Failure {
    fn from(reason: NoExact) -> Self {
        match reason {
            NoExact::Solver(_) => Self::Failed(reason.to_string()),
            _ => Self::BadInput(format!("this case has no exact solution: {reason}")),
        }
    }
}
