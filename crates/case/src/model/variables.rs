//! The variables of case files and result files, and their places in the solver's state.

use hllx_core::internal::general::Set;
use hllx_integrate::{StateError, System};
use serde_json::Value as Json;

use crate::document::{Glossary, Node, Section, blame};
use crate::error::{CaseError, CaseErrorKind, Result};
use crate::names::owned;
use hllx_integrate::internal::admitted;
use hllx_integrate::internal::convert;
use hllx_integrate::internal::has_fields;

/// The keys of `[initial]` besides the variables, which therefore cannot have these names.
pub(crate) const INITIAL_KEYS: [&str; 6] = ["split", "left", "right", "file", "define", "exact"];

/// The key that gives the depth plus the bed, in place of the depth.
pub(crate) const SURFACE: &str = "surface";

/// The row of the cleaning potential in the solver.
const PSI: usize = 8;

pub(super) const VELOCITY: [&str; 3] = ["vx", "vy", "vz"];

/// The place of `Bx` among the variables of MHD in files.
pub(crate) const BX: usize = 5;

/// How the solver's variables differ from those in files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Same,
    /// `Bx` is a parameter of the model.
    WithoutBx,
    /// The cleaning potential stands before any tracers.
    WithPsi,
}

#[derive(Clone, Debug)]
pub(crate) struct Variables {
    /// The primitive variables, in the order of files.
    pub(crate) names: Vec<String>,
    /// The conserved variables, if input may give those instead.
    pub(crate) conserved: Vec<String>,
    /// Whether the names are those of fields, which all need a column in their table.
    pub(crate) are_fields: bool,
    /// Those that have no default.
    pub(crate) required: &'static [&'static str],
    /// Further keys of input, each with the variables that it sets.
    pub(super) shorthands: &'static [(&'static str, &'static [&'static str])],
    pub(crate) layout: Layout,
    /// Whether input may give the [`SURFACE`].
    pub(crate) has_surface: bool,
}

