//! The row that names the columns.

use super::cells::{Separator, comment, number};
use crate::error::{Origin, Result, excerpt};
use crate::model::Variables;
use crate::names;

/// Columns that show a table to have more dimensions or more physics than the case.
const COMPONENTS: [&str; 7] = ["y", "z", "vy", "vz", "Bx", "By", "Bz"];

/// A line that may be the header.
pub(super) struct Header {
    pub(super) line: usize,
    pub(super) separator: Separator,
    pub(super) names: Vec<String>,
    /// Whether every name is valid, and how many are. Titles and comments score less.
    pub(super) score: (bool, usize),
}

impl Header {
    /// The best reading of a line, if it holds one of the `valid` names. It may be a comment, as
    /// NumPy writes it.
    pub(super) fn of(text: &str, line: usize, valid: &[&str]) -> Option<Self> {
        let reading = |separator: Separator| {
            let cells = separator.split(comment(text).unwrap_or(text)).into_iter();
            // A unit may follow a name: `p [Pa]`. Between spaces it is a cell of its own.
            let names = cells.map(|cell| cell.split(['[', '(']).next().unwrap_or(cell).trim());
            let names = names.filter(|name| separator != Separator::Spaces || !name.is_empty());
            let names: Vec<_> = names.map(str::to_owned).collect();
            let named = names.iter().filter(|name| !name.is_empty());
            let known = named.clone().filter(|name| names::find(name, valid).is_some()).count();
            Self { line, separator, score: (known == named.count(), known), names }
        };
        let readings = Separator::ALL.into_iter().rev().map(reading);
        readings.filter(|header| header.score.1 > 0).max_by_key(|header| header.score)
    }

    /// The separator of a line that is mostly numbers. It need not be that of the header.
    pub(super) fn separator_of_row(&self, text: &str) -> Option<Separator> {
        let candidates = Separator::ALL.into_iter().rev().chain([self.separator]);
        let scored = candidates.filter_map(|separator| {
            let cells = separator.split(text);
            let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
            let score = (cells.len() == self.names.len(), numbers);
            // A title that mentions a variable may be followed by a line of numbers, such as counts.
            let is_plausible = score.0 || self.score.0 || 2 * self.score.1 > self.names.len();
            (is_plausible && 2 * numbers > cells.len()).then_some((score, separator))
        });
        scored.max_by_key(|(score, _)| *score).map(|(_, separator)| separator)
    }

    /// For each of the `valid` names, its column.
    ///
    /// A column without a name, such as the index that pandas writes, is passed over. So is one of
    /// another name, unless it may be a misspelt variable or belong to a larger problem.
    pub(super) fn columns(
        &self,
        valid: &[&str],
        variables: &Variables,
        origin: &Origin,
    ) -> Result<Vec<Option<usize>>> {
        let places: Vec<_> = self.names.iter().map(|name| names::find(name, valid)).collect();
        let is_given = |name: &String| places.iter().flatten().any(|&place| valid[place] == name);
        let is_complete = variables.names.iter().all(is_given);
        let mut columns = vec![None; valid.len()];
        for (column, (name, place)) in self.names.iter().zip(&places).enumerate() {
            let (origin, key) = (origin.on_line(self.line), format!("column {}", excerpt(name)));
            match *place {
                Some(place) if columns[place].replace(column).is_some() => {
                    return Err(origin.error(&key, "there are two columns of this name"));
                }
                Some(_) => {}
                None if name.is_empty() => {}
                None if is_complete && names::find(name, &COMPONENTS).is_none() => {}
                None => return Err(origin.error(&key, names::unknown_key(name, valid))),
            }
        }
        Ok(columns)
    }
}
