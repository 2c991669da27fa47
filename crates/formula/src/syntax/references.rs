//! Where a formula uses indices and functions, found without evaluating it.

use super::token::{Kind, length_before, split};

/// A member of a family, as a formula writes it.
pub(crate) struct Reference<'a> {
    pub(crate) family: &'a str,
    pub(crate) position: usize,
    /// Each of its indices, if that is a lone name which no sum binds.
    pub(crate) indices: Vec<Option<&'a str>>,
}

/// Those in `text`. A malformed one has none.
pub(crate) fn references(text: &str) -> Vec<Reference<'_>> {
    let tokens = if text.contains('[') { split(text).unwrap_or_default() } else { Vec::new() };
    let is_summed = |name: &str| {
        tokens.windows(2).any(|pair| pair[0].text == name && pair[1].kind == Kind::Assign)
    };
    let starts = (1..tokens.len())
        .filter(|&at| (tokens[at - 1].kind, tokens[at].kind) == (Kind::Name, Kind::OpenIndex));
    let reference = |mut at: usize| {
        let (family, mut indices) = (tokens[at - 1], Vec::new());
        while matches!(tokens[at].kind, Kind::OpenIndex | Kind::Comma) {
            let (first, length) = (
                tokens[at + 1],
                length_before(&tokens[at + 1..], &[Kind::Comma, Kind::CloseIndex]),
            );
            let is_lone = length == 1 && first.kind == Kind::Name && !is_summed(first.text);
            indices.push(is_lone.then_some(first.text));
            at += 1 + length;
            at += usize::from(
                tokens[at].kind == Kind::CloseIndex && tokens[at + 1].kind == Kind::OpenIndex,
            );
        }
        Reference { family: family.text, position: family.position, indices }
    };
    starts.map(reference).collect()
}

/// The formula in `text` with the values of these `indices` in place of their names.
pub fn with_indices_written(text: &str, indices: &[(String, i64)]) -> String {
    let (tokens, mut written, mut copied) = (split(text).unwrap_or_default(), String::new(), 0);
    let names =
        tokens.windows(2).filter(|pair| !matches!(pair[1].kind, Kind::Open | Kind::OpenIndex));
    for name in names.map(|pair| pair[0].text) {
        let Some(&(_, value)) = indices.iter().find(|index| index.0 == name) else { continue };
        let start = name.as_ptr().addr() - text.as_ptr().addr();
        written += &text[copied..start];
        written += &if value < 0 { format!("({value})") } else { value.to_string() };
        copied = start + name.len();
    }
    written + &text[copied..]
}

/// Each function that the formula in `text` calls, with the text between its brackets.
pub fn calls(text: &str) -> Vec<(&str, &str)> {
    let tokens = split(text).unwrap_or_default();
    let offset = |at: usize| tokens[at].text.as_ptr().addr() - text.as_ptr().addr();
    let call = |open: usize| {
        let close = open + 1 + length_before(&tokens[open + 1..], &[Kind::Close]);
        (tokens.get(close)?.kind == Kind::Close)
            .then(|| (tokens[open - 1].text, &text[offset(open) + 1..offset(close)]))
    };
    let opens = (1..tokens.len())
        .filter(|&at| (tokens[at - 1].kind, tokens[at].kind) == (Kind::Name, Kind::Open));
    opens.filter_map(call).collect()
}
