//! The names of a model, and its formulas as nodes of one graph.

use std::collections::HashMap;

use super::{FormulaModel, Key, ModelError, ModelErrorKind};
use crate::graph::{Graph, Id};
use crate::syntax::{Expression, is_name};

/// The inputs that follow the variables. A user's own name hides one of these.
const COORDINATES: [&str; 4] = ["x", "y", "z", "t"];

#[derive(Clone, Copy)]
struct Value {
    id: Id,
    /// A coordinate that it depends on.
    coordinate: Option<&'static str>,
}

pub(super) struct Scope<'a> {
    pub(super) graph: Graph,
    /// The user's names in their order, which makes suggestions reproducible.
    names: Vec<&'a str>,
    entries: HashMap<&'a str, (Key, usize)>,
    values: HashMap<&'a str, Value>,
    variables: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        variables: &'a [String],
        parameters: &'a [(String, f64)],
        definitions: &'a [(String, String)],
    ) -> Result<Self, ModelError> {
        let mut scope = Self {
            graph: Graph::default(),
            names: Vec::new(),
            entries: HashMap::new(),
            values: HashMap::new(),
            variables: variables.len(),
        };
        for (index, name) in variables.iter().enumerate() {
            let key = Key::Variables;
            scope.declare(name, key, index).map_err(|kind| kind.in_entry(key, index))?;
            scope.values.insert(name, Value { id: scope.graph.input(index), coordinate: None });
        }
        for (index, (name, value)) in parameters.iter().enumerate() {
            let locate = |kind: ModelErrorKind| kind.in_named(Key::Parameters, index, name);
            scope.declare(name, Key::Parameters, index).map_err(locate)?;
            let id = scope.graph.constant(*value);
            scope.check_finite(id).map_err(locate)?;
            scope.values.insert(name, Value { id, coordinate: None });
        }
        let mut expressions = Vec::new();
        for (index, (name, text)) in definitions.iter().enumerate() {
            let locate = |kind: ModelErrorKind| kind.in_named(Key::Define, index, name);
            scope.declare(name, Key::Define, index).map_err(locate)?;
            let expression = Expression::parse(text).map_err(|error| locate(error.into()))?;
            expressions.push((name.as_str(), expression));
        }
        scope.define(&expressions)?;
        Ok(scope)
    }

    /// The nodes of the formulas under `key`.
    pub(super) fn compile(&mut self, key: Key, texts: &[String]) -> Result<Vec<Id>, ModelError> {
        let mut compile = |text: &str| {
            let value = self.lower(&Expression::parse(text)?, key)?;
            self.check_finite(value.id)?;
            match value.coordinate {
                Some(name) if key != Key::Source => Err(ModelErrorKind::Coordinate(name)),
                _ => Ok(value.id),
            }
        };
        let entries = texts.iter().enumerate();
        entries.map(|(k, text)| compile(text).map_err(|kind| kind.in_entry(key, k))).collect()
    }

    fn declare(&mut self, name: &'a str, key: Key, index: usize) -> Result<(), ModelErrorKind> {
        if !is_name(name) {
            return Err(ModelErrorKind::InvalidName(name.to_owned()));
        }
        self.names.push(name);
        match self.entries.insert(name, (key, index)) {
            Some((first, _)) => Err(ModelErrorKind::Duplicate { name: name.to_owned(), first }),
            None => Ok(()),
        }
    }

    /// Lowers each definition after those it uses. A chain of them may be too long for recursion.
    fn define(&mut self, definitions: &[(&'a str, Expression<'_>)]) -> Result<(), ModelError> {
        let mut entered = vec![false; definitions.len()];
        for start in 0..definitions.len() {
            // Each definition on the path, and the names in it that are yet to be looked at.
            let mut path = Vec::new();
            if !std::mem::replace(&mut entered[start], true) {
                path.push((start, definitions[start].1.names.iter()));
            }
            while let Some((index, names)) = path.last_mut() {
                let (index, next) = (*index, names.find_map(|name| self.undefined(name.text)));
                let (name, expression) = &definitions[index];
                match next {
                    Some(used) if entered[used] => {
                        let cycle = path.iter().map(|step| step.0).skip_while(|&k| k != used);
                        let cycle = cycle.chain([used]).map(|k| definitions[k].0.to_owned());
                        let kind = ModelErrorKind::Cycle(cycle.collect());
                        return Err(kind.in_named(Key::Define, used, definitions[used].0));
                    }
                    Some(used) => {
                        entered[used] = true;
                        path.push((used, definitions[used].1.names.iter()));
                    }
                    None => {
                        let value = self.lower(expression, Key::Define);
                        let value =
                            value.map_err(|kind| kind.in_named(Key::Define, index, name))?;
                        self.values.insert(name, value);
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    /// The index of the definition called `name`, if it has no value yet.
    fn undefined(&self, name: &str) -> Option<usize> {
        self.entries.get(name).filter(|_| !self.values.contains_key(name)).map(|entry| entry.1)
    }

    fn lower(&mut self, expression: &Expression<'_>, key: Key) -> Result<Value, ModelErrorKind> {
        let (mut inputs, mut coordinate) = (Vec::new(), None);
        for name in &expression.names {
            let value = if let Some(&value) = self.values.get(name.text) {
                value
            } else if let Some(k) = COORDINATES.iter().position(|&known| known == name.text) {
                Value { id: self.graph.input(self.variables + k), coordinate: Some(COORDINATES[k]) }
            } else if let Some(value) = name.built_in() {
                Value { id: self.graph.constant(value), coordinate: None }
            } else {
                let coordinates = COORDINATES.into_iter().filter(|_| key == Key::Source);
                return Err(name.unknown(self.names.iter().copied().chain(coordinates)).into());
            };
            inputs.push(value.id);
            coordinate = coordinate.or(value.coordinate);
        }
        let id = self.graph.import(&expression.tape, &inputs)[0];
        if self.graph.len() > FormulaModel::MAX_OPERATIONS {
            return Err(ModelErrorKind::TooLarge);
        }
        Ok(Value { id, coordinate })
    }

    fn check_finite(&self, id: Id) -> Result<(), ModelErrorKind> {
        let constant = self.graph.as_constant(id).filter(|value| !value.is_finite());
        constant.map_or(Ok(()), |value| Err(ModelErrorKind::NotFinite(value)))
    }
}
