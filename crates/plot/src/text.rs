//! The embedded font, and text made to fit.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId};

pub(crate) const TITLE_SIZE: f64 = 16.0;
pub(crate) const LABEL_SIZE: f64 = 13.5;
pub(crate) const TICK_SIZE: f64 = 11.5;
pub(crate) const LEGEND_SIZE: f64 = 12.5;
/// Half the height of the font's x, in ems.
pub(crate) const HALF_X_HEIGHT: f64 = 0.273;

/// DejaVu Sans covers Greek, subscripts and mathematical signs. It is also wider than the fonts
/// that a viewer of the SVG may put in its place, so text that fits in it fits in those.
pub(crate) static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// Makes text safe between the tags, or in a quoted attribute, of HTML or SVG. As in a figure, tabs
/// and line breaks become spaces, and other control characters become �.
pub fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// XML cannot hold most control characters, even as references.
fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// The length on the page of one unit of the font.
pub(crate) fn font_unit(size: f64) -> f64 {
    size / f64::from(FONT.units_per_em().expect("the embedded font has an em size"))
}

/// Each glyph with the positions at which it starts and ends.
pub(crate) fn glyphs(text: &str, size: f64) -> impl Iterator<Item = (GlyphId, f64, f64)> {
    let unit = font_unit(size);
    text.chars().scan((None, 0.0), move |(previous, end), character| {
        let glyph = FONT.glyph_id(character);
        let kerning = previous.replace(glyph).map_or(0.0, |left| FONT.kern_unscaled(left, glyph));
        let start = *end + unit * f64::from(kerning);
        *end = start + unit * f64::from(FONT.h_advance_unscaled(glyph));
        Some((glyph, start, *end))
    })
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    glyphs(text, size).last().map_or(0.0, |(.., end)| end)
}

fn characters_within(text: &str, size: f64, room: f64) -> usize {
    glyphs(text, size).take_while(|&(.., end)| end <= room).count()
}

/// Printable text on one line, ending in an ellipsis if it is too long.
pub(crate) fn fit(text: &str, size: f64, room: f64) -> String {
    let text = printable(text);
    if width(&text, size) <= room {
        return text;
    }
    let kept = characters_within(&text, size, room - width("…", size));
    text.chars().take(kept).chain(['…']).collect()
}

/// Printable text on at most four lines, broken at spaces where there are any.
pub(crate) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    const MAX_LINES: usize = 4;
    let text = printable(text);
    let mut rest = text.trim();
    let mut lines = Vec::new();
    while lines.len() + 1 < MAX_LINES
        && let Some((end, _)) = rest.char_indices().nth(characters_within(rest, size, room))
    {
        let (line, after) = rest.split_at(rest[..end].rfind(' ').unwrap_or(end));
        lines.push(line.to_owned());
        rest = after.trim_start();
    }
    if !rest.is_empty() {
        lines.push(fit(rest, size, room));
    }
    lines
}
