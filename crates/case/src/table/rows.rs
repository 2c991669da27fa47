//! The rows of a table, and their cells in the grid.

use hllx_core::Axis;
use hllx_integrate::Extent;
use hllx_integrate::internal::Part;
use ndarray::{Array2, ArrayD};

use super::cells::{Separator, has_content};
use super::header::Header;
use super::numbers::Numbers;
use super::preamble::Preamble;
use super::records::Records;
use super::source::Source;
use crate::error::{CaseErrorKind, Origin, Result};

/// How far, in cells, a coordinate may lie from a centre: enough for one printed with few digits,
/// and too little for a face.
pub(crate) const CENTRE_TOLERANCE: f64 = 0.2;

/// A table whose header has been read.
pub(super) struct Rows {
    origin: Origin,
    lines: Records,
    header: Header,
    /// Another line that may be the header.
    rival: Option<usize>,
    separator: Separator,
    numbers: Numbers,
    /// The column of each coordinate.
    coordinates: Vec<Option<usize>>,
    /// The column of each variable.
    variables: Vec<Option<usize>>,
    /// Whether a whole row counts although it starts like a comment.
    takes_marked_rows: bool,
    first_marked_row: Option<usize>,
}

pub(super) struct Row {
    pub(super) line: usize,
    coordinates: Vec<Option<f64>>,
    pub(super) state: Vec<f64>,
}

impl Rows {
    /// Reads up to the first row of numbers.
    pub(super) fn open(source: &Source<'_>, takes_marked_rows: bool) -> Result<Self> {
        let (mut lines, origin) = (source.lines()?, Origin::new(source.path.display()));
        let preamble = Preamble::read(
            &mut lines,
            &source.valid(),
            source.variables,
            takes_marked_rows,
            &origin,
        )?;
        Ok(Self { takes_marked_rows, ..Self::after(preamble, lines, source)? })
    }

    /// Those in the `lines` after a `preamble`.
    pub(super) fn after(
        Preamble { header, separator, rival }: Preamble,
        lines: Records,
        source: &Source<'_>,
    ) -> Result<Self> {
        let origin = Origin::new(source.path.display());
        let mut coordinates = header.find(source, &origin.on_line(header.line))?;
        let (variables, numbers) =
            (coordinates.split_off(source.dimensions), Numbers::new(separator));
        Ok(Self {
            origin,
            lines,
            header,
            rival,
            separator,
            numbers,
            coordinates,
            variables,
            takes_marked_rows: false,
            first_marked_row: None,
        })
    }

    pub(super) fn first_state(mut self) -> Result<Vec<f64>> {
        let defaults = vec![0.0; self.variables.len()];
        Ok(self.next_row(&defaults)?.expect("opening found a row").state)
    }

