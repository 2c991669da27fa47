//! What can be wrong with the description of a model.

use std::fmt;

use hllx_core::Axis;

use crate::error::suggestion;
use crate::limits::{MAX_FIELDS, MAX_OPERATIONS, MAX_VARIABLES};
use crate::syntax::where_indices;
use crate::table::KeyError;
use crate::{FormulaError, FormulaErrorKind};

/// A part of a model's description. It displays as the key in a case file, such as `flux_y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Key {
    /// The names of the variables.
    Variables,
    /// The named numbers.
    Parameters,
    /// The named formulas.
    Define,
    /// The flux along an axis.
    Flux(Axis),
    /// The wave speeds along an axis.
    Speeds(Axis),
    /// The formulas that must be above zero.
    Positive,
    /// The formulas that must not be below zero.
    NonNegative,
    /// The source term.
    Source,
    /// The variables that change sign in a wall normal to an axis.
    OddAtWall(Axis),
    /// The names of the fields.
    Fields,
    /// The primitive variables.
    Primitive,
    /// The conserved variables as formulas of the primitive ones.
    Conserved,
    /// The products along an axis.
    Products(Axis),
    /// The index that counts the axes.
    AxisIndex,
    /// The diffusive flux along an axis.
    DiffusiveFlux(Axis),
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, axis) = match *self {
            Self::Variables => ("variables", Axis::X),
            Self::Parameters => ("parameters", Axis::X),
            Self::Define => ("define", Axis::X),
            Self::Flux(axis) => ("flux", axis),
            Self::Speeds(axis) => ("speeds", axis),
            Self::Positive => ("positive", Axis::X),
            Self::NonNegative => ("non_negative", Axis::X),
            Self::Source => ("source", Axis::X),
            Self::OddAtWall(axis) => ("odd_at_wall", axis),
            Self::Fields => ("fields", Axis::X),
            Self::Primitive => ("primitive", Axis::X),
            Self::Conserved => ("conserved", Axis::X),
            Self::Products(axis) => ("products", axis),
            Self::AxisIndex => ("axis", Axis::X),
            Self::DiffusiveFlux(axis) => ("diffusive_flux", axis),
        };
        if axis == Axis::X { f.write_str(name) } else { write!(f, "{name}_{axis}") }
    }
}

/// Why a model could not be built, and which entry is at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key}{}{}: {kind}", entry(*index, name.as_deref()), where_indices(indices))]
#[non_exhaustive]
pub struct ModelError {
    /// The part at fault.
    pub key: Key,
    /// The entry of that part, from 0 in the order given; `None` if the fault lies with the whole.
    pub index: Option<usize>,
    /// The entry's name, if its part is a table of names.
    pub name: Option<String>,
    /// The values of the indices, if the entry stands for several members or axes.
    pub indices: Box<[(String, i64)]>,
    /// The fault.
    pub kind: ModelErrorKind,
}

fn entry(index: Option<usize>, name: Option<&str>) -> String {
    match (name, index) {
        (Some(name), _) => format!(".{name}"),
        (None, Some(index)) => format!(", entry {}", index + 1),
        (None, None) => String::new(),
    }
}

