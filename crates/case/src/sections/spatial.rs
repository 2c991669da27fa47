//! What all formulas in the position share.

use hllx_core::Axis;
use hllx_integrate::Grid;

use crate::document::Glossary;

/// The `constants`, and the widths of the cells.
pub(super) fn with_spacings(constants: &Glossary, grid: &Grid) -> Glossary {
    let (mut constants, axes) = (constants.clone(), Axis::ALL.iter().zip(grid.extents()));
    axes.for_each(|(axis, extent)| constants.add_number(format!("d{axis}"), extent.spacing()));
    constants
}
