//! `[initial]`: a jump, formulas or a table.

use std::path::Path;

use hllx_integrate::Grid;
use serde_json::{Value as Json, json};

use super::formulas::Formulas;
use crate::document::{Constants, Node, Section, blame};
use crate::error::Result;
use crate::model::{BX, INITIAL_KEYS, Layout, State, Variables, varying_bx};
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
    /// A path in the case itself starts from `directory`. In a tube `Bx` must be `bx`, if given.
    pub(crate) fn read(
        node: &Node,
        variables: &Variables,
        grid: &Grid,
        constants: &Constants,
        bx: Option<f64>,
        directory: &Path,
    ) -> Result<Self> {
        let section = node.section(&[&INITIAL_KEYS[..], &variables.keys()].concat())?;
        match Form::of(&section)? {
            Form::Formulas => {
                Formulas::read(&section, variables, grid, constants, bx).map(Self::Formulas)
            }
            Form::Table => {
                let file = section.require("file")?;
                let base = if file.rank() == 0 { directory } else { Path::new("") };
                Ok(Self::Table(TableFile::new(base.join(file.text()?))))
            }
            Form::Jump => {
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
                let x = grid.extents()[0];
                let split = section.read("split", |node| node.number(constants))?;
                Ok(Self::Jump { split: split.unwrap_or(x.middle()), left, right })
            }
        }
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
