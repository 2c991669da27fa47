//! `grid.boundary`: which condition belongs to each side.

use hllx_core::Axis;
use hllx_integrate::{Boundary, SetupError, System};
use serde_json::Value as Json;

use super::condition::Reader;
use super::fields::SOLID;
use super::formulas::Scope;
use super::side::Side;
use crate::document::{Node, Value};
use crate::error::Result;
use crate::model::Model;
use crate::names;

/// The names of the two ends of x, of y and of z.
const SIDES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["back", "front"]];

/// What may follow the name of an axis, or stand in its table, to name its lower or upper end.
const ENDS: [[&str; 5]; 2] =
    [["lower", "min", "low", "lo", "left"], ["upper", "max", "high", "hi", "right"]];

const NO_DATA: &str = "no_data";

/// What the section says.
#[derive(Clone, Debug)]
pub(crate) struct Boundaries {
    /// The lower and the upper side along each axis.
    pub(crate) sides: Vec<[Side; 2]>,
    /// The condition on the faces of the solids, if one is given.
    pub(crate) on_solids: Option<Side>,
    /// Whether the cells in which the bed has no data are outlets.
    pub(crate) has_outlets: bool,
}

/// An entry that covers a side. Of several, the latest override prevails, then the narrowest.
struct Claim<'a> {
    axis: usize,
    end: usize,
    narrowness: u8,
    node: &'a Node,
}

/// Collects the entries of `grid.boundary` by the sides they cover.
struct Claims<'a> {
    dimensions: usize,
    has_variable_where: bool,
    claims: Vec<Claim<'a>>,
    /// The entries for the faces of the solids.
    solids: Vec<&'a Node>,
    /// Those for the cells without a bed.
    gaps: Vec<&'a Node>,
}

fn end_named(name: &str) -> Option<usize> {
    ENDS.iter().position(|names| names.contains(&name))
}

impl<'a> Claims<'a> {
    fn whole(&mut self, node: &'a Node) -> Result<()> {
        match &node.value {
            Value::Table(entries) => {
                entries.iter().try_for_each(|(key, node)| self.keyed(key, node))
            }
            Value::List(entries) if entries.len() == self.dimensions => {
                entries.iter().enumerate().try_for_each(|(axis, node)| self.axis(axis, 0, node))
            }
            Value::List(_) if self.dimensions > 1 => Err(node.expected("one entry for each axis")),
            _ => (0..self.dimensions).try_for_each(|axis| self.axis(axis, 0, node)),
        }
    }

    fn keyed(&mut self, key: &str, node: &'a Node) -> Result<()> {
        let name = names::fold(key);
        if names::find(key, &[SOLID]).is_some() {
            self.solids.push(node);
            return Ok(());
        } else if names::find(key, &[NO_DATA]).is_some() {
            self.gaps.push(node);
            return Ok(());
        } else if name == "all" {
            return match node.value {
                Value::Table(_) => {
                    (0..self.dimensions).try_for_each(|axis| self.axis(axis, 0, node))
                }
                _ => self.whole(node),
            };
        }
        for (axis, sides) in SIDES.iter().enumerate().take(self.dimensions) {
            let suffix = name.strip_prefix(&Axis::ALL[axis].to_string());
            if suffix == Some("") {
                return self.axis(axis, 1, node);
            }
            let side = sides.iter().position(|&side| side == name);
            let bare = (self.dimensions == 1).then_some(name.as_str());
            if let Some(end) = side.or_else(|| end_named(suffix.or(bare)?)) {
                self.claims.push(Claim { axis, end, narrowness: 2, node });
                return Ok(());
            }
        }
        let mut valid = names::owned(SIDES[..self.dimensions].as_flattened());
        for axis in &Axis::ALL[..self.dimensions] {
            valid.extend([axis.to_string(), format!("{axis}_lower"), format!("{axis}_upper")]);
        }
        valid.extend(["all", SOLID, NO_DATA].map(str::to_owned));
        Err(node.error(names::unknown_key(key, &valid)))
    }

