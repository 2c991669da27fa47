//! Figures as titles and messages show them.

use hllx_integrate::Grid;

/// A number to at most this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-3..1e7 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// The cells along each axis: `256x128`.
pub fn cells(grid: &Grid) -> String {
    grid.extents().iter().map(|extent| extent.cells.to_string()).collect::<Vec<_>>().join("x")
}
