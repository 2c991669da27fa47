//! The numbers of a table, and what their points and commas mean.

use super::cells::Separator;
use crate::error::excerpt;

/// A number with a decimal point or comma, and an exponent as C or Fortran writes it.
pub(crate) fn number(cell: &str) -> Option<f64> {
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

/// Where a comma does not separate, it or the point may be the decimal mark.
const SEMICOLON: Separator = Separator::Character(';');

/// What a table has shown of the point, or of the comma.
#[derive(Default)]
struct Mark {
    /// The first number that was read with it.
    example: Option<String>,
    /// Whether it has stood where it cannot group thousands.
    is_decimal: bool,
}

impl Mark {
    fn unsettled(&self) -> Option<&str> {
        self.example.as_deref().filter(|_| !self.is_decimal)
    }
}

/// Reads numbers, and watches for a point or comma that may group thousands.
pub(super) struct Numbers {
    separator: Separator,
    point: Mark,
    comma: Mark,
}

impl Numbers {
    pub(super) fn new(separator: Separator) -> Self {
        Self { separator, point: Mark::default(), comma: Mark::default() }
    }

    /// A coordinate settles its mark, since it must turn out to be the centre of a cell.
    pub(super) fn read(&mut self, cell: &str, is_coordinate: bool) -> Result<f64, String> {
        let value = number(cell).filter(|value| value.is_finite()).ok_or_else(|| match cell {
            "" => "the cell is empty".to_owned(),
            _ => format!("expected a finite number, found `{}`", excerpt(cell)),
        })?;
        if let Some(mark) = self.mark_in(cell) {
            mark.is_decimal = mark.is_decimal || is_coordinate || !may_be_grouped(cell);
            mark.example.get_or_insert_with(|| excerpt(cell));
        }
        match (&self.point.example, &self.comma.example) {
            (Some(point), Some(comma)) => Err(format!(
                "the table has both `{point}` and `{comma}`, so one mark may group thousands; \
                 use one decimal mark and no grouping"
            )),
            _ => Ok(value),
        }
    }

    /// Between semicolons, any of the `cells` of a row may settle a mark, even one that is not read.
    pub(super) fn consult(&mut self, cells: &[&str]) {
        if self.separator != SEMICOLON || self.point.is_decimal || self.comma.is_decimal {
            return;
        }
        for cell in cells.iter().filter(|cell| number(cell).is_some() && !may_be_grouped(cell)) {
            self.mark_in(cell).into_iter().for_each(|mark| mark.is_decimal = true);
        }
    }

    /// The doubt that remains after the last number. Decimal commas are the custom between
    /// semicolons, so there it is a warning, and elsewhere an error.
    pub(super) fn finish(self) -> Result<Option<String>, String> {
        let (point, comma) = (self.point.unsettled(), self.comma.unsettled());
        match comma {
            _ if self.separator == SEMICOLON => Ok(comma.or(point).map(|cell| {
                format!(
                    "`{cell}` is read as a decimal fraction, but nothing in the table rules out \
                     that it means {}; remove any grouping of thousands, or give one number a \
                     fourth decimal",
                    cell.replace([',', '.'], "")
                )
            })),
            Some(cell) => Err(format!(
                "the comma in `{cell}` may be a decimal mark or group thousands; use a point"
            )),
            None => Ok(None),
        }
    }

    fn mark_in(&mut self, cell: &str) -> Option<&mut Mark> {
        if cell.contains(',') {
            Some(&mut self.comma)
        } else {
            cell.contains('.').then_some(&mut self.point)
        }
    }
}

/// Whether a number looks like `101,325` or `1.000`.
fn may_be_grouped(cell: &str) -> bool {
    let parts = cell.trim_start_matches(['+', '-', '−']).split_once([',', '.']);
    parts.is_some_and(|(whole, fraction)| {
        let leads = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        leads && fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit())
    })
}
