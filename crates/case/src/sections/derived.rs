//! `output.derived`: further columns of a result, as formulas.

use std::ops::Range;

use hllx_core::internal::general::Set;
use hllx_formula::Formula;
use hllx_formula::internal::{Chain, tape_of, uses_any};
use hllx_graph::Tape;
use serde_json::Value as Json;

use super::fields::SOLID;
use super::formulas::Scope;
use super::spatial::with_spacings;
use crate::document::{Glossary, Node, compile};
use crate::error::Result;
use crate::names;
use crate::table::COMPONENTS;

const MAX_DERIVED: usize = 2000;

/// Names that formulas or the formats of results have a use for.
const RESERVED: [&str; 6] = ["x", "y", "z", "t", "time", "pi"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    pub(crate) names: Vec<String>,
    formulas: Vec<Formula>,
    /// From the variables, the conserved ones, the coordinates, the time and the fields to their values. In a solid cell
    /// one that is not finite is 0.
    pub(crate) chain: Chain,
    /// Whether it reads a conserved variable.
    pub(crate) reads_conserved: bool,
    /// Null if there are none.
    pub(super) description: Json,
}

/// What the formulas of `[output]` may use.
pub(super) struct Names {
    pub(super) constants: Glossary,
    /// Those of a [chain](Derived::chain), and then the derived variables. One that is hidden is empty.
    inputs: Vec<String>,
    conserved: Range<usize>,
    /// Those of a result that follow its variables.
    columns: Vec<String>,
}

impl Names {
    pub(super) fn new(scope: &Scope<'_>) -> Self {
        let mut inputs: Vec<_> = scope.variables.names.iter().map(String::as_str).collect();
        let conserved = inputs.len()..inputs.len() + scope.conserved.len();
        inputs.extend(scope.conserved_names());
        inputs.extend(&["x", "y", "z"][..scope.grid.extents().len()]);
        inputs.push("t");
        inputs.extend(scope.fields.names());
        Self {
            constants: with_spacings(scope.constants, scope.fields.finest().grid()),
            inputs: names::owned(&inputs),
            conserved,
            columns: Vec::new(),
        }
    }

    pub(super) fn compile(&self, node: &Node) -> Result<Formula> {
        compile(node, &Vec::from_iter(self.inputs.iter().map(String::as_str)), &self.constants)
    }

    /// Tests that a result may have one more column of this `name`, which a `node` gives.
    pub(super) fn add_column(&mut self, name: &str, node: &Node, scope: &Scope<'_>) -> Result<()> {
        // A column may have the name of a conserved variable, and a field may be shown under its own.
        let is_conserved = self.inputs[self.conserved.clone()].iter().any(|input| input == name);
        let is_shown = node.text() == Ok(name)
            && name != SOLID
            && scope.fields.names().any(|field| field == name);
        let is_input = RESERVED.contains(&name) || self.inputs.iter().any(|input| input == name);
        if (is_input && !is_shown && !is_conserved)
            || self.constants.has_number(name)
            || self.columns.iter().any(|column| column == name)
        {
            return Err(node.error("this name already has a meaning"));
        }
        node.check_usable(name)?;
        if let Some(other) = mistaken_for(name, &self.columns, scope) {
            return Err(node.error(format!(
                "a result that is read as a table would take this column for {other}; choose another name"
            )));
        }
        self.columns.push(name.to_owned());
        Ok(())
    }
}

impl Derived {
    /// They join the `names`.
    pub(super) fn read(node: &Node, scope: &Scope<'_>, names: &mut Names) -> Result<Self> {
        let (mut derived, given) = (Self::default(), names.inputs.len());
        for (name, node) in node.declared(&mut names.constants)? {
            if derived.names.len() == MAX_DERIVED {
                return Err(node.error(format!("at most {MAX_DERIVED} variables may be derived")));
            }
            names.add_column(&name, &node, scope)?;
            let formula = names.compile(&node)?;
            derived.reads_conserved |= uses_any(&formula, names.conserved.clone());
            derived.formulas.push(formula);
            // From now on it hides any conserved variable of its name.
            names.inputs[names.conserved.clone()]
                .iter_mut()
                .filter(|input| **input == name)
                .for_each(String::clear);
            names.inputs.push(name.clone());
            derived.names.push(name);
        }
        for (key, node) in node.table()? {
            derived.description[key] = node.as_written()?;
        }
        derived.chain = if scope.fields.has_solid() {
            Chain::finite_where_marked(given, &derived.formulas)
        } else {
            Chain::new(given, &[], &derived.formulas)
        };
        Ok(derived)
    }

    /// The `tape` of a formula in all the [`Names`], with the inputs that [a solver gives](hllx_integrate::internal::Observables).
    pub(super) fn in_solver(&self, tape: &Tape, scope: &Scope<'_>) -> Tape {
        let (count, dimensions) = (scope.conserved.len(), scope.grid.extents().len());
        Tape::record(2 * count + 4 + scope.fields.names().len(), |recorder, inputs| {
            let mut values =
                vec![recorder.constant(scope.bx.unwrap_or(0.0)); scope.variables.names.len()];
            scope.variables.places().for_each(|(row, place)| values[place] = inputs[row]);
            values.extend(
                [&inputs[count..2 * count + dimensions], &inputs[2 * count + 3..]].concat(),
            );
            for formula in &self.formulas {
                values.push(recorder.import(tape_of(formula), &values)[0]);
            }
            recorder.import(tape, &values)
        })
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
