//! The row that names the columns.

use super::cells::{OPENING_BRACKETS, Separator, TRAILING_MARKS, comment};
use super::numbers::number;
use super::source::Source;
use crate::error::{Origin, Result, excerpt};
use crate::model::Variables;
use crate::names;

/// Columns that show a table to have more dimensions or more physics than the case. A table of
/// fields may have any but the coordinates, which come first.
pub(crate) const COMPONENTS: [&str; 7] = ["y", "z", "vy", "vz", "Bx", "By", "Bz"];

/// How many marks in a header are tried as the start of a comment. Names may hold them too.
const MAX_CUTS: usize = 3;

/// The name in a `cell` such as `p [Pa]` or `p/(Pa)`.
pub(super) fn without_unit(cell: &str) -> &str {
    let name = cell.split(OPENING_BRACKETS).next().unwrap_or(cell);
    name.trim_end().trim_end_matches('/').trim_end()
}

/// One reading of a line that may be the header.
#[derive(Clone)]
pub(super) struct Header {
    pub(super) line: usize,
    pub(super) names: Vec<String>,
    /// The place of each of them among the valid names.
    pub(super) places: Vec<Option<usize>>,
    /// NumPy writes its header as a comment.
    pub(super) is_comment: bool,
    /// Whether it has every name that is needed, or more valid ones than a row of units may have.
    pub(super) is_convincing: bool,
    separator: Separator,
}

/// A header, and a line that is a row under it.
pub(super) struct Match<'a> {
    pub(super) header: &'a Header,
    /// That of the row, which need not be that of the header.
    pub(super) separator: Separator,
    /// Whether the row has the right number of cells.
    pub(super) fits: bool,
}

impl Match<'_> {
    pub(super) fn is_serious(&self) -> bool {
        self.fits && self.header.is_convincing
    }

    pub(super) fn shares_separator(&self) -> bool {
        self.separator == self.header.separator
    }
}

impl Header {
    /// That of columns which have these `names` whatever the lines say.
    pub(super) fn of_names(names: Vec<String>, valid: &[&str]) -> Self {
        let places = names.iter().map(|name| names::find(name, valid)).collect();
        Self {
            line: 0,
            names,
            places,
            is_comment: false,
            is_convincing: true,
            separator: Separator::Spaces,
        }
    }

    /// The readings of a line that hold one of the `valid` names: with each separator, and with or
    /// without what may be a comment at its end.
    pub(super) fn readings(
        text: &str,
        line: usize,
        valid: &[&str],
        variables: &Variables,
    ) -> Vec<Self> {
        let (is_comment, text) = (comment(text).is_some(), comment(text).unwrap_or(text));
        let reading = |text: &str, separator: Separator| {
            // Between spaces a unit is a cell of its own.
            let names = separator.split_header(text).into_iter().map(without_unit);
            let names = names.filter(|name| separator != Separator::Spaces || !name.is_empty());
            let header = Self {
                line,
                is_comment,
                separator,
                ..Self::of_names(names.map(str::to_owned).collect(), valid)
            };
            Self { is_convincing: header.convinces(valid, variables), ..header }
        };
        let cuts = text.match_indices(TRAILING_MARKS).take(MAX_CUTS);
        let texts = cuts.map(|(end, _)| &text[..end]).chain([text]);
        let readings =
            texts.flat_map(|text| Separator::ALL.map(|separator| reading(text, separator)));
        readings.filter(|header| header.known() > 0).collect()
    }

    fn convinces(&self, valid: &[&str], variables: &Variables) -> bool {
        let has = |name: &str| self.has(name, valid);
        let is_enough = match variables.required {
            [] => variables.names.iter().all(|name| has(name)),
            required => {
                required.iter().all(|name| has(name) || variables.shorthand(name).is_some_and(has))
            }
        };
        let (known, unknown) = (self.known(), self.unknown().count());
        is_enough || unknown == 0 || known >= unknown.max(2)
    }

    fn has(&self, name: &str, valid: &[&str]) -> bool {
        self.places.iter().flatten().any(|&place| valid[place] == name)
    }

    fn known(&self) -> usize {
        self.places.iter().flatten().count()
    }

    fn unknown(&self) -> impl Iterator<Item = &String> {
        let names = self.names.iter().zip(&self.places);
        names.filter(|(name, place)| place.is_none() && !name.is_empty()).map(|(name, _)| name)
    }

    /// Whether every name is valid, and how many are. Titles score less.
    pub(super) fn score(&self) -> (bool, usize) {
        (self.unknown().next().is_none(), self.known())
    }

