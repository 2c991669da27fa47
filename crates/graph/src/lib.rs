//! The mathematics of one point as a graph, which names no processor. This crate serves the other hllx
//! crates and is no stable interface.
//!
//! A [`Graph`] is built node by node, or by running ordinary arithmetic on [`Traced`] numbers. The part
//! that some results need is a [`Tape`], which can be differentiated, interpreted, or
//! [lowered](Tape::lowered) for a compiler. Every operation has the same bits on every platform, apart
//! from the sign and the payload of a NaN.
//!
//! ```
//! use hllx_graph::Tape;
//!
//! // Heron's square root, with as many passes as each point needs.
//! let tape = Tape::record(1, |recorder, inputs| {
//!     let (square, tolerance) = (inputs[0], recorder.argument(0));
//!     let is_positive = recorder.constant(0.0).less(square);
//!     recorder.repeat(is_positive, &[square], 100, |root| {
//!         let next = (root[0] + square / root[0]) * 0.5;
//!         (vec![next], (next * tolerance).less((next - root[0]).abs()))
//!     })
//! });
//! let mut roots = [0.0; 3];
//! tape.interpret(&[&[0.0, 9.0, 1e12]], &[1e-12], &mut [&mut roots]);
//! assert_eq!(roots, [0.0, 3.0, 1e6]);
//! ```

#![doc(hidden)]

mod derivative;
mod elementary;
mod expansion;
mod function;
mod graph;
mod interpreter;
mod jacobian;
mod linear;
mod lowering;
mod number;
mod operation;
mod pieces;
mod polyline;
mod recording;
mod stencil;
mod tangent;
mod tape;

pub use derivative::Slope;
pub use expansion::Expansion;
pub use function::Function;
pub use graph::Graph;
pub use interpreter::aligned;
pub use jacobian::{SparseRow, irreducible_blocks};
pub use linear::Unsolvable;
pub use number::Bitwise;
pub use operation::{Operation, Relation, small_power};
pub use polyline::Polyline;
pub use recording::{Mask, Recorder, Traced};
pub use stencil::{Neighbour, Pass, Passes, Stencil, Work};
pub use tangent::Tangent;
pub use tape::{Callback, Id, Node, Routine, Shared, Table, Tape};
