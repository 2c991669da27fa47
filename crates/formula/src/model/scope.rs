//! The names of a model, and its formulas as nodes of one graph.
//!
//! The graph's inputs are one set of variables, then the fields, then the [`COORDINATES`]. The other
//! set is defined by formulas, so the same text can be compiled as a function of either.

use std::collections::HashMap;

use hllx_graph::{Graph, Id, Node, Operation};

use super::{FormulaModel, Key, ModelError, ModelErrorKind};
use crate::syntax::{Expression, is_name, parse_with_slopes};

/// A user's own name hides one of these.
const COORDINATES: [&str; 4] = ["x", "y", "z", "t"];

/// A named formula, and the entry that gives it.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub(super) key: Key,
    pub(super) index: usize,
    pub(super) name: &'a str,
    pub(super) text: &'a str,
}

impl Definition<'_> {
    pub(super) fn error(&self, kind: ModelErrorKind) -> ModelError {
        kind.in_named(self.key, self.index, self.name)
    }
}

/// Everything that has a name.
pub(super) struct Names<'a> {
    /// The set that the formulas are functions of, and the key that lists it.
    pub(super) variables: (Key, &'a [String]),
    pub(super) fields: &'a [String],
    pub(super) parameters: &'a [(String, f64)],
    pub(super) definitions: Vec<Definition<'a>>,
}

#[derive(Clone, Copy)]
struct Value {
    id: Id,
    has_time: bool,
    /// Whether it holds a `d(…)`.
    has_slope: bool,
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self { id, has_time: false, has_slope: false }
    }
}

