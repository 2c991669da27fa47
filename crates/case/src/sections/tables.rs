//! `[tables]`: functions of one argument, from a file or from two lists.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hllx_formula::internal::{calls, columns_of, is_built_in_function, is_logarithmic, tape_of};
use hllx_formula::{Tabulated, TabulatedError};
use hllx_integrate::internal::Timetable;
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, Section, Value, compile};
use crate::error::{Origin, Result};
use crate::memory::check_room;
use crate::table::{Columns, FunctionFile, TableFile};

const MAX_TABLES: usize = 1000;

/// The most rows in all.
const MAX_ROWS: usize = 4_000_000;

/// The values that a run holds for each row: in its look-ups, and as the text of a stored case.
const VALUES_PER_ROW: f64 = 64.0;

/// A stored case gives a longer column as one text, which takes a tenth of the memory of a list.
const MOST_LISTED: usize = 10_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    /// It has them as its functions, and nothing else.
    pub(crate) glossary: Glossary,
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) doubts: Vec<String>,
    rows: usize,
}

impl Tables {
    /// A path in the case itself starts from `directory`.
    pub(crate) fn read(node: &Node, directory: &Path) -> Result<Self> {
        if node.table()?.len() > MAX_TABLES {
            return Err(node.error(format!("a case may have at most {MAX_TABLES} tables")));
        }
        let mut tables = Self::default();
        for (name, node) in node.table()? {
            node.check_usable(name)?;
            if is_built_in_function(name) {
                return Err(node.error("a function already has this name"));
            } else if node.table().is_err() {
                return Err(node.expected(
                    "a `file`, or the columns `x` and `y`, as in { file = \"rows.csv\" }",
                ));
            }
            let table = tables
                .read_one(&node.section(&["file", "columns", "x", "y", "log"])?, directory)?;
            tables.rows += columns_of(&table)[0].len();
            tables.glossary.add_function(name, table);
        }
        Ok(tables)
    }

    fn read_one(&mut self, section: &Section<'_>, directory: &Path) -> Result<Tabulated> {
        let is_logarithmic = section.read("log", Node::boolean)?.unwrap_or(false);
        let build = |[x, y]: [Vec<f64>; 2]| {
            if is_logarithmic { Tabulated::logarithmic(x, y) } else { Tabulated::linear(x, y) }
        };
        let allows = |rows: usize| match self.rows + rows {
            all if all > MAX_ROWS => Err(section
                .node
                .error(format!("the tables may have at most {MAX_ROWS} rows in all"))),
            all => check_room(all as f64 * VALUES_PER_ROW).map_err(|reason| {
                section
                    .node
                    .error(format!("the table is too long: for {rows} of its rows, {reason}"))
            }),
        };
        let listed = section.get("x").or(section.get("y"));
        let file = match (section.get("file"), listed) {
            (Some(file), Some(listed)) if file.rank() == listed.rank() => {
                return Err(listed.error("this cannot stand beside `file`"));
            }
            (Some(file), _) if listed.is_none_or(|listed| listed.rank() < file.rank()) => file,
            (_, Some(_)) => {
                let columns = [column(section.require("x")?)?, column(section.require("y")?)?];
                allows(columns[0].len())?;
                return build(columns).map_err(|error| section.node.error(error.to_string()));
            }
            _ => section.require("file")?,
        };
        let (path, columns) =
            (TableFile::named(file, directory)?.path, section.read("columns", chosen)?);
        let FunctionFile { columns, lines, doubts } = FunctionFile::read(
            &path,
            section.node,
            &columns.unwrap_or(Columns::Placed(None)),
            allows,
        )?;
        let table = build(columns).map_err(|error| {
            let is_order =
                matches!(error, TabulatedError::Unsorted(..) | TabulatedError::Repeated(..));
            let hint = if is_order && section.get("columns").is_none() {
                ", or choose other `columns`"
            } else {
                ""
            };
            Origin { line: error.row().map(|row| lines[row - 1]), ..Origin::new(path.display()) }
                .error("", format!("{error}{hint}"))
        })?;
        self.paths.push(path);
        self.doubts.extend(doubts);
        Ok(table)
    }

    /// The memory that they take in a run.
    pub(crate) fn bytes(&self) -> f64 {
        self.rows as f64 * VALUES_PER_ROW * size_of::<f64>() as f64
    }

    /// Their rows, since a stored case opens no file. Null if there are none.
    pub(crate) fn describe(&self) -> Json {
        let listed = |column: &Vec<f64>| match column.len() {
            ..=MOST_LISTED => json!(column),
            _ => Json::String(column.iter().map(|value| format!("{value:?} ")).collect()),
        };
        let mut description = Json::Null;
        for (name, table) in self.glossary.functions() {
            let [x, y] = columns_of(table).each_ref().map(listed);
            description[name] =
                Json::from_iter([("x", x), ("y", y), ("log", is_logarithmic(table).into())]);
        }
        description
    }
}

/// The numbers in a list, an array or a text.
fn column(node: &Node) -> Result<Vec<f64>> {
    match &node.value {
        Value::Array(values, _) if values.ndim() == 1 => Ok(values.iter().copied().collect()),
        Value::List(entries) => {
            entries.iter().map(|entry| entry.number(&Glossary::default())).collect()
        }
        Value::Text(text) => text
            .split_whitespace()
            .map(|word| word.parse().map_err(|_| node.expected("a list of numbers")))
            .collect(),
        _ => Err(node.expected("a list of numbers")),
    }
}

/// The key `columns`.
fn chosen(node: &Node) -> Result<Columns> {
    let place = |node: &Node| node.count(&Glossary::default()).map(|number| number - 1);
    match node.list() {
        [x, y] => match (x.text(), y.text()) {
            (Ok(x), Ok(y)) if x != y => Ok(Columns::Named([x, y].map(str::to_owned))),
            (Err(_), Err(_)) if place(x)? != place(y)? => {
                Ok(Columns::Placed(Some([place(x)?, place(y)?])))
            }
            _ => Err(node.expected("two different names, or two different numbers from 1")),
        },
        _ => Err(node.expected("the column of the arguments and that of the values")),
    }
}

/// Each use of a table, in the formulas within some `nodes`, whose argument varies with the time and with nothing else.
pub(crate) fn timetables<'a>(
    nodes: impl IntoIterator<Item = &'a Node>,
    glossary: &Glossary,
) -> Vec<Timetable> {
    let (mut open, mut uses) = (Vec::from_iter(nodes), Vec::new());
    let time = if glossary.has("t") { "" } else { "t" };
    while let Some(node) = open.pop().filter(|_| !glossary.functions().is_empty()) {
        open.extend(node.children());
        for (name, argument) in calls(node.text().unwrap_or_default()) {
            let table = glossary.functions().iter().find(|table| table.0 == name);
            let formula = table.and_then(|_| {
                compile(&node.with(Value::Text(argument.to_owned())), &[time], glossary).ok()
            });
            if let (Some((_, table)), Some(formula)) =
                (table, formula.filter(|formula| formula.as_constant().is_none()))
            {
                uses.push(Timetable::new(Arc::clone(columns_of(table)), tape_of(&formula).clone()));
            }
        }
    }
    uses
}
