//! Where the cells are: grids, boxes, patches, and the parts that several processes, or *ranks*, hold.
//!
//! A function is *collective* if every rank must call it, in the same order. On a grid that is not
//! shared such a function sends nothing.

pub(crate) mod block;
pub(crate) mod blocks;
pub(crate) mod copying;
pub(crate) mod field;
pub(crate) mod grid;
pub(crate) mod halo;
pub(crate) mod index_box;
mod owners;
pub(crate) mod part;
mod partition;
pub(crate) mod patch;
pub(crate) mod ranks;
mod reductions;
pub(crate) mod region;
mod rings;
pub(crate) mod solids;
mod steepest;
pub(crate) mod strips;
pub(crate) mod sum;
mod territories;
pub(crate) mod thin_halo;
pub(crate) mod threads;
pub(crate) mod transfer;