    /// Whether it has words besides its valid names, as in `rho and p` or `rho, p, at rest`.
    pub(super) fn may_be_title(&self) -> bool {
        self.unknown().any(|name| match self.separator {
            Separator::Spaces => name.chars().count() > 1,
            Separator::Character(_) => name.contains(' '),
        })
    }

    /// Whether the two give one column different valid names, or one such name different columns.
    /// A single valid name contradicts nothing, since it may be a unit such as `m`.
    pub(super) fn contradicts(&self, other: &Self) -> bool {
        let clashes = |(own, theirs): (&Option<usize>, &Option<usize>)| {
            own.is_some() && own != theirs && (theirs.is_some() || other.places.contains(own))
        };
        self.known() > 1 && self.places.iter().zip(&other.places).any(clashes)
    }

    /// The cells that a row must have. Those at the end may be empty if they are not read, but
    /// between spaces nothing shows which are.
    fn needed(&self, separator: Separator) -> usize {
        let last_read = self.places.iter().rposition(Option::is_some);
        last_read.filter(|_| separator != Separator::Spaces).map_or(self.names.len(), |k| k + 1)
    }

    pub(super) fn cells<'a>(&self, row: &'a str, separator: Separator) -> Vec<&'a str> {
        separator.split_row(row, self.needed(separator))
    }

    /// How many of the columns with a valid name have a number among these `cells`.
    fn numbers_read(&self, cells: &[&str]) -> usize {
        let read = cells.iter().zip(&self.places).filter(|(_, place)| place.is_some());
        read.filter_map(|(cell, _)| number(cell)).count()
    }

    /// Whether a line has a number in every column that is read, and no cell too many.
    pub(super) fn is_whole_row(&self, text: &str, separator: Separator) -> bool {
        let cells = self.cells(text, separator);
        cells.len() <= self.names.len() && self.numbers_read(&cells) == self.known()
    }

    /// The best reading of a line as a row: one with numbers in most cells, or in most that are read.
    pub(super) fn match_row(&self, text: &str) -> Option<Match<'_>> {
        let (columns, (is_all_known, known)) = (self.names.len(), self.score());
        let readings = Separator::ALL.into_iter().chain([self.separator]).filter_map(|separator| {
            let cells = self.cells(text, separator);
            let least = if separator == self.separator { self.needed(separator) } else { columns };
            let found =
                Match { header: self, separator, fits: (least..=columns).contains(&cells.len()) };
            let numbers = cells.iter().filter_map(|cell| number(cell)).count();
            // A title that mentions a variable may be followed by a line of numbers, such as counts.
            let is_plausible = cells.len() == columns || is_all_known || 2 * known > columns;
            let read = self.numbers_read(&cells);
            // Text with bare separators makes a row too long, which is a fault to report.
            let is_row = (is_plausible && 2 * numbers > cells.len())
                || (found.is_serious() && 2 * read > known)
                || (self.is_convincing && read == known && 2 * known > columns.max(2));
            is_row.then_some(((found.fits, numbers), found))
        });
        readings.max_by_key(|(score, _)| *score).map(|(_, found)| found)
    }

    /// The column of each coordinate of a `source`, and then of each variable.
    ///
    /// A column without a name, such as the index that pandas writes, is passed over. So is one of
    /// another name, unless it may be a misspelt variable or belong to a larger problem.
    pub(super) fn find(&self, source: &Source<'_>, origin: &Origin) -> Result<Vec<Option<usize>>> {
        let (&Source { variables, dimensions, .. }, valid) = (source, source.valid());
        let is_complete = variables.names.iter().all(|name| self.has(name, &valid));
        let surplus = if variables.are_fields { &COMPONENTS[..2] } else { &COMPONENTS };
        let mut columns = vec![None; valid.len()];
        for (column, (name, place)) in self.names.iter().zip(&self.places).enumerate() {
            let key = format!("column {}", excerpt(name));
            match *place {
                Some(place) if columns[place].replace(column).is_some() => {
                    return Err(origin.error(&key, "there are two columns of this name"));
                }
                Some(_) => {}
                // The columns of a function are chosen from among any others.
                None if name.is_empty() || dimensions == 0 => {}
                None if is_complete && names::find(name, surplus).is_none() => {}
                None => return Err(origin.error(&key, names::unknown_key(name, &valid))),
            }
        }
        let column = |name: &str| columns[valid.iter().position(|&valid| valid == name)?];
        let variable =
            |name: &String| match column(name).or_else(|| column(variables.shorthand(name)?)) {
                None if variables.are_fields || variables.required.contains(&name.as_str()) => {
                    Err(origin.error("", format!("there is no column `{name}`")))
                }
                column => Ok(column),
            };
        columns[..dimensions]
            .iter()
            .copied()
            .map(Ok)
            .chain(variables.names.iter().map(variable))
            .collect()
    }
}
