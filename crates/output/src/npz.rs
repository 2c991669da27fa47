//! NumPy archives: an uncompressed zip file of `.npy` arrays.

use std::io::{self, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::Snapshot;
use crate::binary::write_values;

/// The name of the array that holds the time.
pub(crate) const TIME: &str = "time";

/// The magic string and version 1.0 of `numpy.lib.format`.
const NPY_MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
const NPY_ALIGNMENT: usize = 64;

pub(crate) fn encode(snapshot: &Snapshot<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut out = FirstFailure { out, failure: None };
    let mut archive = ZipWriter::new_stream(&mut out);
    add_array(&mut archive, TIME, &[], [snapshot.time])?;
    for (name, extent) in snapshot.axes() {
        add_array(&mut archive, name, &[extent.cells], extent.centres())?;
    }
    for (name, field) in snapshot.fields() {
        add_array(&mut archive, name, &snapshot.field_shape(), field.iter())?;
    }
    archive.finish()?;
    out.failure.map_or(Ok(()), Err)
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
}

impl<W: Write> Write for FirstFailure<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            self.failure = self.out.write_all(bytes).err();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
        Ok(())
    }
}
