//! Initial data or fields from a table with a row for each cell, read a line at a time.

mod cells;
mod file;
mod header;
mod numbers;
mod preamble;
mod records;
mod rows;

pub(crate) use file::TableFile;
pub(crate) use header::COMPONENTS;
pub(crate) use numbers::number;
pub(crate) use rows::CENTRE_TOLERANCE;
