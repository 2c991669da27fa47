//! The maps over time, among the columns of a result and in a checkpoint.

use std::ops::Range;

use hllx_integrate::Solver;
use hllx_integrate::internal::restore_map;
use ndarray::{ArrayD, ArrayViewD, Axis, Slice, Zip};
use serde_json::Value as Json;

use crate::case::Case;

/// Where the maps lie among the [derived variables](Case::derived_variables), and where those of first times do.
pub fn places_of_maps(case: &Case) -> [Range<usize>; 2] {
    let (first, observed) = (case.output.derived.names.len(), &case.output.observed);
    [first, first + observed.greatest].map(|start| start..first + observed.maps.len())
}

/// Writes the `maps` of a solver into the [`derived`](Case::derived_fields) fields of its state. A solid cell has 0 for a greatest
/// value, and no first time.
pub fn insert_maps(case: &Case, maps: &ArrayViewD<'_, f64>, derived: &mut ArrayD<f64>) {
    let [all, times] = places_of_maps(case);
    let (mut before, solid) = derived.view_mut().split_at(Axis(0), all.end);
    before.slice_axis_mut(Axis(0), Slice::from(all.clone())).assign(maps);
    for (place, solid) in
        solid.outer_iter().flat_map(|solid| all.clone().map(move |place| (place, solid.clone())))
    {
        let blank = if times.contains(&place) { f64::NAN } else { 0.0 };
        Zip::from(before.index_axis_mut(Axis(0), place))
            .and(solid)
            .for_each(|value, &solid| *value = if solid == 1.0 { blank } else { *value });
    }
}

/// For each map of a `case` that continues the `saved` one, its place among the maps of that, if it means the same there.
pub fn continued_maps(saved: &Case, case: &Case) -> Vec<Option<usize>> {
    let [before, after] =
        [saved, case].map(|case| case.output.describe(case.schedule()).unwrap_or_default());
    let entries = |table: &Json| table.as_object().cloned().unwrap_or_default();
    // A formula may use any derived variable, and a key may stand for a family.
    let is_kept = |key: &str, name: Option<&str>| {
        let is_concerned = |entry: &(String, Json)| {
            name.is_none_or(|name| entry.0 == name || entry.0.contains('['))
        };
        entries(&before[key])
            .into_iter()
            .filter(is_concerned)
            .all(|(name, formula)| after[key].get(&name).is_none_or(|now| *now == formula))
    };
    let (old, new) = (&saved.output.observed, &case.output.observed);
    let place = |(k, name): (usize, &String)| {
        let (place, is_greatest) =
            (old.maps.iter().position(|known| known == name)?, k < new.greatest);
        let key = if is_greatest { "greatest" } else { "first_time" };
        (is_greatest == (place < old.greatest)
            && is_kept(key, Some(name))
            && is_kept("derived", None))
        .then_some(place)
    };
    new.maps.iter().enumerate().map(place).collect()
}

/// Gives a `solver` that has just resumed the maps that it [continues](continued_maps), from the `stored` ones.
pub fn restore_maps(solver: &mut Solver, continued: &[Option<usize>], stored: &ArrayD<f64>) {
    for (map, place) in continued.iter().enumerate() {
        place.inspect(|&place| restore_map(solver, map, &stored.index_axis(Axis(0), place)));
    }
}
