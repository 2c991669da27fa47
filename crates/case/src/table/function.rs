//! The two columns of a function. They need no header, unless they are chosen by name.

use std::path::Path;

use super::cells::{Separator, comment, has_content};
use super::header::{Header, without_unit};
use super::numbers::number;
use super::preamble::{MAX_PREAMBLE, Preamble};
use super::rows::Rows;
use super::source::Source;
use crate::document::Node;
use crate::error::{CaseErrorKind, Origin, Result};
use crate::file_kind::no_table;
use crate::model::Variables;

/// Which two they are.
pub(crate) enum Columns {
    Named([String; 2]),
    /// By their places from 0, or else as the only two.
    Placed(Option<[usize; 2]>),
}

#[derive(Default)]
pub(crate) struct FunctionFile {
    pub(crate) columns: [Vec<f64>; 2],
    /// That of each row.
    pub(crate) lines: Vec<usize>,
    /// Where the reading had to choose.
    pub(crate) doubts: Vec<String>,
}

impl FunctionFile {
    /// Reads the file that a `node` names. It stops at the first count of rows that `allows` refuses.
    pub(crate) fn read(
        path: &Path,
        node: &Node,
        columns: &Columns,
        allows: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let variables = &match columns {
            Columns::Named(names) => {
                Variables::of_fields(&names.each_ref().map(|name| without_unit(name)))
            }
            Columns::Placed(_) => Variables::of_fields(&["of the arguments", "of the values"]),
        };
        let source = Source { path, initial: node, variables, dimensions: 0 };
        let rows = match columns {
            Columns::Named(_) => Rows::open(&source, false),
            Columns::Placed(places) => by_place(&source, *places),
        };
        let mut rows = rows.map_err(|error| no_table(path, &[], false).unwrap_or(error))?;
        let mut read = Self::default();
        while let Some(row) = rows.next_row(&[0.0; 2])? {
            read.columns.iter_mut().zip(row.state).for_each(|(column, value)| column.push(value));
            read.lines.push(row.line);
            allows(read.lines.len())?;
        }
        Ok(Self { doubts: rows.doubts()?, ..read })
    }
}

/// The rows from the first line on that has numbers in the `chosen` columns.
fn by_place(source: &Source<'_>, chosen: Option<[usize; 2]>) -> Result<Rows> {
    let (mut lines, origin) = (source.lines()?, Origin::new(source.path.display()));
    // The line before, which may be a header.
    let mut before: Option<(usize, String)> = None;
    while let Some((line, text)) = lines.next().filter(|(line, _)| *line <= MAX_PREAMBLE) {
        let text = text.map_err(|cause| origin.unreadable(cause))?;
        let above = before.as_ref().map_or("", |(_, text)| comment(text).unwrap_or(text));
        let layout =
            |separator: Separator| {
                let (cells, names) = (separator.split_row(&text, 2), separator.split_header(above));
                // pandas writes its index first, under no name.
                let first = usize::from(names.len() == cells.len() && names.first() == Some(&""));
                let places = chosen.unwrap_or([first, first + 1]);
                let is_number = |cell: &&&str| {
                    number(cell).is_some() && !cell.starts_with(',') && !cell.ends_with(',')
                };
                let numbers = cells.iter().skip(first).filter(is_number).count();
                places
                    .iter()
                    .all(|&place| cells.get(place).filter(is_number).is_some())
                    .then_some((separator, places, numbers, [cells.len(), names.len()]))
            };
        let Some((separator, places, numbers, [cells, names])) =
            Separator::ALL.into_iter().rev().filter(|_| has_content(&text)).find_map(layout)
        else {
            before =
                if text.chars().any(char::is_alphanumeric) { Some((line, text)) } else { before };
            continue;
        };
        if chosen.is_none() && numbers > 2 {
            let reason = format!(
                "this row has {numbers} numbers; choose two by name or by number, as in `columns = [1, {numbers}]`"
            );
            return Err(origin.on_line(line).error("", reason));
        }
        // Only a separator shows that the last cells of a row are empty.
        let mut names = vec![
            String::new();
            if separator == Separator::Spaces { cells } else { cells.max(names) }
        ];
        places
            .into_iter()
            .zip(&source.variables.names)
            .for_each(|(place, name)| names[place].clone_from(name));
        // A line that has its argument is a faulty row, and no header.
        let is_row = |(_, text): &(usize, String)| {
            let cells = separator.split_header(text);
            has_content(text)
                && (cells.len() > 1
                    || separator != Separator::Spaces && text.contains([',', ';', '\t']))
                && cells.get(places[0]).is_some_and(|cell| number(cell).is_some())
        };
        let first = before
            .filter(is_row)
            .into_iter()
            .chain([(line, text)])
            .map(|(line, text)| (line, Ok(text)));
        let preamble =
            Preamble { header: Header::of_names(names, &source.valid()), separator, rival: None };
        return Rows::after(preamble, Box::new(first.chain(lines)), source);
    }
    let place =
        if chosen.is_some() { "has numbers in both `columns`" } else { "starts with two numbers" };
    Err(origin.error(
        "",
        CaseErrorKind::Syntax(format!("no line {place}; a time must be a number too, and no date")),
    ))
}