pub(super) struct Scope<'a> {
    pub(super) graph: &'a mut Graph,
    /// The user's names in their order, which makes suggestions reproducible.
    names: Vec<&'a str>,
    keys: HashMap<&'a str, Key>,
    values: HashMap<&'a str, Value>,
    /// The input that is `x`.
    first_coordinate: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn new(graph: &'a mut Graph, names: &Names<'a>) -> Result<Self, ModelError> {
        let Names { variables, fields, parameters, definitions } = names;
        let first_coordinate = variables.1.len() + fields.len();
        let (names, keys, values) = Default::default();
        let mut scope = Self { graph, names, keys, values, first_coordinate };
        for (index, name) in variables.1.iter().enumerate() {
            scope.declare(name, variables.0).map_err(|kind| kind.in_entry(variables.0, index))?;
            scope.values.insert(name, scope.graph.input(index).into());
        }
        for (index, (name, value)) in parameters.iter().enumerate() {
            let locate = |kind: ModelErrorKind| kind.in_named(Key::Parameters, index, name);
            scope.declare(name, Key::Parameters).map_err(locate)?;
            let id = scope.graph.constant(*value);
            scope.check_finite(id).map_err(locate)?;
            scope.values.insert(name, id.into());
        }
        let mut expressions = Vec::new();
        for definition in definitions {
            scope
                .declare(definition.name, definition.key)
                .map_err(|kind| definition.error(kind))?;
            let expression = parse_with_slopes(definition.text);
            expressions.push(expression.map_err(|error| definition.error(error.into()))?);
        }
        for (index, name) in fields.iter().enumerate() {
            let declared = scope.declare(name, Key::Fields);
            declared.map_err(|kind| kind.in_named(Key::Fields, index, name))?;
            scope.values.insert(name, scope.graph.input(variables.1.len() + index).into());
        }
        scope.define(definitions, &expressions)?;
        Ok(scope)
    }

    /// The nodes of the formulas under `key`.
    pub(super) fn compile(&mut self, key: Key, texts: &[String]) -> Result<Vec<Id>, ModelError> {
        let mut compile = |text: &str| {
            let value = self.lower(&parse_with_slopes(text)?)?;
            self.check(key, value).map(|()| value.id)
        };
        let entries = texts.iter().enumerate();
        entries.map(|(k, text)| compile(text).map_err(|kind| kind.in_entry(key, k))).collect()
    }

    /// The nodes of declared `names`.
    pub(super) fn nodes(&self, names: &[String]) -> Vec<Id> {
        names.iter().map(|name| self.values[name.as_str()].id).collect()
    }

    fn declare(&mut self, name: &'a str, key: Key) -> Result<(), ModelErrorKind> {
        if !is_name(name) {
            return Err(ModelErrorKind::InvalidName(name.to_owned()));
        }
        self.names.push(name);
        match self.keys.insert(name, key) {
            Some(first) => Err(ModelErrorKind::Duplicate { name: name.to_owned(), first }),
            None => Ok(()),
        }
    }

    /// Lowers each definition after those it uses. A chain of them may be too long for recursion.
    fn define(
        &mut self,
        definitions: &[Definition<'a>],
        expressions: &[Expression<'_>],
    ) -> Result<(), ModelError> {
        let places: HashMap<_, _> = definitions.iter().map(|entry| entry.name).zip(0..).collect();
        let mut entered = vec![false; definitions.len()];
        for start in 0..definitions.len() {
            // Each definition on the path, and the names in it that are yet to be looked at.
            let mut path = Vec::new();
            if !std::mem::replace(&mut entered[start], true) {
                path.push((start, expressions[start].names.iter()));
            }
            while let Some((index, names)) = path.last_mut() {
                let mut undefined = names.filter(|name| !self.values.contains_key(name.text));
                let (index, next) = (*index, undefined.find_map(|name| places.get(name.text)));
                match next.copied() {
                    Some(used) if entered[used] => {
                        let cycle = path.iter().map(|step| step.0).skip_while(|&k| k != used);
                        let cycle = cycle.chain([used]).map(|k| definitions[k].name.to_owned());
                        return Err(definitions[used].error(ModelErrorKind::Cycle(cycle.collect())));
                    }
                    Some(used) => {
                        entered[used] = true;
                        path.push((used, expressions[used].names.iter()));
                    }
                    None => {
                        let definition = definitions[index];
                        let locate = |kind| definition.error(kind);
                        let value = self.lower(&expressions[index]).map_err(locate)?;
                        if definition.key != Key::Define {
                            self.check(definition.key, value).map_err(locate)?;
                        }
                        self.values.insert(definition.name, value);
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn lower(&mut self, expression: &Expression<'_>) -> Result<Value, ModelErrorKind> {
        let is_slope = |node: &Node| matches!(node, Node::Apply(Operation::Slope, _));
        let (mut inputs, mut has_time) = (Vec::new(), false);
        let mut has_slope = expression.tape.nodes().iter().any(is_slope);
        for name in &expression.names {
            let value = if let Some(&value) = self.values.get(name.text) {
                value
            } else if let Some(k) = COORDINATES.iter().position(|&known| known == name.text) {
                let id = self.graph.input(self.first_coordinate + k);
                Value { has_time: name.text == "t", ..id.into() }
            } else if let Some(value) = name.built_in() {
                self.graph.constant(value).into()
            } else {
                return Err(name.unknown(self.names.iter().copied().chain(COORDINATES)).into());
            };
            inputs.push(value.id);
            (has_time, has_slope) = (has_time || value.has_time, has_slope || value.has_slope);
        }
        let id = self.graph.import(&expression.tape, &inputs)[0];
        if self.graph.size() > FormulaModel::MAX_OPERATIONS {
            return Err(ModelErrorKind::TooLarge);
        }
        Ok(Value { id, has_time, has_slope })
    }

    /// Tests that a `value` may stand under `key`.
    fn check(&self, key: Key, value: Value) -> Result<(), ModelErrorKind> {
        match key {
            Key::Products(_) => super::products::check_linear(&self.graph.tape(&[value.id]))?,
            _ if value.has_slope => return Err(ModelErrorKind::StraySlope),
            Key::Primitive | Key::Conserved if value.has_time => {
                return Err(ModelErrorKind::Coordinate("t"));
            }
            _ => {}
        }
        self.check_finite(value.id)
    }

    fn check_finite(&self, id: Id) -> Result<(), ModelErrorKind> {
        let constant = self.graph.as_constant(id).filter(|value| !value.is_finite());
        constant.map_or(Ok(()), |value| Err(ModelErrorKind::NotFinite(value)))
    }
}
