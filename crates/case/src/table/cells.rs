//! The cells of a line of a table, and the numbers in them.

use crate::error::excerpt;

/// What a spreadsheet leaves in a cell that it cannot compute. These start no comment.
const SPREADSHEET_FAULTS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Character(char),
    Spaces,
}

impl Separator {
    /// The comma is last, since beside any other separator it is a decimal comma.
    pub(super) const ALL: [Self; 4] =
        [Self::Character(';'), Self::Character('\t'), Self::Spaces, Self::Character(',')];

    /// The cells without their quotes and padding, and without empty ones at the end.
    pub(super) fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let cells = line.split(|c: char| {
            quoted ^= c == '"';
            !quoted
                && if self == Self::Spaces { c.is_whitespace() } else { self == Self::Character(c) }
        });
        let cells = cells.filter(|cell| self != Self::Spaces || !cell.is_empty());
        let mut cells: Vec<_> =
            cells.map(|cell| cell.trim().trim_matches(['"', '\'']).trim()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

/// The text of a comment line.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t']);
    let marks = ['#', '%', '!', '/'];
    line.trim_start_matches('"').starts_with(marks).then(|| line.trim_start_matches(marks))
}

/// A line without its comment, if anything but separators is left.
pub(super) fn content(line: &str) -> Option<&str> {
    let is_fault = |cell: &str| SPREADSHEET_FAULTS.contains(&cell.trim_matches([' ', '"']));
    if line.contains('#') && line.split([',', ';', '\t']).any(is_fault) {
        return Some(line);
    }
    let content = line.split(['#', '!']).next().filter(|_| comment(line).is_none())?;
    content.contains(|c: char| !(c.is_whitespace() || ",;\"".contains(c))).then_some(content)
}

/// A number with a decimal point or comma, and an exponent as C or Fortran writes it.
pub(super) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let plain = cell.replace(',', ".").replace('−', "-").replace(['d', 'D'], "e");
        plain.parse().ok().or_else(|| {
            // Fortran drops the letter before an exponent of three digits: 1.0-100.
            let (mantissa, exponent) = plain.split_at(plain.rfind(['+', '-'])?);
            let fits = mantissa.contains('.') && exponent.len() == 4;
            format!("{mantissa}e{exponent}").parse().ok().filter(|_| fits)
        })
    })
}

/// Reads numbers, and watches for a point or comma that may group thousands.
#[derive(Default)]
pub(super) struct Numbers {
    with_point: Option<String>,
    with_comma: Option<String>,
    /// Whether some comma cannot be one that groups thousands.
    comma_is_decimal: bool,
}

impl Numbers {
    pub(super) fn read(&mut self, cell: &str) -> Result<f64, String> {
        let value = number(cell).filter(|value| value.is_finite()).ok_or_else(|| match cell {
            "" => "the cell is empty".to_owned(),
            _ => format!("expected a finite number, found `{}`", excerpt(cell)),
        })?;
        if let Some((whole, fraction)) = cell.trim_start_matches(['+', '-', '−']).split_once(',')
        {
            let groups = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            self.comma_is_decimal |= !(groups && fraction.len() == 3);
            self.with_comma.get_or_insert_with(|| excerpt(cell));
        } else if cell.contains('.') {
            self.with_point.get_or_insert_with(|| excerpt(cell));
        }
        match (&self.with_point, &self.with_comma) {
            (Some(point), Some(comma)) => Err(format!(
                "the table has both `{point}` and `{comma}`, so one mark may group thousands; \
                 use one decimal mark and no grouping"
            )),
            _ => Ok(value),
        }
    }

    /// The doubt that remains after the last number.
    pub(super) fn finish(self, separator: Separator) -> Result<(), String> {
        match self.with_comma {
            Some(cell) if !self.comma_is_decimal && separator != Separator::Character(';') => {
                Err(format!(
                    "the comma in `{cell}` may be a decimal mark or group thousands; use a point"
                ))
            }
            _ => Ok(()),
        }
    }
}
