//! A file that grows by whole lines, and can be taken back to an earlier length.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};

/// The contents of a log at one moment.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Contents {
    /// The length and the checksum of what is in the file.
    bytes: u64,
    crc32: u32,
    /// The lines that follow, and have not been written yet.
    pub(super) pending: String,
}

impl Contents {
    /// Whether the file at `path` begins with what was written.
    pub(super) fn are_in(&self, path: &Path) -> bool {
        let checksum = || -> io::Result<_> {
            let mut reader = BufReader::new(File::open(path)?.take(self.bytes));
            let (mut hasher, mut bytes) = (Hasher::new(), 0);
            while let block @ [_, ..] = reader.fill_buf()? {
                let length = block.len();
                hasher.update(block);
                reader.consume(length);
                bytes += length as u64;
            }
            Ok((bytes, hasher.finalize()))
        };
        let is_found = || checksum().is_ok_and(|found| found == (self.bytes, self.crc32));
        self.bytes == 0 || (path.is_file() && is_found())
    }

    /// Opens the file at `path` with nothing but what was written, which is in it already or else in
    /// the file to `copy`.
    pub(super) fn open(&self, path: &Path, copy: Option<&Path>) -> io::Result<File> {
        let mut file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
        if let Some(source) = copy {
            io::copy(&mut File::open(source)?.take(self.bytes), &mut file)?;
        }
        self.rewind(&mut file).map(|()| file)
    }

    /// Writes the pending lines, all or none.
    pub(super) fn flush(&mut self, file: &mut File) -> io::Result<()> {
        if let Err(error) = file.write_all(self.pending.as_bytes()) {
            // The error of the write is the one to report, and opening the file again rewinds it too.
            let _ = self.rewind(file);
            return Err(error);
        }
        let mut hasher = Hasher::new_with_initial(self.crc32);
        hasher.update(self.pending.as_bytes());
        (self.bytes, self.crc32) = (self.bytes + self.pending.len() as u64, hasher.finalize());
        self.pending.clear();
        Ok(())
    }

    fn rewind(&self, file: &mut File) -> io::Result<()> {
        file.set_len(self.bytes)?;
        file.seek(SeekFrom::Start(self.bytes)).map(drop)
    }
}
