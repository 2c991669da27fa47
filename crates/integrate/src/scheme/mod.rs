//! The finite-volume scheme along one axis, written once, for one cell.
//!
//! This code runs when a case is set up, on numbers that record what is done with them. `value.at(k)` is the
//! same value `k` cells ahead, and a face has the place of the cell above it. `keep` stores values in rows, so
//! that neighbours share them; it changes the speed and no result.
//!
//! | Step | File |
//! |---|---|
//! | A limited shape in each cell | `reconstruction.rs`, with `slopes.rs`, `parabola.rs`, `quartic.rs`, `flattening.rs` and `capacity.rs` |
//! | Its two edges, half a step later | `predictor.rs` |
//! | The flux at each face | `faces.rs`, with `riemann.rs`, `paths.rs` and `standing.rs` |
//! | At fifth order, what that flux lacks | `correction.rs` |
//! | The new state | `update.rs`, and `staged.rs` for a source in a stage |
//!
//! The scheme names no physics. Each [`Term`] may add to these steps.

mod capacity;
mod cells;
mod correction;
mod elimination;
mod faces;
mod flattening;
mod parabola;
mod paths;
mod predictor;
pub(crate) mod quartic;
mod ramp;
mod reconstruction;
mod response;
mod riemann;
mod slopes;
mod staged;
mod standing;
mod update;

pub(crate) use cells::{
    Cells, Discretisation, Edges, Faces, Given, Staged, Step, Term, Update, all_at, interval,
    whole_state,
};
pub(crate) use correction::Differences;
pub(crate) use faces::first_order;
pub(crate) use parabola::is_smooth;
pub(crate) use paths::integral;
pub(crate) use ramp::Ramp;
pub(crate) use reconstruction::{limit, mean_shape, shape};
pub(crate) use riemann::Riemann;
pub(crate) use slopes::{Shape, half_slope};
pub(crate) use update::advance;
