//! The keys of a side that concern diffusion: walls that hold values, and a stated diffusive flux.

use hllx_formula::internal::Chain;
use hllx_integrate::internal::check_diffusive_side;
use hllx_integrate::{Boundary, SetupError, SideValues, System};
use serde_json::{Value as Json, json};

use super::formulas::Scope;
use super::side::Side;
use crate::document::Node;
use crate::error::Result;
use crate::names;

pub(super) const FLUX: &str = "diffusive_flux";
pub(super) const WORDS: [&str; 4] = ["wall", "temperature", "accommodation", FLUX];

type Wall = fn(SideValues) -> Boundary;

const WALLS: [(&str, Wall); 2] = [("no-slip", Boundary::NoSlip), ("maxwell", Boundary::Maxwell)];

/// Whether this is the `name` of a kind of wall.
pub(super) fn is_wall(name: &str) -> bool {
    names::find(name, &names::names_of(&WALLS)).is_some()
}

pub(super) struct DiffusiveReader<'a> {
    pub(super) system: &'a System,
    pub(super) scope: &'a Scope<'a>,
    /// Whether formulas may use the fields. On a solid they would be those of either cell.
    pub(super) has_fields: bool,
}

impl DiffusiveReader<'_> {
    /// The wall in `node` with these `entries`. Without a `kind` it is a mirror but for those.
    pub(super) fn wall(
        &self,
        node: &Node,
        kind: Option<&Node>,
        entries: &[(&str, &Node)],
    ) -> Result<Side> {
        let kind = kind.map(|kind| kind.choice(&WALLS.map(|wall| (wall.0, wall)))).transpose()?;
        let (values, mut description) = self.values(entries)?;
        let boundary = match kind {
            Some((name, wall)) => {
                description["wall"] = name.into();
                wall(values)
            }
            None => {
                description["others"] = "wall".into();
                Boundary::Holding(values)
            }
        };
        self.checked(node, entries, Side { boundary, state: None, notes: Vec::new(), description })
    }

    /// The same `side` with the fluxes in this `node` entering through it.
    pub(super) fn with_influx(&self, side: Side, node: &Node) -> Result<Side> {
        let section = node.section(self.system.conserved_variables())?;
        let entries = Vec::from_iter(section.entries());
        let ((values, fluxes), mut description) = (self.values(&entries)?, side.as_table());
        description[FLUX] = fluxes;
        self.checked(
            node,
            &entries,
            Side {
                boundary: Boundary::Influx(values, Box::new(side.boundary)),
                description,
                ..side
            },
        )
    }

    fn checked(&self, node: &Node, entries: &[(&str, &Node)], side: Side) -> Result<Side> {
        check_diffusive_side(self.system, &side.boundary).map(|()| side).map_err(|error| {
            let is_cause = |entry: &&(&str, &Node)| matches!(&error, SetupError::SideValue(name) if name == entry.0);
            entries.iter().find(is_cause).map_or(node, |entry| entry.1).error(error)
        })
    }

    /// Those of some `entries`, which are formulas in a point, a time, any fields and the primitive variables.
    fn values(&self, entries: &[(&str, &Node)]) -> Result<(SideValues, Json)> {
        let count = if self.has_fields { self.scope.fields.names().len() } else { 0 };
        let inputs = || {
            self.scope
                .fields
                .names()
                .take(count)
                .chain(self.system.variables().iter().map(String::as_str))
        };
        let (mut formulas, mut description) = (Vec::new(), json!({}));
        for &(name, node) in entries {
            formulas.push(self.scope.on_side(node, inputs())?);
            description[name] = node.as_written()?;
        }
        let names = entries.iter().map(|entry| entry.0);
        if let Some(constants) =
            formulas.iter().map(|formula| formula.as_constant()).collect::<Option<Vec<_>>>()
        {
            return Ok((SideValues::constant(names.zip(constants)), description));
        }
        let (fields, chain) =
            (self.scope.fields.clone(), Chain::new(4 + inputs().count(), &[], &formulas));
        let values = SideValues::varying(names, move |point @ [x, y, z], time, inside, values| {
            chain.evaluate(
                [x, y, z, time]
                    .into_iter()
                    .chain(fields.beside(point).take(count))
                    .chain(inside.iter().copied()),
                values,
            );
        });
        Ok((values, description))
    }
}
