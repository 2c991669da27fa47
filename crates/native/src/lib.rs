//! Vector machine code for a [`Tape`](hllx_graph::Tape), made in the process. This crate serves the other
//! hllx crates and is no stable interface.
//!
//! | File | Does |
//! |---|---|
//! | `program.rs`, `schedule.rs`, `branches.rs` | List the steps for one block of points |
//! | `allocation.rs` | Gives their values registers |
//! | `x86.rs`, `neon.rs` | Encode them, behind `assembler.rs` |
//! | `code.rs` | Maps the code and runs it. It holds all the `unsafe` of hllx |
//! | `kernel.rs`, `target.rs` | Choose between that and the interpreter |
//! | `pipeline.rs` | Lays out the rows of a stencil, and runs its passes in turn |
//!
//! ```
//! use hllx_graph::Tape;
//! use hllx_native::{Kernel, Target};
//!
//! let step = Kernel::new(Tape::record(2, |recorder, u| vec![u[0] + recorder.argument(0) * u[1]]));
//! let (position, velocity, mut moved) = ([1.0, 2.0, 3.0], [4.0, 0.0, -4.0], [0.0; 3]);
//! step.run(Target::default(), [&position[..], &velocity[..]], &[0.5], [&mut moved[..]]);
//! assert_eq!(moved, [3.0, 2.0, 1.0]);
//! ```

#![doc(hidden)]
// Other processors have no assembler, and use none of what leads to one.
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(unused))]

mod allocation;
mod assembler;
mod branches;
mod code;
mod kernel;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pipeline;
mod program;
mod schedule;
mod target;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use kernel::{Kernel, refusal};
pub use pipeline::Pipeline;
pub use target::Target;
