//! Initial data from a table with a row for each cell, read a line at a time.

mod cells;
mod header;

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;

use hllx_core::Axis;
use hllx_integrate::{Extent, Grid};
use ndarray::{Array2, ArrayD};

use self::cells::{Numbers, Separator, content};
use self::header::Header;
use crate::document::{Node, blame};
use crate::encoding;
use crate::error::{CaseErrorKind, Origin, Result};
use crate::model::Variables;

/// How far, in cells, a coordinate may lie from a centre: enough for one printed with few digits,
/// and too little for a face.
const CENTRE_TOLERANCE: f64 = 0.2;

/// The header must come within this many lines.
const MAX_PREAMBLE: usize = 10_000;

type Lines = Box<dyn Iterator<Item = (usize, io::Result<String>)>>;

/// A table whose header has been read.
pub(crate) struct Table {
    origin: Origin,
    lines: Lines,
    names: Vec<String>,
    separator: Separator,
    numbers: Numbers,
    /// The column of each coordinate.
    coordinates: Vec<Option<usize>>,
    /// The column of each variable.
    variables: Vec<Option<usize>>,
}

struct Row {
    line: usize,
    coordinates: Vec<Option<f64>>,
    state: Vec<f64>,
}

impl Table {
    /// Reads up to the first row of numbers. `initial` is the section that names the file.
    pub(crate) fn open(
        path: &Path,
        initial: &Node,
        variables: &Variables,
        dimensions: usize,
    ) -> Result<Self> {
        let mut lines = lines(path).map_err(|cause| {
            blame(initial, "file", CaseErrorKind::Read(format!("{}: {cause}", path.display())))
        })?;
        let origin = Origin::new(path.display());
        let valid = [&["x", "y", "z"][..dimensions], &variables.keys()].concat();
        let (header, separator) = preamble(&mut lines, &valid, &origin)?;
        let columns = header.columns(&valid, variables, &origin)?;
        let column = |name: &str| columns[valid.iter().position(|&valid| valid == name)?];
        let variable =
            |name: &String| match column(name).or_else(|| column(variables.shorthand(name)?)) {
                None if variables.required.contains(&name.as_str()) => Err(origin
                    .on_line(header.line)
                    .error("", format!("there is no column `{name}`"))),
                column => Ok(column),
            };
        let variables = variables.names.iter().map(variable).collect::<Result<_>>()?;
        let (coordinates, numbers) = (columns[..dimensions].to_vec(), Numbers::default());
        Ok(Self { origin, lines, names: header.names, separator, numbers, coordinates, variables })
    }

    /// Whether a column gives the variable at `place`.
    pub(crate) fn has(&self, place: usize) -> bool {
        self.variables.get(place).is_some_and(Option::is_some)
    }

    pub(crate) fn first_state(mut self) -> Result<Vec<f64>> {
        Ok(self.next_row()?.expect("opening found a row").state)
    }

