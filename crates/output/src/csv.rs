//! Comma-separated values.

use std::io::{self, Write};

use crate::contents::Contents;

pub(crate) fn encode(contents: &Contents<'_>, out: &mut impl Write) -> io::Result<()> {
    let axes = contents.axes().map(|(name, _)| name);
    out.write_all(csv_header(axes.chain(contents.fields().map(|(name, _)| name))).as_bytes())?;

    let [nx, ny, nz] = [0, 1, 2].map(|axis| contents.extents.get(axis).map_or(1, |e| e.cells));
    let mut fields: Vec<_> = contents.fields().map(|(_, field)| field.iter()).collect();
    let mut row = String::new();
    for (k, j, i) in ndarray::indices((nz, ny, nx)) {
        let centre = contents.extents.iter().zip([i, j, k]).map(|(axis, cell)| axis.centre(cell));
        row.clear();
        push_csv_row(&mut row, centre.chain(fields.iter_mut().filter_map(Iterator::next)));
        out.write_all(row.as_bytes())?;
    }
    Ok(())
}

/// The line that names these columns.
pub fn csv_header<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(as_text).collect::<Vec<_>>().join(",") + "\n"
}

/// Appends the line of these `values` to `text`.
pub fn push_csv_row(text: &mut String, values: impl IntoIterator<Item = f64>) {
    let mut digits = ryu::Buffer::new();
    for (column, value) in values.into_iter().enumerate() {
        text.extend((column > 0).then_some(','));
        text.push_str(digits.format(value));
    }
    text.push('\n');
}

/// A field that readers take for one piece of text.
fn as_text(name: &str) -> String {
    // Spreadsheets evaluate even a quoted field that starts like a formula; an apostrophe stops it.
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    // RFC 4180 quoting, extended to what other dialects take for a separator or a comment.
    if name.contains([',', '"', ';', ' ', '#']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}
