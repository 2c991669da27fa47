//! VTK's XML formats: image data, and ParaView's collection of them.

use std::io::{self, Write};

use crate::Extent;
use crate::binary::write_values;
use crate::contents::Contents;

/// What is `present` for each axis of some `contents`, or else `absent`.
pub(crate) fn triple(
    contents: &Contents<'_>,
    absent: &str,
    present: impl Fn(Extent) -> String,
) -> String {
    let part = |axis: usize| contents.extents.get(axis).copied().map(&present);
    [0, 1, 2].map(|axis| part(axis).unwrap_or_else(|| absent.to_owned())).join(" ")
}

pub(crate) fn encode_image(contents: &Contents<'_>, out: &mut impl Write) -> io::Result<()> {
    encode_box(contents, &triple(contents, "1", |extent| format!("{:?}", extent.spacing())), out)
}

/// The same with a stated `spacing`, since VTK wants that of a box to be its level's to the last bit.
pub(crate) fn encode_box(
    contents: &Contents<'_>,
    spacing: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    let points = triple(contents, "0 0", |extent| format!("0 {}", extent.cells));
    let origin = triple(contents, "0", |extent| format!("{:?}", extent.lower));
    let time = contents.time;
    let scalars = contents.names.first().map(|name| escape(name)).unwrap_or_default();
    write!(
        out,
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{points}" Origin="{origin}" Spacing="{spacing}">
    <FieldData>
      <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
    </FieldData>
    <Piece Extent="{points}">
      <CellData Scalars="{scalars}">
"#
    )?;

    // Each appended block is its length in bytes, then the values.
    let field_bytes = 8 * contents.field_shape().iter().product::<usize>() as u64;
    for (index, name) in (0..).zip(&contents.names) {
        let (name, offset) = (escape(name), index * (8 + field_bytes));
        writeln!(
            out,
            r#"        <DataArray type="Float64" Name="{name}" format="appended" offset="{offset}"/>"#
        )?;
    }
    out.write_all(b"      </CellData>\n    </Piece>\n  </ImageData>\n")?;
    out.write_all(b"  <AppendedData encoding=\"raw\">\n_")?;
    for (_, field) in contents.fields() {
        out.write_all(&field_bytes.to_le_bytes())?;
        write_values(out, field.iter())?;
    }
    out.write_all(b"\n  </AppendedData>\n</VTKFile>\n")
}

/// Whether an XML attribute can hold the character as it is.
pub(crate) fn is_printable(character: char) -> bool {
    !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}')
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
