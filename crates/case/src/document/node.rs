//! One value of the tree, and the types that it may be read as.

use hllx_formula::internal::{Glossary, uses_variable, with_indices_written};
use hllx_formula::{Formula, ModelErrorKind};
use ndarray::{ArcArray, IxDyn};

use crate::error::{CaseError, CaseErrorKind, Origin, Result, excerpt};
use crate::names;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
    /// Only a `Setting` gives one.
    Array(ArcArray<f64, IxDyn>, Vec<Label>),
}

/// What an array says of one of its axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The name of the axis, for messages.
    pub name: String,
    /// The axis of the grid that the name stands for, counted from x.
    pub axis: Option<usize>,
    /// The place of each entry, in increasing order.
    pub coordinates: Option<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// The dotted key, as written. The entries of a list share that of the list.
    pub(crate) key: String,
    pub(crate) origin: Origin,
    pub(crate) value: Value,
}

pub(super) fn child_key(parent: &str, name: &str) -> String {
    if parent.is_empty() { excerpt(name) } else { format!("{parent}.{}", excerpt(name)) }
}

pub(crate) fn compile(node: &Node, variables: &[&str], constants: &Glossary) -> Result<Formula> {
    compile_named("", node, variables, constants)
}

/// The same for the formula of this `name`, which sets its random numbers apart.
pub(crate) fn compile_named(
    name: &str,
    node: &Node,
    variables: &[&str],
    constants: &Glossary,
) -> Result<Formula> {
    let text = node.text().map(str::to_owned).or_else(|_| node.formula())?;
    constants
        .formula((name, &text), &node.origin.indices, variables)
        .map_err(|error| node.error(error))
}

impl Node {
    pub(crate) fn error(&self, kind: impl Into<CaseErrorKind>) -> CaseError {
        self.origin.error(&self.key, kind)
    }

    /// The error for the member of a family that has these `indices`.
    pub(crate) fn error_where(
        &self,
        indices: &[(String, i64)],
        kind: impl Into<CaseErrorKind>,
    ) -> CaseError {
        Origin { indices: indices.to_vec(), ..self.origin.clone() }.error(&self.key, kind)
    }

