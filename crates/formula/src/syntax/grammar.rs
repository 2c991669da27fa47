//! The precedence of the operators, for winnow's Pratt parser.

use hllx_graph::{Graph, Id, Operation, Relation};
use winnow::combinator::{Infix, Prefix, expression};
use winnow::error::ParserError;
use winnow::prelude::*;
use winnow::stream::Stateful;

use super::call;
use super::meanings::{Indices, Meanings};
use super::token::{Kind, Token, length_before, split};
use crate::limits::MAX_INDEX;
use crate::{FormulaError, FormulaErrorKind};

// Binding powers. A sign binds less tightly than a power, so that -x^2 is -(x^2).
const OR: i64 = 10;
const AND: i64 = 20;
const NOT: i64 = 30;
const COMPARISON: i64 = 40;
const SUM: i64 = 50;
const PRODUCT: i64 = 60;
const SIGN: i64 = 70;
const POWER: i64 = 80;

struct State<'m> {
    meanings: &'m mut dyn Meanings,
    indices: Indices,
    /// Whether terms with a factor of 0 are left out. So they are in a formula with indices, where they stand for
    /// members and cases that do not apply.
    drops_zeros: bool,
    /// Whether what is read has no effect, as in a branch that the indices rule out.
    is_idle: bool,
}

impl std::fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.indices.fmt(f)
    }
}

impl State<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.meanings.graph()
    }

    fn apply(&mut self, operation: Operation, [a, b]: [Id; 2]) -> Id {
        use Operation::{Add, Divide, Multiply, Subtract};
        let known = [a, b].map(|id| self.graph().as_constant(id));
        match (operation, known) {
            _ if !self.drops_zeros => self.graph().apply(operation, &[a, b]),
            (Multiply | Divide, [Some(0.0), None]) | (Add | Subtract, [_, Some(0.0)]) => a,
            (Multiply, [None, Some(0.0)]) | (Add, [Some(0.0), _]) => b,
            _ => self.graph().apply(operation, &[a, b]),
        }
    }
}

/// The tokens left, which always include the last.
type Input<'t, 'm> = Stateful<&'t [Token<'t>], State<'m>>;

#[derive(Debug)]
enum Failure {
    /// What was tried does not start here, though something else may.
    NoMatch,
    Fatal(Box<FormulaError>),
}

impl ParserError<Input<'_, '_>> for Failure {
    type Inner = Self;

    fn from_input(_: &Input<'_, '_>) -> Self {
        Self::NoMatch
    }

