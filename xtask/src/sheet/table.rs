//! Tables of numbers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Rows of numbers under named columns. It displays as Markdown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    /// What the numbers are. It heads the column of labels.
    pub title: String,
    /// The headings of the numbers.
    pub columns: Vec<String>,
    /// The rows.
    pub rows: Vec<Row>,
}

/// One number for each column of a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    /// The heading.
    pub label: String,
    /// The numbers.
    pub values: Vec<f64>,
    /// How they are shown.
    pub notation: Notation,
    /// Whether they are measured times, which no snapshot may hold.
    pub timed: bool,
}

/// How a number is shown, with this many digits after the point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Notation {
    /// As in `12.34`.
    Fixed(usize),
    /// As in `1.23e-4`.
    Scientific(usize),
}

impl Row {
    pub(crate) fn new(label: &str, notation: Notation, values: Vec<f64>) -> Self {
        Self { label: label.to_owned(), values, notation, timed: false }
    }
}

impl Table {
    /// The text of every cell, from the headings down.
    pub(crate) fn cells(&self) -> Vec<Vec<String>> {
        let headings = [&self.title].into_iter().chain(&self.columns).cloned().collect();
        let rows = self.rows.iter().map(|row| {
            let values = row.values.iter().map(|value| match row.notation {
                Notation::Fixed(digits) => format!("{value:.digits$}"),
                Notation::Scientific(digits) => format!("{value:.digits$e}"),
            });
            [row.label.clone()].into_iter().chain(values).collect()
        });
        [headings].into_iter().chain(rows).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = self.cells();
        let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..=self.columns.len()).filter_map(width).collect();
        for (index, row) in cells.iter().enumerate() {
            write!(f, "| {:1$} |", row[0], widths[0])?;
            row.iter()
                .zip(&widths)
                .skip(1)
                .try_for_each(|(cell, width)| write!(f, " {cell:>width$} |"))?;
            if index == 0 {
                write!(f, "\n|")?;
                widths.iter().try_for_each(|width| write!(f, "{}|", "-".repeat(width + 2)))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
