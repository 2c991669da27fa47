//! A state as a formula, or an array, for each variable.

use std::collections::HashSet;

use hllx_core::internal::general::Set;
use hllx_formula::Formula;
use hllx_formula::internal::Chain;
use hllx_integrate::Grid;
use hllx_integrate::internal::{Given, Part};
use ndarray::{Array2, Axis, Slice};
use serde_json::{Value as Json, json};

use super::array::CellArray;
use super::fields::Fields;
use super::spatial::{with_noise, with_spacings};
use crate::document::{Glossary, Node, Section, Value, compile, compile_named};
use crate::error::Result;
use crate::model::{BX, Layout, SURFACE, Variables, varying_bx};

const MAX_DEFINITIONS: usize = 1000;

const CONSTANT_BX: &str = "a constant, since div B = 0 in one dimension";

/// What the formulas for a state may name.
pub(crate) struct Scope<'a> {
    pub(crate) variables: &'a Variables,
    /// The conserved variables of the solver.
    pub(crate) conserved: &'a [String],
    pub(crate) grid: &'a Grid,
    pub(crate) constants: &'a Glossary,
    pub(crate) fields: &'a Fields,
    /// In a tube `Bx` must be this, if it is known, and is so by default.
    pub(crate) bx: Option<f64>,
}

impl Scope<'_> {
    /// The formula of a boundary, in a point, a time and these further `inputs`. A parameter hides a coordinate of the same
    /// name, and no input hides either of those or `pi`.
    pub(super) fn on_side<'n>(
        &self,
        node: &Node,
        inputs: impl Iterator<Item = &'n str>,
    ) -> Result<Formula> {
        let mut constants = with_spacings(self.constants, self.fields.finest().grid());
        self.bx.inspect(|&bx| constants.add_number("Bx", bx));
        let inputs = ["x", "y", "z", "t"].into_iter().chain(inputs);
        let inputs =
            inputs.map(|name| if name == "pi" || constants.has_number(name) { "" } else { name });
        let formula = compile(node, &inputs.collect::<Vec<_>>(), &constants)?;
        match formula.as_constant() {
            Some(value) if !value.is_finite() => Err(node.expected("a finite value")),
            _ => Ok(formula),
        }
    }

    /// The names of the conserved variables. One that has another meaning already is empty.
    pub(super) fn conserved_names(&self) -> impl Iterator<Item = &str> {
        let taken = self.variables.names.iter().map(String::as_str).chain(self.fields.names());
        let taken =
            HashSet::<_>::from_iter(taken.chain(["x", "y", "z", "t", "dx", "dy", "dz", "pi"]));
        self.conserved.iter().map(move |name| if taken.contains(name.as_str()) { "" } else { name })
    }
}

/// What gives one variable.
#[derive(Clone, Debug)]
enum Source {
    /// With its value, if that is constant.
    Formula(Option<f64>),
    Array(Box<CellArray>),
}

