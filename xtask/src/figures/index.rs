//! The page that shows every figure and table.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use hllx_plot::escape;

use super::Entry;
use crate::sheet::{Sheet, Table};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>hllx: the paper, recomputed</title>
<style>
body { max-width: 980px; margin: 2em auto; padding: 0 1em; font: 16px/1.5 sans-serif; color: #222; background: #fff }
figure { margin: 2em 0; padding-top: 1.5em; border-top: 1px solid #ccc; overflow-x: auto }
img { display: block; max-width: 100%; margin: 0 auto }
table { margin: 1em auto; border-collapse: collapse; font-size: 14px }
th, td { padding: 0.3em 0.7em; border-bottom: 1px solid #ccc; text-align: right }
th:first-child { text-align: left }
tbody th { font-weight: normal }
</style>
</head>
<body>
<h1>The paper, recomputed</h1>
<p>B. Schmidtmann and M. Torrilhon, <a href="https://arxiv.org/abs/1607.05721">A Hybrid Riemann Solver for
Large Hyperbolic Systems of Conservation Laws</a>. Unless a caption says otherwise, runs use the paper's
scheme: first order, explicit Euler steps and no safeguard.</p>
"#;

/// Writes `index.html` for the sheets in `directory`, those of earlier runs included, and returns
/// its path.
///
/// # Errors
/// If it cannot be written.
pub fn write_index(directory: &Path) -> Result<PathBuf> {
    let mut page = HEAD.to_owned();
    let mut missing = Vec::new();
    for Entry { name, .. } in Entry::select(&[]) {
        let text = fs::read_to_string(directory.join(format!("{name}.json"))).ok();
        match text.and_then(|text| serde_json::from_str(&text).ok()) {
            Some(sheet) => page += &section(name, &sheet),
            None => missing.push(*name),
        }
    }
    if !missing.is_empty() {
        page += &format!(
            "<p>Run <code>cargo xtask figures</code> to add {}.</p>\n",
            missing.join(", ")
        );
    }
    crate::write(directory, "index.html", page + "</body>\n</html>\n")?;
    Ok(directory.join("index.html"))
}

fn section(name: &str, sheet: &Sheet) -> String {
    let (title, caption) = (escape(&sheet.title), escape(&sheet.caption));
    let mut html = format!("<figure id=\"{name}\">\n");
    if !sheet.panels.is_empty() {
        html += &format!("<img src=\"{name}.svg\" alt=\"{title}\">\n");
    }
    html.extend(sheet.tables.iter().map(table));
    html + &format!(
        "<figcaption><b>{title}.</b> {caption} <a href=\"{name}.json\">Data</a></figcaption>\n</figure>\n"
    )
}

fn table(table: &Table) -> String {
    let row = |cells: &[String], tag: &str| {
        let values: String =
            cells[1..].iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr><th>{}</th>{values}</tr>\n", escape(&cells[0]))
    };
    let cells = table.cells();
    let body: String = cells[1..].iter().map(|cells| row(cells, "td")).collect();
    format!("<table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody>\n</table>\n", row(&cells[0], "th"))
}
