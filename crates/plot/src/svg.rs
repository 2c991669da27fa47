//! A scene as SVG. Coordinates are written to a hundredth of a unit.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::scene::{Anchor, Colour, Pen, Picture, Point, Rect, Scene, Shape, Text};
use crate::text::HALF_X_HEIGHT;
use crate::{PlotError, escape, raster};

pub(crate) fn render(scene: &Scene, title: &str) -> Result<String, PlotError> {
    let Scene { width, height, .. } = *scene;
    let title = escape(title);
    let pictures = scene.pictures.iter().map(image).collect::<Result<String, _>>()?;
    let shapes: String = scene.shapes.iter().map(shape).collect();
    let texts: String = scene.texts.iter().map(text).collect();
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>
{pictures}<g fill="none" stroke-linecap="round" stroke-linejoin="round">
{shapes}</g>
<g font-family="DejaVu Sans, Verdana, Arial, sans-serif">
{texts}</g>
</svg>
"#
    ))
}

fn shape(shape: &Shape) -> String {
    match *shape {
        Shape::Stroke { ref points, pen } => {
            format!("<polyline {} points=\"{}\"/>\n", stroke(pen), list(points))
        }
        Shape::Ring { centre: [x, y], radius, pen } => {
            format!("<circle {} cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\"/>\n", stroke(pen))
        }
        Shape::Fill { ref corners, colour } => {
            format!("<polygon fill=\"{}\" points=\"{}\"/>\n", hex(colour), list(corners))
        }
    }
}

fn stroke(Pen { colour, width, dashes }: Pen) -> String {
    let solid = format!("stroke=\"{}\" stroke-width=\"{width}\"", hex(colour));
    let lengths = Vec::from_iter(dashes.iter().map(f32::to_string)).join(" ");
    if dashes.is_empty() { solid } else { format!("{solid} stroke-dasharray=\"{lengths}\"") }
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

fn list(points: &[Point]) -> String {
    Vec::from_iter(points.iter().map(|[x, y]| format!("{x:.2},{y:.2}"))).join(" ")
}

fn text(&Text { ref content, at: [x, y], size, anchor }: &Text) -> String {
    let (side, turn) = match anchor {
        Anchor::Start => ("start", String::new()),
        Anchor::Middle => ("middle", String::new()),
        Anchor::End => ("end", String::new()),
        Anchor::Upwards => ("middle", format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"")),
    };
    let (baseline, content) = (y + HALF_X_HEIGHT * size, escape(content));
    format!(
        "<text x=\"{x:.2}\" y=\"{baseline:.2}\" font-size=\"{size}\" text-anchor=\"{side}\"{turn}>\
         {content}</text>\n"
    )
}

fn image(Picture { area, pixels }: &Picture) -> Result<String, PlotError> {
    let Rect { left, top, width, height } = area;
    let png = raster::encode(pixels, area.pixel_size()[0]).map_err(PlotError::render)?;
    Ok(format!(
        "<image x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" \
         preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{}\"/>\n",
        BASE64_STANDARD.encode(png)
    ))
}
