//! The keys of `[output]` whose formulas are taken at every step: maps over time, and columns of the history.

use hllx_formula::Formula;
use hllx_formula::internal::{Chain, tape_of};
use hllx_integrate::internal::Observables;
use serde_json::{Value as Json, json};

use super::derived::{Derived, Names};
use super::formulas::Scope;
use super::spatial::with_spacings;
use crate::document::{Node, Section, compile};
use crate::error::Result;

/// The most entries under each key.
const MAX_ENTRIES: usize = 200;

const GREATEST: &str = "greatest";
const FIRST_TIME: &str = "first_time";
const INTEGRALS: &str = "integrals";
const EXTREMA: &str = "extrema";
const FORCES: &str = "forces";

#[derive(Clone, Debug)]
pub(crate) struct Observed {
    /// The names of the maps. So many of greatest values come first.
    pub(crate) maps: Vec<String>,
    pub(crate) greatest: usize,
    /// The columns of the history that follow the gauges.
    pub(crate) sums: Vec<String>,
    /// They lack their fields.
    pub(crate) observables: Observables,
    /// For each force, the condition on the position and the fields that its solid cells meet.
    pub(crate) bodies: Vec<(Chain, Node)>,
    /// Each of the keys that has entries.
    pub(super) description: Vec<(&'static str, Json)>,
}

impl Observed {
    /// Their formulas, and any condition for the `finest` cells, may use the `derived` variables, and share their `names`.
    pub(super) fn read(
        section: &Section<'_>,
        finest: Option<&Node>,
        scope: &Scope<'_>,
        derived: &Derived,
        mut names: Names,
    ) -> Result<Self> {
        let (mut description, mut entries) = (Vec::new(), Vec::new());
        for key in [GREATEST, FIRST_TIME, INTEGRALS, EXTREMA, FORCES] {
            let (node, is_map) = (section.or_empty(key), matches!(key, GREATEST | FIRST_TIME));
            let declared = node.declared(&mut names.constants)?;
            if declared.len() > MAX_ENTRIES {
                return Err(node.error(format!("this may have at most {MAX_ENTRIES} entries")));
            } else if !declared.is_empty() && !is_map && section.get("history").is_none() {
                return Err(node.error("these need a file to be written to: set `output.history`"));
            }
            let written =
                node.table()?.iter().map(|(name, node)| Ok((name.as_str(), node.as_written()?)));
            description.extend(
                Some((key, written.collect::<Result<Json>>()?))
                    .filter(|entry| entry.1 != json!({})),
            );
            entries.push(declared);
        }
        let [greatest, conditions, integrands, extrema, forces] = &entries[..] else {
            unreachable!("there are five keys")
        };
        let tape = |formula: Formula| derived.in_solver(tape_of(&formula), scope);
        let tapes = |entries: &[(String, Node)]| {
            entries.iter().map(|(_, node)| names.compile(node).map(tape)).collect::<Result<_>>()
        };
        let (fields, axes) = (Vec::new(), &["x", "y", "z"][..scope.grid.extents().len()]);
        let observables = Observables {
            greatest: tapes(greatest)?,
            conditions: tapes(conditions)?,
            integrands: tapes(integrands)?,
            extrema: tapes(extrema)?,
            finest: finest.map(|node| names.compile(node).map(tape)).transpose()?,
            fields,
        };

        let mut maps = Vec::new();
        for (name, node) in greatest.iter().chain(conditions) {
            names.add_column(name, node, scope)?;
            maps.push(name.clone());
        }
        let (mut sums, taken) = (Vec::new(), [&["time".to_owned()], scope.conserved].concat());
        for (entries, suffixes) in
            [(integrands, &[][..]), (extrema, &["min", "max"]), (forces, axes)]
        {
            for (name, node) in entries {
                node.check_usable(name)?;
                if suffixes.is_empty() && taken.contains(name) {
                    return Err(node.error("the history has another column of this name"));
                }
                sums.extend(
                    suffixes
                        .iter()
                        .map(|suffix| format!("{name}.{suffix}"))
                        .chain(suffixes.is_empty().then(|| name.clone())),
                );
            }
        }

        let (inputs, constants) = (
            Vec::from_iter(axes.iter().copied().chain(scope.fields.names())),
            with_spacings(scope.constants, scope.fields.finest().grid()),
        );
        let body = |(_, node): &(String, Node)| {
            Ok((
                Chain::new(inputs.len(), &[], &[compile(node, &inputs, &constants)?]),
                node.clone(),
            ))
        };
        Ok(Self {
            maps,
            greatest: greatest.len(),
            sums,
            observables,
            bodies: forces.iter().map(body).collect::<Result<_>>()?,
            description,
        })
    }
}
