//! The crates together, against exact solutions, independent numbers and invariants.

mod boundaries;
mod custom;
mod determinism;
mod dimensions;
mod faults;
mod hard;
mod layers;
mod memory;
mod order;
mod paper;
mod random;
mod reference;
mod safeguard;
mod setup;
mod sources;
mod support;
