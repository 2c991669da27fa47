//! What can be wrong with the text of a formula.

use crate::limits::{MAX_LENGTH, MAX_NESTING};

/// Why a formula was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at character {position}: {kind}")]
#[non_exhaustive]
pub struct FormulaError {
    /// The place of the fault in characters, from 1. The end is one past the last character.
    pub position: usize,
    /// The fault.
    pub kind: FormulaErrorKind,
}

/// A fault in a formula.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaErrorKind {
    /// The text exceeds [`Formula::MAX_LENGTH`](crate::Formula::MAX_LENGTH).
    #[error("a formula may have at most {} characters", MAX_LENGTH)]
    TooLong,
    /// The text exceeds [`Formula::MAX_NESTING`](crate::Formula::MAX_NESTING).
    #[error("brackets, signs and powers may nest at most {} deep", MAX_NESTING)]
    TooDeep,
    /// A character that the language does not have.
    #[error("{0:?} has no meaning in a formula{hint}", hint = character_hint(*.0))]
    Character(char),
    /// A number that an `f64` cannot hold.
    #[error("`{0}` is outside the range of double precision")]
    Range(String),
    /// Something out of place.
    #[error("expected {expected}, found {}", quoted_or_end(found.as_deref()))]
    Syntax {
        /// What could stand here.
        expected: &'static str,
        /// What stands here; `None` at the end of the text.
        found: Option<String>,
    },
    /// A name that stands for nothing.
    #[error("unknown name `{name}`{}", name_hint(name, nearest.as_deref()))]
    UnknownName {
        /// The name as written.
        name: String,
        /// The valid name most like it, if there is any.
        nearest: Option<String>,
    },
    /// A call of something that is not a function.
    #[error("`{name}` is not a function; did you mean `{nearest}(`, or `{name}*(` for a product?")]
    UnknownFunction {
        /// The name as written.
        name: String,
        /// The function most like it.
        nearest: String,
    },
    /// A call with too few or too many arguments.
    #[error("`{function}` takes {expected}, not {found}")]
    Arguments {
        /// The function as written.
        function: String,
        /// How many it takes, in words.
        expected: &'static str,
        /// How many it was given.
        found: usize,
    },
}

impl FormulaErrorKind {
    pub(crate) fn at(self, position: usize) -> FormulaError {
        FormulaError { position, kind: self }
    }
}

fn character_hint(character: char) -> &'static str {
    match character {
        '=' => "; compare with `==`",
        '[' | ']' | '{' | '}' => "; use round brackets",
        '²' | '³' => "; write a power with `^`",
        '?' | ':' => "; write `if(condition, then, otherwise)`",
        '%' => "; write `mod(a, b)`",
        '|' => "; write `abs(a)`, or `a or b`",
        '&' => "; write `a and b`",
        _ => "",
    }
}

fn quoted_or_end(found: Option<&str>) -> String {
    found.map_or_else(|| "the end of the formula".to_owned(), |text| format!("`{text}`"))
}

fn name_hint(name: &str, nearest: Option<&str>) -> String {
    match nearest {
        _ if name == "e" && nearest != Some("E") => "; Euler's number is `exp(1)`".to_owned(),
        _ => suggestion(nearest),
    }
}

pub(crate) fn suggestion(nearest: Option<&str>) -> String {
    nearest.map_or_else(String::new, |name| format!("; the nearest valid name is `{name}`"))
}

/// The first of the candidates that are fewest edits from `name`, whatever their letter case.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    // The distance costs the product of the lengths, and no typo needs more than this to be found.
    let folded = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let name = folded(name);
    let distance = |candidate: &&str| strsim::osa_distance(&name, &folded(candidate));
    candidates.into_iter().min_by_key(distance).map(str::to_owned)
}
