//! The three small models.

mod scalar;
mod shallow_water;
#[path = "../../../../tests/model_support.rs"]
mod support;

use support::*;
