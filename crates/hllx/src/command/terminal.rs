//! Text on standard output and standard error. A closed stream is never a panic.

use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use crate::command::failure::{Failure, Outcome};

pub(crate) fn print(text: impl AsRef<[u8]>) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref()).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Failed(format!("cannot write to standard output: {cause}")),
    })
}

pub(crate) fn print_json(object: &impl Serialize) -> Outcome {
    let text = serde_json::to_string_pretty(object).map_err(|e| Failure::Failed(e.to_string()))?;
    print(text + "\n")
}

/// Prints text for people, on standard error if a result `takes_stdout`.
pub(crate) fn print_beside(takes_stdout: bool, text: &str) -> Outcome {
    if !takes_stdout {
        return print(text);
    }
    print_aside(text);
    Ok(())
}

pub(crate) fn check_stdout_is_free(takes_stdout: bool, json: bool) -> Outcome {
    if takes_stdout && json {
        return Err(Failure::BadInput("--json and -o cannot share standard output".to_owned()));
    }
    Ok(())
}

pub(crate) fn print_notes(notes: &[String]) {
    notes.iter().for_each(|note| remark("note", note));
}

/// Writes to standard error. If that fails there is nowhere left to say so.
fn print_aside(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn remark(label: &str, message: &str) {
    print_aside(&format!("{label}: {}\n", printable(message)));
}

/// Prints the message of a `failure`, and returns the status.
pub(crate) fn report(failure: Failure) -> u8 {
    let (status, label, message) = match failure {
        Failure::BadInput(message) => (2, "error", message),
        Failure::Failed(message) => (1, "error", message),
        Failure::Interrupted { signal, message } => (128 + signal, "interrupted", message),
        Failure::ClosedPipe => return 0,
    };
    remark(label, &message);
    status
}

/// A user's text without the characters that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Rows in columns. The first `labels` columns are set to the left, and the others to the right.
pub(crate) fn table(rows: &[Vec<String>], labels: usize) -> String {
    let width = |column| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell: &String| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if column < labels { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        printable(cells.collect::<Vec<_>>().join("  ").trim_end()) + "\n"
    };
    rows.iter().map(line).collect()
}

/// A row of a [`table`] from its first cells and the rest.
pub(crate) fn row(first: &[&str], rest: impl IntoIterator<Item = String>) -> Vec<String> {
    first.iter().map(|&cell| cell.to_owned()).chain(rest).collect()
}

/// An error or a drift.
pub(crate) fn small(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:.2e}") }
}
