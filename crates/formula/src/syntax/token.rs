//! Splits a formula into tokens and holds it to the limits.

use winnow::combinator::{alt, not, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

use super::meanings::Name;
use crate::limits::{MAX_LENGTH, MAX_NESTING};
use crate::{FormulaError, FormulaErrorKind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    Name,
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
    Not,
    Open,
    Close,
    Comma,
    OpenIndex,
    CloseIndex,
    Assign,
    To,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) position: usize,
}

/// A symbol comes before any that it starts with.
const SYMBOLS: [(&str, Kind); 29] = [
    ("..", Kind::To),
    ("[", Kind::OpenIndex),
    ("]", Kind::CloseIndex),
    ("**", Kind::Power),
    ("^", Kind::Power),
    ("+", Kind::Plus),
    ("-", Kind::Minus),
    ("−", Kind::Minus),
    ("*", Kind::Times),
    ("×", Kind::Times),
    ("·", Kind::Times),
    ("/", Kind::Over),
    ("<=", Kind::AtMost),
    ("≤", Kind::AtMost),
    ("<", Kind::Less),
    (">=", Kind::AtLeast),
    ("≥", Kind::AtLeast),
    (">", Kind::Greater),
    ("==", Kind::Equal),
    ("=", Kind::Assign),
    ("!=", Kind::Unequal),
    ("≠", Kind::Unequal),
    ("&&", Kind::And),
    ("||", Kind::Or),
    ("!", Kind::Not),
    ("(", Kind::Open),
    (")", Kind::Close),
    (",", Kind::Comma),
    ("⋅", Kind::Times),
];

const KEYWORDS: [(&str, Kind); 3] = [("and", Kind::And), ("or", Kind::Or), ("not", Kind::Not)];

/// The tokens of `text`, of which the last is [`Kind::End`].
pub(super) fn split(text: &str) -> Result<Vec<Token<'_>>, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err(FormulaErrorKind::TooLong.at(MAX_LENGTH + 1));
    }
    let (mut rest, mut position, mut tokens) = (text, 1, Vec::new());
    while let Some(first) = rest.chars().next() {
        if first.is_whitespace() {
            rest = &rest[first.len_utf8()..];
            position += 1;
            continue;
        }
        let (kind, text) = alt((number, word, symbol))
            .with_taken()
            .parse_next(&mut rest)
            .map_err(|_| FormulaErrorKind::Character(first).at(position))?;
        if matches!(kind, Kind::Number(value) if is_out_of_range(text, value)) {
            return Err(FormulaErrorKind::Range(text.to_owned()).at(position));
        }
        tokens.push(Token { kind, text, position });
        position += text.chars().count();
    }
    tokens.push(Token { kind: Kind::End, text: "", position });
    check_nesting(&tokens)?;
    Ok(tokens)
}

/// Whether a formula could refer to something called `text`.
pub(crate) fn is_name(text: &str) -> bool {
    word.parse(text) == Ok(Kind::Name)
}

fn number(input: &mut &str) -> Result<Kind, EmptyError> {
    let digits = |least: usize| take_while(least.., '0'..='9');
    // Two points after a digit begin a range.
    let mantissa =
        alt(((digits(1), opt(('.', not('.'), digits(0)))).void(), ('.', digits(1)).void()));
    let exponent = (one_of(['e', 'E', 'd', 'D']), opt(one_of(['+', '-', '−'])), digits(1));
    (mantissa, opt(exponent))
        .take()
        .verify_map(|text: &str| text.replace(['d', 'D'], "e").replace('−', "-").parse().ok())
        .map(Kind::Number)
        .parse_next(input)
}

fn is_out_of_range(text: &str, value: f64) -> bool {
    let mut mantissa = text.chars().take_while(|c| !c.is_alphabetic());
    value.is_infinite() || value == 0.0 && mantissa.any(|c| matches!(c, '1'..='9'))
}

fn word(input: &mut &str) -> Result<Kind, EmptyError> {
    let letter = |c: char| c.is_alphabetic() || c == '_';
    let subscript_or_accent = |c: char| matches!(c, '₀'..='₉' | '\u{300}'..='\u{36f}');
    let later = |c: char| letter(c) || c.is_ascii_digit() || subscript_or_accent(c);
    let text: &str = (one_of(letter), take_while(0.., later)).take().parse_next(input)?;
    let keyword = KEYWORDS.iter().find(|keyword| keyword.0.eq_ignore_ascii_case(text));
    Ok(keyword.map_or(Kind::Name, |keyword| keyword.1))
}

fn symbol(input: &mut &str) -> Result<Kind, EmptyError> {
    let &(text, kind) = SYMBOLS.iter().find(|s| input.starts_with(s.0)).ok_or(EmptyError)?;
    *input = &input[text.len()..];
    Ok(kind)
}

/// Bounds the parser's recursion, which deepens without limit only at a bracket, a prefix or a power.
fn check_nesting(tokens: &[Token<'_>]) -> Result<(), FormulaError> {
    let is_bracket = |kind: &Kind| matches!(kind, Kind::Open | Kind::OpenIndex);
    let mut open: Vec<Kind> = Vec::new();
    let mut after_operand = false;
    for token in tokens {
        match token.kind {
            Kind::Number(_) | Kind::Name | Kind::End => {}
            Kind::Open | Kind::OpenIndex | Kind::Not | Kind::Power => open.push(token.kind),
            Kind::Plus | Kind::Minus if !after_operand => open.push(token.kind),
            Kind::Close | Kind::CloseIndex => while open.pop().is_some_and(|k| !is_bracket(&k)) {},
            Kind::And | Kind::Or | Kind::Comma | Kind::To => {
                while open.pop_if(|kind| !is_bracket(kind)).is_some() {}
            }
            _ => while open.pop_if(|kind| !is_bracket(kind) && *kind != Kind::Not).is_some() {},
        }
        if open.len() > MAX_NESTING {
            return Err(FormulaErrorKind::TooDeep.at(token.position));
        }
        after_operand =
            matches!(token.kind, Kind::Number(_) | Kind::Name | Kind::Close | Kind::CloseIndex);
    }
    Ok(())
}

/// How many of the `tokens` come before the first that is of one of these `kinds` and in no bracket, or before the end.
pub(super) fn length_before(tokens: &[Token<'_>], kinds: &[Kind]) -> usize {
    let mut depth = 0;
    let is_last = |token: &Token<'_>| {
        let is_found = token.kind == Kind::End || (depth == 0 && kinds.contains(&token.kind));
        depth += i32::from(matches!(token.kind, Kind::Open | Kind::OpenIndex));
        depth -= i32::from(matches!(token.kind, Kind::Close | Kind::CloseIndex));
        is_found
    };
    tokens.iter().position(is_last).unwrap_or(tokens.len())
}

impl Token<'_> {
    /// The error for this token where something `expected` should stand.
    pub(super) fn unexpected(self, expected: &'static str) -> FormulaError {
        match self.kind {
            Kind::Assign => FormulaErrorKind::Character('='),
            Kind::OpenIndex => FormulaErrorKind::Character('['),
            Kind::End => FormulaErrorKind::Syntax { expected, found: None },
            _ => FormulaErrorKind::Syntax { expected, found: Some(self.text.to_owned()) },
        }
        .at(self.position)
    }

    pub(super) fn name(&self) -> Name<'_> {
        Name { text: self.text, position: self.position }
    }
}
