//! What the engine needs to know of a problem.

use std::ops::Range;
use std::sync::Arc;

use hllx_core::VectorWidth;
use hllx_source::Source;

use crate::mesh::halo::Halo;
use crate::mesh::index_box::IndexBox;
use crate::mesh::part::Part;
use crate::mesh::solids::Solids;
use crate::mesh::threads::Threads;
use crate::sides::ends::Ends;
use crate::{Scheme, System};

#[derive(Clone, Copy)]
pub(crate) struct Domain<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    /// The source that acts within the transport, if one does.
    pub(crate) coupled: &'a [Arc<Source>],
    pub(crate) part: &'a Part,
    /// Those of each axis.
    pub(crate) ends: &'a [Ends],
    pub(crate) solids: &'a Solids,
    pub(crate) threads: &'a Threads,
    pub(crate) width: VectorWidth,
    /// Whether [still](super::still) cells and lines may copy their neighbours.
    pub(crate) skips: bool,
    /// Whether it is one of several levels, whose lines are short.
    pub(crate) is_refined: bool,
}

impl Domain<'_> {
    /// How many components of the state on a face an [interface](super::register::Interface) across `axis` notes. Products need them.
    pub(crate) fn noted_components(&self, axis: usize) -> usize {
        let direction = &self.system.directions[axis];
        if self.is_refined && direction.has_path_products { direction.order.len() } else { 0 }
    }

    /// Whether each axis is periodic.
    pub(crate) fn periodic_axes(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.ends.get(axis).is_some_and(Ends::are_periodic))
    }

    /// Room for so many `layers` of the cells that other ranks hold along these `axes`, if there are any. Collective.
    pub(crate) fn halo(&self, axes: Range<usize>, layers: usize) -> Option<Halo> {
        Halo::around(self.part, (axes, layers), self.periodic_axes())
    }

    /// Some `cells` with so many more `layers` along these `axes`, as far as the grid goes on.
    pub(crate) fn around(
        &self,
        cells: IndexBox,
        axes: impl Iterator<Item = usize> + Clone,
        layers: usize,
    ) -> IndexBox {
        let periodic = axes.clone().filter(|&axis| self.ends[axis].are_periodic());
        cells.grown(axes, layers).intersection(self.part.grid.all().grown(periodic, layers))
    }
}
