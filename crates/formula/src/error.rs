//! What can be wrong with the text of a formula.

use crate::limits::{
    MAX_INDEX, MAX_INDICES, MAX_LENGTH, MAX_MEMBERS, MAX_NESTING, MAX_OPERATIONS, MAX_TOKENS,
};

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
    /// A derivative of this name stands outside a model.
    #[error("only the `diffusive_flux` of a custom model may hold `{0}(…)`")]
    StrayDerivative(String),
    /// `random()` stands in a formula that belongs to no cell, or is taken at every step.
    #[error(
        "only initial data, fields and an equilibrium may hold `random()`; give it in a field, and name that here"
    )]
    StrayRandom,
    /// The seed of `random` is no constant.
    #[error("the seed of `random` must be a constant; each cell has its own number already")]
    VaryingSeed,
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
    /// Brackets follow a name that is no family.
    #[error("`{name}` is not a family{}", family_hint(name, nearest.as_deref()))]
    UnknownFamily {
        /// The name as written.
        name: String,
        /// The family most like it, if there is any.
        nearest: Option<String>,
    },
    /// A member has too few or too many indices.
    #[error("the number of indices of `{family}` is {expected}, not {found}")]
    IndexCount {
        /// The name of the family.
        family: String,
        /// How many it has.
        expected: usize,
        /// How many it was given.
        found: usize,
    },
    /// An index has this value, which it cannot take, or else it varies.
    #[error("an index must be a whole number up to {MAX_INDEX} in size, but this {}", .0.as_ref().map_or("varies".to_owned(), |value| format!("is {value}")))]
    Index(Option<String>),
    /// Nothing shows which values this index of a key takes.
    #[error("`{0}` is no parameter, and has no range; write one such as `{0} = 1..3`")]
    NoRange(String),
    /// A key has a parameter where it seems to have a free index.
    #[error(
        "`{0}` is a parameter; call the index something else, or write `({0})` for that one member"
    )]
    IndexIsParameter(String),
    /// A key names too many members.
    #[error("a family may have at most {MAX_MEMBERS} members, and {MAX_INDICES} indices")]
    TooManyMembers,
    /// A key with brackets names this member, which has no place here.
    #[error("this names `{0}`, which lies beyond its family")]
    BeyondFamily(String),
    /// Two keys name a member, and neither is the more specific.
    #[error("`{}` and `{}` both give `{member}`, and neither is more specific", keys[0], keys[1])]
    Ambiguous {
        /// The name of the member.
        member: String,
        /// The keys as written.
        keys: Box<[String; 2]>,
    },
    /// The formulas are too large once their sums and families are written out.
    #[error(
        "written out, the formulas may have at most {MAX_TOKENS} symbols and {MAX_OPERATIONS} distinct operations"
    )]
    TooLarge,
    /// Each of these definitions uses the next, and the last is the first again.
    #[error("the definition depends on itself: {}", .0.join(" → "))]
    Cycle(Vec<String>),
    /// A definition with a free index uses ever further members.
    #[error(
        "this recurrence does not end; give its first member a key of its own, or its index a range"
    )]
    Endless,
    /// A definition that is used here has this fault.
    #[error("in the definition of `{name}`, {error}")]
    InDefinition {
        /// What it defines.
        name: String,
        /// The fault, and its place in that definition.
        error: Box<FormulaError>,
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

fn family_hint(name: &str, nearest: Option<&str>) -> String {
    match nearest {
        Some(nearest) => format!("; the nearest family is `{nearest}`"),
        None => format!("; declare one as `{name}[1..3]`, or use round brackets"),
    }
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
