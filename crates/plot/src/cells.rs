//! The cells of a colour map, and their means under pixels.

use std::ops::Range;

use ndarray::Array2;

/// Differences below this share of the values are round-off, which a gradient would magnify.
const NOISE: f64 = 64.0 * f64::EPSILON;

/// A cell is `[row, column]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    pub(crate) values: Array2<f64>,
    pub(crate) mask: Option<Array2<bool>>,
}

impl Cells {
    /// `None` for a cell that is masked or beyond the edge.
    pub(crate) fn value(&self, cell: [usize; 2]) -> Option<f64> {
        let is_masked = || self.mask.as_ref().is_some_and(|mask| mask[cell]);
        self.values.get(cell).copied().filter(|_| !is_masked())
    }

    /// The size of the gradient, by central differences, or one-sided ones beside an edge or the mask.
    /// The `spacings` are those between rows and between columns.
    pub(crate) fn gradient(&self, cell: [usize; 2], spacings: [f64; 2]) -> Option<f64> {
        let own = self.value(cell)?;
        let [up, across] = [0, 1].map(|axis| {
            let sides = [-1, 1].map(|step| {
                let mut other = cell;
                other[axis] = cell[axis].wrapping_add_signed(step);
                self.value(other)
            });
            let [before, after] = sides.map(|side| side.unwrap_or(own));
            let (change, steps) = (after - before, sides.iter().flatten().count() as f64);
            if change.abs() <= NOISE * own.abs() { 0.0 } else { change / (steps * spacings[axis]) }
        });
        Some(up.hypot(across))
    }

    /// Row `row` of the means of `value` on a grid of `size` rows and columns, which covers the same
    /// area as the cells. There is none where most cells have no value.
    pub(crate) fn means(
        &self,
        size: [usize; 2],
        row: usize,
        value: impl Fn([usize; 2]) -> Option<f64>,
    ) -> impl Iterator<Item = Option<f64>> {
        let rows = self.rows_under(row, size[0]);
        let mut last = (0..0, None);
        (0..size[1]).map(move |column| {
            let columns = cells_under(column, size[1], self.values.ncols());
            if columns != last.0 {
                let cells = rows.clone().flat_map(|j| columns.clone().map(move |i| [j, i]));
                let values = cells.filter_map(&value);
                let (sum, count) = values.fold((0.0, 0), |(sum, count), v| (sum + v, count + 1));
                let is_shown = 2 * count > rows.len() * columns.len();
                last = (columns, is_shown.then(|| sum / count as f64));
            }
            last.1
        })
    }

    pub(crate) fn rows_under(&self, row: usize, rows: usize) -> Range<usize> {
        cells_under(row, rows, self.values.nrows())
    }
}

/// The cells whose centres lie in a pixel, or else the cell that holds the pixel's centre.
fn cells_under(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    if cells > pixels {
        let boundary = |pixel: usize| (2 * pixel * cells + pixels) / (2 * pixels);
        boundary(pixel)..boundary(pixel + 1)
    } else {
        let cell = (2 * pixel + 1) * cells / (2 * pixels);
        cell..cell + 1
    }
}
