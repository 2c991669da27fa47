//! Whether a run fits in the memory.

mod demand;
mod limits;

pub(crate) use demand::{Demand, passed_limit};
pub(crate) use limits::{LIMITS, buffer_beside, check_room};
