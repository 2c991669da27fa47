//! What is watched.

use crate::engine::inspection::Fastest;
use crate::mesh::field::Field;
use crate::problem::Problem;

/// The state of a run between two steps.
#[derive(Clone, Copy)]
pub(crate) struct Moment<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) state: &'a Field,
    pub(crate) fastest: Fastest,
    pub(crate) time: f64,
    pub(crate) cfl: f64,
}
