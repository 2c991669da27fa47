//! The JSON form of fields that serde would write otherwise.

use std::path::{Path, PathBuf};

use hllx_case::Norms;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

/// `{"rho": {"l1": …, "l2": …, "max": …}, …}`
pub(crate) fn errors<S: Serializer>(errors: &Option<Vec<Norms>>, to: S) -> Result<S::Ok, S::Error> {
    let entry = |e: &Norms| (e.variable.clone(), json!({ "l1": e.l1, "l2": e.l2, "max": e.max }));
    errors.as_ref().map(|errors| errors.iter().map(entry).collect::<Value>()).serialize(to)
}

pub(crate) fn object<S: Serializer>(pairs: &[(String, f64)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// A path for people to read, which need not be Unicode.
pub(crate) fn path<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(&path.display())
}

pub(crate) fn paths<S: Serializer>(paths: &[PathBuf], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// A path to be stored. One that JSON cannot hold is left out, rather than cost a checkpoint.
pub(crate) fn if_unicode<S: Serializer>(path: &Option<PathBuf>, to: S) -> Result<S::Ok, S::Error> {
    path.as_deref().and_then(Path::to_str).serialize(to)
}
