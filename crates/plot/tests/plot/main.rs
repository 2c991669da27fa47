//! Figures, judged by the documents and pixels that they produce.

mod input;
mod lines;
mod maps;
mod masks;

use hllx_plot::{Axis, Figure, LinePlot, Panel};

fn figure(panel: impl Into<Panel>) -> Figure {
    Figure::new("").panel(panel)
}

fn plot() -> LinePlot {
    LinePlot::new(Axis::linear("x"), Axis::linear("y"))
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().trim().to_owned()).collect()
}

/// The lines of one colour, in the order of drawing.
fn polylines(svg: &str, colour: &str) -> Vec<Vec<[f64; 2]>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let point = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        [x, y].map(|number| number.parse().unwrap())
    };
    document
        .descendants()
        .filter(|node| node.has_tag_name("polyline") && node.attribute("stroke") == Some(colour))
        .map(|node| node.attribute("points").unwrap().split_whitespace().map(point).collect())
        .collect()
}

/// The first panel's frame, in the units of the SVG.
struct Frame {
    origin: [f64; 2],
    size: [f64; 2],
}

impl Frame {
    fn of(svg: &str) -> Self {
        let outline = polylines(svg, "#000000").swap_remove(0);
        Self { origin: outline[0], size: [0, 1].map(|axis| outline[2][axis] - outline[0][axis]) }
    }

    fn fractions(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.size[axis])
    }
}

/// The colours of the PNG at fractions of the first frame.
fn colours_at<const N: usize>(figure: &Figure, places: [[f64; 2]; N]) -> [[u8; 3]; N] {
    const SVG_UNITS_PER_PIXEL: f64 = 0.5;
    let frame = Frame::of(&figure.to_svg().unwrap());
    let png = std::io::Cursor::new(figure.to_png().unwrap());
    let mut reader = png::Decoder::new(png).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    places.map(|place| {
        let [x, y] = [0, 1].map(|axis| {
            (frame.origin[axis] + place[axis] * frame.size[axis]) / SVG_UNITS_PER_PIXEL
        });
        bytes.as_chunks::<3>().0[y as usize * width + x as usize]
    })
}
