//! What lies beyond the sides of the grid and the faces of solids, and the rows of a tile with those ghost cells.

pub(crate) mod boundary;
pub(crate) mod diffusive;
pub(crate) mod driven;
pub(crate) mod ends;
pub(crate) mod ghosts;
pub(crate) mod window;
