//! Numbers as little-endian bytes.

use std::io::{self, Write};

/// Large enough to amortise a checksum update or a system call, small enough to stay in cache.
pub(crate) const BLOCK_BYTES: usize = 1 << 16;

pub(crate) fn write_values(
    out: &mut impl Write,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    let mut block = Vec::with_capacity(BLOCK_BYTES);
    for value in values {
        block.extend_from_slice(&value.to_le_bytes());
        if block.len() == BLOCK_BYTES {
            out.write_all(&block)?;
            block.clear();
        }
    }
    out.write_all(&block)
}
