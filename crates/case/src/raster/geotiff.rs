//! A GeoTIFF, of which only the strips or tiles under the grid are decoded.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use hllx_integrate::internal::Part;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult, TiffUnsupportedError};

use super::no_data::{NoData, number};
use super::placement::Placement;
use super::projection::Projection;
use super::sampling::Sampling;
use crate::document::{Glossary, Node, Value};
use crate::error::{CaseError, CaseErrorKind, Origin, Result, excerpt};
use crate::names;

/// The tag in which GDAL keeps the name, the scale and the offset of each band.
const GDAL_METADATA: u16 = 42112;

/// The bit of an image's type that makes it the mask of another, and the most images that are searched for one.
const MASK: u32 = 4;
const MOST_IMAGES: usize = 64;

/// The most bytes in a tag, which allows millions of strips.
const LONGEST_TAG: usize = 1 << 26;

type Image = Decoder<BufReader<File>>;

pub(super) struct GeoTiff {
    origin: Origin,
    image: Image,
    pub(super) placement: Placement,
    pub(super) projection: Projection,
    bands: Vec<Band>,
    no_data: NoData,
    /// The value in a chunk that a sparse file leaves out.
    left_out: f64,
}

#[derive(Clone)]
struct Band {
    name: String,
    scale: f64,
    offset: f64,
}

/// What the tags say.
struct Tags {
    size: [usize; 2],
    placing: [Vec<f64>; 3],
    projection: Projection,
    bands: Vec<Band>,
    no_data: String,
    has_mask: bool,
}

impl Tags {
    fn read(image: &mut Image) -> TiffResult<Self> {
        let mut numbers =
            |tag| image.find_tag(tag)?.map_or(Ok(Vec::new()), |value| value.into_f64_vec());
        let placing = [
            numbers(Tag::ModelTransformationTag)?,
            numbers(Tag::ModelTiepointTag)?,
            numbers(Tag::ModelPixelScaleTag)?,
        ];
        let numbers = numbers(Tag::GeoDoubleParamsTag)?;
        // A name in some old code page is no reason to refuse a raster.
        let mut text = |tag| image.get_tag_ascii_string(tag).unwrap_or_default();
        let (no_data, metadata) =
            (text(Tag::GdalNodata), text(Tag::from_u16_exhaustive(GDAL_METADATA)));
        let text = text(Tag::GeoAsciiParamsTag);
        let keys = image.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        let count = image.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.unwrap_or(1);
        // The decoder would pack small samples, invert those in which 0 is white, and drop any beyond the colours.
        let (colour, shading) =
            (image.colortype()?, image.get_tag_unsigned::<u16>(Tag::PhotometricInterpretation)?);
        if colour.bit_depth() % 8 != 0 || shading == 0 || colour.num_samples() != count {
            return Err(TiffUnsupportedError::UnsupportedColorType(colour).into());
        }
        // An extra sample with a stated meaning is an opacity.
        let extra = image.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let (size, mut has_mask) =
            (<[u32; 2]>::from(image.dimensions()?), extra.iter().any(|&meaning| meaning != 0));
        for _ in 0..MOST_IMAGES {
            if !image.more_images() || image.next_image().is_err() {
                break;
            }
            has_mask |= image
                .find_tag_unsigned::<u32>(Tag::NewSubfileType)?
                .is_some_and(|kind| kind & MASK != 0);
        }
        image.seek_to_image(0)?;
        let (size, projection) =
            (size.map(|length| length as usize), Projection { keys, numbers, text });
        Ok(Self {
            size,
            placing,
            projection,
            bands: bands(count.into(), &metadata),
            no_data,
            has_mask,
        })
    }
}

