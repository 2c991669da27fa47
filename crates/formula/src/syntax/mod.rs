//! From the text of a formula to the nodes of a graph, and from that of a key to the members that it names.

mod call;
mod grammar;
mod meanings;
mod pattern;
mod references;
mod token;

pub use call::is_built_in_function;
pub(crate) use grammar::lower;
pub use meanings::{Indices, where_indices};
pub(crate) use meanings::{Meanings, Name, SumKey};
pub(crate) use pattern::{Parameters, Pattern, Specificity};
pub(crate) use references::{Reference, references};
pub use references::{calls, with_indices_written};
pub(crate) use token::is_name;
