//! The names of the two sets of variables, and the formulas that lead from each to the other.

use std::collections::HashSet;

use super::entry::{Entry, Expansion};
use super::{FormulaModelBuilder, Key, ModelError, ModelErrorKind};
use crate::family::Families;
use crate::limits::MAX_VARIABLES;
use crate::syntax::{Indices, with_indices_written};
use crate::table::{Choice, Table};

/// A variable, and the entry that declares it or gives its formula.
pub(super) type Named<'a> = (String, Entry<'a>);

/// The variables of a model.
pub(super) struct Sets<'a> {
    pub(super) conserved: Vec<Named<'a>>,
    /// They are there if they differ.
    pub(super) primitive: Option<Vec<Named<'a>>>,
    /// The primitive variables that are no conserved ones, as formulas of those. `None` if they are
    /// found by Newton's method.
    pub(super) to_primitive: Option<Vec<Named<'a>>>,
    pub(super) to_conserved: Vec<Named<'a>>,
}

pub(super) fn names(set: &[Named<'_>]) -> Vec<String> {
    set.iter().map(|named| named.0.clone()).collect()
}

impl<'a> Sets<'a> {
    /// Those of a `builder`, which join the `families`. A conserved variable that is in neither list is a primitive one
    /// too, and keeps its place.
    pub(super) fn new(
        builder: &'a FormulaModelBuilder,
        families: &mut Families,
    ) -> Result<Self, ModelError> {
        let conserved = listed(builder, Key::Variables, &builder.variables, families)?;
        if !(1..=MAX_VARIABLES).contains(&conserved.len()) {
            return Err(ModelErrorKind::VariableCount(conserved.len()).in_whole(Key::Variables));
        } else if builder.primitive.is_empty() && builder.conserved.is_empty() {
            return Ok(Self {
                conserved,
                primitive: None,
                to_primitive: None,
                to_conserved: Vec::new(),
            });
        }
        let (variables, parameters) = (names(&conserved), &builder.parameters);
        let formulas = Expansion { builder, variables: &variables, families, parameters };
        let formulas = formulas.by_name(Key::Conserved, &builder.conserved)?;
        let formulas =
            variables.iter().zip(formulas).filter_map(|(name, entry)| Some((name.clone(), entry?)));
        let formulas = Vec::from_iter(formulas);
        let texts: Option<Vec<_>> =
            builder.primitive.iter().map(|entry| entry.1.as_deref()).collect();
        let stated = match &texts {
            Some(texts) => tabled(builder, texts, families)?,
            None => listed(
                builder,
                Key::Primitive,
                builder.primitive.iter().map(|entry| &entry.0),
                families,
            )?,
        };

        let given = HashSet::<_>::from_iter(stated.iter().chain(&formulas).map(|named| &named.0));
        let is_missing = |name: &String| !given.contains(name);
        let is_implied = |name: &String| stated.len() < variables.len() && is_missing(name);
        let found = stated.len() + variables.iter().filter(|name| is_implied(name)).count();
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
        let mut rest = stated.iter();
        let primitive = conserved
            .iter()
            .filter_map(|own| if is_implied(&own.0) { Some(own) } else { rest.next() });
        let primitive = Vec::from_iter(primitive.cloned());
        let to_primitive = texts.map(|_| definitions(stated, &conserved)).transpose()?;
        let to_conserved = definitions(formulas, &primitive)?;
        Ok(Self { conserved, primitive: Some(primitive), to_primitive, to_conserved })
    }
}

/// The variables that a list of `entries` under `key` declares. The list ends once it is too long.
fn listed<'a>(
    builder: &FormulaModelBuilder,
    key: Key,
    entries: impl IntoIterator<Item = &'a String>,
    families: &mut Families,
) -> Result<Vec<Named<'a>>, ModelError> {
    let mut variables = Vec::new();
    for (index, text) in entries.into_iter().enumerate() {
        let entry = Entry { key, index, name: None, text, indices: Indices::new() };
        let names = families
            .declare_listed(text, &builder.parameters)
            .map_err(|error| entry.error(error.into()))?;
        variables.extend(names.into_iter().map(|name| (name, entry.clone())));
        if variables.len() > MAX_VARIABLES && text.contains('[') {
            break;
        }
    }
    Ok(variables)
}

/// The primitive variables that have these `formulas`.
fn tabled<'a>(
    builder: &'a FormulaModelBuilder,
    formulas: &[&'a str],
    families: &mut Families,
) -> Result<Vec<Named<'a>>, ModelError> {
    let (keys, parameters) = (
        Vec::from_iter(builder.primitive.iter().map(|entry| entry.0.as_str())),
        &builder.parameters,
    );
    let table = Table::declaring(&keys, families, parameters);
    let declared = table.and_then(|table| table.declared(formulas, families, parameters));
    let declared =
        declared.map_err(ModelError::in_key(Key::Primitive, |index| keys[index].to_owned()))?;
    let named = |(name, choice): (_, Choice)| {
        (name, Entry::chosen(Key::Primitive, (keys[choice.entry], formulas[choice.entry]), choice))
    };
    Ok(declared.into_iter().map(named).collect())
}

/// Those `formulas` that are not for a variable of the `other` set too.
fn definitions<'a>(
    formulas: Vec<Named<'a>>,
    other: &[Named<'_>],
) -> Result<Vec<Named<'a>>, ModelError> {
    let other = HashSet::<_>::from_iter(other.iter().map(|named| &named.0));
    let (shared, own): (Vec<_>, _) =
        formulas.into_iter().partition(|named| other.contains(&named.0));
    let is_itself = |(name, entry): &Named<'_>| {
        let written = with_indices_written(entry.text, &entry.indices);
        written.replace(['[', ']', ',', ' ', '_'], "") == name.replace('_', "")
    };
    match shared.into_iter().find(|named| !is_itself(named)) {
        Some((name, entry)) => Err(entry.error(ModelErrorKind::Shared(name))),
        None => Ok(own),
    }
}
