//! A field from a GeoTIFF, an ESRI ASCII grid or GeoClaw's form of that, at any resolution.

mod esri;
mod geotiff;
mod header;
mod no_data;
mod placement;
mod projection;
mod sampling;
mod source;

pub use no_data::NoData;
pub(crate) use projection::Projection;
pub(crate) use sampling::Span;
pub(crate) use source::{outline, read};
