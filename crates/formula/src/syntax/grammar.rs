//! The precedence of the operators, for winnow's Pratt parser.

use hllx_graph::{Graph, Id, Operation, Relation};
use winnow::combinator::{Infix, Prefix, expression};
use winnow::error::ParserError;
use winnow::prelude::*;
use winnow::stream::Stateful;

use super::token::{Kind, Token};
use super::{Expression, Name, call};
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

#[derive(Debug, Default)]
struct State<'a> {
    graph: Graph,
    names: Vec<Name<'a>>,
    /// Whether `d` is a function.
    has_slopes: bool,
}

/// The tokens left, which always include the last.
type Input<'t, 'a> = Stateful<&'t [Token<'a>], State<'a>>;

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

pub(super) fn parse<'a>(
    tokens: &[Token<'a>],
    has_slopes: bool,
) -> Result<Expression<'a>, FormulaError> {
    let mut input = Input { input: tokens, state: State { has_slopes, ..State::default() } };
    let root = formula(&mut input)?;
    if input[0].kind != Kind::End {
        return Err(after_operand(input[0], "an operator"));
    }
    Ok(Expression { tape: input.state.graph.tape(&[root]), names: input.state.names })
}

fn formula(input: &mut Input<'_, '_>) -> Result<Id, FormulaError> {
    match expression(operand).prefix(prefix).infix(infix).parse_next(input) {
        Ok(value) => Ok(value.id),
        Err(Failure::NoMatch) => Err(expected("a number, a name or `(`", input[0])),
        Err(Failure::Fatal(error)) => Err(*error),
    }
}

fn operand(input: &mut Input<'_, '_>) -> Result<Value, Failure> {
    let token = input[0];
    let id = match token.kind {
        Kind::Number(value) => {
            skip(input, 1);
            Ok(input.state.graph.constant(value))
        }
        Kind::Name if input[1].kind == Kind::Open => function(input),
        Kind::Name => {
            skip(input, 1);
            let State { graph, names, .. } = &mut input.state;
            let index = names.iter().position(|name| name.text == token.text);
            Ok(graph.input(index.unwrap_or_else(|| {
                names.push(Name { text: token.text, position: token.position });
                names.len() - 1
            })))
        }
        Kind::Open => {
            skip(input, 1);
            formula(input).and_then(|id| close(input, "an operator or `)`").map(|()| id))
        }
        _ => return Err(Failure::NoMatch),
    };
    id.map(Value::from).map_err(|error| Failure::Fatal(Box::new(error)))
}

fn function(input: &mut Input<'_, '_>) -> Result<Id, FormulaError> {
    let name = input[0];
    skip(input, 2);
    let mut arguments = vec![formula(input)?];
    while input[0].kind == Kind::Comma {
        skip(input, 1);
        arguments.push(formula(input)?);
    }
    close(input, "an operator, `,` or `)`")?;
    let State { graph, has_slopes, .. } = &mut input.state;
    match arguments[..] {
        [varying] if *has_slopes && name.text == "d" => {
            Ok(graph.apply(Operation::Slope, &[varying]))
        }
        _ => call::call(graph, name.text, &arguments).map_err(|kind| kind.at(name.position)),
    }
}

fn close(input: &mut Input<'_, '_>, allowed: &'static str) -> Result<(), FormulaError> {
    if input[0].kind != Kind::Close {
        return Err(after_operand(input[0], allowed));
    }
    skip(input, 1);
    Ok(())
}

fn prefix<'t, 'a>(
    input: &mut Input<'t, 'a>,
) -> Result<Prefix<Input<'t, 'a>, Value, Failure>, Failure> {
    let prefix: Prefix<Input<'t, 'a>, Value, Failure> = match input[0].kind {
        Kind::Plus => Prefix(SIGN, |_, a| Ok(a)),
        Kind::Minus => Prefix(SIGN, |i, a| apply(i, Operation::Negate, a, a)),
        Kind::Not => Prefix(NOT, |i, a| Ok(call::not(&mut i.state.graph, a.id).into())),
        _ => return Err(Failure::NoMatch),
    };
    skip(input, 1);
    Ok(prefix)
}

fn infix<'t, 'a>(
    input: &mut Input<'t, 'a>,
) -> Result<Infix<Input<'t, 'a>, Value, Failure>, Failure> {
    use Infix::{Left, Right};
    use Operation::{Add, Divide, Multiply, Subtract, Test};
    use Relation::{AtMost, Equal, Less};
    let infix: Infix<Input<'t, 'a>, Value, Failure> = match input[0].kind {
        Kind::Or => Left(OR, |i, a, b| Ok(call::or(&mut i.state.graph, a.id, b.id).into())),
        Kind::And => Left(AND, |i, a, b| Ok(call::and(&mut i.state.graph, a.id, b.id).into())),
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
    Ok(input.state.graph.apply(operation, &[a.id, b.id]).into())
}

fn compare(
    input: &mut Input<'_, '_>,
    left: Value,
    right: Value,
    relation: fn(&mut Graph, Id, Id) -> Id,
) -> Result<Value, Failure> {
    let graph = &mut input.state.graph;
    let holds = relation(graph, left.compared.unwrap_or(left.id), right.id);
    let id = if left.compared.is_some() { call::and(graph, left.id, holds) } else { holds };
    Ok(Value { id, compared: Some(right.id) })
}

fn skip(input: &mut Input<'_, '_>, tokens: usize) {
    input.input = &input.input[tokens..];
}

fn after_operand(token: Token<'_>, allowed: &'static str) -> FormulaError {
    match token.kind {
        Kind::Number(_) | Kind::Name | Kind::Open => expected("an operator such as `*`", token),
        Kind::Comma => expected("an operator (decimals take a point)", token),
        _ => expected(allowed, token),
    }
}

fn expected(expected: &'static str, token: Token<'_>) -> FormulaError {
    let found = (token.kind != Kind::End).then(|| token.text.to_owned());
    FormulaErrorKind::Syntax { expected, found }.at(token.position)
}
