//! Named formulas, and the families of a model.

use std::collections::HashMap;

use crate::family::Families;
use crate::syntax::{Indices, Parameters, Pattern};
use crate::table::{Choice, KeyError, Table};
use crate::tabulated::Tabulated;

/// Formulas that others may use by name. Each is an entry, counted through all the tables that were added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    pub(crate) families: Families,
    pub(crate) formulas: Vec<String>,
    /// The tables that formulas may call.
    pub(crate) functions: Vec<(String, Tabulated)>,
    /// A later one hides those before it.
    tables: Vec<Added>,
    /// Those whose entry has been chosen beforehand.
    chosen: HashMap<String, Choice>,
}

#[derive(Clone, Debug)]
struct Added {
    table: Table,
    /// Its first entry, and the parameters of its keys.
    first: usize,
    parameters: Vec<(String, f64)>,
}

impl Definitions {
    /// Adds a table of keys and formulas. A key with a free index defines every member that is asked for.
    pub(crate) fn add(
        &mut self,
        entries: &[(String, String)],
        parameters: &Parameters,
    ) -> Result<(), KeyError> {
        let table =
            Table::declaring(entries.iter().map(|entry| &entry.0), &mut self.families, parameters)?;
        self.tables.push(Added {
            table,
            first: self.formulas.len(),
            parameters: parameters.to_vec(),
        });
        self.formulas.extend(entries.iter().map(|entry| entry.1.clone()));
        Ok(())
    }

    /// Adds an entry that gives one `name`, with these `indices`.
    pub(crate) fn add_chosen(&mut self, name: &str, formula: &str, indices: Indices) {
        self.chosen.insert(name.to_owned(), Choice { entry: self.formulas.len(), indices });
        self.formulas.push(formula.to_owned());
    }

    /// The entry that defines a `name`.
    pub(crate) fn find(&self, name: &str) -> Result<Option<Choice>, KeyError> {
        if let Some(choice) = self.chosen.get(name) {
            return Ok(Some(choice.clone()));
        }
        for Added { table, first, parameters } in self.tables.iter().rev() {
            let found =
                table.find(name, None, parameters).map_err(|(k, error)| (first + k, error))?;
            if let Some(Choice { entry, indices }) = found {
                return Ok(Some(Choice { entry: first + entry, indices }));
            }
        }
        Ok(None)
    }

    /// Whether a key with a free index names the member of a `family` at this `place`.
    pub(crate) fn has_open_key(&self, family: &str, place: &[i64]) -> bool {
        self.tables.iter().any(|Added { table, parameters, .. }| {
            let mut patterns = table.open().filter(|(_, pattern)| pattern.family == family);
            patterns.any(|(_, pattern)| !matches!(pattern.matches(place, parameters), Ok(None)))
        })
    }

    /// The keys with a free index, each with its entry in its own table.
    pub(crate) fn open(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        self.tables.iter().flat_map(|added| added.table.open())
    }

    /// The names that the keys list, each with its entry in its own table.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &(String, usize)> {
        self.tables.iter().flat_map(|added| &added.table.listed)
    }
}
