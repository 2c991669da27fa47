//! Keys with brackets, written out as an entry for each member of a family.

use hllx_formula::ModelErrorKind;
use hllx_formula::internal::{Choice, Glossary, KeyError};

use super::node::{Node, Value};
use crate::error::{CaseError, Result};
use crate::names;

impl Node {
    /// The same with each key such as `u[k]`, in this table or any within it, replaced by the `variables` that it gives.
    pub(crate) fn with_members(&self, variables: &[&str], glossary: &Glossary) -> Result<Self> {
        let within = |node: &Self| node.with_members(variables, glossary);
        let entries = match &self.value {
            Value::Table(entries) => entries,
            Value::List(nodes) => {
                return Ok(self.with(Value::List(nodes.iter().map(within).collect::<Result<_>>()?)));
            }
            _ => return Ok(self.clone()),
        };
        let (indexed, plain): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| entry.0.contains('['));
        let mut written = Vec::new();
        for (name, node) in &plain {
            let is_definitions = names::find(name, &["define"]).is_some();
            written.push((name.clone(), if is_definitions { node.clone() } else { within(node)? }));
        }
        if !indexed.is_empty() {
            let keys = Vec::from_iter(indexed.iter().map(|entry| entry.0.as_str()));
            let choices =
                glossary.choose(&keys, variables).map_err(|fault| in_key(&indexed, fault))?;
            let taken =
                Vec::from_iter(plain.iter().filter_map(|entry| names::find(&entry.0, variables)));
            let choices =
                choices.into_iter().enumerate().filter(|(place, _)| !taken.contains(place));
            written.extend(choices.filter_map(|(place, choice)| {
                Some((variables[place].to_owned(), member(&indexed, choice?)))
            }));
        }
        Ok(self.with(Value::Table(written)))
    }

    /// The names that this table of formulas introduces, each with its entry. The `glossary` gains their families.
    pub(crate) fn declared(&self, glossary: &mut Glossary) -> Result<Vec<(String, Self)>> {
        let entries = Vec::from_iter(self.table()?);
        let texts =
            entries.iter().map(|(key, node)| (key.as_str(), node.text().unwrap_or_default()));
        let declared =
            glossary.declare(&Vec::from_iter(texts)).map_err(|fault| in_key(&entries, fault))?;
        Ok(declared.into_iter().map(|(name, choice)| (name, member(&entries, choice))).collect())
    }

    /// The keys of this table with their formulas.
    pub(crate) fn formulas(&self) -> Result<Vec<(String, String)>> {
        self.table()?.iter().map(|(key, node)| Ok((key.clone(), node.formula()?))).collect()
    }

    /// Adds the definitions in this table to the `glossary`.
    pub(crate) fn define_in(&self, glossary: &mut Glossary) -> Result<()> {
        let entries = Vec::from_iter(self.table()?);
        glossary.define(&self.formulas()?).map_err(|fault| in_key(&entries, fault))
    }
}

fn member(entries: &[&(String, Node)], Choice { entry, indices }: Choice) -> Node {
    let mut node = entries[entry].1.clone();
    node.origin.indices = indices;
    node
}

fn in_key(entries: &[&(String, Node)], (entry, error): KeyError) -> CaseError {
    entries[entry].1.error(ModelErrorKind::InKey(error))
}
