//! NumPy archives: an uncompressed zip file of `.npy` arrays.

use std::io::{self, Seek, SeekFrom, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::binary::write_values;
use crate::contents::Contents;

/// The name of the array that holds the time.
pub(crate) const TIME: &str = "time";

/// The magic string and version 1.0 of `numpy.lib.format`.
const NPY_MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
const NPY_ALIGNMENT: usize = 64;

/// Writes to an empty file, and goes back to put the size and checksum of each member in its header.
/// Readers that take the members in turn, as Java's and cnpy's do, need them there.
pub(crate) fn write(contents: &Contents<'_>, file: impl Write + Seek) -> io::Result<()> {
    let mut out = FirstFailure::of(file);
    fill(ZipWriter::new(&mut out), contents)?;
    out.failure.map_or(Ok(()), Err)
}

/// Writes to a stream, in which they can only follow the member.
pub(crate) fn encode(contents: &Contents<'_>, stream: impl Write) -> io::Result<()> {
    let mut out = FirstFailure::of(stream);
    fill(ZipWriter::new_stream(&mut out), contents)?;
    out.failure.map_or(Ok(()), Err)
}

fn fill(mut archive: ZipWriter<impl Write + Seek>, contents: &Contents<'_>) -> io::Result<()> {
    add_array(&mut archive, TIME, &[], [contents.time])?;
    for (name, extent) in contents.axes() {
        add_array(&mut archive, name, &[extent.cells], extent.centres())?;
    }
    for (name, field) in contents.fields() {
        add_array(&mut archive, name, &contents.field_shape(), field.iter())?;
    }
    archive.finish()?;
    Ok(())
}

fn add_array(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[usize],
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    let header = npy_header(shape);
    let bytes = header.len() as u64 + 8 * shape.iter().product::<usize>() as u64;
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .large_file(bytes >= u64::from(u32::MAX));
    archive.start_file(format!("{name}.npy"), options)?;
    archive.write_all(&header)?;
    write_values(archive, values)
}

fn npy_header(shape: &[usize]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let fields = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape})}}");
    let prefix = NPY_MAGIC.len() + size_of::<u16>();
    let length = (prefix + fields.len() + 1).next_multiple_of(NPY_ALIGNMENT) - prefix;
    let text = format!("{fields:width$}\n", width = length - 1);
    [NPY_MAGIC, &(length as u16).to_le_bytes(), text.as_bytes()].concat()
}

/// Keeps the first failure and discards what follows. A `ZipWriter` that sees a failure wraps it,
/// tries again when dropped, and prints the second failure on standard error.
struct FirstFailure<W> {
    out: W,
    failure: Option<io::Error>,
    /// These two go on after a failure, as if there had been none.
    position: u64,
    length: u64,
}

impl<W> FirstFailure<W> {
    fn of(out: W) -> Self {
        Self { out, failure: None, position: 0, length: 0 }
    }
}

impl<W: Write> Write for FirstFailure<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            self.failure = self.out.write_all(bytes).err();
        }
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
        Ok(())
    }
}

impl<W: Seek> Seek for FirstFailure<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
        };
        let position = position.ok_or(io::ErrorKind::InvalidInput)?;
        if self.failure.is_none() && position != self.position {
            self.failure = self.out.seek(SeekFrom::Start(position)).err();
        }
        self.position = position;
        Ok(position)
    }
}
