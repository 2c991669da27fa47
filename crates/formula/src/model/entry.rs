//! The formulas of a model with their families written out: one for each variable or condition.

use hllx_core::Axis;

use super::builder::Entries;
use super::{FormulaModelBuilder, Key, ModelError, ModelErrorKind};
use crate::error::nearest;
use crate::family::Families;
use crate::syntax::{Indices, Parameters};
use crate::table::{Choice, Table};

/// An entry as it was given, with the values of its indices.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub(super) key: Key,
    pub(super) index: usize,
    /// Its key, if it stands in a table.
    pub(super) name: Option<&'a str>,
    pub(super) text: &'a str,
    pub(super) indices: Indices,
}

impl<'a> Entry<'a> {
    /// The one of a table under `key` that is the `choice`.
    pub(super) fn chosen(key: Key, (name, text): (&'a str, &'a str), choice: Choice) -> Self {
        Self { key, index: choice.entry, name: Some(name), text, indices: choice.indices }
    }

    pub(super) fn error(&self, kind: ModelErrorKind) -> ModelError {
        let (name, indices) = (self.name.map(str::to_owned), self.indices[..].into());
        ModelError { name, indices, ..kind.in_entry(self.key, self.index) }
    }
}

/// What the keys of a model are written out with.
pub(super) struct Expansion<'a, 'b> {
    pub(super) builder: &'a FormulaModelBuilder,
    pub(super) variables: &'b [String],
    pub(super) families: &'b Families,
    /// With the index of the axis, where there is one.
    pub(super) parameters: &'b Parameters,
}

impl<'a> Expansion<'a, '_> {
    /// The entry under `key` for each variable, or none where that is 0.
    pub(super) fn one_each(&self, key: Key) -> Result<Vec<Option<Entry<'a>>>, ModelError> {
        let expected = self.variables.len();
        match self.builder.lists.get(&key) {
            None => Ok(vec![None; expected]),
            Some(Entries::Named(entries)) => self.by_name(key, entries),
            Some(Entries::Listed(texts)) if texts.len() == expected => {
                Ok(listed(key, texts).map(Some).collect())
            }
            Some(Entries::Listed(texts)) => {
                Err(ModelErrorKind::Length { expected, found: texts.len() }.in_whole(key))
            }
        }
    }

    /// The same from the `entries` of a table.
    pub(super) fn by_name(
        &self,
        key: Key,
        entries: &'a [(String, String)],
    ) -> Result<Vec<Option<Entry<'a>>>, ModelError> {
        let keys = Vec::from_iter(entries.iter().map(|entry| entry.0.as_str()));
        let choices = self.choices(key, &keys).map_err(|mut error| {
            error.name = error.index.map(|index| keys[index].to_owned());
            error
        })?;
        let entry = |choice: Choice| {
            let (name, text) = &entries[choice.entry];
            Entry::chosen(key, (name, text), choice)
        };
        Ok(choices.into_iter().map(|choice| choice.map(entry)).collect())
    }

    /// The one of some `keys` that names each variable. Every key must name some, or be an empty range.
    fn choices(&self, key: Key, keys: &[&str]) -> Result<Vec<Option<Choice>>, ModelError> {
        let in_key = |(index, error)| ModelErrorKind::InKey(error).in_entry(key, index);
        let table = Table::using(keys, self.families, self.parameters).map_err(in_key)?;
        let find = |name: &String| table.find(name, Some(self.families), self.parameters);
        let choices =
            self.variables.iter().map(find).collect::<Result<Vec<_>, _>>().map_err(in_key)?;
        match table.stranger(self.variables, self.families) {
            None => Ok(choices),
            Some((name, index)) => {
                let nearest = nearest(&name, self.variables.iter().map(String::as_str));
                Err(ModelErrorKind::NotAVariable { name, nearest }.in_entry(key, index))
            }
        }
    }

    /// The formulas of the list under `key`. One with a free index is repeated for each member that it stands in.
    pub(super) fn each(
        &self,
        key: Key,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<Vec<Entry<'a>>, ModelError> {
        let Some(Entries::Listed(texts)) = self.builder.lists.get(&key) else {
            return Ok(Vec::new());
        };
        let is_free =
            |name: &str| !is_known(name) && self.parameters.iter().all(|known| known.0 != name);
        let mut entries = Vec::new();
        for entry in listed(key, texts) {
            let ranges = self
                .families
                .ranges_in(entry.text, is_free)
                .map_err(|error| entry.error(error.into()))?;
            entries.extend(ranges.into_iter().map(|indices| Entry { indices, ..entry.clone() }));
        }
        Ok(entries)
    }

    /// For a wall normal to `axis`, if there is one: the condition under which each variable changes sign.
    pub(super) fn wall(&self, axis: Axis) -> Result<Option<Vec<Option<Entry<'a>>>>, ModelError> {
        let key = self.builder.serving(Key::OddAtWall, axis);
        let Some(Entries::Listed(names)) = self.builder.lists.get(&key) else {
            return self.builder.lists.contains_key(&key).then(|| self.one_each(key)).transpose();
        };
        let mut odd = vec![None; self.variables.len()];
        for entry in listed(key, names) {
            let choices =
                self.choices(key, &[entry.text]).map_err(|error| entry.error(error.kind))?;
            let named = odd.iter_mut().zip(choices).filter(|(_, choice)| choice.is_some());
            named.for_each(|(odd, _)| *odd = Some(Entry { text: "1", ..entry.clone() }));
        }
        Ok(Some(odd))
    }
}

fn listed(key: Key, texts: &[String]) -> impl Iterator<Item = Entry<'_>> {
    let entry =
        move |(index, text)| Entry { key, index, name: None, text, indices: Indices::new() };
    texts.iter().map(String::as_str).enumerate().map(entry)
}
