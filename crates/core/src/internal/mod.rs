//! What the other hllx crates need beyond the documented interface. Any release may change it.

pub mod equations;
pub mod general;
pub mod gradient;
pub mod kinetics;
pub mod lanes;
pub mod sweep;
pub mod tracing;
