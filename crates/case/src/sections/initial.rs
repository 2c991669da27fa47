//! `[initial]`: a jump, formulas or a table.

use std::path::Path;

use hllx_formula::internal::uses_variable;
use serde_json::{Value as Json, json};

use super::array::CellArray;
use super::formulas::{Formulas, Scope};
use crate::document::{Node, Section, Value, blame, compile};
use crate::error::Result;
use crate::model::{BX, INITIAL_KEYS, Layout, SURFACE, State, Variables, varying_bx};
use crate::table::TableFile;

#[derive(Clone, Debug)]
pub(crate) enum Initial {
    Jump { split: f64, left: State, right: State },
    Formulas(Formulas),
    Table(TableFile),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Jump,
    Formulas,
    Table,
}

impl Form {
    /// The form that the section takes. An override may replace that of the file by another.
    fn of(section: &Section<'_>) -> Result<Self> {
        let entries = section.entries().map(|(key, node)| match key {
            "split" | "left" | "right" => (Self::Jump, node),
            "file" => (Self::Table, node),
            _ => (Self::Formulas, node),
        });
        let mut entries: Vec<_> = entries.collect();
        if entries.iter().any(|(_, node)| node.latest_rank() > 0) {
            entries.retain(|(_, node)| node.latest_rank() > 0);
        }
        let Some(&(form, first)) = entries.first() else {
            let forms = "give `left` and `right`, or a formula for each variable, or `file`";
            return Err(section.node.error(forms));
        };
        match entries.iter().find(|entry| entry.0 != form) {
            None => Ok(form),
            Some((_, other)) => Err(other.error(format!(
                "this cannot stand beside `{}`: initial data is a jump, or formulas, or a file",
                first.key
            ))),
        }
    }
}

impl Initial {
    /// A path in the case itself starts from `directory`. If the model `has_fields`, or a jump names
    /// one, the two states differ from cell to cell, and the jump becomes formulas.
    pub(crate) fn read(
        node: &Node,
        scope: &Scope<'_>,
        has_fields: bool,
        directory: &Path,
    ) -> Result<Self> {
        let &Scope { variables, grid, constants, bx, .. } = scope;
        let section = node.section(&[&INITIAL_KEYS[..], &variables.keys()].concat())?;
        match Form::of(&section)? {
            Form::Formulas => Formulas::read(&section, scope).map(Self::Formulas),
            Form::Table => TableFile::named(section.require("file")?, directory).map(Self::Table),
            Form::Jump => {
                let split = section.read("split", |node| node.number(constants))?;
                let split = split.unwrap_or(grid.extents()[0].middle());
                if has_fields || scope.fields.names().len() > 0 {
                    let (formulas, names_field) = jump_as_formulas(&section, scope, split)?;
                    if has_fields || names_field {
                        let section = formulas.section(&variables.keys())?;
                        return Formulas::read(&section, scope).map(Self::Formulas);
                    }
                }
                let state = |key| variables.state(section.require(key)?, constants, bx);
                let (left, right) = (state("left")?, state("right")?);
                if variables.layout == Layout::WithoutBx && left.values[BX] != right.values[BX] {
                    let later = if left.node.latest_rank() > right.node.latest_rank() {
                        &left
                    } else {
                        &right
                    };
                    let reason = varying_bx(left.values[BX], right.values[BX]);
                    return Err(blame(&later.node, "Bx", reason.into()));
                }
                Ok(Self::Jump { split, left, right })
            }
        }
    }

    /// Those that stand in place of formulas.
    pub(crate) fn arrays(&self) -> impl Iterator<Item = &CellArray> {
        let formulas = if let Self::Formulas(formulas) = self { Some(formulas) } else { None };
        formulas.into_iter().flat_map(Formulas::arrays)
    }

    /// The normal field of a tube. `node` is this section.
    pub(crate) fn bx(&self, node: &Node, variables: &Variables) -> Result<f64> {
        match self {
            Self::Jump { left, .. } => Ok(left.values[BX]),
            Self::Formulas(formulas) => Ok(formulas.constant(BX).expect("reading checked this")),
            Self::Table(table) => Ok(table.first_state(node, variables)?[BX]),
        }
    }

    pub(crate) fn describe(&self, variables: &Variables) -> Json {
        match self {
            Self::Jump { split, left, right } => {
                let (left, right) = (variables.describe(left), variables.describe(right));
                json!({ "split": split, "left": left, "right": right })
            }
            Self::Formulas(formulas) => formulas.describe(),
            Self::Table(table) => json!({ "file": table.path.to_string_lossy() }),
        }
    }
}

/// The table of formulas that says the same as the jump in `section`, and whether they name a field.
fn jump_as_formulas(section: &Section<'_>, scope: &Scope<'_>, split: f64) -> Result<(Node, bool)> {
    let (keys, fields): (_, Vec<_>) = (scope.variables.keys(), scope.fields.names().collect());
    let (left, right) =
        (section.require("left")?.section(&keys)?, section.require("right")?.section(&keys)?);
    let variables = scope.variables.only(scope.variables.set_of(&[&left, &right])?);
    let (mut entries, mut names_field) = (Vec::new(), false);
    for (key, given) in variables
        .names
        .iter()
        .zip(variables.entries(&left)?.into_iter().zip(variables.entries(&right)?))
    {
        let given = [given.0, given.1];
        let Some(node) = given[0].or(given[1]) else { continue };
        let mut text = |node: Option<&Node>, side: &Section<'_>| {
            let Some(node) = node else { return Ok("0".to_owned()) };
            let formula = compile(node, &fields, scope.constants)?;
            names_field |= (0..fields.len()).any(|field| uses_variable(&formula, field));
            let is_surface = variables.has_surface
                && side.get(SURFACE).is_some_and(|given| std::ptr::eq(given, node));
            node.formula()
                .map(|text| if is_surface { format!("max(0, ({text}) - bed)") } else { text })
        };
        let (below, above): (Result<_>, Result<_>) =
            (text(given[0], &left), text(given[1], &right));
        let (below, above) = (below?, above?);
        let formula =
            if below == above { below } else { format!("if(x < {split:?}, {below}, {above})") };
        entries.push((key.to_owned(), node.with(Value::Text(formula))));
    }
    Ok((section.node.with(Value::Table(entries)), names_field))
}
