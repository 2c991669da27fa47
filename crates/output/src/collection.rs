//! The `.pvd` file that lists the members of a VTK series.

use std::collections::BTreeMap;
use std::fs::OpenOptions;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::{WriteError, atomic, vtk};

const HEAD: &str = r#"<?xml version="1.0"?>
<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">
  <Collection>
"#;
const TAIL: &str = "  </Collection>\n</VTKFile>\n";

#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub(crate) path: PathBuf,
    /// The time of each member, by its number.
    members: BTreeMap<usize, f64>,
    /// The length of the file when it was last written from here.
    length: Option<u64>,
}

impl Collection {
    pub(crate) fn new(path: PathBuf, members: BTreeMap<usize, f64>) -> Self {
        Self { path, members, length: None }
    }

    /// Lists the member of this `number`. `file_of` gives the path of any member.
    ///
    /// Writing the whole list for each member would take quadratic time, so that is done only for
    /// the first, or if the file is not as it was left.
    pub(crate) fn add(
        &mut self,
        number: usize,
        time: f64,
        file_of: impl Fn(usize) -> PathBuf,
    ) -> Result<(), WriteError> {
        let appended = match (self.length.take(), self.members.insert(number, time)) {
            (length, Some(listed)) => length.filter(|_| listed == time),
            (Some(length), None) => self.append(length, &entry(time, file_of(number))?).ok(),
            (None, None) => None,
        };
        self.length = Some(appended.map_or_else(|| self.rewrite(file_of), Ok)?);
        Ok(())
    }

    /// Returns the new length. Spaces claim the room first, so a full disk leaves valid XML.
    fn append(&self, length: u64, entry: &str) -> io::Result<u64> {
        if atomic::is_stream(&self.path) {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        let mut file = OpenOptions::new().write(true).open(&self.path)?;
        if file.seek(SeekFrom::End(0))? != length {
            return Err(io::ErrorKind::InvalidData.into());
        }
        file.write_all(" ".repeat(entry.len()).as_bytes())?;
        file.seek(SeekFrom::Start(length - TAIL.len() as u64))?;
        file.write_all([entry, TAIL].concat().as_bytes())?;
        Ok(length + entry.len() as u64)
    }

    /// Returns the new length.
    fn rewrite(&self, file_of: impl Fn(usize) -> PathBuf) -> Result<u64, WriteError> {
        let entries = self.members.iter().map(|(&number, &time)| entry(time, file_of(number)));
        let text = [HEAD, &entries.collect::<Result<String, _>>()?, TAIL].concat();
        atomic::write_bytes(&self.path, &text)?;
        Ok(text.len() as u64)
    }
}

/// The line for a file beside the collection.
pub(crate) fn entry(time: f64, path: PathBuf) -> Result<String, WriteError> {
    match path.file_name().and_then(|name| name.to_str()) {
        Some(name) if name.chars().all(vtk::is_printable) => {
            let name = vtk::escape(name);
            Ok(format!("    <DataSet timestep=\"{time:?}\" part=\"0\" file=\"{name}\"/>\n"))
        }
        _ => {
            let reason = "a .pvd collection needs file names of printable Unicode";
            Err(WriteError { path, cause: io::Error::new(io::ErrorKind::InvalidData, reason) })
        }
    }
}
