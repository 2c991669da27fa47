//! Machine code against the interpreter, and the guards around it.

mod guards;
#[cfg(target_os = "linux")]
mod memory;
mod random;
mod same_bits;
mod stencils;
