//! The names of the two sets of variables, and the formulas that lead from each to the other.

use super::scope::Definition;
use super::{Key, ModelError, ModelErrorKind};
use crate::error::nearest;

/// A name, and its formula if it has one.
pub(super) type Named = (String, Option<String>);

/// The two sets of a model in which they differ.
pub(super) struct Sets<'a> {
    pub(super) primitive: Vec<String>,
    /// The primitive variables that are no conserved ones, as formulas of those. `None` if they are
    /// found by Newton's method.
    pub(super) to_primitive: Option<Vec<Definition<'a>>>,
    pub(super) to_conserved: Vec<Definition<'a>>,
}

impl<'a> Sets<'a> {
    /// A conserved variable that is in neither list is a primitive one too, and keeps its place.
    pub(super) fn new(
        variables: &[String],
        primitive: &'a [Named],
        conserved: &'a [Named],
    ) -> Result<Option<Self>, ModelError> {
        if primitive.is_empty() && conserved.is_empty() {
            return Ok(None);
        }
        for (index, (name, _)) in conserved.iter().enumerate() {
            if !variables.contains(name) {
                let nearest = nearest(name, variables.iter().map(String::as_str));
                let kind = ModelErrorKind::NotAVariable { name: name.clone(), nearest };
                return Err(kind.in_named(Key::Conserved, index, name));
            }
        }
        let has = |list: &[Named], name: &String| list.iter().any(|entry| entry.0 == *name);
        let is_missing = |name: &String| !has(primitive, name) && !has(conserved, name);
        let is_implied = |name: &String| primitive.len() < variables.len() && is_missing(name);
        let found = primitive.len() + variables.iter().filter(|name| is_implied(name)).count();
        match variables.iter().rfind(|name| is_missing(name)) {
            Some(name) if found > variables.len() || !is_implied(name) => {
                return Err(ModelErrorKind::MissingConserved(name.clone()).in_whole(Key::Conserved));
            }
            _ if found != variables.len() => {
                let kind = ModelErrorKind::PrimitiveCount { expected: variables.len(), found };
                return Err(kind.in_whole(Key::Primitive));
            }
            _ => {}
        }
        let mut listed = primitive.iter().map(|entry| &entry.0);
        let names = variables
            .iter()
            .filter_map(|name| if is_implied(name) { Some(name) } else { listed.next() });
        let names: Vec<_> = names.cloned().collect();
        let is_explicit = primitive.iter().all(|entry| entry.1.is_some());
        let to_primitive = definitions(Key::Primitive, primitive, variables)?;
        let to_conserved = definitions(Key::Conserved, conserved, &names)?;
        Ok(Some(Self {
            primitive: names,
            to_primitive: is_explicit.then_some(to_primitive),
            to_conserved,
        }))
    }
}

/// The formulas of those `entries` that are not in the `other` set too.
fn definitions<'a>(
    key: Key,
    entries: &'a [Named],
    other: &[String],
) -> Result<Vec<Definition<'a>>, ModelError> {
    let mut definitions = Vec::new();
    for (index, (name, text)) in entries.iter().enumerate() {
        match text {
            Some(text) if !other.contains(name) => {
                definitions.push(Definition { key, index, name, text });
            }
            Some(text) if text.trim() != name => {
                return Err(ModelErrorKind::Shared(name.clone()).in_named(key, index, name));
            }
            _ => {}
        }
    }
    Ok(definitions)
}
