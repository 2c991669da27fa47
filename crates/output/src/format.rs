//! The formats of result files.

use std::path::Path;

use crate::{UnknownFormat, atomic};

/// The format of a result file. Each keeps every finite value to the bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.csv`: a header row, then a row for each cell, with x running fastest.
    Csv,
    /// `.json`: one object with a format version, the case, the summary and the data.
    Json,
    /// `.npz`: a NumPy archive with an array for the time, each axis and each variable.
    Npz,
    /// `.vti`: VTK image data, for ParaView.
    Vti,
    /// `.tif` or `.tiff`: a GeoTIFF with a named band for each variable, of a grid in x and y.
    GeoTiff,
    /// `.vthb`: VTK's overlapping levels, for ParaView, of a grid in two or three dimensions. It lists an image for each box, in a
    /// folder of the same name with `.boxes` added.
    Vthb,
}

impl Format {
    /// The format that the extension names, in any letter case. A device or pipe without an
    /// extension, such as `/dev/stdout`, gets CSV.
    ///
    /// # Errors
    ///
    /// For any other path.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, UnknownFormat> {
        let path = path.as_ref();
        let extension = path.extension().map(|text| text.to_string_lossy().to_ascii_lowercase());
        match extension.as_deref() {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            Some("npz") => Ok(Self::Npz),
            Some("vti") => Ok(Self::Vti),
            Some("vthb") => Ok(Self::Vthb),
            Some("tif" | "tiff") => Ok(Self::GeoTiff),
            None if atomic::is_stream(path) => Ok(Self::Csv),
            _ => Err(UnknownFormat { path: path.to_owned() }),
        }
    }
}
