//! What all formulas in the position share.

use hllx_core::Axis;
use hllx_integrate::Grid;

use crate::document::Glossary;

/// The `constants`, and the widths of the cells of the finest `grid`.
pub(super) fn with_spacings(constants: &Glossary, grid: &Grid) -> Glossary {
    let (mut constants, axes) = (constants.clone(), Axis::ALL.iter().zip(grid.extents()));
    axes.for_each(|(axis, extent)| constants.add_number(format!("d{axis}"), extent.spacing()));
    constants
}

/// The same with `random()`, for formulas that are taken once in each cell, and whose first variables are the coordinates.
pub(super) fn with_noise(constants: &Glossary, grid: &Grid) -> Glossary {
    let mut constants = with_spacings(constants, grid);
    constants.add_noise(grid.extents().iter().map(|extent| [extent.lower, extent.spacing()]));
    constants
}
