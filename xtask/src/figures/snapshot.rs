//! A short digest of a sheet, and its check against the committed snapshot.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde_json::{Map, Value, json};

use crate::sheet::{Curve, Panel, Sheet};

/// How many evenly spread values of a curve are kept.
const SAMPLES: usize = 7;

/// Whether a digest of `sheet` equals `snapshots/NAME.snap`. If not, insta prints the difference
/// and does as `INSTA_UPDATE` says.
pub fn matches_snapshot(name: &str, sheet: &Sheet) -> bool {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(crate::package_directory().join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let digest = digest(sheet);
    // insta reports a difference only by panicking, and the other figures are still wanted.
    let check = || settings.bind(|| insta::assert_json_snapshot!(name, digest));
    catch_unwind(AssertUnwindSafe(check)).is_ok()
}

fn digest(sheet: &Sheet) -> Map<String, Value> {
    let panels = sheet.panels.iter().filter(|panel| !panel.timed).map(|panel| {
        let curves = panel.curves.iter().map(|curve| (curve.label.clone(), summary(panel, curve)));
        let heading = format!("{} [{} against {}]", panel.title, panel.y.label, panel.x.label);
        (heading.trim_start().to_owned(), Value::Object(curves.collect()))
    });
    let tables = sheet.tables.iter().map(|table| {
        let rows = table.rows.iter().filter(|row| !row.timed);
        let rows = rows.map(|row| (row.label.clone(), rounded(row.values.iter().copied()).into()));
        let heading = format!("{} [{}]", table.title, table.columns.join("; "));
        (heading, Value::Object(rows.collect()))
    });
    panels.chain(tables).collect()
}

/// The visible part of a curve: all of it if it is short, else samples and figures that every
/// point enters. The total variation notices a new wiggle, and the mean a shifted front.
fn summary(panel: &Panel, curve: &Curve) -> Value {
    let [lower, upper] = panel.x.limits.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    // A point on the edge stays inside whichever way it was rounded.
    let visible = curve.points().filter(|(x, _)| (lower - NOISE..=upper + NOISE).contains(x));
    let (x, y): (Vec<_>, Vec<_>) = visible.unzip();
    let count = y.len();
    if count <= SAMPLES {
        return json!(format!("{} at {}", rounded(y), rounded(x)));
    }
    let samples = (1..=SAMPLES).map(|sample| y[sample * count / (SAMPLES + 1)]);
    let [min, max, mean, variation] = [
        y.iter().copied().fold(f64::INFINITY, f64::min),
        y.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        y.iter().sum::<f64>() / count as f64,
        y.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum(),
    ]
    .map(round);
    let [first, last] = [x[0], x[count - 1]].map(round);
    json!([
        format!(
            "{count} points in [{first}, {last}]: {min} to {max}, mean {mean}, variation {variation}"
        ),
        rounded(samples),
    ])
}

/// Values of order one differ by far less than this between platforms.
const NOISE: f64 = 1e-9;

fn rounded(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(round).collect::<Vec<_>>().join(" ")
}

/// Five significant digits, and none below the noise.
fn round(value: f64) -> String {
    if value.abs() < NOISE {
        return "0".to_owned();
    }
    // Exact values such as 0.453125 lie on a tie, where the last bit would decide the digit.
    let off_tie = value * (1.0 + NOISE);
    let digits = (value.abs() / NOISE).log10().clamp(0.0, 4.0) as usize;
    let rounded: f64 = format!("{off_tie:.digits$e}").parse().unwrap_or(value);
    if (1e-4..1e6).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
