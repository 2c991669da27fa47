//! From TOML, or from the serialised form of a case, to a tree.

use toml::de::{DeTable, DeValue};

use super::node::{Node, Value, child_key};
use crate::error::{CaseErrorKind, Origin, Result, excerpt};

impl Node {
    pub(crate) fn from_toml(text: &str, origin: &Origin) -> Result<Self> {
        let ends: Vec<_> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line_at = |offset| ends.partition_point(|&end| end < offset) + 1;
        let table = DeTable::parse(text).map_err(|error| {
            let line = error.span().map(|span| line_at(span.start));
            let written = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
            let origin = Origin { line, ..origin.clone() };
            origin.error("", CaseErrorKind::Syntax(syntax(error.message(), written.trim())))
        })?;
        let root = DeValue::Table(table.into_inner());
        convert(&root, String::new(), origin.clone(), &|offset| origin.on_line(line_at(offset)))
    }

    /// The value of an override: TOML if it is that, and otherwise text, which so needs no quotes.
    pub(super) fn from_value(text: &str, key: String, origin: &Origin) -> Self {
        let parsed = DeValue::parse(text).ok().and_then(|value| {
            convert(value.get_ref(), key.clone(), origin.clone(), &|_| origin.clone()).ok()
        });
        parsed.unwrap_or_else(|| {
            // A shell has removed the quotes of `["wall", "5/3"]`.
            let bare = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
            let is_nested = |bare: &str| {
                bare.contains('{')
                    || split_outside_brackets(bare).any(|entry| entry.trim().starts_with('['))
            };
            let value = match bare.filter(|bare| !is_nested(bare)) {
                Some(bare) => {
                    let entry = |entry: &str| Self::from_value(entry.trim(), key.clone(), origin);
                    Value::List(split_outside_brackets(bare).map(entry).collect())
                }
                None => Value::Text(text.to_owned()),
            };
            Self { key, origin: origin.clone(), value }
        })
    }

    pub(crate) fn from_json(
        json: &serde_json::Value,
        key: String,
        origin: &Origin,
    ) -> Result<Self> {
        use serde_json::Value as Json;
        let value = match json {
            Json::Null => return Err(origin.error(&key, "a case holds no null")),
            Json::Bool(value) => Value::Bool(*value),
            Json::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
            Json::String(text) => Value::Text(text.clone()),
            Json::Array(entries) => {
                let nodes = entries.iter().map(|entry| Self::from_json(entry, key.clone(), origin));
                Value::List(nodes.collect::<Result<_>>()?)
            }
            Json::Object(entries) => {
                let nodes = entries.iter().map(|(name, entry)| {
                    Ok((name.clone(), Self::from_json(entry, child_key(&key, name), origin)?))
                });
                Value::Table(nodes.collect::<Result<_>>()?)
            }
        };
        Ok(Self { key, origin: origin.clone(), value })
    }
}

/// A JSON object of the entries that have a value, since a stored case holds no null.
pub(crate) fn present(mut object: serde_json::Value) -> serde_json::Value {
    if let Some(entries) = object.as_object_mut() {
        entries.retain(|_, value| !value.is_null());
    }
    object
}

fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i64::from("([".contains(c)) - i64::from(")]".contains(c));
        c == ',' && depth == 0
    })
}

fn convert(
    toml: &DeValue<'_>,
    key: String,
    origin: Origin,
    origin_at: &dyn Fn(usize) -> Origin,
) -> Result<Node> {
    let number = |parsed: Option<f64>| {
        parsed.map(Value::Number).ok_or_else(|| origin.error(&key, "this number is out of range"))
    };
    let value = match toml {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Boolean(value) => Value::Bool(*value),
        DeValue::Float(real) => number(real.as_str().parse().ok())?,
        DeValue::Integer(whole) if whole.radix() == 10 => number(whole.as_str().parse().ok())?,
        DeValue::Integer(whole) => {
            number(i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
        }
        DeValue::Datetime(_) => return Err(origin.error(&key, "a date needs quotes")),
        DeValue::Array(entries) => {
            let nodes = entries.iter().map(|entry| {
                convert(entry.get_ref(), key.clone(), origin_at(entry.span().start), origin_at)
            });
            Value::List(nodes.collect::<Result<_>>()?)
        }
        DeValue::Table(entries) => {
            let nodes = entries.iter().map(|(name, entry)| {
                let (key, origin) = (child_key(&key, name.get_ref()), origin_at(name.span().start));
                Ok((name.get_ref().to_string(), convert(entry.get_ref(), key, origin, origin_at)?))
            });
            Value::Table(nodes.collect::<Result<_>>()?)
        }
    };
    Ok(Node { key, origin, value })
}

/// The parser's message, the line it is about, and the cure for a slip that the line shows.
fn syntax(message: &str, line: &str) -> String {
    let value = line.split_once('=').map_or("", |(_, value)| value);
    let value = value.split('#').next().unwrap_or_default().trim();
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    let is_bare_member = |part: &str| {
        part.trim()
            .split_once('[')
            .is_some_and(|(name, _)| !name.is_empty() && name.chars().all(char::is_alphanumeric))
            && !line.contains(&format!("\"{}", part.trim()))
    };
    let cure = if line.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes"
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{202f}']) {
        "; the line holds a non-breaking or invisible space"
    } else if line.starts_with("```") {
        "; remove the fences of Markdown"
    } else if message.contains("key") && line.split(['=', '{', ',']).any(is_bare_member) {
        "; a key with brackets needs quotes, as in \"u[k]\""
    } else if line.contains('−') {
        "; use a hyphen as the minus sign"
    } else if value.starts_with('"') && value.contains('\\') {
        "; write a path with / or in single quotes"
    } else if value.contains(',') && is_number(&value.replace(',', ".")) {
        "; use a decimal point, and no separator of thousands"
    } else if value.contains(['/', '*', '^']) && !value.contains('"') {
        "; a formula needs quotes"
    } else if value.starts_with('.') || value.ends_with('.') {
        "; a decimal point needs a digit on each side"
    } else {
        ""
    };
    let place = if line.is_empty() { String::new() } else { format!(" in `{}`", excerpt(line)) };
    format!("{message}{place}{cure}")
}
