//! A table whose keys are known.

use super::node::{Node, Value, child_key};
use crate::error::{CaseError, CaseErrorKind, Result};
use crate::names;

/// The entries of a table under their proper names.
pub(crate) struct Section<'a> {
    pub(crate) node: &'a Node,
    entries: Vec<(String, &'a Node)>,
}

impl Node {
    /// Matches each entry to one of `keys`. An override replaces an entry spelt otherwise.
    pub(crate) fn section(&self, keys: &[impl AsRef<str>]) -> Result<Section<'_>> {
        let mut entries: Vec<(String, &Self)> = Vec::new();
        for (name, node) in self.table()? {
            let place = names::find(name, keys);
            let key =
                keys[place.ok_or_else(|| node.error(names::unknown_key(name, keys)))?].as_ref();
            match entries.iter_mut().find(|entry| entry.0 == key) {
                Some((_, first)) if first.rank() == node.rank() => return Err(node.repeats(first)),
                Some((_, first)) if first.rank() < node.rank() => *first = node,
                Some(_) => {}
                None => entries.push((key.to_owned(), node)),
            }
        }
        Ok(Section { node: self, entries })
    }

    pub(crate) fn repeats(&self, first: &Self) -> CaseError {
        self.error(format!("this is already given as `{}`", first.key))
    }
}

impl<'a> Section<'a> {
    pub(crate) fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub(crate) fn require(&self, key: &str) -> Result<&'a Node> {
        self.get(key).ok_or_else(|| self.absent(key).error(CaseErrorKind::Missing))
    }

    /// Reads the value of `key`, if it is given.
    pub(crate) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The value of `key`, or an empty table in its place.
    pub(crate) fn or_empty(&self, key: &str) -> Node {
        self.get(key).cloned().unwrap_or_else(|| self.absent(key))
    }

    fn absent(&self, key: &str) -> Node {
        Node { key: child_key(&self.node.key, key), ..self.node.with(Value::Table(Vec::new())) }
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, &'a Node)> {
        self.entries.iter().map(|(key, node)| (key.as_str(), *node))
    }
}
