//! The description of a model.

use std::collections::HashMap;

use hllx_core::Axis;

use super::{FormulaModel, Key, ModelError, ModelErrorKind, RoundTrip};
use crate::Tabulated;

/// Collects the formulas of a [`FormulaModel`], in any order. A list given again replaces the first.
///
/// Formulas may use both sets of variables, the fields, `x`, `y` and `z`. All but those between the two
/// sets may use `t` too.
///
/// A name with brackets stands for members of a family. This is P₇ transport, whose variables are `u0` to `u7`:
///
/// ```
/// use hllx_core::{Axis, BatchModel};
/// use hllx_formula::FormulaModel;
///
/// let model = FormulaModel::builder(["u[0..N]"])
///     .parameter("N", 7.0)
///     .flux_by_name(Axis::X, [("u[k]", "(k*u[k-1] + (k + 1)*u[k+1])/(2*k + 1)")])
///     .source_by_name([("u[k = 1..N]", "-u[k]")])
///     .build()?;
/// assert_eq!(model.variables().len(), 8);
/// # Ok::<(), hllx_formula::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FormulaModelBuilder {
    pub(super) variables: Vec<String>,
    pub(super) fields: Vec<String>,
    pub(super) parameters: Vec<(String, f64)>,
    pub(super) definitions: Vec<(String, String)>,
    pub(super) functions: Vec<(String, Tabulated)>,
    /// Each with its formula, if it has one.
    pub(super) primitive: Vec<(String, Option<String>)>,
    pub(super) conserved: Vec<(String, String)>,
    pub(super) lists: HashMap<Key, Entries>,
    /// The index that counts the axes, and how many there are.
    pub(super) axes: Option<(String, usize)>,
}

/// What stands under a key.
#[derive(Clone, Debug)]
pub(super) enum Entries {
    Listed(Vec<String>),
    /// Keys and formulas.
    Named(Vec<(String, String)>),
}

impl FormulaModel {
    /// Starts a model of the conserved `variables`. It needs at least a flux, a diffusive flux or products along x.
    pub fn builder(variables: impl IntoIterator<Item: Into<String>>) -> FormulaModelBuilder {
        FormulaModelBuilder {
            variables: variables.into_iter().map(Into::into).collect(),
            fields: Vec::new(),
            parameters: Vec::new(),
            definitions: Vec::new(),
            functions: Vec::new(),
            primitive: Vec::new(),
            conserved: Vec::new(),
            lists: HashMap::new(),
            axes: None,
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

    /// Names a `table`, which formulas may call as `name(…)`. It hides a function of that name, such as `exp`.
    pub fn function(mut self, name: impl Into<String>, table: Tabulated) -> Self {
        self.functions.push((name.into(), table));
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
        self.conserved.push((name.into(), formula.into()));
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

    /// A flux along `axis` that is added to the other, one formula for each variable. It may use `ddx(…)`, `ddy(…)` and
    /// `ddz(…)` of any formula, and `d(…)` for the derivative along that axis.
    pub fn diffusive_flux(
        self,
        axis: Axis,
        formulas: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        self.list(Key::DiffusiveFlux(axis), formulas)
    }

    /// Wave speeds along `axis`, of which the least and the greatest are the bounds. Without them
    /// the bounds come from the flux Jacobian, which is slower.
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

    /// The [`flux`](Self::flux) as pairs of a name and a formula. A variable that is left out gets 0, and of several
    /// names that cover it the most specific counts.
    pub fn flux_by_name(
        self,
        axis: Axis,
        formulas: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        self.table(Key::Flux(axis), formulas)
    }

    /// The [`products`](Self::products) likewise.
    pub fn products_by_name(
        self,
        axis: Axis,
        formulas: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        self.table(Key::Products(axis), formulas)
    }

    /// The [`diffusive_flux`](Self::diffusive_flux) likewise.
    pub fn diffusive_flux_by_name(
        self,
        axis: Axis,
        formulas: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        self.table(Key::DiffusiveFlux(axis), formulas)
    }

    /// The [`source`](Self::source) likewise.
    pub fn source_by_name(
        self,
        formulas: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        self.table(Key::Source, formulas)
    }

    /// [`odd_at_wall`](Self::odd_at_wall) likewise, with a constant condition for each variable.
    pub fn odd_at_wall_by_name(
        self,
        axis: Axis,
        conditions: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        self.table(Key::OddAtWall(axis), conditions)
    }

    /// Lets what is given for x serve so many `axes`, unless they have their own. In it this `index` is 1 along x,
    /// 2 along y and 3 along z.
    pub fn axis_index(self, index: impl Into<String>, axes: usize) -> Self {
        Self { axes: Some((index.into(), axes)), ..self }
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
        self.lists.insert(key, Entries::Listed(entries.into_iter().map(Into::into).collect()));
        self
    }

    fn table(
        mut self,
        key: Key,
        entries: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let entries = entries.into_iter().map(|(name, formula)| (name.into(), formula.into()));
        self.lists.insert(key, Entries::Named(entries.collect()));
        self
    }

    /// The one of some `keys` that serves an `axis`.
    pub(super) fn serving(&self, keys: fn(Axis) -> Key, axis: Axis) -> Key {
        let is_shared = self.axes.as_ref().is_some_and(|axes| axis.index() < axes.1);
        keys(if is_shared && !self.lists.contains_key(&keys(axis)) { Axis::X } else { axis })
    }

    pub(super) fn dimensions(&self) -> Result<usize, ModelError> {
        let given = |key: &Key| self.lists.contains_key(key);
        let moves = |&axis: &Axis| {
            [Key::Flux, Key::Products, Key::DiffusiveFlux]
                .into_iter()
                .any(|keys| given(&self.serving(keys, axis)))
        };
        let count = Axis::ALL.into_iter().take_while(moves).count();
        let keys = [Key::Flux, Key::Products, Key::DiffusiveFlux, Key::Speeds, Key::OddAtWall];
        let mut keys = Axis::ALL[count..].iter().flat_map(|&axis| keys.map(|key| key(axis)));
        match keys.find(given).or((count == 0).then_some(Key::Flux(Axis::X))) {
            Some(key) => Err(ModelErrorKind::MissingFlux(Axis::ALL[count]).in_whole(key)),
            None => Ok(count),
        }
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
    builder.assemble()
}
