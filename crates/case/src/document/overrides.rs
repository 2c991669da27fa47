//! `KEY=VALUE` on top of a case.

use super::node::{Node, Value, child_key};
use super::setting::Setting;
use crate::error::{CaseErrorKind, Origin, Result, excerpt};
use crate::names;

/// No key of a case has more parts than `grid.boundary.x.lower.fixed.rho`.
const MAX_PARTS: usize = 6;

/// A new value for a dotted key.
pub(crate) trait Override {
    /// What messages call it: `KEY=VALUE`.
    fn text(&self) -> String;

    /// The key, unless there is no value.
    fn key(&self) -> Option<&str>;

    fn value(&self, key: String, origin: &Origin) -> Node;
}

impl Override for &str {
    fn text(&self) -> String {
        (*self).to_owned()
    }

    fn key(&self) -> Option<&str> {
        let key = split_outside_indices(self, '=').next()?;
        self.get(key.len() + 1..).filter(|value| !value.trim().is_empty()).map(|_| key)
    }

    fn value(&self, key: String, origin: &Origin) -> Node {
        let value = Override::key(self).map_or("", |key| &self[key.len() + 1..]);
        Node::from_value(value.trim(), key, origin)
    }
}

impl Override for (String, Setting) {
    fn text(&self) -> String {
        self.1.as_override(&self.0)
    }

    fn key(&self) -> Option<&str> {
        Some(&self.0)
    }

    fn value(&self, key: String, origin: &Origin) -> Node {
        self.1.node(key, origin)
    }
}

impl Node {
    /// Applies the overrides in order, each at a higher rank than all before it.
    pub(crate) fn apply(&mut self, overrides: &[impl Override]) -> Result<()> {
        let mut named = Vec::new();
        for (rank, change) in (self.latest_rank() + 1..).zip(overrides) {
            let origin =
                Origin { rank, ..Origin::new(format!("override `{}`", excerpt(&change.text()))) };
            let parts = split_outside_indices(change.key().unwrap_or_default(), '.');
            let parts = Vec::from_iter(parts.map(|part| part.trim().trim_matches(['"', '\''])));
            if parts.len() > MAX_PARTS || parts.contains(&"") {
                let form = "expected KEY=VALUE, such as grid.cells=800".to_owned();
                return Err(origin.error("", CaseErrorKind::Syntax(form)));
            }
            if let [_, table, name] = parts[..]
                && names::find(table, &["parameters", "define"]).is_some()
            {
                named.push((parts[0], table, name, origin.clone()));
            }
            self.set(&parts, change, &origin)?;
        }
        // Any name is valid in these tables, so only its lack of use betrays a typo.
        for (section, table, name, origin) in named {
            let table = self.child(section).and_then(|section| section.child(table));
            let Some((key, entries)) = table.and_then(|node| Some((&node.key, node.table().ok()?)))
            else {
                continue;
            };
            let given = entries.iter().filter(|(_, node)| node.rank() == 0);
            let given: Vec<_> = given.map(|(name, _)| name.as_str()).collect();
            let is_member =
                |key: &&str| key.split_once('[').is_some_and(|key| name.starts_with(key.0));
            if !given.is_empty()
                && (name.contains('[') || !given.iter().any(is_member))
                && !self.mentions(name.split('[').next().unwrap_or(name))
            {
                return Err(origin.error(&child_key(key, name), names::unknown_key(name, &given)));
            }
        }
        Ok(())
    }

    fn set(&mut self, parts: &[&str], change: &impl Override, origin: &Origin) -> Result<()> {
        let [name, rest @ ..] = parts else { return Ok(()) };
        let key = child_key(&self.key, name);
        if !matches!(self.value, Value::Table(_)) {
            self.open(&key, origin)?;
        }
        let Value::Table(entries) = &mut self.value else { unreachable!("it was just opened") };
        // A last part spelt otherwise is added: only its section knows whether case matters.
        let existing: Vec<_> = entries.iter().map(|(name, _)| name.as_str()).collect();
        let is_same = |known: &&str| known.replace(' ', "") == name.replace(' ', "");
        let place = match name.contains('[') {
            true => existing.iter().position(is_same),
            false => {
                names::find(name, &existing).filter(|&k| !rest.is_empty() || existing[k] == *name)
            }
        };
        let empty = Self { key: key.clone(), origin: origin.clone(), value: Value::Table(vec![]) };
        let place = place.unwrap_or_else(|| {
            entries.push(((*name).to_owned(), empty));
            entries.len() - 1
        });
        let entry = &mut entries[place].1;
        if rest.is_empty() {
            *entry = change.value(key, origin);
        }
        entry.set(rest, change, origin)
    }

    /// Makes a table of a value that the override of `key` reaches into. Only a boundary has that
    /// form as well.
    fn open(&mut self, key: &str, origin: &Origin) -> Result<()> {
        let entries = match names::fold(&self.key).as_str() {
            "grid.boundary" | "grid.boundaries" => vec![("all".to_owned(), self.clone())],
            side if side.starts_with("grid.boundar") => Vec::new(),
            _ => return Err(origin.error(key, format!("`{}` has no keys inside it", self.key))),
        };
        self.origin = origin.clone();
        self.value = Value::Table(entries);
        Ok(())
    }

    fn mentions(&self, name: &str) -> bool {
        let has_word = |text: &str| {
            text.split(|c: char| !(c.is_alphanumeric() || c == '_')).any(|word| word == name)
        };
        let mut keys = self.table().unwrap_or_default().iter();
        self.text().is_ok_and(has_word)
            || keys.any(|(key, _)| key.split_once('[').is_some_and(|key| has_word(key.1)))
            || self.children().any(|child| child.mentions(name))
    }
}

/// The parts of `text` between each `separator` that is in no square brackets, as those of `u[k = 1..N]` are.
fn split_outside_indices(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i64::from(c == '[') - i64::from(c == ']');
        c == separator && depth <= 0
    })
}
