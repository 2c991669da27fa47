//! A scene as PNG.

use std::f64::consts::TAU;

use ab_glyph::{Font, PxScale};
use plotters::prelude::{BitMapBackend, Color, DrawingBackend};
use plotters::style::RGBColor;

use crate::PlotError;
use crate::scene::{Anchor, PNG_SCALE, Picture, Point, Scene, Shape, Text, to_pixels};
use crate::text::{self, FONT};

/// plotters does not smooth wide lines, so each pixel is the mean of this many squared.
const SAMPLES: usize = 4;
/// Rows of pixels sampled at a time, which bounds the memory that sampling takes.
const BAND_ROWS: usize = 128;
const MAX_PIXELS: usize = 1 << 28;
const WHITE: [u8; 3] = [255; 3];
/// Half the height of the font's x, in ems.
const HALF_X_HEIGHT: f64 = 0.273;

pub(crate) fn render(scene: &Scene) -> Result<Vec<u8>, PlotError> {
    let [width, height] = [scene.width, scene.height].map(to_pixels);
    if width.saturating_mul(height) > MAX_PIXELS {
        return Err(PlotError::Render(format!("{width} by {height} pixels are too many")));
    }
    let mut canvas = Canvas { width, pixels: vec![WHITE; width * height] };
    for (index, band) in canvas.pixels.chunks_mut(BAND_ROWS * width).enumerate() {
        draw_band(&scene.shapes, band, width, index * BAND_ROWS)?;
    }
    scene.pictures.iter().for_each(|picture| canvas.draw_picture(picture));
    scene.texts.iter().for_each(|text| canvas.draw_text(text));
    encode(&canvas.pixels, [width, height])
}

pub(crate) fn encode(
    pixels: &[[u8; 3]],
    [width, height]: [usize; 2],
) -> Result<Vec<u8>, PlotError> {
    let per_metre = (96.0 * PNG_SCALE / 0.0254).round() as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit }));
    let mut writer = encoder.write_header().map_err(PlotError::render)?;
    writer.write_image_data(pixels.as_flattened()).map_err(PlotError::render)?;
    writer.finish().map_err(PlotError::render)?;
    Ok(bytes)
}

fn draw_band(
    shapes: &[Shape],
    pixels: &mut [[u8; 3]],
    width: usize,
    first_row: usize,
) -> Result<(), PlotError> {
    let rows = pixels.len() / width;
    let mut samples = vec![WHITE; pixels.len() * SAMPLES * SAMPLES];
    {
        let size = ((width * SAMPLES) as u32, (rows * SAMPLES) as u32);
        let mut band = Band {
            backend: BitMapBackend::with_buffer(samples.as_flattened_mut(), size),
            top: first_row as f64 / PNG_SCALE,
            bottom: (first_row + rows) as f64 / PNG_SCALE,
        };
        shapes.iter().try_for_each(|shape| band.draw(shape))?;
    }
    for (row, samples) in pixels.chunks_mut(width).zip(samples.chunks(width * SAMPLES * SAMPLES)) {
        let mut sums = vec![[0; 3]; width];
        for line in samples.chunks(width * SAMPLES) {
            for (sum, samples) in sums.iter_mut().zip(line.as_chunks::<SAMPLES>().0) {
                for sample in samples {
                    *sum = [0, 1, 2].map(|channel| sum[channel] + u16::from(sample[channel]));
                }
            }
        }
        for (pixel, sum) in row.iter_mut().zip(sums) {
            *pixel = sum.map(|sum| (sum / (SAMPLES * SAMPLES) as u16) as u8);
        }
    }
    Ok(())
}

/// The samples of a horizontal strip of the page.
struct Band<'a> {
    backend: BitMapBackend<'a>,
    top: f64,
    bottom: f64,
}

