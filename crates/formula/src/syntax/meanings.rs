//! What a formula asks of the names around it.

use hllx_graph::{Graph, Id};

use super::call;
use crate::error::nearest;
use crate::tabulated::Tabulated;
use crate::{FormulaError, FormulaErrorKind};

/// The value of each index that a key or a sum has bound.
pub type Indices = Vec<(String, i64)>;

/// The `indices` for a message, after the key that they belong to.
pub fn where_indices(indices: &[(String, i64)]) -> String {
    let listed = Vec::from_iter(indices.iter().map(|(name, value)| format!("{name} = {value}")));
    if listed.is_empty() { String::new() } else { format!(", where {}", listed.join(" and ")) }
}

/// A name and its place.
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

/// A sum, by the address of its text and the values of the indices in it.
pub(crate) type SumKey = (usize, Vec<i64>);

/// The names that a formula may use, as nodes of one graph.
pub(crate) trait Meanings {
    fn graph(&mut self) -> &mut Graph;

    fn name(&mut self, name: Name<'_>) -> Result<Id, FormulaError>;

    /// The member of a `family` at so many `indices`. They are unknown where its value cannot matter.
    fn member(&mut self, family: Name<'_>, indices: &[Option<i64>]) -> Result<Id, FormulaError>;

    /// The graph, and the tables that are functions.
    fn graph_and_tables(&mut self) -> (&mut Graph, &[(String, Tabulated)]) {
        (self.graph(), &[])
    }

    /// The next `random(seed)` of the formula, at this `position`.
    fn random(&mut self, _seed: Id, position: usize) -> Result<Id, FormulaError> {
        Err(FormulaErrorKind::StrayRandom.at(position))
    }

    /// Whether `d`, `ddx`, `ddy` and `ddz` are functions.
    fn has_slopes(&self) -> bool {
        false
    }

    /// Whether some name so far has had to wait for its definition. The formula is then read again.
    fn is_waiting(&self) -> bool {
        false
    }

    /// Counts so many `tokens` as read.
    fn spend(&mut self, _tokens: usize) -> Result<(), FormulaErrorKind> {
        Ok(())
    }

    /// The value of a sum that has been read before. Each equation of a family may have the same one.
    fn recall(&self, _sum: &SumKey) -> Option<Id> {
        None
    }

    fn remember(&mut self, _sum: SumKey, _value: Id) {}
}
