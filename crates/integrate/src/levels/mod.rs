//! Adaptive mesh refinement, after Berger and Colella (1989).
//!
//! Each level is a [run](crate::step::control::Run) of its own on some [blocks](crate::mesh::blocks), with cells half as wide as
//! those of the level before. The coarser cells stay under them. A uniform grid is one level.
//!
//! Every rank knows all blocks, and holds the cells in its territory of each level. Whatever is done to the levels is collective.
//!
//! | File | Does |
//! |---|---|
//! | `hierarchy.rs` | Holds the levels, and keeps each ready for its step |
//! | `start.rs`, `stored.rs` | Make the first levels, from the initial data or from a stored state |
//! | `subcycling.rs` | Takes a step of a level, and then those of the finer ones |
//! | `interpolation.rs`, `families.rs` | Fill rims and new blocks from the coarser level |
//! | `correction.rs`, `restriction.rs`, `reflux.rs`, `mending.rs` | Correct the coarser level by the finer |
//! | `indicator.rs`, `flags.rs` | Find the cells that need finer ones |
//! | `tiling.rs`, `regrid.rs` | Make nested blocks of those, and move the state into them |
//! | `medium.rs` | Takes fields, solids and an equilibrium afresh on a level |
//! | `excerpt.rs` | Copies some cells of a level from whichever ranks hold them |
//! | `maps.rs`, `sampling.rs` | Give the results |
//! | `snapshot.rs`, `rollback.rs` | Keep a state of all levels, and go back to it |
//! | `origin.rs`, `fallback.rs` | Repeat a run that breaks down |

mod correction;
mod excerpt;
pub(crate) mod fallback;
mod families;
mod flags;
pub(crate) mod hierarchy;
mod indicator;
mod interpolation;
mod maps;
pub(crate) mod medium;
mod mending;
pub(crate) mod origin;
mod reflux;
pub(crate) mod regrid;
mod restriction;
mod rollback;
mod sampling;
pub(crate) mod settings;
mod snapshot;
pub(crate) mod start;
pub(crate) mod stored;
mod subcycling;
mod tiling;
