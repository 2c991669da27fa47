//! The figures and the table of the paper, recomputed.

mod advection;
mod convergence;
mod dissipation;
mod efficiency;
mod index;
mod schemes;
mod snapshot;
mod tubes;

use anyhow::{Context, Result};

use crate::sheet::Sheet;

pub use index::write_index;
pub use snapshot::matches_snapshot;

/// A figure or a table that can be computed.
#[derive(Debug)]
pub struct Entry {
    /// The stem of its files and of its snapshot.
    pub name: &'static str,
    compute: fn() -> Result<Sheet>,
}

static CATALOGUE: [Entry; 14] = [
    Entry { name: "figure-01", compute: dissipation::classical },
    Entry { name: "figure-02", compute: dissipation::hybrid },
    Entry { name: "figure-03", compute: dissipation::blends },
    Entry { name: "figure-04", compute: advection::jump },
    Entry { name: "figure-05", compute: advection::modified_equation },
    Entry { name: "figure-06", compute: dissipation::hllx_omega },
    Entry { name: "figure-07", compute: tubes::sod_density },
    Entry { name: "figure-08", compute: tubes::mhd },
    Entry { name: "figure-09", compute: efficiency::figure },
    Entry { name: "table-1", compute: efficiency::table },
    Entry { name: "figure-10", compute: tubes::sod_pressure_and_velocity },
    Entry { name: "figure-11", compute: tubes::r13_density },
    Entry { name: "figure-12", compute: tubes::r13_velocity },
    Entry { name: "convergence", compute: convergence::study },
];

impl Entry {
    /// The entry with this name, or the figure with this number.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> Result<&'static Self> {
        let name =
            name.parse().map_or(name.to_owned(), |number: u32| format!("figure-{number:02}"));
        let entry = CATALOGUE.iter().find(|entry| entry.name == name);
        entry.context("choose from 1 to 12, table-1 and convergence")
    }

    /// The `chosen` entries, each once and in the paper's order; all if none is chosen.
    pub fn select(chosen: &[&Self]) -> impl Iterator<Item = &'static Self> {
        let wanted = |name| chosen.is_empty() || chosen.iter().any(|entry| entry.name == name);
        CATALOGUE.iter().filter(move |entry| wanted(entry.name))
    }

    /// Runs the simulations and gathers the data.
    ///
    /// # Errors
    /// If a run or an exact solution fails.
    pub fn compute(&self) -> Result<Sheet> {
        (self.compute)().with_context(|| format!("cannot compute {}", self.name))
    }
}
