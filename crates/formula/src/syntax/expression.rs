//! A parsed formula, and the names in it.

use hllx_graph::Tape;

use super::call;
use crate::error::nearest;
use crate::{FormulaError, FormulaErrorKind};

/// A parsed formula: input `k` of the tape is `names[k]`, and there is one output.
pub(crate) struct Expression<'a> {
    pub(crate) tape: Tape,
    pub(crate) names: Vec<Name<'a>>,
}

/// A name and the place of its first use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) position: usize,
}

impl Name<'_> {
    /// The value that the name has unless the user gives it another.
    pub(crate) fn built_in(self) -> Option<f64> {
        (self.text.eq_ignore_ascii_case("pi") || self.text == "π").then_some(std::f64::consts::PI)
    }

    /// The error for this name where only the `valid` and the built-in ones exist.
    pub(crate) fn unknown<'v>(self, valid: impl Iterator<Item = &'v str>) -> FormulaError {
        let name = self.text.to_owned();
        if call::is_function(self.text) {
            let expected = "a function with its arguments in brackets";
            return FormulaErrorKind::Syntax { expected, found: Some(name) }.at(self.position);
        }
        let nearest = nearest(self.text, valid.chain(["pi"]));
        FormulaErrorKind::UnknownName { name, nearest }.at(self.position)
    }
}
