//! Initial data as a formula for each variable.

use hllx_core::Axis;
use hllx_formula::Formula;
use hllx_integrate::Grid;
use serde_json::{Value as Json, json};

use crate::document::{Constants, Node, Section, Value, compile};
use crate::error::Result;
use crate::model::{BX, Layout, Variables, varying_bx};

const MAX_DEFINITIONS: usize = 1000;

#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    dimensions: usize,
    /// Each is a function of the coordinates, the time and the definitions before it.
    definitions: Vec<Formula>,
    /// One for each variable in files, a function of all those.
    values: Vec<Formula>,
    /// Whether they are stated to solve the equations at every time.
    pub(crate) exact: bool,
    description: Json,
}

impl Formulas {
    /// In a tube `Bx` must be `bx`, if that is known, and is so by default.
    pub(super) fn read(
        section: &Section<'_>,
        variables: &Variables,
        grid: &Grid,
        constants: &Constants,
        bx: Option<f64>,
    ) -> Result<Self> {
        let dimensions = grid.extents().len();
        let mut inputs = [&["x", "y", "z"][..dimensions], &["t"]].concat();
        let mut constants = constants.to_vec();
        let spacings = Axis::ALL.iter().zip(grid.extents());
        constants.extend(spacings.map(|(axis, extent)| (format!("d{axis}"), extent.spacing())));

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

        let mut values = Vec::new();
        for (place, entry) in variables.entries(section)?.into_iter().enumerate() {
            let is_bx = variables.layout == Layout::WithoutBx && place == BX;
            let default = section.node.with(Value::Number(bx.filter(|_| is_bx).unwrap_or(0.0)));
            let node = entry.unwrap_or(&default);
            let formula = compile(node, &inputs, &constants)?;
            match (formula.as_constant(), bx) {
                (Some(value), _) if !value.is_finite() => {
                    return Err(node.expected("a finite value"));
                }
                (None, _) if is_bx => {
                    return Err(node.expected("a constant, since div B = 0 in one dimension"));
                }
                (Some(value), Some(bx)) if is_bx && value != bx => {
                    return Err(node.error(varying_bx(bx, value)));
                }
                _ => values.push(formula),
            }
            description[&variables.names[place]] = as_written(node)?;
        }
        let exact = section.read("exact", Node::boolean)?.unwrap_or(false);
        Ok(Self { dimensions, definitions, values, exact, description })
    }

    /// The value of the variable at `place`, if it is the same everywhere.
    pub(super) fn constant(&self, place: usize) -> Option<f64> {
        self.values[place].as_constant()
    }

    /// The function from the place of a variable in files to its value at `point` and `time`.
    pub(crate) fn at(&self, point: [f64; 3], time: f64) -> impl Fn(usize) -> f64 + '_ {
        let mut inputs = Vec::with_capacity(self.dimensions + 1 + self.definitions.len());
        inputs.extend(&point[..self.dimensions]);
        inputs.push(time);
        for definition in &self.definitions {
            inputs.push(definition.evaluate(&inputs));
        }
        move |place| self.constant(place).unwrap_or_else(|| self.values[place].evaluate(&inputs))
    }

    pub(super) fn describe(&self) -> Json {
        let mut description = self.description.clone();
        description["exact"] = self.exact.into();
        description
    }
}

fn as_written(node: &Node) -> Result<Json> {
    match node.value {
        Value::Number(value) => Ok(value.into()),
        _ => node.formula().map(Json::from),
    }
}
