//! Legends, which lie below the axes so that they never cover data.

use crate::Series;
use crate::scene::{Anchor, Rect, Scene};
use crate::style::{Kind, Style, shade};
use crate::text::{self, LEGEND_SIZE};

const SAMPLE_WIDTH: f64 = 32.0;
const SAMPLE_GAP: f64 = 7.0;
const ENTRY_GAP: f64 = 18.0;
const ROW_HEIGHT: f64 = 19.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sample {
    Series(Style),
    Shade(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Entry<'a> {
    pub(crate) label: &'a str,
    pub(crate) sample: Sample,
}

/// Gives each label of a figure one look. References, other series and regions count separately.
#[derive(Default)]
pub(crate) struct Styles<'a> {
    coloured: Numbering<'a>,
    references: Numbering<'a>,
    regions: Numbering<'a>,
}

impl<'a> Styles<'a> {
    pub(crate) fn new(all: impl Iterator<Item = &'a Series>) -> Self {
        let mut styles = Self::default();
        for series in all {
            if let Some(index) = series.style {
                styles.numbering(series).0.push((&series.label, index));
            }
        }
        styles
    }

    pub(crate) fn of_series(&mut self, series: &'a Series) -> Style {
        let index = series.style.unwrap_or_else(|| self.numbering(series).number(&series.label));
        Style { kind: series.kind, index }
    }

    pub(crate) fn of_region(&mut self, label: &'a str) -> usize {
        self.regions.number(label)
    }

    fn numbering(&mut self, series: &Series) -> &mut Numbering<'a> {
        if series.kind == Kind::Reference { &mut self.references } else { &mut self.coloured }
    }
}

#[derive(Default)]
struct Numbering<'a>(Vec<(&'a str, usize)>);

impl<'a> Numbering<'a> {
    fn number(&mut self, label: &'a str) -> usize {
        if let Some(&(_, index)) = self.0.iter().find(|(known, _)| *known == label) {
            return index;
        }
        let mut free = 0;
        while self.0.iter().any(|&(_, index)| index == free) {
            free += 1;
        }
        self.0.push((label, free));
        free
    }
}

/// Draws the entries centred in the width of `area`, from its top, in as many aligned rows as they
/// need. Returns the height used.
pub(crate) fn draw(scene: &mut Scene, entries: &[Entry<'_>], area: Rect) -> f64 {
    if entries.is_empty() {
        return 0.0;
    }
    let indent = SAMPLE_WIDTH + SAMPLE_GAP;
    let labels: Vec<String> = entries
        .iter()
        .map(|entry| text::fit(entry.label, LEGEND_SIZE, area.width - indent))
        .collect();
    let widths: Vec<f64> =
        labels.iter().map(|label| indent + text::width(label, LEGEND_SIZE) + ENTRY_GAP).collect();
    let column_widths = |rows: usize| -> Vec<f64> {
        let columns = widths.len().div_ceil(rows);
        let widest = |column| widths[column..].iter().step_by(columns).copied().fold(0.0, f64::max);
        (0..columns).map(widest).collect()
    };
    let total = |columns: &[f64]| columns.iter().sum::<f64>() - ENTRY_GAP;
    let columns = (1..entries.len())
        .map(column_widths)
        .find(|columns| total(columns) <= area.width)
        .unwrap_or_else(|| column_widths(entries.len()));

    let start = area.left + 0.5 * (area.width - total(&columns));
    for (index, (entry, label)) in entries.iter().zip(labels).enumerate() {
        let x = start + columns[..index % columns.len()].iter().sum::<f64>();
        let y = area.top + ((index / columns.len()) as f64 + 0.5) * ROW_HEIGHT;
        match entry.sample {
            Sample::Shade(index) => {
                let patch = Rect { left: x, top: y - 6.0, width: SAMPLE_WIDTH, height: 12.0 };
                scene.fill(patch.outline(), shade(index));
            }
            Sample::Series(style) => {
                if style.has_line() {
                    style.draw_line(scene, &[[x, y], [x + SAMPLE_WIDTH, y]]);
                }
                if style.has_markers() {
                    style.draw_marker(scene, [x + 0.5 * SAMPLE_WIDTH, y]);
                }
            }
        }
        scene.text(label, [x + indent, y + 1.0], LEGEND_SIZE, Anchor::Start);
    }
    entries.len().div_ceil(columns.len()) as f64 * ROW_HEIGHT + 4.0
}