#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    pub(crate) set: Set,
    dimensions: usize,
    fields: Fields,
    /// One for each variable in files.
    values: Vec<Source>,
    /// Whether the first of them is the surface over a bed.
    is_over_bed: bool,
    /// From the coordinates, the time and the fields to the `values`, and then any such bed. It gives 0
    /// in place of an array.
    chain: Chain,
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
            (scope.variables.only(set), with_noise(scope.constants, fields.finest().grid()));

        let (mut definitions, mut description) = (Vec::new(), json!({}));
        let entries = section.read("define", Node::table)?.unwrap_or_default();
        let (families, entries): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| entry.0.contains('['));
        for (key, node) in &families {
            description["define"][key] = node.as_written()?;
        }
        section
            .node
            .with(Value::Table(families.into_iter().cloned().collect()))
            .define_in(&mut constants)?;
        for (index, (name, node)) in entries.into_iter().enumerate() {
            if index == MAX_DEFINITIONS {
                return Err(node.error(format!("at most {MAX_DEFINITIONS} names may be defined")));
            } else if inputs.contains(&name.as_str()) || constants.has_number(name) {
                return Err(node.error("this name already has a meaning"));
            }
            let formula = compile_named(name, node, &inputs, &constants)?;
            description["define"][name] = node.as_written()?;
            match formula.as_constant() {
                Some(value) => constants.add_number(name, value),
                None => {
                    definitions.push(formula);
                    inputs.push(name);
                }
            }
        }

        let is_surface = variables
            .sole_entry(section, &variables.names[0], None)?
            .is_some_and(|entry| variables.has_surface && entry.0 == SURFACE);
        let is_over_bed = is_surface && inputs.contains(&"bed");
        let (mut values, mut outputs) = (Vec::new(), Vec::new());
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
                    values.push(Source::Array(Box::new(array)));
                    outputs.push(compile(&default, &inputs, &constants)?);
                    continue;
                }
                None => node.clone(),
            };
            let formula = compile_named(key, node, &inputs, &constants)?;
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
                (constant, _) => values.push(Source::Formula(constant)),
            }
            outputs.push(formula);
            description[key] = node.as_written()?;
        }
        if is_over_bed {
            let bed = section.node.with(Value::Text("bed".to_owned()));
            outputs.push(compile(&bed, &inputs, &constants)?);
        }
        let chain = Chain::new(inputs.len() - definitions.len(), &definitions, &outputs);
        let exact = section.read("exact", Node::boolean)?.unwrap_or(false);
        Ok(Self {
            set,
            dimensions,
            fields: fields.clone(),
            values,
            is_over_bed,
            chain,
            exact,
            description,
        })
    }

    /// The value of the variable at `place`, if it is the same everywhere.
    pub(super) fn constant(&self, place: usize) -> Option<f64> {
        match &self.values[place] {
            Source::Formula(constant) => *constant,
            Source::Array(_) => None,
        }
    }

    /// Whether there are arrays, and no formula that varies.
    pub(crate) fn has_only_arrays_and_constants(&self) -> bool {
        let constants = (0..self.values.len()).filter_map(|place| self.constant(place)).count();
        let arrays = self.arrays().count();
        arrays > 0 && arrays + constants == self.values.len()
    }

    /// The same in the `fields` of another level. An array fits only the coarsest.
    pub(crate) fn move_to(&mut self, fields: &Fields) {
        self.fields = fields.clone();
    }

    pub(crate) fn arrays(&self) -> impl Iterator<Item = &CellArray> {
        self.values.iter().filter_map(|source| match source {
            Source::Formula(_) => None,
            Source::Array(array) => Some(&**array),
        })
    }

    /// The variables of files at these `points` and this `time`, as `[variable, point]`. A field has its
    /// value in the cell, so that `1 - b` is level over a bed `b`.
    pub(crate) fn at(&self, points: &[[f64; 3]], time: f64) -> Array2<f64> {
        self.in_fields(&self.fields, points, time)
    }

    /// The same in the `fields` of any level.
    fn in_fields(&self, fields: &Fields, points: &[[f64; 3]], time: f64) -> Array2<f64> {
        let count = self.values.len();
        let mut rows = Array2::zeros((count + usize::from(self.is_over_bed), points.len()));
        let inputs = points.iter().map(|point| {
            point[..self.dimensions].iter().copied().chain([time]).chain(fields.at(*point))
        });
        self.chain.tabulate(inputs, rows.view_mut());
        for (source, mut row) in self.values.iter().zip(rows.outer_iter_mut()) {
            if let Source::Array(array) = source {
                let cells = points.iter().map(|&point| self.fields.cell_at(point));
                row.iter_mut().zip(cells).for_each(|(to, cell)| *to = array.in_cell(cell));
            }
        }
        if self.is_over_bed {
            let (mut values, bed) = rows.view_mut().split_at(Axis(0), count);
            values.row_mut(0).zip_mut_with(&bed.row(0), |surface, &bed| {
                *surface = if *surface < bed { 0.0 } else { *surface - bed };
            });
        }
        rows.slice_axis_move(Axis(0), Slice::from(..count))
    }

    /// Writes the states at these `points` and time 0 in the solver's variables, one after another. They lie in a `part` that has the `given` fields.
    pub(crate) fn write(
        &self,
        variables: &Variables,
        (part, given): (&Part, &Given),
        points: &[[f64; 3]],
        states: &mut [f64],
    ) {
        let finer = (part.level() > 0 && self.fields.names().len() > 0)
            .then(|| self.fields.known_on(part, given));
        let values = self.in_fields(finer.as_ref().unwrap_or(&self.fields), points, 0.0);
        let length = states.len() / points.len();
        for (row, place) in variables.places() {
            let states = states.chunks_exact_mut(length);
            states.zip(values.row(place)).for_each(|(state, &value)| state[row] = value);
        }
    }

    pub(super) fn describe(&self) -> Json {
        let mut description = self.description.clone();
        description["exact"] = self.exact.into();
        description
    }
}
