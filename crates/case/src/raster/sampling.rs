//! From the cells of a raster to those of a grid.

use std::ops::Range;

use hllx_integrate::internal::Part;

use crate::memory::buffer_beside;

/// The share of a raster's cell by which a grid may overhang it, for the rounding of its header.
const OVERHANG: f64 = 0.2;

/// A point that is nearer than this share of a raster's cell to its centre lies on that.
const ROUND_OFF: f64 = 1e-6;

/// The columns of a raster from the west, or its rows from the south.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) count: usize,
    /// The outer edge of the first.
    pub(crate) start: f64,
    pub(crate) spacing: f64,
}

impl Span {
    /// The outer edge of the last.
    pub(crate) fn end(self) -> f64 {
        self.start + self.count as f64 * self.spacing
    }

    pub(super) fn check(self) -> Result<(), String> {
        let is_sound = self.spacing > 0.0 && self.end().is_finite();
        if is_sound {
            Ok(())
        } else {
            Err("the cells must have a positive size and a finite place".to_owned())
        }
    }
}

pub(super) struct Sampling {
    points: [Points; 2],
    /// The columns that are read, and the rows, counted from the south.
    pub(super) window: [Range<usize>; 2],
}

/// The points to sample along an axis, in the raster's cells from its first centre.
struct Points {
    /// Those of the grid that this process holds.
    cells: Range<usize>,
    /// How many points each has.
    parts: usize,
    /// The distance of the grid's edge from the raster's.
    lower: f64,
    width: f64,
    /// The raster's last centre.
    last: f64,
}

impl Points {
    const OF_ONE_ROW: Self = Self { cells: 0..1, parts: 1, lower: 0.0, width: 1.0, last: 0.0 };

    fn new(Span { count, start, spacing }: Span, axis: usize, part: &Part) -> Result<Self, String> {
        let (extent, count) = (part.extents()[axis], count as f64);
        let [lower, upper] = [extent.lower, extent.upper].map(|at| (at - start) / spacing);
        if lower < -OVERHANG || upper > count + OVERHANG {
            let (name, end) = (["x", "y"][axis], start + count * spacing);
            return Err(format!(
                "the raster covers {name} from {start:?} to {end:?}, but `grid.{name}` runs from {:?} to {:?}",
                extent.lower, extent.upper
            ));
        }
        let width = (upper - lower) / extent.cells as f64;
        let (cells, parts) = (part.ranges()[axis].clone(), (width.round() as usize).max(1));
        Ok(Self { cells, parts, lower, width, last: count - 1.0 })
    }

    fn in_cell(&self, cell: usize) -> impl DoubleEndedIterator<Item = f64> {
        (0..self.parts).map(move |part| {
            let in_cells = cell as f64 + (part as f64 + 0.5) / self.parts as f64;
            let at = self.lower + in_cells * self.width - 0.5;
            (if (at - at.round()).abs() < ROUND_OFF { at.round() } else { at })
                .clamp(0.0, self.last)
        })
    }

    /// The raster's cells around them.
    fn window(&self) -> Range<usize> {
        let all = || self.cells.clone().flat_map(|cell| self.in_cell(cell));
        let ends = all().next().zip(all().next_back());
        ends.map_or(0..0, |(first, last)| first as usize..(last.ceil() as usize).saturating_add(1))
    }
}

impl Sampling {
    pub(super) fn new([columns, rows]: [Span; 2], part: &Part) -> Result<Self, String> {
        let points = match part.extents() {
            [_] if rows.count == 1 => [Points::new(columns, 0, part)?, Points::OF_ONE_ROW],
            [_, _] => [Points::new(columns, 0, part)?, Points::new(rows, 1, part)?],
            _ => {
                return Err(
                    "a raster needs a grid in x and y, or one row for a grid in x".to_owned()
                );
            }
        };
        Ok(Self { window: points.each_ref().map(Points::window), points })
    }

    /// An empty buffer for the window, if the memory holds that beside so many `others` values and `fields` on the `part`.
    pub(super) fn buffer(
        &self,
        others: f64,
        fields: usize,
        part: &Part,
    ) -> Result<Vec<f64>, String> {
        let [columns, rows] = self.window.each_ref().map(ExactSizeIterator::len);
        buffer_beside([columns as f64 * rows as f64, others], fields, part).map_err(|reason| {
            format!("the raster is too large: for the {columns} × {rows} values that lie under the grid, {reason}; coarsen it first")
        })
    }

    /// The place in that buffer of a column and a row, if they lie in the window.
    pub(super) fn place(&self, [column, row]: [usize; 2]) -> Option<usize> {
        let [columns, rows] = &self.window;
        (columns.contains(&column) && rows.contains(&row))
            .then(|| (rows.end - 1 - row) * columns.len() + (column - columns.start))
    }

    /// The value in each cell of the grid, given the `values` in the window from north to south: the mean
    /// of the bilinear interpolant over about as many points as the raster has cells there. It is NaN
    /// where most of those have no data.
    pub(super) fn of(&self, values: &[f64]) -> Vec<f64> {
        let [xs, ys] = &self.points;
        let mean = |column: usize, row: usize| {
            let points = ys.in_cell(row).flat_map(|y| xs.in_cell(column).map(move |x| [x, y]));
            let samples = points.filter_map(|point| self.at(point, values));
            let (sum, count) =
                samples.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
            if 2 * count >= xs.parts * ys.parts { sum / count as f64 } else { f64::NAN }
        };
        let mut means = Vec::with_capacity(xs.cells.len() * ys.cells.len());
        for row in ys.cells.clone() {
            means.extend(xs.cells.clone().map(|column| mean(column, row)));
        }
        means
    }

    /// The interpolant between those of the four nearest cells that have data, if the nearest has.
    fn at(&self, [x, y]: [f64; 2], values: &[f64]) -> Option<f64> {
        let value = |column: f64, row: f64| {
            Some(values[self.place([column as usize, row as usize])?])
                .filter(|value| !value.is_nan())
        };
        let nearest = value(x.round(), y.round())?;
        let around = |at: f64| [(at.floor(), 1.0 - at.fract()), (at.ceil(), at.fract())];
        let (mut change, mut weights) = (0.0, 0.0);
        for ((column, across), (row, up)) in
            around(x).into_iter().flat_map(|x| around(y).map(|y| (x, y)))
        {
            if let Some(value) = value(column, row) {
                (change, weights) =
                    (change + across * up * (value - nearest), weights + across * up);
            }
        }
        Some(nearest + change / weights)
    }
}
