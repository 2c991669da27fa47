//! One case on several grids, timed and measured.

mod compare;
mod converge;
mod trial;

use hllx_case::{Case, NoExact};
use hllx_integrate::Grid;
use serde::{Serialize, Serializer};

pub use self::compare::{Comparison, Entry, compare};
pub use self::converge::{Convergence, Level, Orders, converge};
pub use self::trial::Measurement;
use crate::Options;
use crate::error::{Error, Result};
use crate::options::places_of;
use crate::results::{Claims, Destination, Picture};
use crate::yardstick::Yardstick;

/// What the errors of a study are measured against.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reference {
    /// The exact solution: the [compound](hllx_case::Exact::compound) one, if a note says so.
    Exact,
    /// A run on this grid of the default scheme of the same order.
    Finer(Grid),
    /// The run on the next grid, since there is no exact solution for this reason.
    Next(NoExact),
    /// Nothing, since a table fixes the grid.
    Nothing,
}

impl Serialize for Reference {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(match self {
            Self::Exact => "exact",
            Self::Finer(_) => "finer",
            Self::Next(_) => "self",
            Self::Nothing => "none",
        })
    }
}

/// The case with `cells` along x, and the other axes in proportion.
fn resized(case: &Case, cells: usize) -> Result<Case> {
    let extents = case.grid().extents();
    let scale = cells as f64 / extents[0].cells as f64;
    let counts = extents.iter().map(|extent| (extent.cells as f64 * scale).round().max(1.0));
    Ok(case.with_overrides(&[&format!("grid.cells={:?}", counts.collect::<Vec<_>>())])?)
}

/// The case with each of these `cells` along x, once and coarsest first.
fn on_grids(case: &Case, mut cells: Vec<usize>) -> Result<Vec<Case>> {
    if cells.contains(&0) {
        return Err(Error::argument("cells", "a grid needs at least one cell"));
    }
    cells.sort_unstable();
    cells.dedup();
    cells.into_iter().map(|cells| resized(case, cells)).collect()
}

/// Whether every cell of the `coarse` case is made of whole cells of the `fine` one.
fn nests(coarse: &Case, fine: &Case) -> bool {
    let mut extents = coarse.grid().extents().iter().zip(fine.grid().extents());
    extents.all(|(coarse, fine)| fine.cells.is_multiple_of(coarse.cells))
}

/// The notes on the exact solution, if it holds to the end.
fn exact_notes(case: &Case) -> Result<Vec<String>, NoExact> {
    let Yardstick { exact, note } = Yardstick::of(case)?;
    exact.holds_at(case.end_time())?;
    Ok(Vec::from_iter(note))
}

/// The places of the variables that are `named`, whose errors are to be shown.
fn measured(named: &[String], case: &Case) -> Result<Vec<usize>> {
    let derived = case.derived_variables();
    if let Some(name) = named.iter().find(|name| derived.contains(name)) {
        let reason =
            format!("`{name}` is derived, and a study measures only the model's variables");
        return Err(Error::argument("variable", reason));
    }
    places_of(named, case.variables())
}

fn names_at(places: &[usize], case: &Case) -> Vec<String> {
    places.iter().map(|&place| case.variables()[place].clone()).collect()
}

/// The picture that the `options` ask for, which is all that a study writes.
fn picture(case: &Case, options: &Options) -> Result<Option<Picture>> {
    if options.output.is_some() {
        return Err(Error::argument("output", "a study has many runs, and writes none of them"));
    } else if let Some(name) = options.style.first_option() {
        return Err(Error::argument(name, "the picture of a study shows errors, and has no style"));
    }
    let reserve = |plot| Picture::reserved(plot, &mut Claims::of_inputs(case));
    Destination::named(&options.plot).map(reserve).transpose()
}
