//! Which file a path leads to, however it is spelt.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::atomic::{directory_of, regular_file};

/// Equal for two paths to one regular file, whether or not it exists yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    /// The file, or else its directory.
    node: Node,
    /// The name in that directory of a file that is yet to be made.
    name: Option<OsString>,
}

impl Identity {
    /// `None` for a device, a pipe, or a path at which no file could be made.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let file = regular_file(path.as_ref())?;
        Some(match node(&file) {
            Some(node) => Self { node, name: None },
            None => Self { node: node(directory_of(&file))?, name: Some(file.file_name()?.into()) },
        })
    }
}

#[cfg(unix)]
type Node = (u64, u64);

#[cfg(unix)]
fn node(path: &Path) -> Option<Node> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
type Node = std::path::PathBuf;

#[cfg(not(unix))]
fn node(path: &Path) -> Option<Node> {
    fs::canonicalize(path).ok()
}
