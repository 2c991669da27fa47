//! A field from an ESRI ASCII grid, at any resolution.

mod file;
mod sampling;

pub(crate) use file::Raster;
