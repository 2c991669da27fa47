//! The tasks behind `cargo xtask`: the figures of the paper, and the benchmarks against peers.
//!
//! The paper is B. Schmidtmann and M. Torrilhon, *A Hybrid Riemann Solver for Large Hyperbolic
//! Systems of Conservation Laws*, arXiv:1607.05721.
//!
//! ```text
//! cargo xtask figures 8 9
//! cargo xtask bench mhd-first-order --athena ~/athena/bin
//! ```

pub mod bench;
mod cost;
pub mod figures;
pub mod moments;
mod problems;
pub mod sheet;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The directory of this package. Cargo's word at run time holds even if the checkout has moved.
fn package_directory() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR")
        .map(PathBuf::from)
        .filter(|directory| directory.ends_with("xtask"))
        .unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into())
}

/// `target/NAME` at the top of the checkout, whatever the working directory.
pub fn output_directory(name: &str) -> PathBuf {
    package_directory().with_file_name("target").join(name)
}

fn write(directory: &Path, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
    let path = directory.join(name);
    std::fs::create_dir_all(directory)
        .and_then(|()| std::fs::write(&path, content))
        .with_context(|| format!("cannot write {}", path.display()))
}
