//! The columns of a history: the time, the conserved totals, the variables at each gauge, and the sums that the case asks for.

use std::ops::Range;
use std::path::Path;

use hllx_integrate::{Boundary, Extent, Solver};
use ndarray::{Array2, ArrayView1, Axis};

use crate::case::Case;
use crate::error::{CaseError, Result};
use crate::levels::{on_part, sampled};
use crate::model::Layout;
use crate::sections::output::Gauge;
use crate::shore::{Column, on_side_of_gauge};
use hllx_integrate::internal::{primitive_in, sums_of};

/// A gauge within this share of a cell of a centre or a face is on it.
const ROUND_OFF: f64 = 1e-9;

/// The cells around the gauges of a case.
#[derive(Clone, Debug)]
pub struct Gauges {
    neighbours: Vec<Neighbour>,
    /// The values of the fields in each of those.
    fields: Vec<Vec<f64>>,
    /// The places among those of each gauge.
    places: Vec<Range<usize>>,
    /// If the grid is refined, the case on just those cells, which are of its finest level.
    finest: Option<Box<Case>>,
}

/// A cell that a gauge reads, or its index along one axis.
#[derive(Clone, Copy, Debug)]
struct Neighbour {
    cell: usize,
    weight: f64,
    /// Whether the gauge lies in it or on its surface.
    holds_gauge: bool,
}

impl Case {
    /// The file of `output.history`, from the working directory.
    pub fn history_path(&self) -> Option<&Path> {
        self.output.history.as_deref().map(Path::new)
    }

    /// Those of a gauge's `places` that no shore parts from it. Only shallow water has one, and its first
    /// variable is the `depth`.
    fn places_to_read(
        &self,
        gauges: &Gauges,
        places: Range<usize>,
        depth: ArrayView1<'_, f64>,
    ) -> Vec<usize> {
        if self.model.name != "shallow-water" {
            return places.collect();
        }
        let bed = self.fields.names().position(|name| name == "bed");
        let bed = bed.filter(|_| self.model.additions.has_bed());
        let column = |k: usize| Column {
            indices: self.part.whole_indices(gauges.neighbours[k].cell),
            bed: bed.map_or(0.0, |field| gauges.fields[k][field]),
            depth: depth[k],
            holds_gauge: gauges.neighbours[k].holds_gauge,
        };
        let is_read = on_side_of_gauge(&Vec::from_iter(places.clone().map(column)));
        places.zip(is_read).filter_map(|(k, is_read)| is_read.then_some(k)).collect()
    }

    /// The variables of files in these `cells`, as `[variable, cell]`.
    fn states_in(&self, cells: &[usize], solver: &Solver) -> Array2<f64> {
        let bx = self.model.bx.filter(|_| self.variables.layout == Layout::WithoutBx);
        let shape = (self.variables().len(), cells.len());
        let mut states = Array2::from_elem(shape, bx.unwrap_or(0.0));
        if self.part.has_blocks() {
            // A state that cannot be interpolated draws the warning for a column that is not finite.
            let fields = sampled(self, solver).ok();
            let value = |(row, k): (usize, usize)| {
                Some(fields.as_ref()?[0][[row, self.part.in_part(cells[k])?]])
            };
            return Array2::from_shape_fn(shape, |at| value(at).unwrap_or(f64::NAN));
        }
        let primitive = primitive_in(solver, cells);
        for (row, place) in self.variables.places() {
            states.row_mut(place).assign(&primitive.row(row));
        }
        states
    }

    fn cells_around(&self, gauge: &Gauge) -> Vec<Neighbour> {
        let mut around = vec![Neighbour { cell: 0, weight: 1.0, holds_gauge: true }];
        let axes = self.grid.extents().iter().zip(&self.sides).zip(&gauge.point);
        for ((extent, [side, _]), &at) in axes.rev() {
            let along = neighbours(extent, at, side.boundary == Boundary::Periodic);
            let pairs = around.iter().flat_map(|outer| along.iter().map(move |own| (outer, own)));
            let combine = |(outer, own): (&Neighbour, &Neighbour)| Neighbour {
                cell: outer.cell * extent.cells + own.cell,
                weight: outer.weight * own.weight,
                holds_gauge: outer.holds_gauge && own.holds_gauge,
            };
            around = pairs.map(combine).collect();
        }
        around
    }
}

/// The names of the values in a [`history_row`].
pub fn history_columns(case: &Case) -> Vec<String> {
    let totals = total_rows(case).map(|row| case.system.conserved_variables()[row].clone());
    let readings = case.output.gauges.iter().flat_map(|gauge| {
        let variables = case.variables().iter().chain(&case.output.derived.names);
        variables.map(|variable| format!("{}.{variable}", gauge.name))
    });
    ["time".to_owned()]
        .into_iter()
        .chain(totals)
        .chain(readings)
        .chain(case.output.observed.sums.iter().cloned())
        .collect()
}