    fn axis(&mut self, axis: usize, narrowness: u8, node: &'a Node) -> Result<()> {
        let by_end = |entries: &'a [(String, Node)]| -> Option<Vec<_>> {
            entries.iter().map(|(key, node)| Some((end_named(&names::fold(key))?, node))).collect()
        };
        // No end has a `where`, so a list that starts with one is the pieces of both ends.
        let is_piece = |node: &Node| node.child("where").is_some() && !self.has_variable_where;
        let ends = match &node.value {
            Value::List(pieces) if pieces.first().is_some_and(is_piece) => {
                vec![(0, node), (1, node)]
            }
            Value::List(ends) if ends.len() == 2 => ends.iter().enumerate().collect(),
            Value::List(_) => return Err(node.expected("the conditions at the two ends")),
            Value::Table(entries) => by_end(entries).unwrap_or_else(|| vec![(0, node), (1, node)]),
            _ => vec![(0, node), (1, node)],
        };
        self.claims.extend(ends.into_iter().map(|(end, node)| Claim {
            axis,
            end,
            narrowness,
            node,
        }));
        Ok(())
    }

    fn prevailing(&self, axis: usize, end: usize) -> Result<Option<&'a Node>> {
        let precedence = |claim: &&Claim<'_>| (claim.node.latest_rank(), claim.narrowness);
        let claims = self.claims.iter().filter(|claim| (claim.axis, claim.end) == (axis, end));
        let mut claims: Vec<_> = claims.collect();
        claims.sort_by_key(precedence);
        match claims[..] {
            [.., first, last] if precedence(&first) == precedence(&last) => {
                Err(last.node.repeats(first.node))
            }
            _ => Ok(claims.last().map(|claim| claim.node)),
        }
    }
}

pub(crate) fn read(
    node: &Node,
    model: &Model,
    system: &System,
    scope: &Scope<'_>,
) -> Result<Boundaries> {
    let dimensions = scope.grid.extents().len();
    let has_variable_where = names::find("where", &scope.variables.keys()).is_some();
    let mut claims = Claims {
        dimensions,
        has_variable_where,
        claims: Vec::new(),
        solids: Vec::new(),
        gaps: Vec::new(),
    };
    claims.whole(node)?;
    let side = |axis, node: Option<&Node>| match node {
        None => Ok(Side::of_kind(Boundary::Outflow)),
        Some(node) => Reader { axis, model, system, scope, is_of_solids: false }.side(node),
    };
    let ends = |&axis: &Axis| {
        let nodes = [claims.prevailing(axis.index(), 0)?, claims.prevailing(axis.index(), 1)?];
        let sides = [side(axis, nodes[0])?, side(axis, nodes[1])?];
        if (sides[0].boundary == Boundary::Periodic) != (sides[1].boundary == Boundary::Periodic) {
            let latest = nodes.into_iter().flatten().max_by_key(|node| node.rank());
            return Err(latest.unwrap_or(node).error(SetupError::HalfPeriodic(axis)));
        }
        Ok(sides)
    };
    let on_solids = |&node: &&Node| match scope.fields.has_solid() {
        true => Reader { axis: Axis::X, model, system, scope, is_of_solids: true }.side(node),
        false => Err(node.error("there is no `grid.solid` for this to apply to")),
    };
    let on_solids =
        claims.solids.iter().max_by_key(|node| node.latest_rank()).map(on_solids).transpose()?;
    let are_open = |node: &&Node| match scope.fields.bed_with_gaps() {
        Some(_) => node.choice(&[("wall", false), ("outflow", true), ("outlet", true)]),
        None => {
            Err(node.error("this needs a `model.bed` from a raster, or from an array with gaps"))
        }
    };
    let has_outlets =
        claims.gaps.iter().max_by_key(|node| node.rank()).map_or(Ok(false), are_open)?;
    Ok(Boundaries {
        sides: Axis::ALL[..dimensions].iter().map(ends).collect::<Result<_>>()?,
        on_solids,
        has_outlets,
    })
}

pub(crate) fn describe(sides: &[[Side; 2]], on_solids: Option<&Side>, has_outlets: bool) -> Json {
    let named = SIDES
        .as_flattened()
        .iter()
        .zip(sides.as_flattened())
        .chain([&SOLID].into_iter().zip(on_solids));
    named
        .map(|(&name, side)| (name, side.description.clone()))
        .chain(has_outlets.then(|| (NO_DATA, "outflow".into())))
        .collect()
}