    fn is_backtrack(&self) -> bool {
        matches!(self, Self::NoMatch)
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

#[derive(Clone, Copy)]
struct Value {
    id: Id,
    /// The right side, if this is a comparison that another may continue, as in `0 < x < 1`.
    compared: Option<Id>,
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self { id, compared: None }
    }
}

/// The node of the formula in `text`, with these values of its `indices`. One that `is_idle` is only read for its faults.
pub(crate) fn lower(
    (text, is_idle): (&str, bool),
    indices: &[(String, i64)],
    meanings: &mut dyn Meanings,
) -> Result<Id, FormulaError> {
    let tokens = split(text)?;
    meanings.spend(tokens.len()).map_err(|kind| kind.at(1))?;
    let drops_zeros = !indices.is_empty()
        || tokens.iter().any(|token| matches!(token.kind, Kind::OpenIndex | Kind::To));
    let state = State { meanings, indices: indices.to_vec(), drops_zeros, is_idle };
    let mut input = Input { input: &tokens, state };
    let root = formula(&mut input)?;
    take(&mut input, Kind::End, "an operator").map(|()| root)
}

/// The value of the index that some `tokens` start with. One of these `kinds` must follow it.
pub(super) fn index_at(
    tokens: &[Token<'_>],
    kinds: &[Kind],
    indices: &[(String, i64)],
    meanings: &mut dyn Meanings,
) -> Result<i64, FormulaError> {
    let state = State { meanings, indices: indices.to_vec(), drops_zeros: true, is_idle: false };
    let mut input = Input { input: tokens, state };
    let value = index(&mut input)?.unwrap_or_default();
    let is_ended = kinds.contains(&input[0].kind);
    if is_ended { Ok(value) } else { Err(after_operand(input[0], "an operator, `,` or `]`")) }
}

fn formula(input: &mut Input<'_, '_>) -> Result<Id, FormulaError> {
    match expression(operand).prefix(prefix).infix(infix).parse_next(input) {
        Ok(value) => Ok(value.id),
        Err(Failure::NoMatch) => Err(input[0].unexpected("a number, a name or `(`")),
        Err(Failure::Fatal(error)) => Err(*error),
    }
}

fn operand(input: &mut Input<'_, '_>) -> Result<Value, Failure> {
    let token = input[0];
    let id = match token.kind {
        Kind::Number(value) => {
            skip(input, 1);
            Ok(input.state.graph().constant(value))
        }
        Kind::Name if input[1].kind == Kind::Open => function(input),
        Kind::Name if input[1].kind == Kind::OpenIndex => member(input),
        Kind::Name => {
            skip(input, 1);
            let State { meanings, indices, .. } = &mut input.state;
            match indices.iter().find(|index| index.0 == token.text) {
                Some(&(_, value)) => Ok(meanings.graph().constant(value as f64)),
                None => meanings.name(token.name()),
            }
        }
        Kind::Open => {
            skip(input, 1);
            formula(input)
                .and_then(|id| take(input, Kind::Close, "an operator or `)`").map(|()| id))
        }
        _ => return Err(Failure::NoMatch),
    };
    id.map(Value::from).map_err(|error| Failure::Fatal(Box::new(error)))
}

fn function(input: &mut Input<'_, '_>) -> Result<Id, FormulaError> {
    let name = input[0];
    skip(input, 2);
    if let Some(operation) = call::series(name.text) {
        return series(input, operation);
    } else if call::is_random(name.text) {
        let seed = if input[0].kind == Kind::Close {
            input.state.graph().constant(0.0)
        } else {
            formula(input)?
        };
        take(input, Kind::Close, "an operator or `)`")?;
        return input.state.meanings.random(seed, name.position);
    }
    let mut arguments = vec![formula(input)?];
    let condition = input.state.graph().as_constant(arguments[0]);
    let (condition, was_idle) =
        (condition.filter(|_| name.text.eq_ignore_ascii_case("if")), input.state.is_idle);
    while input[0].kind == Kind::Comma {
        skip(input, 1);
        let is_ruled_out = condition.is_some_and(|holds| (holds != 0.0) != (arguments.len() == 1));
        input.state.is_idle = was_idle || is_ruled_out;
        arguments.push(formula(input)?);
    }
    input.state.is_idle = was_idle;
    take(input, Kind::Close, "an operator, `,` or `)`")?;
    let meanings = &mut input.state.meanings;
    match (&arguments[..], call::derivative(name.text).filter(|_| meanings.has_slopes())) {
        (&[varying], Some(derivative)) => Ok(meanings.graph().apply(derivative, &[varying])),
        _ => call::call(meanings.graph_and_tables(), name.text, &arguments)
            .map_err(|e| e.at(name.position)),
    }
}

/// `u[k]`, `A[i, j]` or `A[i][j]`.
fn member(input: &mut Input<'_, '_>) -> Result<Id, FormulaError> {
    let (family, mut indices) = (input[0], Vec::new());
    skip(input, 1);
    while input[0].kind == Kind::OpenIndex {
        loop {
            skip(input, 1);
            indices.push(index(input)?);
            if input[0].kind != Kind::Comma {
                break;
            }
        }
        take(input, Kind::CloseIndex, "an operator, `,` or `]`")?;
    }
    input.state.meanings.member(family.name(), &indices)
}

/// A whole number, unless it cannot matter or is not known yet.
fn index(input: &mut Input<'_, '_>) -> Result<Option<i64>, FormulaError> {
    let (position, id) = (input[0].position, formula(input)?);
    match input.state.graph().as_constant(id) {
        _ if input.state.is_idle => Ok(None),
        Some(value) if value.fract() == 0.0 && value.abs() <= MAX_INDEX as f64 => {
            Ok(Some(value as i64))
        }
        None if input.state.meanings.is_waiting() => Ok(None),
        value => Err(FormulaErrorKind::Index(value.map(|value| format!("{value:?}"))).at(position)),
    }
}

/// What follows `sum(` or `product(`, whose terms this `operation` joins.
fn series(input: &mut Input<'_, '_>, operation: Operation) -> Result<Id, FormulaError> {
    let (counter, length) = (input[0], length_before(input, &[Kind::Close]));
    if counter.kind != Kind::Name || input[1].kind != Kind::Assign {
        return Err(counter.unexpected("an index and its range, such as `j = 1..N`"));
    } else if input.state.indices.iter().any(|index| index.0 == counter.text) {
        return Err(counter.unexpected("an index that is not in use yet"));
    }
    let is_used = |name: &str| input[..length].iter().any(|token| token.text == name);
    let used = input.state.indices.iter().map(|(name, at)| if is_used(name) { *at } else { 0 });
    let key = (counter.text.as_ptr().addr(), Vec::from_iter(used));
    if let Some(known) = input.state.meanings.recall(&key) {
        skip(input, length + 1);
        return Ok(known);
    }

    skip(input, 2);
    let first = index(input)?;
    take(input, Kind::To, "an operator or `..`")?;
    let last = index(input)?;
    take(input, Kind::Comma, "an operator or `,`")?;
    let range = first.zip(last).filter(|(first, last)| first <= last);
    let (term, was_idle) = (input.input, input.state.is_idle);
    let mut total = input.state.graph().constant(f64::from(operation == Operation::Multiply));
    // A series without terms is still read once, for its faults.
    input.state.is_idle |= range.is_none();
    for value in range.map_or(0..=0, |(first, last)| first..=last) {
        input.state.meanings.spend(length).map_err(|kind| kind.at(counter.position))?;
        input.state.indices.push((counter.text.to_owned(), value));
        input.input = term;
        let found = formula(input)?;
        input.state.indices.pop();
        total = if range.is_some() { input.state.apply(operation, [total, found]) } else { total };
    }
    input.state.is_idle = was_idle;
    take(input, Kind::Close, "an operator or `)`")?;
    if !was_idle && !input.state.meanings.is_waiting() {
        input.state.meanings.remember(key, total);
    }
    Ok(total)
}

/// Passes a token of this `kind`, which follows an operand.
fn take(input: &mut Input<'_, '_>, kind: Kind, allowed: &'static str) -> Result<(), FormulaError> {
    if input[0].kind != kind {
        return Err(after_operand(input[0], allowed));
    }
    skip(input, 1);
    Ok(())
}

fn prefix<'t, 'm>(
    input: &mut Input<'t, 'm>,
) -> Result<Prefix<Input<'t, 'm>, Value, Failure>, Failure> {
    let prefix: Prefix<Input<'t, 'm>, Value, Failure> = match input[0].kind {
        Kind::Plus => Prefix(SIGN, |_, a| Ok(a)),
        Kind::Minus => Prefix(SIGN, |i, a| apply(i, Operation::Negate, a, a)),
        Kind::Not => Prefix(NOT, |i, a| Ok(call::not(i.state.graph(), a.id).into())),
        _ => return Err(Failure::NoMatch),
    };
    skip(input, 1);
    Ok(prefix)
}

fn infix<'t, 'm>(
    input: &mut Input<'t, 'm>,
) -> Result<Infix<Input<'t, 'm>, Value, Failure>, Failure> {
    use Infix::{Left, Right};
    use Operation::{Add, Divide, Multiply, Subtract, Test};
    use Relation::{AtMost, Equal, Less};
    let infix: Infix<Input<'t, 'm>, Value, Failure> = match input[0].kind {
        Kind::Or => Left(OR, |i, a, b| Ok(call::or(i.state.graph(), a.id, b.id).into())),
        Kind::And => Left(AND, |i, a, b| Ok(call::and(i.state.graph(), a.id, b.id).into())),
        Kind::Less => {
            Left(COMPARISON, |i, a, b| compare(i, a, b, |g, a, b| g.apply(Test(Less), &[a, b])))
        }
        Kind::Greater => {
            Left(COMPARISON, |i, a, b| compare(i, a, b, |g, a, b| g.apply(Test(Less), &[b, a])))
        }
        Kind::AtMost => {
            Left(COMPARISON, |i, a, b| compare(i, a, b, |g, a, b| g.apply(Test(AtMost), &[a, b])))
        }
        Kind::AtLeast => {
            Left(COMPARISON, |i, a, b| compare(i, a, b, |g, a, b| g.apply(Test(AtMost), &[b, a])))
        }
        Kind::Equal => {
            Left(COMPARISON, |i, a, b| compare(i, a, b, |g, a, b| g.apply(Test(Equal), &[a, b])))
        }
        Kind::Unequal => Left(COMPARISON, |i, a, b| compare(i, a, b, call::unequal)),
        Kind::Plus => Left(SUM, |i, a, b| apply(i, Add, a, b)),
        Kind::Minus => Left(SUM, |i, a, b| apply(i, Subtract, a, b)),
        Kind::Times => Left(PRODUCT, |i, a, b| apply(i, Multiply, a, b)),
        Kind::Over => Left(PRODUCT, |i, a, b| apply(i, Divide, a, b)),
        Kind::Power => Right(POWER, |i, a, b| apply(i, Operation::Power, a, b)),
        _ => return Err(Failure::NoMatch),
    };
    skip(input, 1);
    Ok(infix)
}

fn apply(
    input: &mut Input<'_, '_>,
    operation: Operation,
    a: Value,
    b: Value,
) -> Result<Value, Failure> {
    Ok(input.state.apply(operation, [a.id, b.id]).into())
}

fn compare(
    input: &mut Input<'_, '_>,
    left: Value,
    right: Value,
    relation: fn(&mut Graph, Id, Id) -> Id,
) -> Result<Value, Failure> {
    let graph = input.state.graph();
    let holds = relation(graph, left.compared.unwrap_or(left.id), right.id);
    let id = if left.compared.is_some() { call::and(graph, left.id, holds) } else { holds };
    Ok(Value { id, compared: Some(right.id) })
}

fn skip(input: &mut Input<'_, '_>, tokens: usize) {
    input.input = &input.input[tokens..];
}

fn after_operand(token: Token<'_>, allowed: &'static str) -> FormulaError {
    token.unexpected(match token.kind {
        Kind::Number(_) | Kind::Name | Kind::Open => "an operator such as `*`",
        Kind::Comma if !allowed.contains("..") => "an operator (decimals take a point)",
        _ => allowed,
    })
}
