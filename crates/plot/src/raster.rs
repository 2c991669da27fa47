//! A scene as PNG.

use std::io::Write;

use ab_glyph::{Font, PxScale};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash,
    Transform,
};

use crate::PlotError;
use crate::scene::{Anchor, Colour, PNG_SCALE, Pen, Picture, Point, Scene, Shape, Text, to_pixels};
use crate::text::{self, FONT};

/// The canvas takes four bytes a pixel, so at most 1 GiB.
const MAX_PIXELS: usize = 1 << 28;
/// A solid line is drawn this many segments at a time. The time to fill one path grows with the
/// number of its self-crossings, which for a scribble is the square of its length.
const PIECE: usize = 64;
const TO_PIXELS: Transform =
    Transform { sx: PNG_SCALE as f32, kx: 0.0, ky: 0.0, sy: PNG_SCALE as f32, tx: 0.0, ty: 0.0 };

pub(crate) fn render(scene: &Scene) -> Result<Vec<u8>, PlotError> {
    let [width, height] = [scene.width, scene.height].map(to_pixels);
    let mut canvas = (width.saturating_mul(height) <= MAX_PIXELS)
        .then(|| Pixmap::new(width as u32, height as u32))
        .flatten()
        .ok_or_else(|| PlotError::Render(format!("{width} by {height} pixels are too many")))?;
    canvas.fill(Color::WHITE);
    scene.pictures.iter().for_each(|picture| draw_picture(&mut canvas, picture));
    scene.shapes.iter().for_each(|shape| draw_shape(&mut canvas, shape));
    scene.texts.iter().for_each(|text| draw_text(&mut canvas, text));
    encode(canvas.data().as_chunks::<4>().0, width).map_err(PlotError::render)
}

/// Encodes the first three channels of rows of this `width`. tiny-skia's own encoder would copy the
/// canvas, and states no resolution.
pub(crate) fn encode<const CHANNELS: usize>(
    pixels: &[[u8; CHANNELS]],
    width: usize,
) -> Result<Vec<u8>, png::EncodingError> {
    let per_metre = (96.0 * PNG_SCALE / 0.0254).round() as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit }));
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;
    for row in pixels.chunks(width) {
        let row: Vec<Colour> = row.iter().map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        stream.write_all(row.as_flattened())?;
    }
    stream.finish()?;
    writer.finish()?;
    Ok(bytes)
}

fn draw_shape(canvas: &mut Pixmap, shape: &Shape) {
    match *shape {
        Shape::Stroke { ref points, pen } if pen.dashes.is_empty() => {
            for first in (1..points.len()).step_by(PIECE) {
                stroke(canvas, path(&points[first - 1..points.len().min(first + PIECE)]), pen);
            }
        }
        Shape::Stroke { ref points, pen } => stroke(canvas, path(points), pen),
        Shape::Ring { centre: [x, y], radius, pen } => {
            stroke(canvas, PathBuilder::from_circle(x as f32, y as f32, radius as f32), pen);
        }
        Shape::Fill { ref corners, colour } => {
            if let Some(path) = path(corners) {
                canvas.fill_path(&path, &paint(colour), FillRule::Winding, TO_PIXELS, None);
            }
        }
    }
}

/// `None` for fewer than two points.
fn path(points: &[Point]) -> Option<Path> {
    let (&[x, y], rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    rest.iter().for_each(|&[x, y]| path.line_to(x as f32, y as f32));
    path.finish()
}

fn stroke(canvas: &mut Pixmap, path: Option<Path>, Pen { colour, width, dashes }: Pen) {
    let Some(path) = path else { return };
    let stroke = Stroke {
        width: width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(dashes.to_vec(), 0.0),
        ..Stroke::default()
    };
    canvas.stroke_path(&path, &paint(colour), &stroke, TO_PIXELS, None);
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

/// The red, green and blue of a pixel, if it lies on the canvas.
fn channels(canvas: &mut Pixmap, [x, y]: [i64; 2]) -> Option<&mut Colour> {
    let width = i64::from(canvas.width());
    let index = usize::try_from(y * width + x).ok().filter(|_| (0..width).contains(&x))?;
    canvas.data_mut().get_mut(4 * index..)?.first_chunk_mut()
}

fn draw_picture(canvas: &mut Pixmap, Picture { area, pixels }: &Picture) {
    let [left, top] = [area.left, area.top].map(|at| to_pixels(at) as i64);
    for (y, row) in (top..).zip(pixels.chunks(area.pixel_size()[0])) {
        for (x, &colour) in (left..).zip(row) {
            if let Some(pixel) = channels(canvas, [x, y]) {
                *pixel = colour;
            }
        }
    }
}

fn draw_text(canvas: &mut Pixmap, text: &Text) {
    let size = text.size * PNG_SCALE;
    let scale = PxScale::from(text::font_unit(size) as f32 * FONT.height_unscaled());
    let origin = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upwards => -0.5 * text::width(&text.content, size),
        Anchor::End => -text::width(&text.content, size),
    };
    let baseline = (text::HALF_X_HEIGHT * size).round() as f32;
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
            if let Some(pixel) = channels(canvas, at) {
                *pixel = pixel.map(|channel| (f32::from(channel) * (1.0 - coverage)).round() as u8);
            }
        });
    }
}
