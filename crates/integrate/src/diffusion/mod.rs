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
//! | `programs.rs`, `program.rs` | Record the kernels for the cells, the faces and the update |
//! | `plan.rs` | Lists the rows of cells and the bounding faces of each patch |
//! | `pass.rs`, `bounding.rs` | Run the kernels on one patch |
//! | `operator.rs` | Shares the patches among the threads, and fetches the halo |

mod bounding;
mod condition;
mod law;
mod operator;
mod pass;
mod plan;
mod program;
mod programs;
mod stiffness;

pub(crate) use law::{Face, Flux, Law};
pub(crate) use operator::{Divergence, Findings, Stage};
pub(crate) use programs::Form;
