//! The description of a model.

use std::collections::HashMap;

use hllx_core::Axis;

use super::sets::Named;
use super::{FormulaModel, Key, ModelError, ModelErrorKind, RoundTrip};
use crate::error::nearest;

/// Collects the formulas of a [`FormulaModel`], in any order. A list given again replaces the first.
///
/// Formulas may use both sets of variables, the fields, `x`, `y` and `z`. All but those between the two
/// sets may use `t` too.
#[derive(Clone, Debug)]
#[must_use]
pub struct FormulaModelBuilder {
    pub(super) variables: Vec<String>,
    pub(super) fields: Vec<String>,
    pub(super) parameters: Vec<(String, f64)>,
    pub(super) definitions: Vec<(String, String)>,
    pub(super) primitive: Vec<Named>,
    pub(super) conserved: Vec<Named>,
    pub(super) lists: HashMap<Key, Vec<String>>,
}

impl FormulaModel {
    /// Starts a model of the conserved `variables`. It needs at least a flux or products along x.
    pub fn builder(variables: impl IntoIterator<Item: Into<String>>) -> FormulaModelBuilder {
        FormulaModelBuilder {
            variables: variables.into_iter().map(Into::into).collect(),
            fields: Vec::new(),
            parameters: Vec::new(),
            definitions: Vec::new(),
            primitive: Vec::new(),
            conserved: Vec::new(),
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

    /// Names the fields: coefficients that vary in space, whose values the solver is given.
    pub fn fields(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { fields: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names a primitive variable, as a formula of the conserved ones. A conserved variable that has no
    /// [`conserved`](Self::conserved) formula is a primitive one too.
    pub fn primitive(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.primitive.push((name.into(), Some(formula.into())));
        self
    }

    /// Names the primitive variables, in place of their formulas. Newton's method then finds them.
    pub fn implicit_primitives(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { primitive: names.into_iter().map(|name| (name.into(), None)).collect(), ..self }
    }

    /// A conserved variable as a formula of the primitive ones.
    pub fn conserved(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.conserved.push((name.into(), Some(formula.into())));
        self
    }

    /// Terms beside the derivative of the flux along `axis`, one formula for each variable. Each is
    /// linear in `d(…)`, the derivative along that axis.
    pub fn products(self, axis: Axis, formulas: impl IntoIterator<Item: Into<String>>) -> Self {
        self.list(Key::Products(axis), formulas)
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

    /// The source term, one formula for each variable.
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
        let (model, round_trip) = build_for_data(self)?;
        round_trip.map_or(Ok(()), |round_trip| round_trip.check(&[])).map(|()| model)
    }

    fn list(mut self, key: Key, entries: impl IntoIterator<Item: Into<String>>) -> Self {
        self.lists.insert(key, entries.into_iter().map(Into::into).collect());
        self
    }

    pub(super) fn entries(&self, key: Key) -> &[String] {
        self.lists.get(&key).map_or(&[], Vec::as_slice)
    }

    pub(super) fn dimensions(&self) -> Result<usize, ModelError> {
        let given = |key: &Key| self.lists.contains_key(key);
        let moves = |&axis: &Axis| given(&Key::Flux(axis)) || given(&Key::Products(axis));
        let count = Axis::ALL.into_iter().take_while(moves).count();
        let keys = [Key::Flux, Key::Products, Key::Speeds, Key::OddAtWall];
        let mut keys = Axis::ALL[count..].iter().flat_map(|&axis| keys.map(|key| key(axis)));
        match keys.find(given).or((count == 0).then_some(Key::Flux(Axis::X))) {
            Some(key) => Err(ModelErrorKind::MissingFlux(Axis::ALL[count]).in_whole(key)),
            None => Ok(count),
        }
    }

    pub(super) fn wall(&self, axis: Axis) -> Result<Option<Vec<bool>>, ModelError> {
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

/// Builds a model for a caller that has data, and will test at their scales that any formulas for the two
/// sets of variables invert each other.
///
/// # Errors
/// As [`FormulaModelBuilder::build`].
pub fn build_for_data(
    builder: FormulaModelBuilder,
) -> Result<(FormulaModel, Option<RoundTrip>), ModelError> {
    let count = builder.variables.len();
    if !(1..=FormulaModel::MAX_VARIABLES).contains(&count) {
        return Err(ModelErrorKind::VariableCount(count).in_whole(Key::Variables));
    }
    builder.assemble()
}
