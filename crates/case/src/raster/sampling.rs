//! From the cells of a raster to those of a grid.

use hllx_integrate::Grid;

use super::Raster;

/// The share of a raster's cell by which a grid may overhang it, for the rounding of its header.
const OVERHANG: f64 = 0.2;

/// A point that is nearer than this share of a raster's cell to its centre lies on that.
const ROUND_OFF: f64 = 1e-6;

impl Raster {
    /// The value in each cell of `grid`: the mean of the bilinear interpolant over about as many points
    /// as the raster has cells there. It is NaN where most of those have no data.
    pub(crate) fn on(&self, grid: &Grid) -> Result<Vec<f64>, String> {
        let (columns, rows) = match grid.extents() {
            [_] if self.counts[1] == 1 => (self.points(0, grid)?, vec![vec![0.0]]),
            [_, _] => (self.points(0, grid)?, self.points(1, grid)?),
            _ => {
                return Err(
                    "an ESRI grid needs a grid in x and y, or one row for a grid in x".to_owned()
                );
            }
        };
        let cells = rows.iter().flat_map(|ys| columns.iter().map(move |xs| (xs, ys)));
        let mean = |(xs, ys): (&Vec<f64>, &Vec<f64>)| {
            let samples = ys.iter().flat_map(|&y| xs.iter().filter_map(move |&x| self.at([x, y])));
            let (sum, count) =
                samples.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
            if 2 * count >= xs.len() * ys.len() { sum / count as f64 } else { f64::NAN }
        };
        Ok(cells.map(mean).collect())
    }

    /// The points to sample in each cell along an `axis`, in the raster's cells from its first centre.
    fn points(&self, axis: usize, grid: &Grid) -> Result<Vec<Vec<f64>>, String> {
        let extent = grid.extents()[axis];
        let (start, spacing, count) =
            (self.corner[axis], self.spacings[axis], self.counts[axis] as f64);
        let [lower, upper] = [extent.lower, extent.upper].map(|at| (at - start) / spacing);
        if lower < -OVERHANG || upper > count + OVERHANG {
            let (name, end) = (["x", "y"][axis], start + count * spacing);
            return Err(format!(
                "the ESRI grid covers {name} from {start:?} to {end:?}, but `grid.{name}` runs from {:?} to {:?}",
                extent.lower, extent.upper
            ));
        }
        let width = (upper - lower) / extent.cells as f64;
        let parts = (width.round() as usize).max(1);
        let point = |cell: usize, part: usize| {
            let at = lower + (cell as f64 + (part as f64 + 0.5) / parts as f64) * width - 0.5;
            (if (at - at.round()).abs() < ROUND_OFF { at.round() } else { at })
                .clamp(0.0, count - 1.0)
        };
        Ok(grid.part()[axis]
            .clone()
            .map(|cell| (0..parts).map(|part| point(cell, part)).collect())
            .collect())
    }

    /// The interpolant between those of the four nearest cells that have data, if the nearest has.
    fn at(&self, [x, y]: [f64; 2]) -> Option<f64> {
        let value = |column: f64, row: f64| {
            let from_north = self.counts[1] - 1 - row as usize;
            Some(self.values[from_north * self.counts[0] + column as usize])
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
