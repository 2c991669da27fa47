//! The sections of a case file that follow the model. Each is read from the tree, and describes
//! itself with every default filled in.

pub(crate) mod array;
pub(crate) mod boundary;
mod condition;
mod derived;
mod diffusive;
pub(crate) mod equilibrium;
pub(crate) mod fields;
pub(crate) mod formulas;
pub(crate) mod grid;
pub(crate) mod initial;
pub(crate) mod observed;
pub(crate) mod output;
pub(crate) mod refinement;
pub(crate) mod root;
pub(crate) mod schedule;
pub(crate) mod scheme;
pub(crate) mod side;
mod spatial;
pub(crate) mod tables;