/// Finds the cells around each gauge.
///
/// # Errors
/// If one lies inside a solid, or a table of `[fields]` cannot be read.
pub fn place_gauges(case: &Case) -> Result<Gauges, CaseError> {
    let finest = (case.refinement.levels() > 0 && !case.output.gauges.is_empty()).then(|| {
        let whole = on_part(case, case.fields.finest().clone());
        let around = case.output.gauges.iter().flat_map(|gauge| whole.cells_around(gauge));
        Box::new(on_part(case, whole.part.of_cells(&Vec::from_iter(around.map(|near| near.cell)))))
    });
    let mut gauges =
        Gauges { neighbours: Vec::new(), fields: Vec::new(), places: Vec::new(), finest: None };
    let case = finest.as_deref().unwrap_or(case);
    for gauge in &case.output.gauges {
        case.fields.values()?;
        let around = case.cells_around(gauge);
        let fields = case.fields.collect(&Vec::from_iter(around.iter().map(|near| near.cell)));
        let around = around.into_iter().zip(fields.axis_iter(Axis(1)).map(|cell| cell.to_vec()));
        let (around, fields): (Vec<_>, Vec<_>) =
            around.filter(|(_, fields)| !case.fields.mark_solid(fields)).unzip();
        gauges.fields.extend(fields);
        if !around.iter().any(|neighbour| neighbour.holds_gauge) {
            return Err(gauge.node.error("this gauge lies inside a solid"));
        }
        let first = gauges.neighbours.len();
        gauges.places.push(first..first + around.len());
        gauges.neighbours.extend(around);
    }
    Ok(Gauges { finest, ..gauges })
}

/// The present row of a `solver` of the `case`, whose `gauges` these are.
pub fn history_row(case: &Case, gauges: &Gauges, solver: &Solver) -> Vec<f64> {
    let (time, totals) = (solver.progress().time, solver.totals());
    let totals = Vec::from_iter(total_rows(case).map(|row| totals[row]));
    [
        vec![time],
        totals,
        readings(gauges.finest.as_deref().unwrap_or(case), gauges, solver),
        sums_of(solver),
    ]
    .concat()
}

/// Those of all the `gauges`.
fn readings(case: &Case, gauges: &Gauges, solver: &Solver) -> Vec<f64> {
    let (time, mut row) = (solver.progress().time, Vec::new());
    if gauges.neighbours.is_empty() {
        return row;
    }
    let cells = Vec::from_iter(gauges.neighbours.iter().map(|near| near.cell));
    let states = case.states_in(&cells, solver);
    let places = cells.iter().zip(&gauges.fields);
    let places = places.map(|(&cell, fields)| (case.centre_in_files(cell), fields.iter().copied()));
    let derived = case.derive(places, states.view().into_dyn(), time);
    let derived = derived.expect("placing the gauges found the fields");
    for places in &gauges.places {
        let read = case.places_to_read(gauges, places.clone(), states.row(0));
        let weight = |k: usize| gauges.neighbours[k].weight;
        let total: f64 = read.iter().map(|&k| weight(k)).sum();
        let derived = derived.outer_iter().take(case.output.derived.names.len());
        row.extend(states.outer_iter().chain(derived).map(|values| {
            // Differences keep a uniform state to the bit, which the sum of the weights may not.
            let first = values[read[0]];
            read[1..].iter().fold(first, |sum, &k| sum + weight(k) / total * (values[k] - first))
        }));
    }
    row
}

/// The rows of the totals that are reported: all but the cleaning potential of MHD, which is not
/// conserved.
pub fn total_rows(case: &Case) -> impl Iterator<Item = usize> {
    case.variables.places().map(|(row, _)| row)
}

/// The one or two cells between whose centres `at` lies. Beyond the last centre that cell stands alone,
/// unless the axis is periodic.
fn neighbours(extent: &Extent, at: f64, is_periodic: bool) -> Vec<Neighbour> {
    let (position, cells) = ((at - extent.lower) / extent.spacing() - 0.5, extent.cells as f64);
    let position = if is_periodic { position } else { position.clamp(0.0, cells - 1.0) };
    let below = position.floor();
    let neighbour = |(index, weight): (f64, f64)| Neighbour {
        cell: index.rem_euclid(cells) as usize,
        weight,
        holds_gauge: weight >= 0.5 - ROUND_OFF,
    };
    let both = [(below, 1.0 - (position - below)), (below + 1.0, position - below)];
    both.into_iter().filter(|(_, weight)| *weight > ROUND_OFF).map(neighbour).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The density at `point` on 4 × 4 cells, of which the left half is solid.
    fn density(point: &str) -> Result<f64> {
        let text = "model.name = 'euler'\ngrid = { x = [0, 4], y = [0, 4], cells = 4, solid = 'x < 2' }\n\
                    initial = { rho = 'x + 10*y', p = 1 }\n\
                    time.end = 1\noutput.history = 'h.csv'";
        let case = Case::from_toml(text, &[&format!("output.gauges.a={point}")])?;
        let solver = case.solver(None)?;
        let row = history_row(&case, &place_gauges(&case)?, &solver);
        assert_eq!(row.len(), history_columns(&case).len());
        Ok(row[5])
    }

    #[test]
    fn a_gauge_reads_no_solid_cell_and_may_not_lie_in_one() {
        for (point, expected) in [("[2.75, 1]", 12.75), ("[2.25, 1]", 12.5), ("[2, 1.25]", 15.0)] {
            assert!((density(point).unwrap() - expected).abs() < 1e-13, "{point}");
        }
        let refusal = density("[1.9, 1]").unwrap_err().to_string();
        assert!(refusal.ends_with("output.gauges.a: this gauge lies inside a solid"), "{refusal}");
    }
}
