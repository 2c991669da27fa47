//! The kinds of value that the keys of several models take.

use hllx_core::Axis;

use crate::document::{Glossary, Node, Section, Value};
use crate::error::Result;

const MAX_PARAMETERS: usize = 10_000;

/// The table `parameters`. Each may be a formula of those before it, and call the `tables`, which join them.
pub(super) fn read(node: &Node, tables: &Glossary) -> Result<Glossary> {
    if node.table()?.len() > MAX_PARAMETERS {
        return Err(node.error(format!("a model may have at most {MAX_PARAMETERS} parameters")));
    }
    let mut parameters = tables.clone();
    for (name, entry) in node.table()? {
        if name.contains('[') {
            return Err(entry.error("a parameter is one number; give a family in `define`"));
        }
        parameters.add_number(name, entry.number(&parameters)?);
    }
    Ok(parameters)
}

pub(super) fn number(
    section: &Section<'_>,
    key: &str,
    parameters: &Glossary,
) -> Result<Option<f64>> {
    section.read(key, |node| node.number(parameters))
}

/// The `gravity` of a gas with so many `velocities`. A number lies along the grid's last axis.
pub(super) fn acceleration(
    section: &Section<'_>,
    [dimensions, velocities]: [usize; 2],
    parameters: &Glossary,
) -> Result<Option<[f64; 3]>> {
    section.read("gravity", |node| vector(node, Axis::ALL[dimensions - 1], velocities, parameters))
}

/// A list of components from x on, of which those past the first `used` must be 0; or a number,
/// which lies `along` one axis.
pub(super) fn vector(
    node: &Node,
    along: Axis,
    used: usize,
    parameters: &Glossary,
) -> Result<[f64; 3]> {
    let mut vector = [0.0; 3];
    let first = if matches!(node.value, Value::List(_)) { 0 } else { along.index() };
    if !(1..=3).contains(&node.list().len()) {
        return Err(node.expected("a number, or a list of one to three"));
    }
    for (index, entry) in (first..).zip(node.list()) {
        vector[index] = entry.number(parameters)?;
        if index >= used && vector[index] != 0.0 {
            return Err(entry.error(format!("the grid has no {} direction", Axis::ALL[index])));
        }
    }
    Ok(vector)
}
