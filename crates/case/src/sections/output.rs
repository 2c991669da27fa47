//! The keys of `[output]` that say what is written, and not when.

use hllx_core::Axis;
use serde_json::{Value as Json, json};

use super::derived::{Derived, Names};
use super::formulas::Scope;
use super::observed::Observed;
use super::refinement;
use super::schedule::Schedule;
use crate::document::{Node, present};
use crate::error::Result;

const MAX_GAUGES: usize = 1000;

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub(crate) derived: Derived,
    /// The file with a row for each step.
    pub(crate) history: Option<String>,
    pub(crate) gauges: Vec<Gauge>,
    pub(crate) observed: Observed,
    /// That on whose uniform grid the results are, if one is asked for.
    pub(crate) level: Option<usize>,
}

/// A point of the grid at which the history records the variables.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    pub(crate) name: String,
    pub(crate) point: Vec<f64>,
    pub(crate) node: Node,
}

impl Output {
    /// It also compiles any condition for the `finest` cells, which may use the same names.
    pub(crate) fn read(node: &Node, finest: Option<&Node>, scope: &Scope<'_>) -> Result<Self> {
        let (section, levels) = (node.section(&Schedule::KEYS)?, scope.fields.finest().level());
        let level =
            section.read("level", |node| match refinement::level(node, scope.constants)? {
                level if level <= levels => Ok(level),
                _ => Err(node.expected(&format!("at most `refinement.levels`, which is {levels}"))),
            })?;
        let mut names = Names::new(scope);
        let derived = Derived::read(&section.or_empty("derived"), scope, &mut names)?;
        let observed =
            Observed::read(&section, finest.filter(|_| levels > 0), scope, &derived, names)?;
        let history = section.read("history", |node| match node.text()? {
            "" => Err(node.expected("the name of a file")),
            file => Ok(file.to_owned()),
        })?;
        let gauges = section.or_empty("gauges");
        let entries = gauges.table()?;
        if entries.len() > MAX_GAUGES {
            return Err(gauges.error(format!("a case may have at most {MAX_GAUGES} gauges")));
        } else if history.is_none() && !entries.is_empty() {
            return Err(gauges.error("gauges need a file to be written to: set `output.history`"));
        }
        let gauges = entries.iter().map(|(name, node)| Gauge::read(name, node, scope));
        Ok(Self { derived, history, gauges: gauges.collect::<Result<_>>()?, observed, level })
    }

    /// The whole section, unless it is empty.
    pub(crate) fn describe(&self, schedule: &Schedule) -> Option<Json> {
        let mut section = schedule.describe().unwrap_or_else(|| json!({}));
        section["derived"] = self.derived.description.clone();
        section["history"] = json!(self.history);
        section["level"] = json!(self.level);
        for Gauge { name, point, .. } in &self.gauges {
            section["gauges"][name] = json!(point);
        }
        for (key, entries) in &self.observed.description {
            section[key] = entries.clone();
        }
        Some(present(section)).filter(|section| *section != json!({}))
    }
}

impl Gauge {
    fn read(name: &str, node: &Node, scope: &Scope<'_>) -> Result<Self> {
        let extents = scope.grid.extents();
        if name.is_empty() || name.contains(|c: char| c == '.' || c.is_control()) {
            return Err(node.error("a gauge needs a name without dots or control characters"));
        } else if node.list().len() != extents.len() {
            let axes = ["x", "y", "z"][..extents.len()].join(", ");
            return Err(node.expected(&format!("a point [{axes}]")));
        }
        let point = node.list().iter().map(|node| node.number(scope.constants));
        let point = point.collect::<Result<Vec<_>>>()?;
        for ((axis, extent), at) in Axis::ALL.iter().zip(extents).zip(&point) {
            let (lower, upper) = (extent.lower, extent.upper);
            if !(lower..=upper).contains(at) {
                return Err(node.error(format!(
                    "{axis} = {at:?} lies outside the grid, which runs from {lower:?} to {upper:?}"
                )));
            }
        }
        Ok(Self { name: name.to_owned(), point, node: node.clone() })
    }
}