    /// A field of the `count` values that `convert` makes of each row's cell and state, and a warning for
    /// each choice between two readings. Rows for cells outside this part of the `part` are passed over.
    pub(super) fn field(
        mut self,
        part: &Part,
        defaults: &[f64],
        count: usize,
        convert: impl Fn(usize, &[f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<(ArrayD<f64>, Vec<String>)> {
        let mut field = Array2::zeros((count, part.cells()));
        let mut filled = vec![false; part.cells()];
        let (mut rows, mut misplaced) = (0, None);
        while let Some(row) = self.next_row(defaults)? {
            let error = |kind| self.origin.on_line(row.line).error("", kind);
            let cell = cell_of(&row.coordinates, rows, part);
            let held = cell.as_ref().ok().and_then(|&cell| part.in_part(cell));
            rows += 1;
            if cell.is_ok() && held.is_none() {
                continue;
            }
            let values = convert(part.in_whole(held.unwrap_or(0)), &row.state).map_err(error)?;
            let cell = cell.map(|_| held.unwrap_or(0));
            match cell {
                Ok(cell) if !std::mem::replace(&mut filled[cell], true) => {
                    field.column_mut(cell).iter_mut().zip(values).for_each(|(to, from)| *to = from);
                }
                cell if misplaced.is_none() => {
                    let twice = || "an earlier row is for the same cell".to_owned();
                    misplaced = Some(error(cell.err().unwrap_or_else(twice).into()));
                }
                _ => {}
            }
        }
        // A wrong number of rows explains a misplaced one, so it is reported first.
        let cells = part.grid().cells();
        if rows != cells {
            let reason = format!("the table has {rows} rows, but `grid.cells` gives {cells} cells");
            return Err(self.origin.error("", reason));
        }
        let doubts = self.doubts()?;
        misplaced.map_or(Ok(()), Err)?;
        let field =
            field.into_shape_with_order(part.shape(count)).expect("the field is contiguous");
        Ok((field, doubts))
    }

    pub(super) fn doubts(self) -> Result<Vec<String>> {
        let grouping = self.numbers.finish().map_err(|reason| self.origin.error("", reason))?;
        let header = self.rival.map(|rival| {
            format!(
                "line {} is taken for the header, but line {rival} may be it and names the columns \
                 otherwise; remove one of them",
                self.header.line
            )
        });
        let marked = self.first_marked_row.map(|line| {
            format!(
                "line {line} starts like a comment, but is read as a row, since the grid needs it \
                 and all like it; start its first cell otherwise"
            )
        });
        let doubts = [header, marked, grouping].into_iter().flatten();
        Ok(doubts.map(|doubt| format!("{}: {doubt}", self.origin.input)).collect())
    }

    pub(super) fn next_row(&mut self, defaults: &[f64]) -> Result<Option<Row>> {
        for (line, text) in &mut self.lines {
            let text = text.map_err(|cause| self.origin.unreadable(cause))?;
            if !has_content(&text) {
                if !(self.takes_marked_rows && self.header.is_whole_row(&text, self.separator)) {
                    continue;
                }
                self.first_marked_row.get_or_insert(line);
            }
            let (origin, cells) =
                (self.origin.on_line(line), self.header.cells(&text, self.separator));
            let (found, expected) = (cells.len(), self.header.names.len());
            // Cells at the end may be empty, but between spaces nothing shows which are.
            if found > expected || (found < expected && self.separator == Separator::Spaces) {
                let commas = found > expected && self.separator == Separator::Character(',');
                let hint = if commas { "; decimal commas need another separator" } else { "" };
                let reason = format!("the row has {found} values for {expected} columns{hint}");
                return Err(origin.error("", CaseErrorKind::Syntax(reason)));
            }
            self.numbers.consult(&cells);
            let mut read = |column: &Option<usize>, is_coordinate| {
                let value = column.map(|column| {
                    let key = || format!("column {}", self.header.names[column]);
                    let cell = cells.get(column).unwrap_or(&"");
                    self.numbers
                        .read(cell, is_coordinate)
                        .map_err(|reason| origin.error(&key(), reason))
                });
                value.transpose()
            };
            let coordinates = self.coordinates.iter().map(|column| read(column, true));
            let coordinates = coordinates.collect::<Result<_>>()?;
            let state = self.variables.iter().zip(defaults);
            let state = state.map(|(column, &default)| Ok(read(column, false)?.unwrap_or(default)));
            return Ok(Some(Row { line, coordinates, state: state.collect::<Result<_>>()? }));
        }
        Ok(None)
    }
}

/// The cell at these coordinates. Along an axis that has none, it is that of row number `row`.
fn cell_of(coordinates: &[Option<f64>], row: usize, part: &Part) -> Result<usize, String> {
    let (mut cell, mut stride) = (0, 1);
    for ((axis, extent), coordinate) in Axis::ALL.into_iter().zip(part.extents()).zip(coordinates) {
        let in_order = Ok(row / stride % extent.cells);
        cell += stride * coordinate.map_or(in_order, |value| index_of(value, axis, extent))?;
        stride *= extent.cells;
    }
    Ok(cell)
}

pub(super) fn index_of(coordinate: f64, axis: Axis, extent: &Extent) -> Result<usize, String> {
    let position = (coordinate - extent.lower) / extent.spacing() - 0.5;
    let index = position.round().clamp(0.0, (extent.cells - 1) as f64);
    if (position - index).abs() <= CENTRE_TOLERANCE {
        return Ok(index as usize);
    }
    let centre = extent.centre(index as usize);
    Err(format!(
        "{axis} = {coordinate:?} is not the centre of a cell of `grid.{axis}`; the nearest is {centre:?}"
    ))
}
