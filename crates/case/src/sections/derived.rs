//! `output.derived`: further columns of a result, as formulas.

use hllx_core::general::Set;
use hllx_formula::Formula;
use serde_json::Value as Json;

use super::fields::SOLID;
use super::formulas::Scope;
use super::spatial::{as_written, with_spacings};
use crate::document::{Node, compile};
use crate::error::Result;
use crate::names;
use crate::table::COMPONENTS;

const MAX_DERIVED: usize = 200;

/// Names that formulas or the formats of results have a use for.
const RESERVED: [&str; 6] = ["x", "y", "z", "t", "time", "pi"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    pub(crate) names: Vec<String>,
    /// Each is a function of the variables, the coordinates, the time, the fields and those before it.
    formulas: Vec<Formula>,
    /// Null if there are none.
    pub(super) description: Json,
}

impl Derived {
    pub(super) fn read(node: &Node, scope: &Scope<'_>) -> Result<Self> {
        let constants = with_spacings(scope.constants, scope.grid);
        let mut inputs: Vec<_> = scope.variables.names.iter().map(String::as_str).collect();
        inputs.extend(&["x", "y", "z"][..scope.grid.extents().len()]);
        inputs.push("t");
        inputs.extend(scope.fields.names());

        let mut derived = Self::default();
        for (name, node) in node.table()? {
            // A field may be shown under its own name.
            let is_shown = node.text() == Ok(name)
                && name != SOLID
                && scope.fields.names().any(|field| field == name);
            let is_taken = (!is_shown && RESERVED.iter().chain(&inputs).any(|taken| taken == name))
                || constants.iter().any(|constant| constant.0 == *name);
            if derived.names.len() == MAX_DERIVED {
                return Err(node.error(format!("at most {MAX_DERIVED} variables may be derived")));
            } else if is_taken {
                return Err(node.error("this name already has a meaning"));
            }
            node.check_usable(name)?;
            if let Some(other) = mistaken_for(name, &derived.names, scope) {
                return Err(node.error(format!(
                    "a result that is read as a table would take this column for {other}; choose \
                     another name"
                )));
            }
            derived.formulas.push(compile(node, &inputs, &constants)?);
            derived.description[name] = as_written(node)?;
            derived.names.push(name.clone());
            inputs.push(name);
        }
        Ok(derived)
    }

    /// Appends their values to the `inputs` of the first formula, and returns them. In a solid cell one
    /// that is not finite is 0.
    pub(crate) fn evaluate<'a>(&self, inputs: &'a mut Vec<f64>, is_solid: bool) -> &'a [f64] {
        let first = inputs.len();
        for formula in &self.formulas {
            let value = formula.evaluate(inputs);
            inputs.push(if is_solid && !value.is_finite() { 0.0 } else { value });
        }
        &inputs[first..]
    }
}

/// What the reader of tables, which forgives much in a spelling, would make of a column of this `name`.
fn mistaken_for(name: &str, earlier: &[String], scope: &Scope<'_>) -> Option<String> {
    let variables = scope.variables.only(Set::Primitive).in_tables();
    let valid = [&["x", "y", "z"][..scope.grid.extents().len()], &variables.keys()].concat();
    let Some(place) = names::find(name, &valid) else {
        let component = COMPONENTS[names::find(name, &COMPONENTS)?];
        return Some(format!("the `{component}` of a larger problem"));
    };
    // The columns of the variables prevail over one that would set several of them.
    let is_shorthand = variables.names.iter().any(|v| variables.shorthand(v) == Some(valid[place]));
    let is_repeated = earlier.iter().any(|other| names::find(other, &valid) == Some(place));
    (!is_shorthand || is_repeated).then(|| format!("`{}`", valid[place]))
}
