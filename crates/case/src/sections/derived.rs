//! `output.derived`: further columns of a result, as formulas.

use hllx_core::internal::general::Set;
use hllx_formula::internal::{Chain, uses_any};
use serde_json::Value as Json;

use super::fields::SOLID;
use super::formulas::Scope;
use super::spatial::with_spacings;
use crate::document::{Node, compile};
use crate::error::Result;
use crate::names;
use crate::table::COMPONENTS;

const MAX_DERIVED: usize = 2000;

/// Names that formulas or the formats of results have a use for.
const RESERVED: [&str; 6] = ["x", "y", "z", "t", "time", "pi"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    pub(crate) names: Vec<String>,
    /// From the variables, the conserved ones, the coordinates, the time and the fields to their values. In a solid cell
    /// one that is not finite is 0.
    pub(crate) chain: Chain,
    /// Whether it reads a conserved variable.
    pub(crate) reads_conserved: bool,
    /// Null if there are none.
    pub(super) description: Json,
}

impl Derived {
    pub(super) fn read(node: &Node, scope: &Scope<'_>) -> Result<Self> {
        let mut constants = with_spacings(scope.constants, scope.grid);
        let mut inputs: Vec<_> = scope.variables.names.iter().map(String::as_str).collect();
        let conserved = inputs.len()..inputs.len() + scope.conserved.len();
        inputs.extend(scope.conserved_names());
        inputs.extend(&["x", "y", "z"][..scope.grid.extents().len()]);
        inputs.push("t");
        inputs.extend(scope.fields.names());

        let (mut derived, mut formulas, given) = (Self::default(), Vec::new(), inputs.len());
        let entries = node.declared(&mut constants)?;
        for (name, node) in &entries {
            // A column may have the name of a conserved variable, and from then on hides that.
            let hidden = conserved.clone().find(|&place| inputs[place] == name);
            // A field may be shown under its own name.
            let is_shown = node.text() == Ok(name)
                && name != SOLID
                && scope.fields.names().any(|field| field == name);
            let is_taken = (!is_shown
                && hidden.is_none()
                && RESERVED.iter().chain(&inputs).any(|taken| taken == name))
                || constants.has_number(name);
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
            let formula = compile(node, &inputs, &constants)?;
            derived.reads_conserved |= uses_any(&formula, conserved.clone());
            formulas.push(formula);
            hidden.inspect(|&place| inputs[place] = "");
            derived.names.push(name.clone());
            inputs.push(name);
        }
        for (key, node) in node.table()? {
            derived.description[key] = node.as_written()?;
        }
        derived.chain = if scope.fields.has_solid() {
            Chain::finite_where_marked(given, &formulas)
        } else {
            Chain::new(given, &[], &formulas)
        };
        Ok(derived)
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
