//! The names of a model, and its formulas as nodes of one graph.
//!
//! The graph's inputs are one set of variables, then the fields, then the [`COORDINATES`]. The other
//! set is defined by formulas, so the same text can be compiled as a function of either.

use std::collections::{HashMap, HashSet};

use hllx_graph::{Graph, Id};

use super::dependence::Dependence;
use super::entry::Entry;
use super::sets::Named;
use super::{FormulaModelBuilder, Key, ModelError, ModelErrorKind};
use crate::definitions::Definitions;
use crate::scope::{Fault, Meaning, Scope, Use, Vocabulary};
use crate::syntax::{Indices, is_name};
use crate::table::Choice;

/// A user's own name hides one of these.
const COORDINATES: [&str; 4] = ["x", "y", "z", "t"];

/// Everything that has a name, for formulas in one set of variables.
pub(super) struct Names<'a> {
    /// The user's names in their order, which makes suggestions reproducible.
    order: Vec<String>,
    known: HashMap<String, (Key, Option<Meaning>)>,
    /// The input that is `x`.
    first_coordinate: usize,
    /// Those of `define`, and then the conversions.
    definitions: Definitions,
    /// What each of those is in the builder.
    entries: Vec<Entry<'a>>,
    conversions: &'a [Named<'a>],
}

impl<'a> Names<'a> {
    /// Those of a `builder` with these `definitions`, where `conversions` lead from the `variables` to the other set.
    pub(super) fn new(
        builder: &'a FormulaModelBuilder,
        definitions: &Definitions,
        variables: &[Named<'_>],
        conversions: &'a [Named<'a>],
    ) -> Result<Self, ModelError> {
        let defined = builder.definitions.iter().enumerate().map(|(index, (name, text))| Entry {
            key: Key::Define,
            index,
            name: Some(name),
            text,
            indices: Indices::new(),
        });
        let entries = defined.chain(conversions.iter().map(|named| named.1.clone())).collect();
        let mut names = Self {
            order: Vec::new(),
            known: HashMap::new(),
            first_coordinate: variables.len() + builder.fields.len(),
            definitions: definitions.clone(),
            entries,
            conversions,
        };
        for (index, (name, entry)) in variables.iter().enumerate() {
            names
                .declare(name, entry.key, Some(Meaning::Input(index)))
                .map_err(|kind| entry.error(kind))?;
        }
        for (index, (name, value)) in builder.parameters.iter().enumerate() {
            let declared = names.declare(name, Key::Parameters, Some(Meaning::Number(*value)));
            declared
                .and(finite(Some(*value)))
                .map_err(|kind| kind.in_named(Key::Parameters, index, name))?;
        }
        for (name, entry) in conversions {
            names.declare(name, entry.key, None).map_err(|kind| entry.error(kind))?;
            names.definitions.add_chosen(name, entry.text, entry.indices.clone());
        }
        // Several keys may name one member. The table itself tells if two are equally specific.
        let mut seen = HashSet::new();
        for (name, index) in definitions.listed().filter(|listed| seen.insert(&listed.0)) {
            names
                .declare(name, Key::Define, None)
                .map_err(|kind| names.entries[*index].error(kind))?;
        }
        for (index, name) in builder.fields.iter().enumerate() {
            let declared =
                names.declare(name, Key::Fields, Some(Meaning::Input(variables.len() + index)));
            declared.map_err(|kind| kind.in_named(Key::Fields, index, name))?;
        }
        if let Some((name, _)) = &builder.axes {
            names
                .declare(name, Key::AxisIndex, None)
                .map_err(|kind| kind.in_whole(Key::AxisIndex))?;
        }
        Ok(names)
    }

    fn declare(
        &mut self,
        name: &str,
        key: Key,
        meaning: Option<Meaning>,
    ) -> Result<(), ModelErrorKind> {
        if !is_name(name) {
            return Err(ModelErrorKind::InvalidName(name.to_owned()));
        }
        self.order.push(name.to_owned());
        match self.known.insert(name.to_owned(), (key, meaning)) {
            Some((first, _)) => Err(ModelErrorKind::Duplicate { name: name.to_owned(), first }),
            None => Ok(()),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.known.contains_key(name)
    }
}

impl Vocabulary for Names<'_> {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.known.get(name)?.1
    }

    fn last_resort(&self, name: &str) -> Option<Meaning> {
        let place = COORDINATES.iter().position(|&known| known == name)?;
        Some(Meaning::Input(self.first_coordinate + place))
    }

    fn names(&self) -> Vec<&str> {
        let usable = self.order.iter().filter(|&name| self.known[name].0 != Key::AxisIndex);
        usable.map(String::as_str).chain(COORDINATES).collect()
    }
}

/// Turns the entries of a model into nodes.
pub(super) struct Compiler<'a> {
    names: &'a Names<'a>,
    scope: Scope<'a>,
    dependence: Dependence,
    /// The index of the axis that it is at, and its value.
    axis: Option<(&'a str, i64)>,
}

