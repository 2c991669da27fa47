//! What can be wrong with a case, and where.

use std::sync::Arc;

use hllx_formula::internal::{Indices, where_indices};
use hllx_formula::{FormulaError, ModelErrorKind};
use hllx_integrate::{SetupError, StateError};

/// Why a case was refused. It displays as `tube.toml, line 7: grid.cels: unknown key; …`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "{input}{}{}: {kind}",
    line.map(|line| format!(", line {line}")).unwrap_or_default(),
    key.as_ref().map(|key| format!(": {key}")).unwrap_or_default()
)]
#[non_exhaustive]
pub struct CaseError {
    /// The file, bundled case or override at fault.
    pub input: String,
    /// The line of that file, from 1.
    pub line: Option<usize>,
    /// The dotted key, or the column of a table.
    pub key: Option<String>,
    /// The fault.
    pub kind: Box<CaseErrorKind>,
}

/// A fault in a case.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CaseErrorKind {
    /// A file cannot be read, for this reason.
    #[error("cannot be read: {0}")]
    Read(String),
    /// The name is neither a file nor a bundled case.
    #[error("no such file or bundled case{}", hint("bundled case", nearest.as_deref()))]
    #[non_exhaustive]
    NotFound {
        /// The bundled case most like it, if one is alike.
        nearest: Option<String>,
    },
    /// The text is not TOML, an override or a table of numbers.
    #[error("{0}")]
    Syntax(String),
    /// A key or a column that means nothing here.
    #[error("unknown key{}{}", hint("valid name", nearest.as_deref()), among(valid))]
    #[non_exhaustive]
    UnknownKey {
        /// The valid key most like it.
        nearest: Option<String>,
        /// The keys that may stand here.
        valid: Vec<String>,
    },
    /// A value that is not among the choices.
    #[error("`{name}` is not available{}{}", hint("valid name", nearest.as_deref()), among(valid))]
    #[non_exhaustive]
    UnknownName {
        /// The value as written.
        name: String,
        /// The choice most like it.
        nearest: Option<String>,
        /// The choices.
        valid: Vec<String>,
    },
    /// A key that has no default is absent.
    #[error("this key is required")]
    Missing,
    /// A value has the wrong type or range, or contradicts another.
    #[error("{0}")]
    Invalid(String),
    /// A formula is malformed.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// A custom model is malformed.
    #[error(transparent)]
    Model(#[from] ModelErrorKind),
    /// The model does not accept a state.
    #[error(transparent)]
    State(#[from] StateError),
    /// The engine refuses the settings.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

fn hint(what: &str, nearest: Option<&str>) -> String {
    nearest.map(|name| format!("; the nearest {what} is `{name}`")).unwrap_or_default()
}

fn among(valid: &[String]) -> String {
    const MOST_LISTED: usize = 24;
    if valid.len() > MOST_LISTED {
        String::new()
    } else {
        format!(" (choose from {})", valid.join(", "))
    }
}

impl From<String> for CaseErrorKind {
    fn from(reason: String) -> Self {
        Self::Invalid(reason)
    }
}

impl From<&str> for CaseErrorKind {
    fn from(reason: &str) -> Self {
        Self::Invalid(reason.to_owned())
    }
}

/// Where a value was written.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) input: Arc<str>,
    pub(crate) line: Option<usize>,
    /// 0 in the case itself, and one more for each override. The higher rank prevails.
    pub(crate) rank: usize,
    /// Those of a key that stands for several members of a family.
    pub(crate) indices: Indices,
}

impl Origin {
    pub(crate) fn new(input: impl ToString) -> Self {
        Self { input: input.to_string().into(), line: None, rank: 0, indices: Indices::new() }
    }

    pub(crate) fn on_line(&self, line: usize) -> Self {
        Self { line: Some(line), ..self.clone() }
    }

    /// The error for a fault under `key`, which is empty for the input as a whole.
    pub(crate) fn error(&self, key: &str, kind: impl Into<CaseErrorKind>) -> CaseError {
        let key = (!key.is_empty()).then(|| key.to_owned() + &where_indices(&self.indices));
        CaseError { input: self.input.to_string(), line: self.line, key, kind: kind.into().into() }
    }

    pub(crate) fn unreadable(&self, cause: impl ToString) -> CaseError {
        self.error("", CaseErrorKind::Read(cause.to_string()))
    }
}

pub(crate) type Result<T, E = CaseError> = std::result::Result<T, E>;

/// A user's text for a message: short, and without characters that a terminal would obey.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let ellipsis = text.chars().nth(LONGEST).map(|_| '…');
    text.chars().take(LONGEST).map(printable).chain(ellipsis).collect()
}
