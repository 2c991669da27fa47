//! What the extension of a path says.

use std::path::Path;

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

pub(super) fn is_collection(path: &Path) -> bool {
    has_extension(path, "pvd")
}
