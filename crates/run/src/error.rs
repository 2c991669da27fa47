//! Why work ends early. Each message is complete, so none of these errors has a `source`.

use std::io;
use std::path::{Path, PathBuf};

use hllx_case::{CaseError, NoExact};
use hllx_integrate::RunError;
use hllx_output::{CheckpointError, UnknownFormat, WriteError};
use hllx_plot::PlotError;
use serde::Serialize;

use crate::json;

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

/// A checkpoint that a run has written.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Saved {
    /// Its path.
    #[serde(serialize_with = "json::path")]
    pub file: PathBuf,
    /// The time of its state.
    pub time: f64,
}

/// Why work ends early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case or an override is invalid.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// A checkpoint cannot be read.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// A checkpoint cannot be continued as asked, for this reason.
    #[error("{0}")]
    Resume(String),
    /// The extension of the result names no format.
    #[error(transparent)]
    Format(#[from] UnknownFormat),
    /// An option or an argument does not suit the case.
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Argument {
        /// `output`, `plot`, `variable`, `cells`, or a field of [`PlotStyle`](crate::PlotStyle).
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// Two paths lead to one file, so that a write would destroy it.
    #[error("{path:?} cannot be both the {} and the {}", roles[0], roles[1])]
    #[non_exhaustive]
    SameFile {
        /// The second path.
        path: PathBuf,
        /// What each is for.
        roles: [&'static str; 2],
    },
    /// The file of `output.history` cannot serve.
    #[error("cannot keep the history in {path:?}: {reason}")]
    #[non_exhaustive]
    History {
        /// The file.
        path: PathBuf,
        /// Why not.
        reason: String,
    },
    /// The data do not suit the style of the picture. The result has been written all the same.
    #[error("{cause}")]
    #[non_exhaustive]
    Plot {
        /// What does not suit it.
        cause: PlotError,
        /// Where the run was saved.
        saved: Option<Saved>,
    },
    /// The exact solution is needed, and there is none.
    #[error("{}{}", if is_failure(.0) { "" } else { NO_EXACT }, .0)]
    NoExact(NoExact),
    /// The computation failed.
    #[error("{message}")]
    #[non_exhaustive]
    Breakdown {
        /// What the solver returned.
        cause: RunError,
        /// That, with what led to it and what may help.
        message: String,
        /// Where the run was saved, if only its grid could not be refined.
        saved: Option<Box<Saved>>,
    },
    /// A file cannot be written.
    #[error("cannot write {path:?}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// Why. The kind is [`BrokenPipe`](io::ErrorKind::BrokenPipe) if the reader of a pipe has
        /// gone, and nothing else is left to write.
        cause: io::Error,
        /// Where the run was saved.
        saved: Option<Saved>,
    },
    /// The observer asked to stop.
    #[error("the run was stopped")]
    #[non_exhaustive]
    Stopped {
        /// Where the run was saved. Those of a study are not.
        saved: Option<Saved>,
    },
}

const NO_EXACT: &str = "this case has no exact solution: ";

/// Whether there is a solution, which the solver did not find.
fn is_failure(reason: &NoExact) -> bool {
    matches!(reason, NoExact::Solver(_) | NoExact::Compound(_))
}

impl Error {
    /// Whether the fault lies in what was asked for, and not in the computation or a write.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::NoExact(reason) => !is_failure(reason),
            Self::Breakdown { .. } | Self::Write { .. } | Self::Stopped { .. } => false,
            _ => true,
        }
    }

    pub(crate) fn argument(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Argument { name, reason: reason.into() }
    }

    pub(crate) fn history(path: &Path, reason: &str) -> Self {
        Self::History { path: path.to_owned(), reason: reason.to_owned() }
    }

    pub(crate) fn write(path: &Path, cause: io::Error) -> Self {
        Self::Write { path: path.to_owned(), cause, saved: None }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl From<NoExact> for Error {
    fn from(reason: NoExact) -> Self {
        Self::NoExact(reason)
    }
}

impl From<WriteError> for Error {
    fn from(WriteError { path, cause, .. }: WriteError) -> Self {
        Self::Write { path, cause, saved: None }
    }
}
