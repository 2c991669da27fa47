//! Why the command stops early, and with which status.

use std::io::ErrorKind;
use std::path::Path;

use crate::case::CaseError;
use crate::run::internal::rounded;
use crate::run::{Error, Saved};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Status 2.
    BadInput(String),
    /// The computation or a write failed: status 1.
    Failed(String),
    /// A signal stopped a run: status 128 plus the signal, as shells expect.
    Interrupted { signal: u8, message: String },
    /// The reader of a pipe has all it wants, which is no fault.
    ClosedPipe,
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match &error {
            Error::Write { cause, .. } if cause.kind() == ErrorKind::BrokenPipe => Self::ClosedPipe,
            Error::Breakdown { saved: Some(saved), .. } => {
                Self::Failed(format!("{error}; {}", how_to_resume(saved)))
            }
            Error::Write { saved: Some(saved), .. } => {
                Self::Failed(format!("{error}; {}", how_to_resume(saved)))
            }
            Error::Plot { saved: Some(saved), .. } => {
                Self::BadInput(format!("{error}; {}, giving --plot again", how_to_resume(saved)))
            }
            Error::Argument { .. } => Self::BadInput(format!("--{error}")),
            _ if error.is_bad_input() => Self::BadInput(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

/// A sentence with a command that can be pasted into a shell.
pub(crate) fn how_to_resume(Saved { file, time, .. }: &Saved) -> String {
    let is_like_a_flag = file.to_string_lossy().starts_with('-');
    let path = Path::new(if is_like_a_flag { "." } else { "" }).join(file).display().to_string();
    let path = shlex::try_quote(&path).unwrap_or(path.as_str().into());
    format!("saved at t = {}; continue with `hllx resume {path}`", rounded(*time, 6))
}