/// So many bands, as GDAL's `metadata` describe them.
fn bands(count: usize, metadata: &str) -> Vec<Band> {
    let (mut bands, document) = (
        vec![Band { name: String::new(), scale: 1.0, offset: 0.0 }; count],
        roxmltree::Document::parse(metadata),
    );
    for item in document.iter().flat_map(roxmltree::Document::descendants) {
        let band =
            item.attribute("sample").and_then(|place| bands.get_mut(place.parse::<usize>().ok()?));
        match (band, item.attribute("role"), item.text().unwrap_or_default().trim()) {
            (Some(band), Some("description"), name) => name.clone_into(&mut band.name),
            (Some(band), Some("scale"), scale) => band.scale = scale.parse().unwrap_or(f64::NAN),
            (Some(band), Some("offset"), offset) => {
                band.offset = offset.parse().unwrap_or(f64::NAN)
            }
            _ => {}
        }
    }
    bands
}

fn failure(origin: &Origin, error: TiffError) -> CaseError {
    origin.error("", CaseErrorKind::Syntax(match error {
        TiffError::UnsupportedError(cause) => format!(
            "this GeoTIFF is of a kind that hllx does not read ({cause}); `gdal_translate -ot Float32 -co COMPRESS=DEFLATE` converts it"
        ),
        error => format!("this GeoTIFF is damaged or cut short ({error})"),
    }))
}

