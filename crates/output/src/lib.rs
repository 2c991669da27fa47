//! Result files and checkpoints of hllx.
//!
//! A [`Snapshot`] borrows the fields on a uniform grid at one time and streams them to a file in
//! any [`Format`]; a [`Series`] numbers such files. [`write_checkpoint`] and [`read_checkpoint`]
//! keep a state to the bit. Every file appears whole or not at all, and [`probe`] finds an
//! unwritable path before there is anything to lose. `docs/output.md` specifies the formats.
//!
//! ```
//! use hllx_output::{Extent, Format, Snapshot};
//!
//! let values = ndarray::array![[1.0, 0.125], [1.0, 0.1]];
//! let x = Extent { lower: 0.0, upper: 1.0, cells: 2 };
//! let snapshot = Snapshot::new(0.2, &[x], &["rho", "p"], values.view())?;
//!
//! let mut text = Vec::new();
//! snapshot.encode(Format::Csv, &mut text)?;
//! assert_eq!(text, b"x,rho,p\n0.25,1.0,1.0\n0.75,0.125,0.1\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod binary;
mod checkpoint;
mod collection;
mod contents;
mod csv;
mod error;
mod extent;
mod format;
mod geotiff;
mod identity;
#[doc(hidden)]
pub mod internal;
mod json;
mod levels;
mod npz;
mod numbered;
mod series;
mod snapshot;
mod values;
mod vtk;

pub use atomic::{probe, write_bytes};
pub use checkpoint::{Checkpoint, read_checkpoint, write_checkpoint};
pub use error::{CheckpointError, CheckpointFault, SnapshotError, UnknownFormat, WriteError};
pub use extent::Extent;
pub use format::Format;
pub use numbered::numbered_path;
pub use series::Series;
pub use snapshot::Snapshot;
