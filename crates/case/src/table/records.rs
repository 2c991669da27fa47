//! The lines of a table, joined where a cell in quotes holds a line break.

use std::collections::VecDeque;
use std::io;

use super::cells::comment;

/// A quote that is still open after so many lines is taken for plain text.
const MAX_BREAKS: usize = 64;

const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Texts, each with the number of the line that it starts on.
pub(super) type Records = Box<dyn Iterator<Item = (usize, io::Result<String>)>>;

pub(super) fn records(lines: impl Iterator<Item = io::Result<String>> + 'static) -> Records {
    let (mut lines, mut ahead) = ((1..).zip(lines), VecDeque::new());
    Box::new(std::iter::from_fn(move || {
        let (number, mut text) = ahead.pop_front().or_else(|| lines.next())?;
        if let Ok(text) = &mut text
            && opens_a_cell(text)
        {
            ahead.extend(lines.by_ref().take(MAX_BREAKS - ahead.len()));
            let mut joined = text.clone();
            let rest = ahead.iter().map_while(|(_, line)| line.as_ref().ok());
            let end = rest.enumerate().find_map(|(breaks, line)| {
                joined.extend([" ", line]);
                Some((breaks, quoting(&joined))).filter(|(_, quoting)| *quoting != Quoting::Open)
            });
            if let Some((breaks, Quoting::Closed)) = end {
                ahead.drain(..=breaks);
                *text = joined;
            }
        }
        Some((number, text))
    }))
}

/// A cell that is a lone quote is a ditto mark.
fn opens_a_cell(line: &str) -> bool {
    line.contains('"')
        && comment(line).is_none()
        && line.rsplit(SEPARATORS).next() != Some("\"")
        && quoting(line) == Quoting::Open
}

#[derive(PartialEq)]
enum Quoting {
    Closed,
    Open,
    /// Text follows a closing quote in its cell.
    Malformed,
}

/// How a text ends if its cells are quoted as in RFC 4180.
fn quoting(text: &str) -> Quoting {
    let (mut characters, mut is_open, mut starts_cell) = (text.chars().peekable(), false, true);
    while let Some(c) = characters.next() {
        if c == '"' && !is_open {
            is_open = starts_cell;
        } else if c == '"' && characters.next_if_eq(&'"').is_none() {
            is_open = false;
            if characters.peek().is_some_and(|next| !SEPARATORS.contains(next)) {
                return Quoting::Malformed;
            }
        }
        starts_cell = SEPARATORS.contains(&c);
    }
    if is_open { Quoting::Open } else { Quoting::Closed }
}
