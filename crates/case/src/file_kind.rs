//! What a file is, by its name, or by its first bytes once it has proved to be no table.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::encoding;
use crate::error::{CaseError, CaseErrorKind, Origin};

/// So many bytes are looked at.
const START: u64 = 8192;

const CONVERT: &str = "convert it to GeoTIFF, as `gdal_translate -of GTiff` does";
const EXPORT: &str =
    "save its values as CSV or with `numpy.savez`, or give them as an array in Python";
const XARRAY: &str = "open it with xarray in Python and give its variable as an array, or convert it to GeoTIFF with `gdal_translate`";
const UNPACK: &str = "unpack it first";

const TIFF: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];

/// The ways in which files of a format begin, what they are, and what to do with them.
const SIGNATURES: [(&[&[u8]], &str, &str); 8] = [
    (&[b"CDF\x01", b"CDF\x02", b"CDF\x05"], "a NetCDF file", XARRAY),
    (&[b"\x89HDF"], "a NetCDF-4 or HDF5 file", XARRAY),
    (&[b"\x89PNG", b"\xff\xd8\xff"], "a PNG or JPEG image", CONVERT),
    (&[b"DSAA", b"DSBB", b"DSRB"], "a Surfer grid", CONVERT),
    (&[b"north:"], "a GRASS ASCII grid", CONVERT),
    (&[b"\x93NUMPY"], "a single NumPy array", EXPORT),
    (&[b"PK\x03\x04"], "a zip archive, such as an .xlsx file", EXPORT),
    (&[b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"], "a compressed file", UNPACK),
];

fn has_extension(path: &Path, names: &[&str]) -> bool {
    path.extension().is_some_and(|end| names.iter().any(|name| end.eq_ignore_ascii_case(name)))
}

/// Whether a file is a raster, as far as that is known without opening it. The later names are GeoClaw's.
pub(crate) fn is_named_as_raster(path: &Path) -> bool {
    is_named_as_tiff(path) || has_extension(path, &["asc", "tt2", "tt3", "topotype2", "topotype3"])
}

pub(crate) fn is_named_as_tiff(path: &Path) -> bool {
    has_extension(path, &["tif", "tiff", "gtiff", "geotiff"])
}

pub(crate) fn is_named_as_npz(path: &Path) -> bool {
    has_extension(path, &["npz"])
}

pub(crate) fn is_tiff(path: &Path) -> bool {
    start_of(path).is_some_and(|start| TIFF.iter().any(|signature| start.starts_with(signature)))
}

fn start_of(path: &Path) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    // Opening a pipe would wait for its writer.
    let file = path.is_file().then(|| File::open(path))?;
    file.and_then(|file| file.take(START).read_to_end(&mut start)).ok().map(|_| start)
}

fn refusal(path: &Path, reason: String) -> CaseError {
    Origin::new(path.display()).error("", CaseErrorKind::Syntax(reason))
}

/// The error for a file of fields in a known format that hllx does not read.
pub(crate) fn unread_format(path: &Path) -> Option<CaseError> {
    why_unread(path, true).map(|reason| refusal(path, reason))
}

/// The error for a file that is no table at all, as [`why_no_table`] judges that.
pub(crate) fn no_table(path: &Path, columns: &[&str], are_fields: bool) -> Option<CaseError> {
    why_no_table(path, columns, are_fields).map(|reason| refusal(path, reason))
}

/// What to do with a file in a known format that hllx does not read. It is wanted for fields, if they `are_fields`.
fn why_unread(path: &Path, are_fields: bool) -> Option<String> {
    let start = start_of(path).filter(|_| !is_named_as_npz(path))?;
    let (_, kind, remedy) = SIGNATURES
        .into_iter()
        .find(|(signatures, ..)| signatures.iter().any(|signature| start.starts_with(signature)))?;
    let remedy = if remedy == CONVERT && !are_fields { EXPORT } else { remedy };
    Some(format!("this is {kind}, which hllx does not read; {remedy}"))
}

/// Why a file is no table at all, if it is none. A table would name one of the `columns`. In its place a raster may
/// stand if they are those of `fields`.
fn why_no_table(path: &Path, columns: &[&str], are_fields: bool) -> Option<String> {
    let start = start_of(path)?;
    if is_tiff(path) {
        return Some(
            "this is a GeoTIFF, which holds fields; give it in `[fields]`, and name that here"
                .to_owned(),
        );
    }
    if let Some(reason) = why_unread(path, are_fields) {
        return Some(reason);
    }
    let text = encoding::decode(&start).to_lowercase();
    let words = || text.split(|c: char| !(c.is_alphanumeric() || c == '_'));
    let names_column = columns.iter().any(|name| words().any(|word| word == name.to_lowercase()));
    let keys = ["ncols", "nrows", "cellsize", "nodata_value"];
    let is_uncommented =
        |key: &&str| text.lines().any(|line| line.contains(key) && !line.contains('#'));

    let reason = if text.trim().is_empty() && start.len() < START as usize {
        "the file is empty"
    } else if is_binary(&text, names_column) {
        "this is a binary file, and neither a table nor a raster"
    } else if keys.into_iter().filter(is_uncommented).count() >= 2 && !are_fields {
        "this is an ESRI grid, which holds one field; give it in `[fields]`, and name that here"
    } else if keys.into_iter().filter(is_uncommented).count() >= 2
        || (is_named_as_raster(path) && are_fields && !names_column)
    {
        "an ESRI grid must begin with its header, one key and its value a line, as in `ncols 100`, \
         but this file does not"
    } else {
        return None;
    };
    Some(reason.to_owned())
}

/// Text has hardly any control characters, and a table is mostly ASCII unless it has long remarks.
fn is_binary(text: &str, names_column: bool) -> bool {
    let share = |is_odd: fn(&char) -> bool| {
        text.chars().filter(is_odd).count() as f64 / text.chars().count() as f64
    };
    share(|c| c.is_ascii_control() && !c.is_whitespace()) > 0.02
        || (!names_column && share(|c| !c.is_ascii()) > 0.3)
}
