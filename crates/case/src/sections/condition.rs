//! Reading the condition on one side: a kind, a state, or pieces of those.

use std::ops::Range;

use hllx_core::Axis;
use hllx_core::internal::general::Set;
use hllx_formula::Formula;
use hllx_formula::internal::{Chain, uses_any};
use hllx_integrate::{Boundary, SetupError, System};
use serde_json::json;

use super::diffusive::{self, DiffusiveReader};
use super::formulas::Scope;
use super::side::{KINDS, Side};
use crate::document::{Node, Section, Value};
use crate::error::Result;
use crate::model::{Layout, Model, varying_bx};
use crate::names;

const MAX_PIECES: usize = 100;

/// The volume of water that enters through a whole piece in a unit of time.
const DISCHARGE: &str = "discharge";

/// Reads the conditions along one axis.
pub(super) struct Reader<'a> {
    pub(super) axis: Axis,
    pub(super) model: &'a Model,
    pub(super) system: &'a System,
    pub(super) scope: &'a Scope<'a>,
    /// Whether they are for the faces of the solids instead.
    pub(super) is_of_solids: bool,
}

impl Reader<'_> {
    pub(super) fn side(&self, node: &Node) -> Result<Side> {
        let pieces = node.list();
        if !(1..=MAX_PIECES).contains(&pieces.len()) {
            return Err(node.expected(&format!("1 to {MAX_PIECES} pieces")));
        }
        let (mut read, mut whole) = (Vec::new(), None);
        for node in pieces {
            if whole.is_some() {
                return Err(
                    node.error("no place is left for this piece: the one before it has no `where`")
                );
            }
            match self.piece(node)? {
                (piece, _) if piece.boundary == Boundary::Periodic && pieces.len() > 1 => {
                    return Err(node.error(SetupError::PeriodicPiece(self.axis)));
                }
                (piece, Some(place)) => read.push((piece, place)),
                (piece, None) => whole = Some(piece),
            }
        }
        let mut side = whole.unwrap_or_else(|| Side::of_kind(Boundary::Outflow));
        let mut descriptions = vec![side.description.clone()];
        for (piece, place) in read.into_iter().rev() {
            let test = self.compile(place)?;
            if self.reads_state(&test) {
                return Err(place.error(
                    "`where` cannot use the state; give a variable as `if(…)` of it instead",
                ));
            }
            let test = self.function(&[test]);
            let applies = move |point, time| {
                let mut value = [0.0];
                test(point, time, [&[], &[]], &mut value);
                value[0].abs() > 0.0
            };
            let mut description = piece.as_table();
            description["where"] = place.as_written()?;
            descriptions.insert(0, description);
            side = Side {
                boundary: Boundary::when(applies, piece.boundary, side.boundary),
                state: None,
                notes: [piece.notes, side.notes].concat(),
                description: json!(descriptions),
            };
        }
        Ok(side)
    }

    /// A piece, and its `where`.
    fn piece<'n>(&self, node: &'n Node) -> Result<(Side, Option<&'n Node>)> {
        let Value::Table(entries) = &node.value else { return Ok((self.kind(node)?, None)) };
        let wrapped = node.child("fixed").or(node.child("state"));
        let node =
            wrapped.filter(|inner| entries.len() == 1 && inner.table().is_ok()).unwrap_or(node);
        let known = self.keys();
        // A variable of a custom model may have one of these names.
        let mut words: Vec<_> =
            ["where", "others"].into_iter().filter(|w| !known.contains(w)).collect();
        words.extend(
            diffusive::WORDS.into_iter().filter(|word| names::find(word, &known).is_none()),
        );
        let section = node.section(&[&known[..], &words].concat())?;
        let word = |word| section.get(word).filter(|_| words.contains(&word));
        let given: Vec<_> = section.entries().filter(|(key, _)| !words.contains(key)).collect();
        let is_constant = |(key, node): &(&str, &Node)| {
            self.scope.variables.is_key_of_state(key) && node.number(self.scope.constants).is_ok()
        };
        let (others, diffusive) =
            (word("others").map(|node| self.kind(node)).transpose()?, self.diffusive());
        let of_wall = ["temperature", "accommodation"].map(|key| Some((key, word(key)?)));
        let of_wall = Vec::from_iter(given.iter().copied().chain(of_wall.into_iter().flatten()));
        let side = match (word("wall"), word("others").zip(others)) {
            (Some(_), Some((others, _))) => {
                return Err(others.error("this cannot stand beside `wall`"));
            }
            (Some(kind), None) => diffusive.wall(node, Some(kind), &of_wall)?,
            (None, Some((others, side)))
                if ![Boundary::Outflow, Boundary::Wall].contains(&side.boundary) =>
            {
                return Err(others.expected("\"outflow\" or \"wall\""));
            }
            (None, Some((_, side))) if of_wall.is_empty() => side,
            (None, Some((_, side))) if side.boundary == Boundary::Wall => {
                diffusive.wall(node, None, &of_wall)?
            }
            _ if of_wall.len() > given.len() => {
                return Err(of_wall[given.len()].1.error("this belongs to a wall; give `wall`, or `others = \"wall\"` for one that slips"));
            }
            (None, Some(_)) => self.driven(&section, true)?,
            (None, None) if given.is_empty() && word(diffusive::FLUX).is_some() => {
                Side::of_kind(if self.is_of_solids { Boundary::Wall } else { Boundary::Outflow })
            }
            (None, None) if given.iter().all(is_constant) => self.fixed(&section)?,
            (None, None) => self.driven(&section, false)?,
        };
        let side = word(diffusive::FLUX)
            .into_iter()
            .try_fold(side, |side, flux| diffusive.with_influx(side, flux))?;
        Ok((side, word("where")))
    }

    fn diffusive(&self) -> DiffusiveReader<'_> {
        DiffusiveReader { system: self.system, scope: self.scope, has_fields: !self.is_of_solids }
    }

    /// The names that a state may give.
    fn keys(&self) -> Vec<&str> {
        let mut keys = self.scope.variables.keys();
        let conserved = self.system.conserved_variables().iter().map(String::as_str);
        let further: Vec<_> =
            conserved.filter(|name| !keys.contains(name) && *name != "psi").collect();
        keys.extend(further);
        keys.extend((self.is_water() && !keys.contains(&DISCHARGE)).then_some(DISCHARGE));
        keys
    }

    fn is_water(&self) -> bool {
        self.model.name == "shallow-water"
    }

    /// The key `discharge` of a `section`, unless a tracer has that name.
    fn discharge<'n>(&self, section: &Section<'n>) -> Option<&'n Node> {
        section
            .get(DISCHARGE)
            .filter(|_| self.is_water() && !self.scope.variables.keys().contains(&DISCHARGE))
    }

    fn kind(&self, node: &Node) -> Result<Side> {
        if names::find(node.text()?, &["fixed", "inflow", "dirichlet"]).is_some() {
            return Err(
                node.error("give the fixed state itself, as in left = { rho = 1, vx = 2, p = 1 }")
            );
        }
        if diffusive::is_wall(node.text()?) {
            return self.diffusive().wall(node, Some(node), &[]);
        }
        match (node.choice(&KINDS)?, self.model.physics.lacks_wall(self.axis)) {
            (Boundary::Wall, Some(reason)) => Err(node.error(reason)),
            (boundary, _) => Ok(Side::of_kind(boundary)),
        }
    }

    /// A whole state of numbers.
    fn fixed(&self, section: &Section<'_>) -> Result<Side> {
        let &Scope { variables, constants, bx, .. } = self.scope;
        let mut state = variables.state_in(section, constants, bx)?;
        let named = variables.only(state.set);
        let omitted =
            named.names.iter().zip(named.entries(section)?).filter(|entry| entry.1.is_none());
        let omitted =
            omitted.map(|entry| entry.0.as_str()).filter(|&name| bx.is_none() || name != "Bx");
        let notes = note(section.node, omitted.collect());
        state.admit(variables, self.system)?;
        let boundary = match state.set {
            Set::Primitive => Boundary::Fixed(variables.for_solver(&state.values)),
            Set::Conserved => Boundary::FixedConserved(state.values.clone()),
        };
        Ok(Side { boundary, description: variables.describe(&state), state: Some(state), notes })
    }

    /// Formulas for some variables. The others `follow` the interior, or else are 0.
    fn driven(&self, section: &Section<'_>, follow: bool) -> Result<Side> {
        let (variables, zero) = (self.scope.variables, section.node.with(Value::Number(0.0)));
        let set = variables.set_of(&[section])?;
        let sets = [self.system.variables(), self.system.conserved_variables()];
        let (mut names, mut formulas, mut omitted, mut description) =
            (Vec::new(), Vec::new(), Vec::new(), json!({}));
        let discharge = self.discharge(section);
        for (row, (primitive, conserved)) in sets[0].iter().zip(sets[1]).enumerate() {
            let name = if set == Set::Primitive { primitive } else { conserved };
            // The two sets of a custom model need not be in one order, and are never mixed.
            let twin =
                (variables.conserved.is_empty() && conserved != name).then_some(conserved.as_str());
            let entry = variables.sole_entry(section, name, twin)?;
            let shorthand = variables.shorthand(name).and_then(|key| section.get(key));
            let (name, node) = match entry.or(shorthand.map(|node| (name.as_str(), node))) {
                given
                    if row == 1 + self.axis.index()
                        && let Some(discharge) = discharge =>
                {
                    given.map_or(Ok((DISCHARGE, discharge)), |(_, node)| {
                        Err(node.error("this cannot stand beside `discharge`"))
                    })?
                }
                Some(entry) => entry,
                // The depth follows the interior, and the water enters straight.
                None if follow || (row == 0 && discharge.is_some()) => continue,
                None if discharge.is_some() && row <= self.scope.grid.extents().len() => {
                    (name.as_str(), &zero)
                }
                None if variables.required.contains(&name.as_str()) => {
                    (name.as_str(), section.require(name)?)
                }
                None => {
                    omitted.push(name.as_str());
                    (name.as_str(), &zero)
                }
            };
            formulas.push(self.compile(node)?);
            names.push(name);
            if variables.layout != Layout::WithPsi || name != "psi" {
                description[name] = node.as_written()?;
            }
        }
        if let (Some(bx), Some(node)) = (self.scope.bx, section.get("Bx")) {
            let value = node.number(self.scope.constants)?;
            if value != bx {
                return Err(node.error(varying_bx(bx, value)));
            }
        }
        if follow {
            description["others"] = "outflow".into();
        }
        omitted.retain(|name| description.get(name).is_some());
        let function = self.function(&formulas);
        let boundary = match formulas.iter().any(|formula| self.reads_state(formula)) {
            true => Boundary::responding(names, function),
            false => Boundary::driven(names, move |point, time, values| {
                function(point, time, [&[], &[]], values)
            }),
        };
        Ok(Side { boundary, state: None, notes: note(section.node, omitted), description })
    }

    /// A formula in a point, a time, the fields and both sets of variables.
    fn compile(&self, node: &Node) -> Result<Formula> {
        let state = self.system.variables().iter().chain(self.system.conserved_variables());
        self.scope.on_side(node, self.scope.fields.names().chain(state.map(String::as_str)))
    }

    /// The inputs of such a formula that are variables.
    fn state_inputs(&self) -> Range<usize> {
        let first = 4 + self.scope.fields.names().len();
        first..first + 2 * self.system.variables().len()
    }

    fn reads_state(&self, formula: &Formula) -> bool {
        uses_any(formula, self.state_inputs())
    }

    /// What writes the values of the `formulas` at a point of the side and a time, in the fields of the nearest cell, and
    /// for the two sets of variables inside.
    fn function(
        &self,
        formulas: &[Formula],
    ) -> impl Fn([f64; 3], f64, [&[f64]; 2], &mut [f64]) + use<> {
        let (fields, chain) =
            (self.scope.fields.clone(), Chain::new(self.state_inputs().end, &[], formulas));
        move |point @ [x, y, z], time, inside, values| {
            let inside = inside.into_iter().flatten().copied();
            chain.evaluate(
                [x, y, z, time].into_iter().chain(fields.beside(point)).chain(inside),
                values,
            );
        }
    }
}

/// What to say of the variables that the state in `node` has `omitted`.
fn note(node: &Node, omitted: Vec<&str>) -> Vec<String> {
    let note = format!(
        "`{}` sets {} to 0; with `others = \"outflow\"` what it omits follows the interior",
        node.key,
        omitted.join(", ")
    );
    if omitted.is_empty() { Vec::new() } else { vec![note] }
}
