//! The rows that time each code to a given error, on a series of meshes.

pub(super) mod alfven_wave;
pub(super) mod blast;
mod course;
mod fine_run;
pub(super) mod orders;
pub(super) mod tube;
pub(super) mod vortex;
