//! The sections of a case file. Each is read from the tree, and describes itself with every
//! default filled in.

pub(crate) mod boundary;
mod custom;
pub(crate) mod formulas;
pub(crate) mod grid;
pub(crate) mod initial;
pub(crate) mod model;
mod schedule;
pub(crate) mod scheme;

pub use schedule::{Checkpoints, Schedule};

pub(crate) const TIME_KEYS: [&str; 2] = ["end", "max_step"];

/// Each section with the keys that it has for most models.
pub(crate) const SECTIONS: [(&str, &[&str]); 7] = [
    ("model", &model::KEYS),
    ("grid", &grid::KEYS),
    ("initial", &initial::KEYS),
    ("scheme", &scheme::KEYS),
    ("time", &TIME_KEYS),
    ("output", &Schedule::KEYS),
    ("checkpoint", &Checkpoints::KEYS),
];

/// A JSON object of the entries that have a value.
pub(crate) fn present(mut object: serde_json::Value) -> serde_json::Value {
    if let Some(entries) = object.as_object_mut() {
        entries.retain(|_, value| !value.is_null());
    }
    object
}