    /// A field of the `count` values that `convert` makes of each row's state.
    pub(crate) fn field(
        mut self,
        grid: &Grid,
        count: usize,
        convert: impl Fn(&mut [f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<ArrayD<f64>> {
        let mut field = Array2::zeros((count, grid.cells()));
        let mut filled = vec![false; grid.cells()];
        let (mut rows, mut misplaced) = (0, None);
        while let Some(mut row) = self.next_row()? {
            let error = |kind| self.origin.on_line(row.line).error("", kind);
            let values = convert(&mut row.state).map_err(error)?;
            match cell_of(&row.coordinates, rows, grid) {
                Ok(cell) if !std::mem::replace(&mut filled[cell], true) => {
                    field.column_mut(cell).iter_mut().zip(values).for_each(|(to, from)| *to = from);
                }
                cell if misplaced.is_none() => {
                    let twice = || "an earlier row is for the same cell".to_owned();
                    misplaced = Some(error(cell.err().unwrap_or_else(twice).into()));
                }
                _ => {}
            }
            rows += 1;
        }
        // A wrong number of rows explains a misplaced one, so it is reported first.
        if rows != grid.cells() {
            let cells = grid.cells();
            let reason = format!("the table has {rows} rows, but `grid.cells` gives {cells} cells");
            return Err(self.origin.error("", reason));
        }
        self.numbers.finish(self.separator).map_err(|reason| self.origin.error("", reason))?;
        misplaced.map_or(Ok(()), Err)?;
        Ok(field.into_shape_with_order(grid.shape(count)).expect("the field is contiguous"))
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        for (line, text) in &mut self.lines {
            let text = text.map_err(|cause| self.origin.unreadable(cause))?;
            let Some(text) = content(&text) else { continue };
            let (origin, cells) = (self.origin.on_line(line), self.separator.split(text));
            let (found, expected) = (cells.len(), self.names.len());
            // Cells at the end may be empty, but between spaces nothing shows which are.
            if found > expected || (found < expected && self.separator == Separator::Spaces) {
                let commas = found > expected && self.separator == Separator::Character(',');
                let hint = if commas { "; decimal commas need another separator" } else { "" };
                let reason = format!("the row has {found} values for {expected} columns{hint}");
                return Err(origin.error("", CaseErrorKind::Syntax(reason)));
            }
            let mut read = |column: &Option<usize>| {
                let value = column.map(|column| {
                    let key = || format!("column {}", self.names[column]);
                    let cell = cells.get(column).unwrap_or(&"");
                    self.numbers.read(cell).map_err(|reason| origin.error(&key(), reason))
                });
                value.transpose()
            };
            let coordinates = self.coordinates.iter().map(&mut read).collect::<Result<_>>()?;
            let state = self.variables.iter().map(|column| Ok(read(column)?.unwrap_or(0.0)));
            return Ok(Some(Row { line, coordinates, state: state.collect::<Result<_>>()? }));
        }
        Ok(None)
    }
}

fn lines(path: &Path) -> io::Result<Lines> {
    // A table may be read twice, which a pipe does not allow.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok(Box::new((1..).zip(encoding::lines(BufReader::new(File::open(path)?))?)))
}

/// Finds the header and the separator, and leaves `lines` at the first row of numbers.
fn preamble(lines: &mut Lines, valid: &[&str], origin: &Origin) -> Result<(Header, Separator)> {
    let mut best: Option<Header> = None;
    while let Some((line, text)) = lines.next().filter(|(line, _)| *line <= MAX_PREAMBLE) {
        let text = text.map_err(|cause| origin.unreadable(cause))?;
        let row = best.as_ref().zip(content(&text));
        if let Some(separator) = row.and_then(|(header, row)| header.separator_of_row(row)) {
            let rest = std::mem::replace(lines, Box::new(std::iter::empty()));
            *lines = Box::new([(line, Ok(text))].into_iter().chain(rest));
            return Ok((best.expect("a row follows a header"), separator));
        }
        best = best.into_iter().chain(Header::of(&text, line, valid)).max_by_key(|h| h.score);
    }
    Err(match best {
        Some(header) => {
            origin.on_line(header.line).error("", "no row of numbers follows this header")
        }
        None => {
            let reason = format!("no line names the columns; they may be {}", valid.join(", "));
            origin.error("", CaseErrorKind::Syntax(reason))
        }
    })
}

/// The cell at these coordinates. Along an axis that has none, it is that of row number `row`.
fn cell_of(coordinates: &[Option<f64>], row: usize, grid: &Grid) -> Result<usize, String> {
    let (mut cell, mut stride) = (0, 1);
    for ((axis, extent), coordinate) in Axis::ALL.into_iter().zip(grid.extents()).zip(coordinates) {
        let in_order = Ok(row / stride % extent.cells);
        cell += stride * coordinate.map_or(in_order, |value| index_of(value, axis, extent))?;
        stride *= extent.cells;
    }
    Ok(cell)
}

fn index_of(coordinate: f64, axis: Axis, extent: &Extent) -> Result<usize, String> {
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
