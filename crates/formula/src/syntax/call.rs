//! Functions and logic, in terms of the graph's operations.

use hllx_graph::{Function, Graph, Id, Operation, Relation};

use crate::error::{FormulaErrorKind, nearest};
use crate::tabulated::Tabulated;

const ALIASES: [(&str, &str); 5] =
    [("ln", "log"), ("arcsin", "asin"), ("arccos", "acos"), ("arctan", "atan"), ("sgn", "sign")];

#[derive(Clone, Copy)]
enum Meaning {
    Operation(Operation),
    /// An operation that joins any number of arguments from two on.
    Fold(Operation),
    Sign,
    Modulo,
}

const OTHER_FUNCTIONS: [(&str, Meaning); 9] = [
    ("sqrt", Meaning::Operation(Operation::Sqrt)),
    ("abs", Meaning::Operation(Operation::Abs)),
    ("if", Meaning::Operation(Operation::If)),
    ("pow", Meaning::Operation(Operation::Power)),
    ("atan2", Meaning::Operation(Operation::Atan2)),
    ("min", Meaning::Fold(Operation::Least)),
    ("max", Meaning::Fold(Operation::Greatest)),
    ("sign", Meaning::Sign),
    ("mod", Meaning::Modulo),
];

fn meaning(name: &str) -> Option<Meaning> {
    let name = name.to_ascii_lowercase();
    let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name.as_str(), |alias| alias.1);
    let other = OTHER_FUNCTIONS.iter().find(|function| function.0 == name);
    let function = Function::NAMED.iter().find(|function| function.0 == name);
    other.map(|other| other.1).or(function.map(|f| Meaning::Operation(Operation::Function(f.1))))
}

/// The operation that joins the terms of the series of this `name`, if it is one.
pub(super) fn series(name: &str) -> Option<Operation> {
    let known = [("sum", Operation::Add), ("product", Operation::Multiply)];
    known.into_iter().find(|series| series.0.eq_ignore_ascii_case(name)).map(|series| series.1)
}

/// The derivative of this `name`, if it is one.
pub(super) fn derivative(name: &str) -> Option<Operation> {
    let along = (0..).zip(["ddx", "ddy", "ddz"]).find(|known| known.1.eq_ignore_ascii_case(name));
    along.map(|(axis, _)| Operation::Derivative(axis)).or((name == "d").then_some(Operation::Slope))
}

pub(super) fn is_function(name: &str) -> bool {
    meaning(name).is_some()
}

pub(super) fn is_random(name: &str) -> bool {
    name.eq_ignore_ascii_case("random")
}

/// Whether the language has a use for this `name` before a bracket.
pub fn is_built_in_function(name: &str) -> bool {
    is_function(name) || is_random(name) || series(name).or(derivative(name)).is_some()
}

/// The node of a call of the function or the table of this `name`.
pub(super) fn call(
    (graph, tables): (&mut Graph, &[(String, Tabulated)]),
    name: &str,
    ids: &[Id],
) -> Result<Id, FormulaErrorKind> {
    let miscounted = |expected| FormulaErrorKind::Arguments {
        function: name.to_owned(),
        expected,
        found: ids.len(),
    };
    if let Some((_, table)) = tables.iter().rfind(|table| table.0 == name) {
        return if let &[x] = ids { Ok(table.at(graph, x)) } else { Err(miscounted("1 argument")) };
    }
    if matches!(derivative(name), Some(Operation::Derivative(_))) {
        return Err(match ids.len() {
            1 => FormulaErrorKind::StrayDerivative(name.to_owned()),
            _ => miscounted("1 argument"),
        });
    }
    let Some(meaning) = meaning(name) else {
        let functions =
            Function::NAMED.iter().map(|f| f.0).chain(OTHER_FUNCTIONS.iter().map(|f| f.0));
        let own = tables.iter().map(|table| table.0.as_str());
        let nearest = nearest(name, own.chain(functions).chain(["sum", "product", "random"]))
            .unwrap_or_default();
        return Err(FormulaErrorKind::UnknownFunction { name: name.to_owned(), nearest });
    };
    let expected = match (meaning, ids) {
        (Meaning::Operation(operation), _) if ids.len() == operation.arity() => {
            return Ok(graph.apply(operation, ids));
        }
        (Meaning::Fold(operation), [first, rest @ ..]) if !rest.is_empty() => {
            return Ok(rest.iter().fold(*first, |a, &b| graph.apply(operation, &[a, b])));
        }
        (Meaning::Sign, &[x]) => return Ok(sign(graph, x)),
        (Meaning::Modulo, &[a, b]) => return Ok(modulo(graph, a, b)),
        (Meaning::Operation(operation), _) => {
            ["1 argument", "2 arguments", "3 arguments"][operation.arity() - 1]
        }
        (Meaning::Fold(_), _) => "2 or more arguments",
        (Meaning::Sign, _) => "1 argument",
        (Meaning::Modulo, _) => "2 arguments",
    };
    Err(miscounted(expected))
}

fn sign(graph: &mut Graph, x: Id) -> Id {
    let zero = graph.constant(0.0);
    let sides =
        [[zero, x], [x, zero]].map(|pair| graph.apply(Operation::Test(Relation::Less), &pair));
    graph.apply(Operation::Subtract, &sides)
}

/// `a − b·floor(a/b)`, which has the sign of `b`, as a periodic pattern needs.
fn modulo(graph: &mut Graph, a: Id, b: Id) -> Id {
    let quotient = graph.apply(Operation::Divide, &[a, b]);
    let periods = graph.apply(Operation::Function(Function::Floor), &[quotient]);
    let whole = graph.apply(Operation::Multiply, &[b, periods]);
    graph.apply(Operation::Subtract, &[a, whole])
}

pub(super) fn not(graph: &mut Graph, x: Id) -> Id {
    let zero = graph.constant(0.0);
    graph.apply(Operation::Test(Relation::Equal), &[x, zero])
}

pub(super) fn unequal(graph: &mut Graph, a: Id, b: Id) -> Id {
    let equal = graph.apply(Operation::Test(Relation::Equal), &[a, b]);
    not(graph, equal)
}

/// `b` counts only where `a` holds, so `x > 0 and log(x) < 1` is defined everywhere.
pub(super) fn and(graph: &mut Graph, a: Id, b: Id) -> Id {
    let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
    let b = graph.apply(Operation::If, &[b, one, zero]);
    graph.apply(Operation::If, &[a, b, zero])
}

/// `b` counts only where `a` fails.
pub(super) fn or(graph: &mut Graph, a: Id, b: Id) -> Id {
    let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
    let b = graph.apply(Operation::If, &[b, one, zero]);
    graph.apply(Operation::If, &[a, one, b])
}
