//! Splits a formula into tokens and holds it to the limits.

use winnow::combinator::{alt, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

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
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) position: usize,
}

/// A symbol comes before any that it starts with.
const SYMBOLS: [(&str, Kind); 25] = [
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
    let mantissa = alt(((digits(1), opt(('.', digits(0)))).void(), ('.', digits(1)).void()));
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
    let mut open: Vec<Kind> = Vec::new();
    let mut after_operand = false;
    for token in tokens {
        match token.kind {
            Kind::Number(_) | Kind::Name | Kind::End => {}
            Kind::Open | Kind::Not | Kind::Power => open.push(token.kind),
            Kind::Plus | Kind::Minus if !after_operand => open.push(token.kind),
            Kind::Close => while open.pop().is_some_and(|kind| kind != Kind::Open) {},
            Kind::And | Kind::Or | Kind::Comma => {
                while open.pop_if(|kind| *kind != Kind::Open).is_some() {}
            }
            _ => while open.pop_if(|kind| !matches!(kind, Kind::Open | Kind::Not)).is_some() {},
        }
        if open.len() > MAX_NESTING {
            return Err(FormulaErrorKind::TooDeep.at(token.position));
        }
        after_operand = matches!(token.kind, Kind::Number(_) | Kind::Name | Kind::Close);
    }
    Ok(())
}
