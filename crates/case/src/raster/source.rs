//! A raster in either format.

use std::path::Path;

use hllx_integrate::internal::Part;

use super::esri;
use super::geotiff::GeoTiff;
use super::projection::Projection;
use super::sampling::Span;
use crate::document::Node;
use crate::error::Result;
use crate::file_kind::is_tiff;

/// The columns and the rows of a file, with any projection, if it is a raster. Only its header is read.
pub(crate) fn outline(path: &Path) -> Result<Option<([Span; 2], Projection)>> {
    if is_tiff(path) {
        return GeoTiff::open(path).map(|image| Some((image.placement.spans, image.projection)));
    }
    Ok(esri::spans(path)?.map(|spans| (spans, Projection::default())))
}

/// The value in each cell of a `part` of the field that has this `name` and `node`, or `None` if the file is no raster. The case
/// holds so many `fields` meanwhile, and has this `projection`.
pub(crate) fn read(
    path: &Path,
    (name, node): (&str, &Node),
    (part, fields): (&Part, usize),
    projection: &Projection,
) -> Result<Option<Vec<f64>>> {
    if !is_tiff(path) {
        return esri::read(path, node, part, fields);
    }
    let image = GeoTiff::open(path)?;
    if let (Some(own), Some(code)) = (image.projection.code(), projection.code())
        && own != code
    {
        return Err(node.error(format!(
            "this raster is in EPSG:{own}, but the grid is in EPSG:{code}; project it, as `gdalwarp -t_srs EPSG:{code}` does"
        )));
    }
    let band = image.band(name, node)?;
    image.sampled(band, node, (part, fields)).map(Some)
}
