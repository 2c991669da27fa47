//! Result files and checkpoints, judged by their bytes.

#[cfg(unix)]
mod atomic;
mod checkpoint;
mod formats;
mod series;

use std::path::Path;

fn names_in(directory: impl AsRef<Path>) -> Vec<String> {
    let entries = std::fs::read_dir(directory).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
