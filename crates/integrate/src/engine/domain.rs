//! What the engine needs to know of a problem.

use std::ops::Range;

use hllx_core::VectorWidth;

use crate::ends::Ends;
use crate::mesh::index_box::IndexBox;
use crate::solids::Solids;
use crate::team::Team;
use crate::{Grid, Scheme, System};

#[derive(Clone, Copy)]
pub(crate) struct Domain<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) grid: &'a Grid,
    /// Those of each axis.
    pub(crate) ends: &'a [Ends],
    pub(crate) solids: &'a Solids,
    pub(crate) team: &'a Team,
    pub(crate) width: VectorWidth,
    /// Whether [still](super::still) cells and lines may copy their neighbours.
    pub(crate) skips: bool,
}

impl Domain<'_> {
    /// Some `cells` with so many more `layers` along these `axes`, as far as the grid goes on.
    pub(super) fn around(&self, cells: IndexBox, axes: Range<usize>, layers: usize) -> IndexBox {
        let periodic = axes.clone().filter(|&axis| self.ends[axis].are_periodic());
        cells.grown(axes, layers).intersection(self.grid.all().grown(periodic, layers))
    }
}
