//! Tests of the case reader.

mod blocks;
mod exact;
mod faults;
mod functions;
mod fuzz;
mod geotiff;
mod modules;
mod names;
mod output;
mod rasters;
mod reading;
mod tables;
mod units;

use hllx_case::Case;
use serde_json::{Value, json};

const TUBE: &str = r#"# Café
[model]
name = "mhd"
gamma = "5/3"

[grid]
x = [-4, 4]
cells = 4

[initial]
left = { rho = 1, p = 1, Bx = 1.5, By = 0.5 }
right = { rho = 1, p = 1, Bx = 1.5, By = 1.6 }

[time]
end = 1
"#;

fn load(name: &str, overrides: &[&str]) -> Case {
    Case::load(name, overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn resolved(name: &str, overrides: &[&str]) -> Value {
    json!(load(name, overrides))
}

/// `text` in each encoding and with each line end that users save.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf_16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        text.replace('\n', "\r").into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
        windows.chars().map(|c| u8::try_from(c).expect("the text is Latin-1")).collect(),
        marked.into(),
    ]
}

#[track_caller]
fn assert_mentions(error: impl ToString, parts: &[&str]) {
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} is not in: {message}");
}
