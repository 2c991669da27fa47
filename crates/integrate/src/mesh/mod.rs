//! Where the cells are: boxes, patches, and the parts of a grid that several processes, or *ranks*, share.
//!
//! A function is *collective* if every rank must call it, in the same order. On a grid that is not
//! shared such a function sends nothing.

pub(crate) mod field;
pub(crate) mod fringe;
pub(crate) mod halo;
pub(crate) mod index_box;
pub(crate) mod partition;
pub(crate) mod patch;
pub(crate) mod ranks;
mod reductions;
