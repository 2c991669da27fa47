//! Comma-separated values.

use std::io::{self, Write};

use ndarray::Axis;

use crate::Snapshot;

pub(crate) fn encode(snapshot: &Snapshot<'_>, out: &mut impl Write) -> io::Result<()> {
    let axes = snapshot.axes().map(|(name, _)| name.to_owned());
    let header: Vec<String> = axes.chain(snapshot.names.iter().map(|name| as_text(name))).collect();
    writeln!(out, "{}", header.join(","))?;

    let (_, nz, ny, nx) = snapshot.values.dim();
    let mut digits = ryu::Buffer::new();
    let mut row = String::new();
    for ((k, j, i), state) in
        ndarray::indices((nz, ny, nx)).into_iter().zip(snapshot.values.lanes(Axis(0)))
    {
        let centre = snapshot.extents.iter().zip([i, j, k]).map(|(axis, cell)| axis.centre(cell));
        row.clear();
        for value in centre.chain(state.iter().copied()) {
            row.push_str(digits.format(value));
            row.push(',');
        }
        row.pop();
        row.push('\n');
        out.write_all(row.as_bytes())?;
    }
    Ok(())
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
