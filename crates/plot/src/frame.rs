//! The box around a panel's data, with its ticks and labels.

use crate::axis::{Axis, Span};
use crate::scene::{Anchor, Colour, INK, Point, Rect, Scene};
use crate::text::{self, LABEL_SIZE, TICK_SIZE};
use crate::ticks::Ticks;

/// The room that the ticks and labels of a horizontal axis take.
pub(crate) const BOTTOM_MARGIN: f64 = 46.0;
/// The least room to the right of a frame, into which the last label may reach.
pub(crate) const RIGHT_MARGIN: f64 = 22.0;
pub(crate) const FRAME_WIDTH: f64 = 0.9;

const GRID: Colour = [234, 234, 234];
const MAJOR_LENGTH: f64 = 4.5;
const MINOR_LENGTH: f64 = 2.5;
const LABEL_DISTANCE: f64 = 7.5;
const TITLE_WIDTH: f64 = 24.0;

/// The side of a frame that a vertical axis is on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
}

pub(crate) fn vertical_ticks(axis: &Axis, span: Span, height: f64) -> Ticks {
    Ticks::new(axis, span, vertical_intervals(height))
}

pub(crate) fn vertical_intervals(height: f64) -> usize {
    ((height / 34.0) as usize).clamp(2, 8)
}

/// As many ticks as leave their labels well apart.
pub(crate) fn horizontal_ticks(axis: &Axis, span: Span, width: f64) -> Ticks {
    let legible = |ticks: &Ticks| {
        let needed = widest_label(ticks) + 18.0;
        ticks.major.windows(2).all(|pair| (pair[1].0 - pair[0].0) * width >= needed)
    };
    let mut choices = (3..=8).rev().map(|intervals| Ticks::new(axis, span, intervals));
    choices.find(legible).unwrap_or_else(|| Ticks::new(axis, span, 2))
}

fn widest_label(ticks: &Ticks) -> f64 {
    ticks.major.iter().map(|(_, label)| text::width(label, TICK_SIZE)).fold(0.0, f64::max)
}

/// The room that the ticks and labels of a vertical axis take.
pub(crate) fn side_margin(ticks: &Ticks) -> f64 {
    (LABEL_DISTANCE + widest_label(ticks) + TITLE_WIDTH).ceil()
}

pub(crate) fn draw_grid(scene: &mut Scene, area: Rect, x: &Ticks, y: &Ticks) {
    for &(at, _) in &x.major {
        scene.stroke([area.at(at, 0.0), area.at(at, 1.0)], GRID, 0.7);
    }
    for &(at, _) in &y.major {
        scene.stroke([area.at(0.0, at), area.at(1.0, at)], GRID, 0.7);
    }
}

pub(crate) fn draw(scene: &mut Scene, area: Rect, x: &Ticks, y: &Ticks) {
    scene.stroke(area.outline(), INK, FRAME_WIDTH);
    draw_vertical(scene, area, y, Side::Left);

    draw_marks(scene, x, |at| area.at(at, 0.0), [0.0, 1.0]);
    for (at, label) in &x.major {
        let [x, y] = area.at(*at, 0.0);
        // A long last label gives way rather than leave the panel.
        let limit = area.left + area.width + RIGHT_MARGIN - 0.5 * text::width(label, TICK_SIZE);
        scene.text(label.clone(), [x.min(limit), y + 15.0], TICK_SIZE, Anchor::Middle);
    }
    let [middle, bottom] = area.at(0.5, 0.0);
    let title = text::fit(&x.title, LABEL_SIZE, title_room(area.width));
    scene.text(title, [middle, bottom + 33.0], LABEL_SIZE, Anchor::Middle);
}

pub(crate) fn draw_vertical(scene: &mut Scene, area: Rect, ticks: &Ticks, side: Side) {
    let (edge, outward, anchor) = match side {
        Side::Left => (0.0, -1.0, Anchor::End),
        Side::Right => (1.0, 1.0, Anchor::Start),
    };
    draw_marks(scene, ticks, |at| area.at(edge, at), [outward, 0.0]);
    for (at, label) in &ticks.major {
        let [x, y] = area.at(edge, *at);
        scene.text(label.clone(), [x + outward * LABEL_DISTANCE, y + 1.0], TICK_SIZE, anchor);
    }
    let [x, middle] = area.at(edge, 0.5);
    let at = [x + outward * (side_margin(ticks) - 10.0), middle];
    let title = text::fit(&ticks.title, LABEL_SIZE, title_room(area.height));
    scene.text(title, at, LABEL_SIZE, Anchor::Upwards);
}

/// A title may overhang a short axis.
fn title_room(axis_length: f64) -> f64 {
    axis_length.max(120.0) + 20.0
}

fn draw_marks(scene: &mut Scene, ticks: &Ticks, place: impl Fn(f64) -> Point, outward: Point) {
    let major = ticks.major.iter().map(|&(at, _)| (at, MAJOR_LENGTH));
    for (at, length) in major.chain(ticks.minor.iter().map(|&at| (at, MINOR_LENGTH))) {
        let [x, y] = place(at);
        let end = [x + length * outward[0], y + length * outward[1]];
        scene.stroke([[x, y], end], INK, FRAME_WIDTH);
    }
}
