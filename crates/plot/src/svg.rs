//! A scene as SVG.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::{Color, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontFamily, FontStyle, FontTransform, TextStyle};

use crate::scene::{Anchor, Picture, Point, Rect, Scene, Shape, Text};
use crate::{PlotError, escape, raster};

/// plotters has integer coordinates, so it draws this much larger and a `viewBox` scales back.
const SCALE: f64 = 20.0;
/// plotters divides font sizes by this.
const FONT_SIZE_DIVISOR: f64 = 1.24;
const FONT_FAMILIES: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

pub(crate) fn render(scene: &Scene, title: &str) -> Result<String, PlotError> {
    let Scene { width, height, .. } = *scene;
    let [inner_width, inner_height] = [width, height].map(length);
    let mut drawing = String::new();
    {
        let mut backend = SVGBackend::with_string(&mut drawing, (inner_width, inner_height));
        scene.shapes.iter().try_for_each(|shape| draw_shape(&mut backend, shape))?;
        scene.texts.iter().try_for_each(|text| draw_text(&mut backend, text))?;
        backend.present().map_err(PlotError::render)?;
    }
    let pictures = scene.pictures.iter().map(image).collect::<Result<String, _>>()?;
    let title = escape(title);
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {inner_width} {inner_height}" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="{inner_width}" height="{inner_height}" fill="white"/>
{pictures}{drawing}</svg>
"#
    ))
}

fn length(length: f64) -> u32 {
    (length * SCALE).round() as u32
}

fn place([x, y]: Point) -> (i32, i32) {
    ((x * SCALE).round() as i32, (y * SCALE).round() as i32)
}

fn draw_shape(backend: &mut SVGBackend<'_>, shape: &Shape) -> Result<(), PlotError> {
    match *shape {
        Shape::Stroke { ref points, colour, width } => backend
            .draw_path(points.iter().copied().map(place), &colour.stroke_width(length(width))),
        Shape::Ring { centre, radius, colour, width } => {
            let style = colour.stroke_width(length(width));
            backend.draw_circle(place(centre), length(radius), &style, false)
        }
        Shape::Fill { ref corners, colour } => {
            backend.fill_polygon(corners.iter().copied().map(place), &colour.filled())
        }
    }
    .map_err(PlotError::render)
}

fn draw_text(backend: &mut SVGBackend<'_>, text: &Text) -> Result<(), PlotError> {
    let (side, turn) = match text.anchor {
        Anchor::Start => (HPos::Left, FontTransform::None),
        Anchor::Middle => (HPos::Center, FontTransform::None),
        Anchor::End => (HPos::Right, FontTransform::None),
        Anchor::Upwards => (HPos::Center, FontTransform::Rotate270),
    };
    let size = text.size * SCALE * FONT_SIZE_DIVISOR;
    let font = FontDesc::new(FontFamily::Name(FONT_FAMILIES), size, FontStyle::Normal);
    let style = TextStyle::from(font.transform(turn)).pos(Pos::new(side, VPos::Center));
    backend.draw_text(&text.content, &style, place(text.at)).map_err(PlotError::render)
}

fn image(picture: &Picture) -> Result<String, PlotError> {
    let Rect { left, top, width, height } = picture.area;
    let [x, y, width, height] = [left, top, width, height].map(length);
    let png = BASE64_STANDARD.encode(raster::encode(&picture.pixels, picture.area.pixel_size())?);
    Ok(format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
         preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{png}\"/>\n"
    ))
}