impl Variables {
    /// Variables that are the solver's own.
    pub(super) fn new(names: &[impl AsRef<str>], required: &'static [&'static str]) -> Self {
        let (names, conserved) = (owned(names), Vec::new());
        Self {
            names,
            conserved,
            are_fields: false,
            required,
            shorthands: &[],
            layout: Layout::Same,
            has_surface: false,
        }
    }

    pub(crate) fn of_fields(names: &[impl AsRef<str>]) -> Self {
        Self { are_fields: true, ..Self::new(names, &[]) }
    }

    /// One of the two sets alone.
    pub(crate) fn only(&self, set: Set) -> Self {
        let names = if set == Set::Primitive { &self.names } else { &self.conserved };
        Self { names: names.clone(), conserved: Vec::new(), ..self.clone() }
    }

    /// As tables know them, in which a column `surface` is a derived one.
    pub(crate) fn in_tables(&self) -> Self {
        Self { has_surface: false, ..self.clone() }
    }

    /// The names that input may use.
    pub(crate) fn keys(&self) -> Vec<&str> {
        let shorthands = self.shorthands.iter().map(|(key, _)| *key);
        let conserved = self.conserved.iter().filter(|name| !self.names.contains(name));
        let names = self.names.iter().chain(conserved).map(String::as_str);
        names.chain(shorthands).chain(self.has_surface.then_some(SURFACE)).collect()
    }

    /// Whether `key` may stand in a [constant state](Self::state), which knows no bed.
    pub(crate) fn is_key_of_state(&self, key: &str) -> bool {
        self.keys().contains(&key) && !(self.has_surface && key == SURFACE)
    }

    /// The key and the entry of `section` that give the variable `name`: under that, under its `twin`, or
    /// as a surface. An override prevails, and otherwise there may be only one.
    pub(crate) fn sole_entry<'k, 'a>(
        &self,
        section: &Section<'a>,
        name: &'k str,
        twin: Option<&'k str>,
    ) -> Result<Option<(&'k str, &'a Node)>> {
        let other = if self.has_surface && name == self.names[0] { Some(SURFACE) } else { twin };
        match [Some(name), other].map(|key| Some((key?, section.get(key?)?))) {
            [Some(first), Some(second)] if first.1.rank() == second.1.rank() => {
                Err(second.1.repeats(first.1))
            }
            given => Ok(given.into_iter().flatten().max_by_key(|entry| entry.1.rank())),
        }
    }

    /// The set that the entries of these `sections` are in.
    pub(crate) fn set_of(&self, sections: &[&Section<'_>]) -> Result<Set> {
        let first_of = |own: &[String], other: &[String]| {
            let names = own.iter().filter(|name| !other.contains(name));
            names.flat_map(|name| sections.iter().filter_map(|section| section.get(name))).next()
        };
        match (first_of(&self.names, &self.conserved), first_of(&self.conserved, &self.names)) {
            (_, None) => Ok(Set::Primitive),
            (None, Some(_)) => Ok(Set::Conserved),
            (Some(primitive), Some(conserved)) => {
                let (first, second) = if primitive.rank() > conserved.rank() {
                    (conserved, primitive)
                } else {
                    (primitive, conserved)
                };
                Err(second.error(format!(
                    "this cannot stand beside `{}`: give the primitive variables ({}) or the conserved ones ({})",
                    first.key,
                    self.names.join(", "),
                    self.conserved.join(", ")
                )))
            }
        }
    }

    /// The key that also sets the variable `name`.
    pub(crate) fn shorthand(&self, name: &str) -> Option<&'static str> {
        self.shorthands.iter().find(|(_, names)| names.contains(&name)).map(|(key, _)| *key)
    }

    /// The entry of `section` that sets each variable, if one does.
    pub(crate) fn entries<'a>(&self, section: &Section<'a>) -> Result<Vec<Option<&'a Node>>> {
        let entry = |name: &String| {
            let shorthand = self.shorthand(name);
            let given = [
                shorthand.and_then(|key| section.get(key)),
                self.sole_entry(section, name, None)?.map(|entry| entry.1),
            ];
            match given.into_iter().flatten().max_by_key(|node| node.rank()) {
                None if self.required.contains(&name.as_str()) => {
                    section.require(shorthand.unwrap_or(name)).map(Some)
                }
                entry => Ok(entry),
            }
        };
        self.names.iter().map(entry).collect()
    }

    /// Reads a constant state. In a tube `Bx` must be `bx`, if that is known, and is so by default.
    pub(crate) fn state(
        &self,
        node: &Node,
        constants: &Glossary,
        bx: Option<f64>,
    ) -> Result<State> {
        self.state_in(&node.section(&self.keys())?, constants, bx)
    }

    /// The same from a `section` that may have other keys too.
    pub(crate) fn state_in(
        &self,
        section: &Section<'_>,
        constants: &Glossary,
        bx: Option<f64>,
    ) -> Result<State> {
        let set = self.set_of(&[section])?;
        let entries = self.only(set).entries(section)?;
        let values = entries.iter().map(|entry| entry.map_or(Ok(0.0), |n| n.number(constants)));
        let mut values = values.collect::<Result<Vec<_>>>()?;
        if let Some(bx) = bx {
            match entries[BX] {
                Some(entry) if values[BX] != bx => {
                    return Err(entry.error(varying_bx(bx, values[BX])));
                }
                _ => values[BX] = bx,
            }
        }
        Ok(State { values, set, node: section.node.clone() })
    }

    pub(crate) fn describe(&self, state: &State) -> Json {
        self.only(state.set).names.into_iter().zip(state.values.iter().copied()).collect()
    }

    /// The row in the solver and the place in files of each variable that is in both.
    pub(crate) fn places(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.names.len()).filter_map(|place| match self.layout {
            Layout::WithoutBx if place >= BX => (place > BX).then_some((place - 1, place)),
            Layout::WithPsi if place >= PSI => Some((place + 1, place)),
            _ => Some((place, place)),
        })
    }

    /// Whether the variables of files are the solver's first.
    pub(crate) fn are_first_rows(&self) -> bool {
        self.places().all(|(row, place)| row == place)
    }

    /// A state in the solver's variables.
    pub(crate) fn for_solver(&self, state: &[f64]) -> Vec<f64> {
        let mut rows: Vec<_> = self.places().map(|(_, place)| state[place]).collect();
        if self.layout == Layout::WithPsi {
            rows.insert(PSI, 0.0);
        }
        rows
    }
}

pub(crate) fn varying_bx(first: f64, other: f64) -> String {
    format!(
        "in one dimension Bx must be the same everywhere, since div B = 0, \
         but is {first:?} and {other:?}"
    )
}

/// A constant state, in the variables of files or in the conserved ones.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) values: Vec<f64>,
    pub(crate) set: Set,
    pub(crate) node: Node,
}

impl State {
    /// Tests the state, and makes it a primitive one. With fields both depend on the cell, and are left
    /// to the solver.
    pub(crate) fn admit(&mut self, variables: &Variables, system: &System) -> Result<()> {
        if has_fields(system) {
            return Ok(());
        }
        let admitted = admitted(system, self.set, &variables.for_solver(&self.values));
        let conserved = admitted.map_err(|error| self.error(error))?;
        if self.set == Set::Conserved {
            (self.values, self.set) = (conserved, Set::Primitive);
            convert(system, Set::Primitive, &mut self.values);
        }
        Ok(())
    }

    pub(crate) fn error(&self, error: StateError) -> CaseError {
        blame_state(&self.node, &error, error.clone().into())
    }
}

/// The error of this `kind` at the entry of the state in `node` that has caused the `fault`.
pub(crate) fn blame_state(node: &Node, fault: &StateError, kind: CaseErrorKind) -> CaseError {
    match fault {
        StateError::Inadmissible(violation) => blame(node, &violation.variable, kind),
        _ => node.error(kind),
    }
}
