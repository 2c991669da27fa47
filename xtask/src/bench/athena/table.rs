//! The tables that Athena++ writes.

use anyhow::{Context, Result, ensure};
use ndarray::Array1;

/// A square cell that no finer ones cover, with a value.
#[derive(Clone, Copy)]
pub(in crate::bench) struct Leaf {
    pub(in crate::bench) centre: [f64; 2],
    pub(in crate::bench) width: f64,
    pub(in crate::bench) value: f64,
}

/// Where to find a variable.
#[derive(Clone, Copy)]
pub(in crate::bench) struct Variable {
    /// The name by which an input file asks for it and its companions.
    pub(super) group: &'static str,
    place: usize,
}

impl Variable {
    pub(in crate::bench) const DENSITY: Self = Self { group: "d", place: 0 };
    pub(in crate::bench) const BX: Self = Self { group: "bcc", place: 0 };
    pub(in crate::bench) const BY: Self = Self { group: "bcc", place: 1 };
    pub(in crate::bench) const BZ: Self = Self { group: "bcc", place: 2 };

    /// Its column in a `table`, whose rows begin with an index and a coordinate for each axis.
    pub(super) fn read(self, table: &str, dimensions: usize) -> Result<Array1<f64>> {
        column(table, 2 * dimensions + self.place)
    }

    /// The cells in the `table` of a block in a plane.
    pub(super) fn leaves(self, table: &str) -> Result<Vec<Leaf>> {
        let (x, y, values) = (column(table, 1)?, column(table, 3)?, self.read(table, 2)?);
        ensure!(x.len() > 1, "Athena++ wrote a block of {} cells", x.len());
        let leaf = |k: usize| Leaf { centre: [x[k], y[k]], width: x[1] - x[0], value: values[k] };
        Ok((0..x.len()).map(leaf).collect())
    }
}

fn column(table: &str, place: usize) -> Result<Array1<f64>> {
    let value = |row: &str| {
        let text = row.split_whitespace().nth(place);
        text.and_then(|text| text.parse().ok())
            .filter(|value: &f64| value.is_finite())
            .with_context(|| format!("Athena++ wrote the row `{row}`"))
    };
    table.lines().filter(|line| !line.starts_with('#')).map(value).collect()
}
