//! A state as a formula, or an array, for each variable.

use hllx_core::general::Set;
use hllx_formula::Formula;
use hllx_integrate::Grid;
use serde_json::{Value as Json, json};
use smallvec::SmallVec;

use super::array::CellArray;
use super::fields::Fields;
use super::spatial::{as_written, with_spacings};
use crate::document::{Constants, Node, Section, Value, compile};
use crate::error::Result;
use crate::model::{BX, Layout, SURFACE, Variables, varying_bx};

const MAX_DEFINITIONS: usize = 1000;

const CONSTANT_BX: &str = "a constant, since div B = 0 in one dimension";

/// Those of the formulas at one point. A cell is sampled dozens of times, so they avoid the heap.
type Inputs = SmallVec<[f64; 16]>;

/// What the formulas for a state may name.
pub(crate) struct Scope<'a> {
    pub(crate) variables: &'a Variables,
    pub(crate) grid: &'a Grid,
    pub(crate) constants: &'a Constants,
    pub(crate) fields: &'a Fields,
    /// In a tube `Bx` must be this, if it is known, and is so by default.
    pub(crate) bx: Option<f64>,
}

/// What gives one variable.
#[derive(Clone, Debug)]
enum Source {
    Formula(Formula),
    Array(CellArray),
}

#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    pub(crate) set: Set,
    dimensions: usize,
    fields: Fields,
    /// Each is a function of the coordinates, the time, the fields and the definitions before it.
    definitions: Vec<Formula>,
    /// One for each variable in files, a function of all those.
    values: Vec<Source>,
    /// The place of the bed among their inputs, if the first of them is the surface over it.
    bed: Option<usize>,
    /// Whether they are stated to solve the equations at every time.
    pub(crate) exact: bool,
    pub(super) description: Json,
}

impl Formulas {
    pub(super) fn read(section: &Section<'_>, scope: &Scope<'_>) -> Result<Self> {
        let &Scope { grid, fields, bx, .. } = scope;
        let (dimensions, set) = (grid.extents().len(), scope.variables.set_of(&[section])?);
        let mut inputs = [&["x", "y", "z"][..dimensions], &["t"]].concat();
        inputs.extend(fields.names());
        let (variables, mut constants) =
            (scope.variables.only(set), with_spacings(scope.constants, grid));

        let (mut definitions, mut description) = (Vec::new(), json!({}));
        let entries = section.read("define", Node::table)?.unwrap_or_default();
        for (index, (name, node)) in entries.iter().enumerate() {
            if index == MAX_DEFINITIONS {
                return Err(node.error(format!("at most {MAX_DEFINITIONS} names may be defined")));
            } else if inputs.contains(&name.as_str()) || constants.iter().any(|c| c.0 == *name) {
                return Err(node.error("this name already has a meaning"));
            }
            let formula = compile(node, &inputs, &constants)?;
            description["define"][name] = as_written(node)?;
            match formula.as_constant() {
                Some(value) => constants.push((name.clone(), value)),
                None => {
                    definitions.push(formula);
                    inputs.push(name);
                }
            }
        }

        let is_surface = variables
            .sole_entry(section, &variables.names[0], None)?
            .is_some_and(|entry| variables.has_surface && entry.0 == SURFACE);
        let bed = inputs.iter().position(|&input| input == "bed").filter(|_| is_surface);
        let mut values = Vec::new();
        for (place, entry) in variables.entries(section)?.into_iter().enumerate() {
            let is_bx = variables.layout == Layout::WithoutBx && place == BX;
            let default = section.node.with(Value::Number(bx.filter(|_| is_bx).unwrap_or(0.0)));
            let node = entry.unwrap_or(&default);
            let key = if is_surface && place == 0 { SURFACE } else { &variables.names[place] };
            let node = &match CellArray::read(node, grid)? {
                Some(array) if is_bx => node.with(Value::Number(
                    array.uniform().ok_or_else(|| node.expected(CONSTANT_BX))?,
                )),
                Some(array) => {
                    description[key] = array.describe();
                    values.push(Source::Array(array));
                    continue;
                }
                None => node.clone(),
            };
            let formula = compile(node, &inputs, &constants)?;
            match (formula.as_constant(), bx) {
                (Some(value), _) if !value.is_finite() => {
                    return Err(node.expected("a finite value"));
                }
                (None, _) if is_bx => {
                    return Err(node.expected(CONSTANT_BX));
                }
                (Some(value), Some(bx)) if is_bx && value != bx => {
                    return Err(node.error(varying_bx(bx, value)));
                }
                _ => values.push(Source::Formula(formula)),
            }
            description[key] = as_written(node)?;
        }
        let exact = section.read("exact", Node::boolean)?.unwrap_or(false);
        Ok(Self {
            set,
            dimensions,
            fields: fields.clone(),
            definitions,
            values,
            bed,
            exact,
            description,
        })
    }

    /// The value of the variable at `place`, if it is the same everywhere.
    pub(super) fn constant(&self, place: usize) -> Option<f64> {
        match &self.values[place] {
            Source::Formula(formula) => formula.as_constant(),
            Source::Array(_) => None,
        }
    }

    /// Whether there are arrays, and no formula that varies.
    pub(crate) fn has_only_arrays_and_constants(&self) -> bool {
        let constants = (0..self.values.len()).filter_map(|place| self.constant(place)).count();
        let arrays = self.arrays().count();
        arrays > 0 && arrays + constants == self.values.len()
    }

    pub(crate) fn arrays(&self) -> impl Iterator<Item = &CellArray> {
        self.values.iter().filter_map(|source| match source {
            Source::Formula(_) => None,
            Source::Array(array) => Some(array),
        })
    }

    /// The function from the place of a variable in files to its value at `point` and `time`. A field
    /// has its value in the cell, so that `1 - b` is level over a bed `b`.
    pub(crate) fn at(&self, point: [f64; 3], time: f64) -> impl Fn(usize) -> f64 + '_ {
        let mut inputs = Inputs::from_slice(&point[..self.dimensions]);
        inputs.push(time);
        if self.fields.names().len() > 0 {
            inputs.extend(self.fields.in_cell(self.fields.cell_at(point)));
        }
        for definition in &self.definitions {
            inputs.push(definition.evaluate(&inputs));
        }
        move |place| {
            let value = match &self.values[place] {
                Source::Formula(formula) => {
                    formula.as_constant().unwrap_or_else(|| formula.evaluate(&inputs))
                }
                Source::Array(array) => array.in_cell(self.fields.cell_at(point)),
            };
            match self.bed.filter(|_| place == 0) {
                Some(bed) if value < inputs[bed] => 0.0,
                Some(bed) => value - inputs[bed],
                None => value,
            }
        }
    }

    /// Writes the state at `point` and time 0 in the solver's variables.
    pub(crate) fn write(&self, variables: &Variables, point: [f64; 3], state: &mut [f64]) {
        let value = self.at(point, 0.0);
        variables.places().for_each(|(row, place)| state[row] = value(place));
    }

    pub(super) fn describe(&self) -> Json {
        let mut description = self.description.clone();
        description["exact"] = self.exact.into();
        description
    }
}
