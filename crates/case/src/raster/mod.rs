//! A field from an ESRI ASCII grid or GeoClaw's form of it, at any resolution.

mod file;
mod header;
mod no_data;
mod sampling;

pub(crate) use file::read;
pub use no_data::NoData;
