//! One time step of a problem: how long it is, and how its source, its transports, its diffusion and its equilibrium are composed.

mod balance;
mod cleaning;
pub(crate) mod control;
pub(crate) mod diffusion;
pub(crate) mod passive;
pub(crate) mod splitting;
mod super_step;
