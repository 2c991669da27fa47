//! GeoTIFF (OGC 19-008r4): a band of doubles for each field, with the names and the mark of no data as GDAL keeps them.

use std::fmt::Write as _;
use std::io::{self, Cursor, Seek, Write};

use tiff::TiffError;
use tiff::encoder::{TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{
    CompressionMethod, PhotometricInterpretation, PlanarConfiguration, SampleFormat, Tag,
};

use crate::contents::{Contents, Projection};
use crate::vtk::escape;

const GDAL_METADATA: u16 = 42112;

/// Beyond so many bytes of values and their offsets, a file must be a BigTIFF.
const MOST_BYTES: f64 = 4e9;

/// Writes to a stream, which cannot go back to point at the directory. So the whole file is held first.
pub(crate) fn encode(contents: &Contents<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut file = Cursor::new(Vec::new());
    write(contents, &mut file)?;
    out.write_all(file.get_ref())
}

pub(crate) fn write(contents: &Contents<'_>, file: impl Write + Seek) -> io::Result<()> {
    let invalid = |reason: String| io::Error::new(io::ErrorKind::InvalidData, reason);
    let [x, y] = contents.extents[..] else {
        return Err(invalid(format!(
            "a GeoTIFF needs a grid in x and y, but this has {} axes",
            contents.extents.len()
        )));
    };
    let bytes = (8.0 * x.cells as f64 + 8.0) * y.cells as f64 * contents.names.len() as f64;
    let written = if bytes > MOST_BYTES {
        fill::<TiffKindBig>(contents, file)
    } else {
        fill::<TiffKindStandard>(contents, file)
    };
    written.map_err(|error| match error {
        TiffError::IoError(cause) => cause,
        error => invalid(error.to_string()),
    })
}

fn fill<K: TiffKind>(contents: &Contents<'_>, file: impl Write + Seek) -> Result<(), TiffError> {
    let (mut encoder, [x, y]) =
        (TiffEncoder::<_, K>::new_generic(file)?, [0, 1].map(|axis| contents.extents[axis]));
    let (mut image, bands) = (encoder.image_directory()?, contents.names.len());
    // Each row is a strip. They are written from the south, as they come, and listed from the north.
    let (mut offsets, mut row) = (Vec::new(), Vec::new());
    for (_, field) in contents.fields() {
        let (mut values, first) = (field.iter(), offsets.len());
        for _ in 0..y.cells {
            row.clear();
            row.extend(values.by_ref().take(x.cells));
            offsets.push(K::convert_offset(image.write_data(&row[..])?)?);
        }
        offsets[first..].reverse();
    }
    let lengths = offsets
        .iter()
        .map(|_| K::convert_offset(8 * x.cells as u64))
        .collect::<Result<Vec<_>, _>>()?;
    image.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
    image.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
    for (tag, count) in
        [(Tag::ImageWidth, x.cells), (Tag::ImageLength, y.cells), (Tag::RowsPerStrip, 1)]
    {
        image.write_tag(tag, u32::try_from(count)?)?;
    }
    for (tag, value, count) in [
        (Tag::SamplesPerPixel, u16::try_from(bands)?, 1),
        (Tag::BitsPerSample, 64, bands),
        (Tag::SampleFormat, SampleFormat::IEEEFP.to_u16(), bands),
        (Tag::ExtraSamples, 0, bands.saturating_sub(1)),
        (Tag::Compression, CompressionMethod::None.to_u16(), 1),
        (Tag::PhotometricInterpretation, PhotometricInterpretation::BlackIsZero.to_u16(), 1),
        (Tag::PlanarConfiguration, PlanarConfiguration::Planar.to_u16(), 1),
    ] {
        if count > 0 {
            image.write_tag(tag, &vec![value; count][..])?;
        }
    }

    image.write_tag(Tag::ModelPixelScaleTag, &[x.spacing(), y.spacing(), 0.0][..])?;
    image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x.lower, y.upper, 0.0][..])?;
    let Projection { keys, numbers, text } = contents.projection;
    if !keys.is_empty() {
        image.write_tag(Tag::GeoKeyDirectoryTag, keys)?;
    }
    if !numbers.is_empty() {
        image.write_tag(Tag::GeoDoubleParamsTag, numbers)?;
    }
    if !text.is_empty() {
        // The keys count its bytes, and the tag takes only ASCII.
        let text =
            text.bytes().map(|byte| if (1..0x80).contains(&byte) { char::from(byte) } else { '?' });
        image.write_tag(Tag::GeoAsciiParamsTag, &*text.collect::<String>())?;
    }
    image.write_tag(Tag::from_u16_exhaustive(GDAL_METADATA), &*metadata(contents))?;
    image.write_tag(Tag::GdalNodata, "nan")?;
    image.finish()
}

/// The time and the names of the bands, as XML in ASCII.
fn metadata(contents: &Contents<'_>) -> String {
    let mut items = format!("<Item name=\"time\">{:?}</Item>", contents.time);
    for (band, name) in contents.names.iter().enumerate() {
        // GDAL undoes two rounds of escapes.
        let in_ascii =
            |c: char| if c.is_ascii() { c.to_string() } else { format!("&#{};", u32::from(c)) };
        let name: String = escape(&escape(name)).chars().map(in_ascii).collect();
        write!(
            items,
            "<Item name=\"DESCRIPTION\" sample=\"{band}\" role=\"description\">{name}</Item>"
        )
        .expect("a string takes any text");
    }
    format!("<GDALMetadata>{items}</GDALMetadata>")
}
