//! What can go wrong. Each message is complete, so none of these errors has a `source`.

use std::io;
use std::path::PathBuf;

use thiserror::Error;

/// The parts of a [`Snapshot`](crate::Snapshot) do not fit together.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum SnapshotError {
    /// The time is NaN or infinite.
    #[error("the time of a snapshot must be finite, not {0}")]
    Time(f64),
    /// There are no axes, or more than three.
    #[error("a snapshot has 1 to 3 axes, not {0}")]
    Dimensions(usize),
    /// The named axis has no cells, or cells without a finite, positive width.
    #[error("the {0} axis needs finite, increasing bounds and at least one cell")]
    Extent(&'static str),
    /// The array does not match the variables and the axes.
    #[error("the values have shape {found:?}, but the variables and axes need {expected:?}")]
    Shape {
        /// The number of variables, then the cell counts with x last.
        expected: Vec<usize>,
        /// The shape of the array.
        found: Vec<usize>,
    },
    /// A variable's name is empty or holds a control character.
    #[error("the variable name {0:?} is empty or holds a control character")]
    UnprintableName(String),
    /// A variable has the name of another one, of an axis or of the time.
    #[error("the variable name {0:?} is taken by another variable, an axis or the time")]
    NameTaken(String),
    /// The case or the summary has no JSON form.
    #[error("the case or summary cannot be written as JSON: {0}")]
    Metadata(String),
}

/// A path's extension names no [`Format`](crate::Format).
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error(
    "cannot tell the format of {path:?}: use .csv, .json, .npz, .tif, .vthb or .vti (or .pvd for a series){}",
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("nc")) { "; for NetCDF, use `to_xarray().to_netcdf(…)` in Python" } else { "" }
)]
#[non_exhaustive]
pub struct UnknownFormat {
    /// The path as given.
    pub path: PathBuf,
}

/// A file cannot be written. A regular file that was at the path is unchanged.
#[derive(Debug, Error)]
#[error("cannot write {path:?}: {cause}")]
#[non_exhaustive]
pub struct WriteError {
    /// The path as given.
    pub path: PathBuf,
    /// Why. The kind is [`BrokenPipe`](io::ErrorKind::BrokenPipe) if the reader of a pipe has
    /// gone, and [`InvalidData`](io::ErrorKind::InvalidData) if the format cannot hold the data.
    pub cause: io::Error,
}

/// A checkpoint cannot be read.
#[derive(Debug, Error)]
#[error("cannot read the checkpoint {path:?}: {fault}")]
#[non_exhaustive]
pub struct CheckpointError {
    /// The path as given.
    pub path: PathBuf,
    /// Why.
    pub fault: CheckpointFault,
}

/// Why a checkpoint cannot be read.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum CheckpointFault {
    /// The system cannot open or read the file.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is some other kind of file.
    #[error("it is not an hllx checkpoint")]
    Foreign,
    /// A later release wrote it.
    #[error("its format version {found} is newer than version {supported}: use a newer hllx")]
    #[non_exhaustive]
    Newer {
        /// The version of the file.
        found: u32,
        /// The latest version that this release reads.
        supported: u32,
    },
    /// Its end is missing.
    #[error("it is truncated: it has {found} bytes and needs at least {expected}")]
    #[non_exhaustive]
    Truncated {
        /// The length of the file.
        found: u64,
        /// The least length that its first bytes call for.
        expected: u64,
    },
    /// It has changed since it was written.
    #[error("it is corrupt: {0}")]
    Corrupt(&'static str),
    /// Memory for this many bytes is not available.
    #[error("it needs {0} bytes of memory, which are not available")]
    TooLarge(u64),
    /// It is intact, but its header is not of the type asked for.
    #[error("its header is not of the expected form: {0}")]
    Header(String),
}
