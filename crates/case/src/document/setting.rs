//! A value that a program gives, where a case file would hold text.

use std::fmt;

use ndarray::{ArcArray, IxDyn};

use super::node::{Label, Node, Value, child_key};
use crate::error::Origin;

/// What TOML can say, or else an array.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Number(f64),
    /// A name, a path or a formula.
    Text(String),
    /// A list.
    List(Vec<Setting>),
    /// Keys with their values.
    Table(Vec<(String, Setting)>),
    /// A value for each cell: `[x]`, `[y, x]` or `[z, y, x]`. An axis of length 1 is repeated. The
    /// labels, if there are any, are those of each axis, and must agree with the grid.
    Array(ArcArray<f64, IxDyn>, Vec<Label>),
}

impl Setting {
    /// The override that the command would be given for this value of `key`. An array has no such form,
    /// and is only named.
    pub fn as_override(&self, key: &str) -> String {
        match self {
            Self::Text(text) if needs_no_quotes(text) => format!("{key}={text}"),
            _ => format!("{key}={self}"),
        }
    }

    pub(crate) fn node(&self, key: String, origin: &Origin) -> Node {
        let value = match self {
            Self::Bool(value) => Value::Bool(*value),
            Self::Number(value) => Value::Number(*value),
            Self::Text(text) => Value::Text(text.clone()),
            Self::Array(values, labels) => Value::Array(values.clone(), labels.clone()),
            Self::List(entries) => {
                Value::List(entries.iter().map(|entry| entry.node(key.clone(), origin)).collect())
            }
            Self::Table(entries) => {
                let entry = |(name, entry): &(String, Self)| {
                    (name.clone(), entry.node(child_key(&key, name), origin))
                };
                Value::Table(entries.iter().map(entry).collect())
            }
        };
        Node { key, origin: origin.clone(), value }
    }
}

/// Whether an override reads this `text` as it stands, and not as another value of TOML.
fn needs_no_quotes(text: &str) -> bool {
    let first_word = text.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    !["", "true", "false", "inf", "nan"].contains(&first_word) && text == text.trim()
}

/// The value in TOML, on one line.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Number(value) => {
                f.write_str(format!("{value:?}").to_lowercase().trim_end_matches(".0"))
            }
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Array(..) => f.write_str("<array>"),
            Self::List(entries) => {
                let entries: Vec<_> = entries.iter().map(Self::to_string).collect();
                write!(f, "[{}]", entries.join(", "))
            }
            Self::Table(entries) => {
                let entry = |(key, value): &(String, Self)| {
                    let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                    let key = if is_bare && !key.is_empty() { key.clone() } else { quoted(key) };
                    format!("{key}={value}")
                };
                write!(f, "{{{}}}", entries.iter().map(entry).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_override_reads_back_as_its_setting() {
        let text = |text: &str| Setting::Text(text.to_owned());
        let texts = ["hll", "12", "true", "inf # x", " a", "[a]", "", "a \"b\"\n\\c", "ρ*2"];
        let numbers = [400.0, 100.0, -0.1, 1e300, 1e-320, f64::NEG_INFINITY].map(Setting::Number);
        let mut settings = [&texts.map(text)[..], &numbers, &[Setting::Bool(false)]].concat();
        settings.push(Setting::List(settings.clone()));
        settings
            .push(Setting::Table(vec![("a.b".to_owned(), text("x")), ("c".to_owned(), text("1"))]));
        let origin = Origin::new("a test");
        for setting in settings {
            let written = setting.as_override("k");
            let read = Node::from_value(written[2..].trim(), "k".to_owned(), &origin);
            assert_eq!(format!("{read:?}"), format!("{:?}", setting.node("k".to_owned(), &origin)));
        }
    }
}
