//! One time step of a problem: how long it is, and how its source, its transports and its equilibrium are composed.

mod cleaning;
pub(crate) mod control;
mod fallback;
pub(crate) mod origin;
pub(crate) mod passive;
pub(crate) mod splitting;
