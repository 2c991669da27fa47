//! What runs the scheme on a grid. It names no physics.
//!
//! | File | Works on | Does |
//! |---|---|---|
//! | `stepper.rs` | the grid | composes the Runge–Kutta stages of a transport, and fetches the halos |
//! | `stage.rs` | each patch | fills it, runs the operators of the transport, and calls the safeguard |
//! | `sweep.rs` | a box of the patch | cuts it into tiles, and these at solids |
//! | `tile.rs` | up to 1024 points | loads their rows, and runs the code of one operator |

pub(crate) mod consensus;
pub(crate) mod domain;
pub(crate) mod inspection;
mod layout;
pub(crate) mod operator;
pub(crate) mod register;
mod rounds;
mod safeguard;
mod stage;
pub(crate) mod stepper;
pub(crate) mod still;
mod sweep;
mod tile;
pub(crate) mod transport;