/// A fault in the description of a model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelErrorKind {
    /// A formula is malformed or holds an unknown name.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// There are no variables, or more than [`FormulaModel::MAX_VARIABLES`](crate::FormulaModel::MAX_VARIABLES).
    #[error("a model has 1 to {max} variables, not {0}", max = MAX_VARIABLES)]
    VariableCount(usize),
    /// The formulas exceed [`FormulaModel::MAX_OPERATIONS`](crate::FormulaModel::MAX_OPERATIONS).
    #[error("a model's formulas may hold at most {} operations", MAX_OPERATIONS)]
    TooLarge,
    /// No formula could refer to this name.
    #[error(
        "{0:?} cannot be a name: use a letter or `_`, then letters, digits and `_`, \
         other than `and`, `or` and `not`"
    )]
    InvalidName(String),
    /// A name is given twice.
    #[error("`{name}` is already in `{first}`")]
    Duplicate {
        /// The name.
        name: String,
        /// Where it is first given.
        first: Key,
    },
    /// A parameter, or a formula of no variable, is infinite or NaN.
    #[error("the value is {0}, but must be finite")]
    NotFinite(f64),
    /// Each of these definitions uses the next, and the last is the first again.
    #[error("the definition depends on itself: {}", .0.join(" → "))]
    Cycle(Vec<String>),
    /// A flux, a source or a list of products has the wrong number of formulas.
    #[error("expected {expected} formulas, one for each variable, found {found}")]
    Length {
        /// The number of variables.
        expected: usize,
        /// The number of formulas.
        found: usize,
    },
    /// A list of speeds has no entry.
    #[error("give at least one speed, or leave the list out")]
    NoSpeeds,
    /// There is no flux along this axis, though something needs it.
    #[error("the model needs `{}`", Key::Flux(*.0))]
    MissingFlux(Axis),
    /// A conversion between the two sets of variables uses the time, directly or through a definition.
    #[error("this depends on `{0}`, but the two sets of variables may not depend on the time")]
    Coordinate(&'static str),
    /// Something other than a product or a diffusive flux uses `d(…)`, directly or through a definition.
    #[error("only a product or a diffusive flux may hold `d(…)`")]
    StraySlope,
    /// Something other than a diffusive flux uses `ddx`, `ddy` or `ddz`, directly or through a definition.
    #[error("only `diffusive_flux` may hold `ddx(…)`, `ddy(…)` or `ddz(…)`")]
    StrayDerivative,
    /// A diffusive flux has the derivative of a derivative.
    #[error("a diffusive flux takes only first derivatives, but one stands inside another")]
    SecondDerivative,
    /// A product is not a sum of terms that each have one `d(…)` as a factor.
    #[error("a product must be linear in `d(…)`, but {0}")]
    NotLinear(&'static str),
    /// The primitive variables are not as many as the conserved ones.
    #[error("expected {expected} primitive variables, one for each conserved one, found {found}")]
    PrimitiveCount {
        /// The number of conserved variables.
        expected: usize,
        /// The number of primitive ones, with those that the two sets share.
        found: usize,
    },
    /// This conserved variable is no primitive one, and has no formula in them.
    #[error("`{0}` needs a formula in the primitive variables")]
    MissingConserved(String),
    /// A variable of both sets has a formula other than its own name.
    #[error("`{0}` is in both sets of variables, so its formula can only be `{0}`")]
    Shared(String),
    /// A primitive state does not come back from the conserved variables.
    #[error("`primitive` does not invert `conserved`: where {state}, this gives {found:?}")]
    NotInverse {
        /// The state, in words.
        state: String,
        /// What comes back in place of the value at fault.
        found: f64,
    },
    /// The Jacobian of the conserved variables by the primitive ones is singular everywhere.
    #[error("the conserved variables do not determine the primitive ones")]
    Singular,
    /// There are more than 200 fields.
    #[error("a model may use at most {} fields and distinct functions of position", MAX_FIELDS)]
    FieldCount,
    /// The key of an entry is at fault, and not its formula.
    #[error("in the key, {0}")]
    InKey(FormulaError),
    /// Whether a variable changes sign depends on more than its indices and the parameters.
    #[error("this must be a constant condition")]
    NotConstant,
    /// The matrix is too large to bound its eigenvalues in each cell.
    #[error("a model with so many coupled variables needs this key")]
    SpeedsNeeded,
    /// A name in the list for a wall, or among the conserved formulas, is not a variable.
    #[error("`{name}` is not a variable{}", suggestion(nearest.as_deref()))]
    NotAVariable {
        /// The name as written.
        name: String,
        /// The variable most like it.
        nearest: Option<String>,
    },
}

impl ModelErrorKind {
    pub(super) fn in_whole(self, key: Key) -> ModelError {
        ModelError { key, index: None, name: None, indices: Box::default(), kind: self }
    }

    pub(super) fn in_entry(self, key: Key, index: usize) -> ModelError {
        ModelError { index: Some(index), ..self.in_whole(key) }
    }

    pub(super) fn in_named(self, key: Key, index: usize, name: &str) -> ModelError {
        ModelError { name: Some(name.to_owned()), ..self.in_entry(key, index) }
    }
}

impl ModelError {
    /// The fault in a key of the table under `key`, whose entries have these `names`.
    pub(super) fn in_key(key: Key, name: impl Fn(usize) -> String) -> impl Fn(KeyError) -> Self {
        move |(index, error)| ModelErrorKind::InKey(error).in_named(key, index, &name(index))
    }
}

impl ModelErrorKind {
    /// That for a fault in a formula. Some concern the model as a whole, and have no place in the text.
    pub(super) fn of(error: FormulaError, operations: usize) -> Self {
        match error.kind {
            FormulaErrorKind::Cycle(names) => Self::Cycle(names),
            FormulaErrorKind::TooLarge if operations > MAX_OPERATIONS => Self::TooLarge,
            _ => Self::Formula(error),
        }
    }
}
