//! A laid-out figure, from which both the SVG and the PNG are made.

/// x and y. On the page, in CSS pixels from the top left corner.
pub(crate) type Point = [f64; 2];

/// Red, green and blue.
pub(crate) type Colour = [u8; 3];

/// Pixels of a PNG to a unit of the page, for 192 dots to the inch.
pub(crate) const PNG_SCALE: f64 = 2.0;

pub(crate) const INK: Colour = [0, 0, 0];

#[derive(Default)]
pub(crate) struct Scene {
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// Pictures lie below the shapes, and texts above them.
    pub(crate) pictures: Vec<Picture>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) texts: Vec<Text>,
}

impl Scene {
    pub(crate) fn stroke(&mut self, points: impl Into<Vec<Point>>, colour: Colour, width: f64) {
        let pen = Pen { colour, width, dashes: &[] };
        self.shapes.push(Shape::Stroke { points: points.into(), pen });
    }

    pub(crate) fn fill(&mut self, corners: impl Into<Vec<Point>>, colour: Colour) {
        self.shapes.push(Shape::Fill { corners: corners.into(), colour });
    }

    pub(crate) fn text(&mut self, content: String, at: Point, size: f64, anchor: Anchor) {
        if !content.is_empty() {
            self.texts.push(Text { content, at, size, anchor });
        }
    }
}

pub(crate) enum Shape {
    Stroke { points: Vec<Point>, pen: Pen },
    Ring { centre: Point, radius: f64, pen: Pen },
    Fill { corners: Vec<Point>, colour: Colour },
}

/// Draws lines with round joins and ends.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    /// Lengths of ink and gap in turn, or none for a solid line.
    pub(crate) dashes: &'static [f32],
}

/// One line of text. `at` is half the height of an x above the baseline.
pub(crate) struct Text {
    pub(crate) content: String,
    pub(crate) at: Point,
    pub(crate) size: f64,
    pub(crate) anchor: Anchor,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading from bottom to top.
    Upwards,
}

/// Rows of pixels from the top, at [`PNG_SCALE`].
pub(crate) struct Picture {
    pub(crate) area: Rect,
    pub(crate) pixels: Vec<Colour>,
}

#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Rect {
    /// The point at fractions of the width and the height, from the bottom left corner.
    pub(crate) fn at(self, x: f64, y: f64) -> Point {
        [self.left + x * self.width, self.top + (1.0 - y) * self.height]
    }

    /// The corners, with the first repeated at the end.
    pub(crate) fn outline(self) -> [Point; 5] {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)].map(|(x, y)| self.at(x, y))
    }

    pub(crate) fn pixel_size(self) -> [usize; 2] {
        [self.width, self.height].map(to_pixels)
    }
}

pub(crate) fn to_pixels(length: f64) -> usize {
    (length * PNG_SCALE).round() as usize
}