    pub(crate) fn expected(&self, what: &str) -> CaseError {
        let found = match &self.value {
            Value::Bool(value) => value.to_string(),
            Value::Number(value) => format!("{value:?}").trim_end_matches(".0").to_owned(),
            Value::Text(text) => format!("\"{}\"", excerpt(text)),
            Value::List(entries) => format!("a list of {}", entries.len()),
            Value::Table(_) => "a table".to_owned(),
            Value::Array(values, _) => format!("an array of shape {:?}", values.shape()),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub(crate) fn rank(&self) -> usize {
        self.origin.rank
    }

    /// The highest rank of this value or any inside it.
    pub(crate) fn latest_rank(&self) -> usize {
        self.children().map(Self::latest_rank).fold(self.rank(), usize::max)
    }

    pub(crate) fn children(&self) -> Box<dyn Iterator<Item = &Self> + '_> {
        match &self.value {
            Value::List(entries) => Box::new(entries.iter()),
            Value::Table(entries) => Box::new(entries.iter().map(|(_, node)| node)),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// The entry of a table that prevails under `name`, in any spelling.
    pub(crate) fn child(&self, name: &str) -> Option<&Self> {
        let entries = self.table().ok()?.iter();
        let alike = entries.filter(|(key, _)| names::find(key, &[name]).is_some());
        alike.max_by_key(|(key, node)| (node.rank(), key == name)).map(|(_, node)| node)
    }

    pub(crate) fn table(&self) -> Result<&[(String, Self)]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table of keys and values")),
        }
    }

    /// The entries of a list; any other value is a list of one.
    pub(crate) fn list(&self) -> &[Self] {
        match &self.value {
            Value::List(entries) => entries,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// Tests that a formula can use the `name` that this entry introduces.
    pub(crate) fn check_usable(&self, name: &str) -> Result<()> {
        let is_usable =
            Formula::new(name, &[name], &[]).is_ok_and(|formula| uses_variable(&formula, 0));
        if is_usable {
            Ok(())
        } else {
            Err(self.error(ModelErrorKind::InvalidName(name.to_owned())))
        }
    }

    pub(crate) fn boolean(&self) -> Result<bool> {
        match &self.value {
            Value::Bool(value) => Ok(*value),
            Value::Text(text) => match names::fold(text).as_str() {
                "true" | "on" | "yes" => Ok(true),
                "false" | "off" | "no" => Ok(false),
                _ => Err(self.expected("true or false")),
            },
            _ => Err(self.expected("true or false")),
        }
    }

    /// A number or a formula, as the text of a formula that needs no indices.
    pub(crate) fn formula(&self) -> Result<String> {
        match &self.value {
            Value::Text(text) if self.origin.indices.is_empty() => Ok(text.clone()),
            Value::Text(text) => Ok(with_indices_written(text, &self.origin.indices)),
            Value::Number(value) if value.is_finite() => Ok(format!("{value:?}")),
            _ => Err(self.expected("a finite number or a formula")),
        }
    }

    /// The same for a description, in which a number stays one.
    pub(crate) fn as_written(&self) -> Result<serde_json::Value> {
        match self.value {
            Value::Number(value) => Ok(value.into()),
            _ => self.formula().map(Into::into),
        }
    }

    /// A finite number, or a formula of `constants` that gives one.
    pub(crate) fn number(&self, constants: &Glossary) -> Result<f64> {
        let value = match self.value {
            Value::Number(value) => value,
            _ => compile(self, &[], constants)?.evaluate(&[]),
        };
        if value.is_finite() { Ok(value) } else { Err(self.expected("a finite number")) }
    }

    pub(crate) fn positive(&self, constants: &Glossary) -> Result<f64> {
        let value = self.number(constants)?;
        if value > 0.0 { Ok(value) } else { Err(self.expected("a positive number")) }
    }

    /// A time from 0 on. −0 becomes 0.
    pub(crate) fn time(&self, constants: &Glossary) -> Result<f64> {
        let value = self.number(constants)?;
        if value >= 0.0 { Ok(value.abs()) } else { Err(self.expected("a time from 0 on")) }
    }

    /// A whole number from 1, which may be written as a real: `1e3`.
    pub(crate) fn count(&self, constants: &Glossary) -> Result<usize> {
        let value = self.number(constants)?;
        let whole = value >= 1.0 && value.fract() == 0.0;
        // The cast saturates, and a count that large is refused for its memory.
        if whole { Ok(value as usize) } else { Err(self.expected("a whole number from 1")) }
    }

    /// The value that this name has in `table`.
    pub(crate) fn choice<T: Clone>(&self, table: &[(&'static str, T)]) -> Result<T> {
        let (name, valid) = (self.text()?, names::names_of(table));
        names::find(name, &valid).map(|place| table[place].1.clone()).ok_or_else(|| {
            let nearest = names::nearest(name, &valid).map(|(_, name)| name);
            let (name, valid) = (excerpt(name), names::owned(&valid));
            self.error(CaseErrorKind::UnknownName { name, nearest, valid })
        })
    }

    /// Another value, with this key and origin.
    pub(crate) fn with(&self, value: Value) -> Self {
        Self { key: self.key.clone(), origin: self.origin.clone(), value }
    }
}

/// The error at the entry for `variable` in the table `node`, or else at the table, or at the
/// override that last changed it.
pub(crate) fn blame(node: &Node, variable: &str, kind: CaseErrorKind) -> CaseError {
    let overridden = node.children().filter(|child| child.rank() > node.rank());
    node.child(variable).or(overridden.max_by_key(|child| child.rank())).unwrap_or(node).error(kind)
}