impl<'a> Compiler<'a> {
    /// It has tested every definition, with this index of the axes at 1.
    pub(super) fn new(
        graph: &'a mut Graph,
        names: &'a Names<'a>,
        axis: Option<&'a str>,
    ) -> Result<Self, ModelError> {
        let scope = Scope::new(graph, (names, &names.definitions), true);
        let dependence = Dependence::new(names.first_coordinate + 3);
        let mut compiler = Self { names, scope, dependence, axis: None };
        for (name, entry) in names.conversions {
            let id = compiler.define(name)?;
            compiler.check(entry.key, id).map_err(|kind| entry.error(kind))?;
        }
        compiler.move_to(axis.map(|name| (name, 1)));
        for (name, _) in names.definitions.listed() {
            compiler.define(name)?;
        }
        for (entry, pattern) in names.definitions.open() {
            let entry = &names.entries[entry];
            compiler
                .scope
                .test(entry.text, pattern.names())
                .map_err(|fault| compiler.locate(fault, entry))?;
        }
        compiler.move_to(None);
        Ok(compiler)
    }

    /// Gives the index of the axes a value, or none.
    pub(super) fn move_to(&mut self, axis: Option<(&'a str, i64)>) {
        self.axis = axis;
        self.scope.set_parameter(axis.map(|(name, value)| (name, value as f64)));
    }

    /// The node of an `entry`, which is 0 if there is none.
    pub(super) fn compile(&mut self, entry: Option<&Entry<'a>>) -> Result<Id, ModelError> {
        let Some(entry) = entry else { return Ok(self.scope.graph.constant(0.0)) };
        let families = &self.names.definitions.families;
        let found =
            match self.axis.and_then(|(name, value)| families.lacking(entry.text, name, value)) {
                Some(error) => Err(entry.error(error.into())),
                None => self
                    .scope
                    .lower(entry.text, &entry.indices)
                    .map_err(|fault| self.locate(fault, entry)),
            };
        let checked = found.and_then(|id| {
            self.check(entry.key, id).map(|()| id).map_err(|kind| entry.error(kind))
        });
        checked.map_err(|mut error| {
            let axis = self.axis.map(|(name, value)| (name.to_owned(), value));
            error.indices = error.indices.into_iter().chain(axis).collect();
            error
        })
    }

    /// Whether the constant condition of an `entry` holds.
    pub(super) fn holds(&mut self, entry: Option<&Entry<'a>>) -> Result<bool, ModelError> {
        let id = self.compile(entry)?;
        match (self.scope.graph.as_constant(id), entry) {
            (None, Some(entry)) => Err(entry.error(ModelErrorKind::NotConstant)),
            (value, _) => Ok(value != Some(0.0)),
        }
    }

    /// The node of a variable of either set, or of a definition.
    pub(super) fn define(&mut self, name: &str) -> Result<Id, ModelError> {
        if let Some(Meaning::Input(index)) = self.names.meaning(name) {
            return Ok(self.scope.graph.input(index));
        }
        let found = self.names.definitions.find(name);
        let found = found.map_err(|(entry, error)| {
            self.names.entries[entry].error(ModelErrorKind::InKey(error))
        })?;
        let choice = found.expect("a name that is no input is defined");
        let entry = &self.names.entries[choice.entry];
        self.scope
            .define(Use { name: name.to_owned(), choice, position: 1 })
            .map_err(|fault| self.locate(fault, entry))
    }

    /// The error for a `fault` that has been met in an `entry`.
    fn locate(&self, Fault { error, within }: Fault, entry: &Entry<'_>) -> ModelError {
        let kind = ModelErrorKind::of(error, self.scope.graph.size());
        match within {
            Some(Use { choice: Choice { entry, indices }, .. }) => {
                ModelError { indices: indices.into(), ..self.names.entries[entry].error(kind) }
            }
            None => entry.error(kind),
        }
    }

    /// Tests that a node may stand under `key`.
    fn check(&mut self, key: Key, id: Id) -> Result<(), ModelErrorKind> {
        self.dependence.follow(self.scope.graph);
        match key {
            Key::DiffusiveFlux(_) if self.dependence.has_second_derivative(id) => {
                return Err(ModelErrorKind::SecondDerivative);
            }
            Key::DiffusiveFlux(_) => {}
            _ if self.dependence.has_derivative(id) => return Err(ModelErrorKind::StrayDerivative),
            Key::Products(_) => self.dependence.check_linear(id)?,
            _ if self.dependence.has_slope(id) => return Err(ModelErrorKind::StraySlope),
            Key::Primitive | Key::Conserved if self.dependence.has_time(id) => {
                return Err(ModelErrorKind::Coordinate("t"));
            }
            _ => {}
        }
        finite(self.scope.graph.as_constant(id))
    }
}

fn finite(constant: Option<f64>) -> Result<(), ModelErrorKind> {
    constant
        .filter(|value| !value.is_finite())
        .map_or(Ok(()), |value| Err(ModelErrorKind::NotFinite(value)))
}
