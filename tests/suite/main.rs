//! The crates together, against exact solutions, independent numbers and invariants.

mod accuracy;
mod boundaries;
mod custom;
mod determinism;
mod dimensions;
mod faults;
mod frames;
mod gravity;
mod hard;
mod layers;
mod magnetic;
mod memory;
mod order;
mod paper;
mod properties;
mod random;
mod reference;
mod safeguard;
mod scalar;
mod setup;
mod sources;
mod support;
mod warnings;
