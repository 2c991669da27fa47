//! Grad's 13-moment equations: the hyperbolic part of the regularised system R13.
//!
//! # The bound on the speeds

mod model;
mod moments;
mod source;
mod speeds;

pub use model::R13;
