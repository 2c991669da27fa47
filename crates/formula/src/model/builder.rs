//! The description of a model, and its compilation.

use std::collections::HashMap;

use hllx_core::{Axis, Requirement};

use super::direction::{Condition, Direction};
use super::scope::Scope;
use super::{FormulaModel, Key, ModelError, ModelErrorKind};
use crate::error::nearest;
use crate::graph::Id;
use crate::source::Source;

/// Collects the formulas of a [`FormulaModel`], in any order. A list given again replaces the first.
#[derive(Clone, Debug)]
#[must_use]
pub struct FormulaModelBuilder {
    variables: Vec<String>,
    parameters: Vec<(String, f64)>,
    definitions: Vec<(String, String)>,
    lists: HashMap<Key, Vec<String>>,
}

impl FormulaModel {
    /// Starts a model of the conserved `variables`. It needs at least a flux along x.
    pub fn builder(variables: impl IntoIterator<Item: Into<String>>) -> FormulaModelBuilder {
        FormulaModelBuilder {
            variables: variables.into_iter().map(Into::into).collect(),
            parameters: Vec::new(),
            definitions: Vec::new(),
            lists: HashMap::new(),
        }
    }
}

impl FormulaModelBuilder {
    /// Names a number.
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// Names a formula. It may use definitions that come later.
    pub fn define(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.definitions.push((name.into(), formula.into()));
        self
    }

    /// The flux along `axis`, one formula for each variable.
    pub fn flux(self, axis: Axis, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::Flux(axis), formulas)
    }

    /// Wave speeds along `axis`, of which the least and the greatest are the bounds. Without them
    /// the bounds come from the eigenvalues of the flux Jacobian, which is much slower.
    pub fn speeds(self, axis: Axis, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::Speeds(axis), formulas)
    }

    /// Formulas that are above zero in an admissible state.
    pub fn positive(self, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::Positive, formulas)
    }

    /// Formulas that are not below zero in an admissible state.
    pub fn non_negative(self, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::NonNegative, formulas)
    }

    /// The source term, one formula for each variable. It may also use `x`, `y`, `z` and `t`.
    pub fn source(self, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::Source, formulas)
    }

    /// The variables that change sign in a wall normal to `axis`. Without this list, which may be
    /// empty, the model has no such wall.
    pub fn odd_at_wall(self, axis: Axis, variables: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::OddAtWall(axis), variables)
    }

    /// Checks and compiles the formulas.
    ///
    /// # Errors
    /// The first fault found, with the entry that has it.
    pub fn build(self) -> Result<FormulaModel, ModelError> {
        let count = self.variables.len();
        if !(1..=FormulaModel::MAX_VARIABLES).contains(&count) {
            return Err(ModelErrorKind::VariableCount(count).in_whole(Key::Variables));
        }
        let mut scope = Scope::new(&self.variables, &self.parameters, &self.definitions)?;
        let conditions = self.conditions(&mut scope)?;
        let mut formulas = Vec::new();
        for &axis in &Axis::ALL[..self.dimensions()?] {
            let flux = self.one_each(&mut scope, Key::Flux(axis))?;
            let key = Key::Speeds(axis);
            if self.lists.get(&key).is_some_and(Vec::is_empty) {
                return Err(ModelErrorKind::NoSpeeds.in_whole(key));
            }
            formulas.push((flux, scope.compile(key, self.entries(key))?, self.wall(axis)?));
        }
        let source = self.one_each(&mut scope, Key::Source)?;

        let mut graph = scope.graph;
        let source = Source::new(&graph, &source);
        let directions = formulas
            .into_iter()
            .map(|(flux, speeds, wall)| {
                Direction::new(&mut graph, &flux, &speeds, &conditions, wall)
            })
            .collect();
        Ok(FormulaModel { variables: self.variables, conditions, directions, source })
    }

    fn list(mut self, key: Key, entries: impl IntoIterator<Item: Into<String>>) -> Self {
        self.lists.insert(key, entries.into_iter().map(Into::into).collect());
        self
    }

    fn entries(&self, key: Key) -> &[String] {
        self.lists.get(&key).map_or(&[], Vec::as_slice)
    }

    fn dimensions(&self) -> Result<usize, ModelError> {
        let given = |key: &Key| self.lists.contains_key(key);
        let count = Axis::ALL.into_iter().take_while(|&axis| given(&Key::Flux(axis))).count();
        let beyond = Axis::ALL[count..].iter();
        let mut keys = beyond.flat_map(|&a| [Key::Flux(a), Key::Speeds(a), Key::OddAtWall(a)]);
        match keys.find(given).or((count == 0).then_some(Key::Flux(Axis::X))) {
            Some(key) => Err(ModelErrorKind::MissingFlux(Axis::ALL[count]).in_whole(key)),
            None => Ok(count),
        }
    }

    /// The nodes of a list that, if it is given, has a formula for each variable.
    fn one_each(&self, scope: &mut Scope<'_>, key: Key) -> Result<Vec<Id>, ModelError> {
        let (expected, found) = (self.variables.len(), self.entries(key).len());
        if self.lists.contains_key(&key) && found != expected {
            return Err(ModelErrorKind::Length { expected, found }.in_whole(key));
        }
        scope.compile(key, self.entries(key))
    }

    fn conditions(&self, scope: &mut Scope<'_>) -> Result<Vec<Condition>, ModelError> {
        let mut conditions = Vec::new();
        for (key, requirement) in
            [(Key::Positive, Requirement::Positive), (Key::NonNegative, Requirement::NonNegative)]
        {
            let texts = self.entries(key);
            for (id, text) in scope.compile(key, texts)?.into_iter().zip(texts) {
                conditions.push(Condition { id, text: text.trim().to_owned(), requirement });
            }
        }
        Ok(conditions)
    }

    fn wall(&self, axis: Axis) -> Result<Option<Vec<bool>>, ModelError> {
        let key = Key::OddAtWall(axis);
        let Some(names) = self.lists.get(&key) else { return Ok(None) };
        let mut odd = vec![false; self.variables.len()];
        for (index, name) in names.iter().enumerate() {
            let Some(variable) = self.variables.iter().position(|known| known == name) else {
                let nearest = nearest(name, self.variables.iter().map(String::as_str));
                let kind = ModelErrorKind::NotAVariable { name: name.clone(), nearest };
                return Err(kind.in_entry(key, index));
            };
            odd[variable] = true;
        }
        Ok(Some(odd))
    }
}
