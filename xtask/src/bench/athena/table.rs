//! The tables that Athena++ writes.

use anyhow::{Context, Result};
use ndarray::Array1;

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
        let value = |row: &str| {
            let text = row.split_whitespace().nth(2 * dimensions + self.place);
            text.and_then(|text| text.parse().ok())
                .filter(|value: &f64| value.is_finite())
                .with_context(|| format!("Athena++ wrote the row `{row}`"))
        };
        table.lines().filter(|line| !line.starts_with('#')).map(value).collect()
    }
}
