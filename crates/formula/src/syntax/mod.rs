//! From the text of a formula to an expression over the names in it.

mod call;
mod expression;
mod grammar;
mod token;

use crate::FormulaError;

pub(crate) use expression::{Expression, Name};
pub(crate) use token::is_name;

pub(crate) fn parse(text: &str) -> Result<Expression<'_>, FormulaError> {
    grammar::parse(&token::split(text)?, false)
}

/// A formula of a model, in which `d(…)` is a function too.
pub(crate) fn parse_with_slopes(text: &str) -> Result<Expression<'_>, FormulaError> {
    grammar::parse(&token::split(text)?, true)
}