impl Band<'_> {
    const SCALE: f64 = PNG_SCALE * SAMPLES as f64;

    fn draw(&mut self, shape: &Shape) -> Result<(), PlotError> {
        match *shape {
            Shape::Fill { ref corners, colour } => self.fill(corners, colour),
            Shape::Stroke { ref points, colour, width } => self.stroke(points, colour, width),
            Shape::Ring { centre, radius, colour, width }
                if self.meets(&[centre], radius + width) =>
            {
                let corner = |index: usize| {
                    let (sin, cos) = (TAU * index as f64 / 16.0).sin_cos();
                    [centre[0] + radius * cos, centre[1] + radius * sin]
                };
                self.stroke(&std::array::from_fn::<_, 17, _>(corner), colour, width)
            }
            Shape::Ring { .. } => Ok(()),
        }
    }

    /// A rectangle for each segment and a disc for each point. plotters' own wide lines have mitred
    /// joins, which overshoot the data at a sharp peak.
    fn stroke(&mut self, points: &[Point], colour: RGBColor, width: f64) -> Result<(), PlotError> {
        // plotters inks the samples on both edges of a polygon.
        let radius = 0.5 * (width - 1.0 / Self::SCALE);
        for pair in points.windows(2) {
            let [[x0, y0], [x1, y1]] = [pair[0], pair[1]];
            let length = (x1 - x0).hypot(y1 - y0);
            if length > 0.0 {
                let (dx, dy) = (radius * (y1 - y0) / length, radius * (x0 - x1) / length);
                let corners = [
                    [x0 + dx, y0 + dy],
                    [x1 + dx, y1 + dy],
                    [x1 - dx, y1 - dy],
                    [x0 - dx, y0 - dy],
                ];
                self.fill(&corners, colour)?;
            }
        }
        for &point in points {
            if self.meets(&[point], width) {
                let (centre, radius) = (self.place(point), (radius * Self::SCALE).round() as u32);
                let drawn = self.backend.draw_circle(centre, radius, &colour.filled(), true);
                drawn.map_err(PlotError::render)?;
            }
        }
        Ok(())
    }

    fn fill(&mut self, corners: &[Point], colour: RGBColor) -> Result<(), PlotError> {
        if !self.meets(corners, 1.0) {
            return Ok(());
        }
        let corners: Vec<_> = corners.iter().map(|&corner| self.place(corner)).collect();
        self.backend.fill_polygon(corners, &colour.filled()).map_err(PlotError::render)
    }

    fn meets(&self, points: &[Point], reach: f64) -> bool {
        points.iter().any(|point| point[1] + reach >= self.top)
            && points.iter().any(|point| point[1] - reach <= self.bottom)
    }

    fn place(&self, [x, y]: Point) -> (i32, i32) {
        ((x * Self::SCALE).floor() as i32, ((y - self.top) * Self::SCALE).floor() as i32)
    }
}

struct Canvas {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    /// Multiplies colours as inks do, so that a picture appears to lie below its black frame.
    fn tint(&mut self, [x, y]: [i64; 2], ink: [u8; 3]) {
        if (0..self.width as i64).contains(&x)
            && y >= 0
            && let Some(pixel) = self.pixels.get_mut(y as usize * self.width + x as usize)
        {
            *pixel = [0, 1, 2].map(|i| (u16::from(pixel[i]) * u16::from(ink[i]) / 255) as u8);
        }
    }

    fn draw_picture(&mut self, picture: &Picture) {
        let [left, top] = [picture.area.left, picture.area.top].map(|at| to_pixels(at) as i64);
        for (y, row) in (top..).zip(picture.pixels.chunks(picture.area.pixel_size()[0])) {
            (left..).zip(row).for_each(|(x, &ink)| self.tint([x, y], ink));
        }
    }

    /// plotters would need the font in a registry that the whole process shares.
    fn draw_text(&mut self, text: &Text) {
        let size = text.size * PNG_SCALE;
        let scale = PxScale::from(text::font_unit(size) as f32 * FONT.height_unscaled());
        let origin = match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upwards => -0.5 * text::width(&text.content, size),
            Anchor::End => -text::width(&text.content, size),
        };
        let baseline = (HALF_X_HEIGHT * size).round() as f32;
        let [x, y] = text.at.map(|at| (at * PNG_SCALE).round() as i64);
        for (glyph, start, _) in text::glyphs(&text.content, size) {
            let glyph = glyph.with_scale_and_position(scale, ((origin + start) as f32, baseline));
            let Some(outline) = FONT.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let along = corner.x as i64 + i64::from(column);
                let down = corner.y as i64 + i64::from(row);
                let upwards = text.anchor == Anchor::Upwards;
                let at = if upwards { [x + down, y - along] } else { [x + along, y + down] };
                self.tint(at, [(255.0 * (1.0 - coverage)).round() as u8; 3]);
            });
        }
    }
}
