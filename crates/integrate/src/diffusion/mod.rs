//! The divergence of the diffusive fluxes, along all axes at once. It names no physics.
//!
//! A flux takes the derivative across its face from the two cells there, so no odd–even mode escapes it. A derivative along the
//! face is the mean of the central differences in those cells. The state on the face is the mean of their primitive states.
//!
//! | File | Does |
//! |---|---|
//! | `law.rs` | Shows a face to each [`Law`], and notes which quantities they take derivatives of |
//! | `condition.rs` | Gives the state on a face of a side or a solid |
//! | `stiffness.rs` | Bounds the diffusivities of a face |
//! | `cells.rs`, `faces.rs` | Hold the mathematics of one cell and of one face, in the names of `rows.rs` |
//! | `recording.rs`, `programs.rs`, `program.rs` | Make kernels of those |
//! | `plan.rs` | Lists the rows of cells and the bounding faces of each patch |
//! | `pass.rs`, `bounding.rs` | Run the kernels on one patch |
//! | `operator.rs` | Shares the patches among the threads, and fetches the halo |

mod bounding;
mod cells;
mod condition;
mod faces;
mod law;
mod operator;
mod pass;
mod plan;
mod program;
mod programs;
mod recording;
mod rows;
mod stiffness;

pub(crate) use law::{Face, Flux, Law};
pub(crate) use operator::{Divergence, Findings, Stage};
pub(crate) use rows::Form;