impl GeoTiff {
    /// Reads its tags.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let (origin, mut limits) = (Origin::new(path.display()), Limits::unlimited());
        let file = File::open(path).map_err(|cause| origin.unreadable(cause))?;
        // The tags are read within the limit on a buffer. A strip is held against the memory instead.
        (limits.ifd_value_size, limits.decoding_buffer_size) = (LONGEST_TAG, LONGEST_TAG);
        let mut image = Decoder::new(BufReader::new(file))
            .map_err(|error| failure(&origin, error))?
            .with_limits(limits);
        let Tags { size, placing, mut projection, bands, no_data, has_mask } =
            Tags::read(&mut image).map_err(|error| failure(&origin, error))?;
        let refusal = |reason: String| origin.error("", reason);
        if projection.is_in_degrees() {
            return Err(refusal("this raster is in degrees, and hllx needs lengths; project it, as `gdalwarp -t_srs EPSG:32631` does for one zone of UTM".to_owned()));
        } else if has_mask && no_data.is_empty() {
            return Err(refusal("this raster marks its gaps by a mask or an alpha band; give them a value, as `gdalwarp -dstnodata -9999` does".to_owned()));
        }
        let placement = Placement::new(
            size,
            placing.each_ref().map(Vec::as_slice),
            projection.place_by_corners(),
        )
        .map_err(refusal)?;
        let mark =
            (!no_data.is_empty()).then(|| number(no_data.trim())).transpose().map_err(refusal)?;
        Ok(Self {
            origin,
            image: image.with_limits(Limits::unlimited()),
            placement,
            projection,
            bands,
            no_data: NoData::new(mark.unwrap_or(f64::NAN)),
            left_out: mark.unwrap_or(0.0),
        })
    }

    /// The place of the band for the field of this `name`, whose `node` may choose one.
    pub(super) fn band(&self, name: &str, node: &Node) -> Result<usize> {
        let (names, chosen) =
            (Vec::from_iter(self.bands.iter().map(|band| band.name.as_str())), node.child("band"));
        let found = match chosen {
            Some(Node { value: Value::Text(name), .. }) => names::find(name, &names),
            Some(number) => {
                Some(number.count(&Glossary::default())? - 1).filter(|&place| place < names.len())
            }
            None if names.len() == 1 => Some(0),
            None => names::find(name, &names),
        };
        found.ok_or_else(|| {
            let listed =
                Vec::from_iter(names.iter().zip(1..).take(24).map(|(name, number)| {
                    format!("{number} {}", excerpt(name)).trim_end().to_owned()
                }));
            chosen.unwrap_or(node).error(format!(
                "give one of the raster's bands as `band`, by its number or its name: {}",
                listed.join(", ")
            ))
        })
    }

    /// The value of a `band` in each cell of a `part`. The case holds so many `fields` meanwhile.
    pub(super) fn sampled(
        mut self,
        band: usize,
        node: &Node,
        (part, fields): (&Part, usize),
    ) -> Result<Vec<f64>> {
        let sampling =
            Sampling::new(self.placement.spans, part).map_err(|reason| node.error(reason))?;
        let (width, height) = self.image.chunk_dimensions();
        let chunk = [width as usize, (height as usize).min(self.placement.spans[1].count)];
        // A chunk is held as it is stored, and again as doubles.
        let in_chunk = chunk[0] as f64 * chunk[1] as f64 * (self.bands.len() + 1) as f64;
        let mut window =
            sampling.buffer(in_chunk, fields, part).map_err(|reason| node.error(reason))?;
        window.resize(sampling.window.iter().map(ExactSizeIterator::len).product(), f64::NAN);
        self.fill(&mut window, &sampling, band, chunk)
            .map_err(|error| failure(&self.origin, error))?;
        Ok(sampling.of(&window))
    }

    /// Writes the values of a `band` that lie in the window of a `sampling`, from chunks of this `size`.
    fn fill(
        &mut self,
        values: &mut [f64],
        sampling: &Sampling,
        band: usize,
        size: [usize; 2],
    ) -> TiffResult<()> {
        let (Self { image, placement, bands, no_data, left_out, .. }, window) =
            (self, &sampling.window);
        let bytes = usize::from(image.colortype()?.bit_depth() / 8);
        let is_planar = image.find_tag_unsigned::<u16>(Tag::PlanarConfiguration)? == Some(2);
        let lengths = image.get_tag_u64_vec(if image.get_chunk_type() == ChunkType::Tile {
            Tag::TileByteCounts
        } else {
            Tag::StripByteCounts
        })?;
        let counts = [0, 1].map(|axis| placement.spans[axis].count.div_ceil(size[axis]));
        let [columns, rows] = [0, 1].map(|axis| {
            let ends = [window[axis].start, window[axis].end - 1]
                .map(|index| placement.turned(axis, index) / size[axis]);
            ends[0].min(ends[1])..=ends[0].max(ends[1])
        });
        let (plane, (first, stride)) =
            if is_planar { (band, (0, 1)) } else { (0, (band, bands.len())) };
        let Band { scale, offset, .. } = bands[band];
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let chunk = (plane * counts[1] + row) * counts[0] + column;
            let samples = if lengths[chunk] == 0 {
                vec![*left_out; size[0] * size[1]]
            } else {
                // The rows of a tile are taken with their padding. If that is skipped, `tiff` 0.11 fails on some sound LZW.
                let mut stored = DecodingResult::U8(Vec::new());
                image.read_chunk_to_buffer(&mut stored, chunk as u32, size[0] * stride * bytes)?;
                doubles(stored, first, stride)
            };
            for (y, samples) in
                (row * size[1]..placement.spans[1].count).zip(samples.chunks(size[0]))
            {
                for (x, &sample) in (column * size[0]..placement.spans[0].count).zip(samples) {
                    if let Some(place) =
                        sampling.place([placement.turned(0, x), placement.turned(1, y)])
                    {
                        values[place] =
                            if no_data.marks(sample) { f64::NAN } else { sample * scale + offset };
                    }
                }
            }
        }
        Ok(())
    }
}

/// The `samples` from the `first` on that lie a `stride` apart.
fn doubles(samples: DecodingResult, first: usize, stride: usize) -> Vec<f64> {
    macro_rules! of {
        ($($kind:ident),*) => {
            match samples {
                $(DecodingResult::$kind(all) => all.into_iter().skip(first).step_by(stride).map(|sample| sample as f64).collect(),)*
                DecodingResult::F16(all) => all.into_iter().skip(first).step_by(stride).map(f64::from).collect(),
                DecodingResult::F64(all) => all.into_iter().skip(first).step_by(stride).collect(),
            }
        };
    }
    of!(U8, U16, U32, U64, I8, I16, I32, I64, F32)
}
