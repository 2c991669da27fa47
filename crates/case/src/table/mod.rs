//! Tables, read a line at a time: initial data or fields with a row for each cell, and the two columns of a function.

mod cells;
mod file;
mod function;
mod header;
mod npz;
mod numbers;
mod preamble;
mod records;
mod rows;
mod source;

pub(crate) use file::TableFile;
pub(crate) use function::{Columns, FunctionFile};
pub(crate) use header::COMPONENTS;
pub(crate) use numbers::number;
pub(crate) use rows::CENTRE_TOLERANCE;
