//! What a caller chooses besides the case.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::PlotStyle;
use crate::error::{Error, Result};
use crate::stream::is_stdout;

/// What to write, and how many threads to use. By default nothing is written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The result of a run or of [`exact`](crate::exact): `.csv`, `.json`, `.npz`, `.tif`,
    /// `.vti`, `.pvd` or `.vthb`. `-` is CSV on standard output.
    pub output: Option<PathBuf>,
    /// A picture: `.svg` or `.png`.
    pub plot: Option<PathBuf>,
    /// The variables to show, in any letter case. A picture of a run may show derived ones too. By
    /// default the first 16 that vary.
    pub variables: Vec<String>,
    /// The scale of the picture, and what it draws besides.
    pub style: PlotStyle,
    /// The most threads to use. By default one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Whether [`exact`](crate::exact) gives the [compound](hllx_case::Exact::compound) solution.
    /// Runs and studies are measured against that one in any case.
    pub compound: bool,
}

impl Options {
    /// Whether the result goes to standard output, where nothing else should then be printed.
    pub fn takes_stdout(&self) -> bool {
        self.output.as_deref().is_some_and(is_stdout)
    }
}

/// The places among `all` variables of those `named`.
pub(crate) fn places_of(named: &[String], all: &[String]) -> Result<Vec<usize>> {
    let place = |name: &String| {
        let alike = || all.iter().position(|known| known.eq_ignore_ascii_case(name));
        all.iter().position(|known| known == name).or_else(alike).ok_or_else(|| {
            let reason = format!("there is no `{name}`; the variables are {}", all.join(", "));
            Error::argument("variable", reason)
        })
    };
    named.iter().map(place).collect()
}
