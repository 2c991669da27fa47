//! hllx.
