//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

use tempfile::NamedTempFile;

use crate::WriteError;
use crate::binary::BLOCK_BYTES;

/// Linux's limit on a chain of symbolic links.
const MAX_LINKS: usize = 40;

/// Writes `bytes` to a temporary file beside `path`, syncs it and renames it, so that a failure or
/// a kill leaves the previous file as it was.
///
/// A replaced file keeps its permissions. A symbolic link stays, and its target is written.
/// Devices, pipes and `/dev/stdout` cannot be replaced and are written directly.
///
/// # Errors
///
/// If the path is a directory or a read-only file, its directory is missing or read-only, or the
/// write fails.
pub fn write_bytes(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
    write_with(path.as_ref(), |out| out.write_all(bytes.as_ref()))
}

/// Checks that `path` can be written, without changing it or leaving a file behind.
///
/// Devices and pipes are not opened, since their other end would notice.
///
/// # Errors
///
/// If [`write_bytes`] would fail before its first byte.
pub fn probe(path: impl AsRef<Path>) -> Result<(), WriteError> {
    let path = path.as_ref();
    let outcome = Target::of(path).and_then(|target| match target {
        Target::File(file) => replacement_for(&file)?.close(),
        _ => Ok(()),
    });
    outcome.map_err(|cause| WriteError { path: path.to_owned(), cause })
}

/// Where the contents of a file go.
pub(crate) enum Sink<'a> {
    /// A new, empty file, which can seek.
    File(BufWriter<&'a File>),
    Stream(BufWriter<Box<dyn Write>>),
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Stream(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.flush(),
            Self::Stream(stream) => stream.flush(),
        }
    }
}

pub(crate) fn write_with(
    path: &Path,
    contents: impl FnOnce(&mut Sink<'_>) -> io::Result<()>,
) -> Result<(), WriteError> {
    let fill = |mut out: Sink<'_>| {
        contents(&mut out)?;
        out.flush()
    };
    let outcome = Target::of(path).and_then(|target| match target {
        Target::Stdout | Target::Stderr | Target::Stream => {
            fill(Sink::Stream(BufWriter::with_capacity(BLOCK_BYTES, open_stream(path)?)))
        }
        Target::File(file) => {
            let replacement = replacement_for(&file)?;
            fill(Sink::File(BufWriter::with_capacity(BLOCK_BYTES, replacement.as_file())))?;
            replacement.as_file().sync_all()?;
            replacement.persist(&file)?;
            // The file is in place either way, and not every system can sync a directory.
            let _ = File::open(directory_of(&file)).and_then(|directory| directory.sync_all());
            Ok(())
        }
    });
    outcome.map_err(|cause| WriteError { path: path.to_owned(), cause })
}

/// Whether `path` is a device, a pipe or an open descriptor.
pub fn is_stream(path: &Path) -> bool {
    matches!(Target::of(path), Ok(Target::Stdout | Target::Stderr | Target::Stream))
}

/// Opens a [stream](is_stream), which for a named pipe waits until it has a reader.
///
/// # Errors
///
/// If the system refuses.
pub fn open_stream(path: &Path) -> io::Result<Box<dyn Write>> {
    Ok(match Target::of(path)? {
        Target::Stdout => Box::new(io::stdout().lock()),
        Target::Stderr => Box::new(io::stderr().lock()),
        _ => Box::new(OpenOptions::new().append(true).open(path)?),
    })
}

/// The regular file, present or not, that a write to `path` would replace.
pub(crate) fn regular_file(path: &Path) -> Option<PathBuf> {
    match Target::of(path) {
        Ok(Target::File(file)) => Some(file),
        _ => None,
    }
}

enum Target {
    /// Opening standard output anew would give a second offset into a redirected file, and later
    /// printing would overwrite the data.
    Stdout,
    Stderr,
    /// A device, a pipe or another open descriptor.
    Stream,
    /// A regular file, present or not, with symbolic links followed.
    File(PathBuf),
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        let kind = match fs::metadata(path) {
            Ok(metadata) => Some(metadata.file_type()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if kind.is_some_and(|kind| kind.is_dir()) || !names_a_file(path) {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it names a directory"));
        }
        // Links are followed one at a time, since the last may dangle or stand for a descriptor.
        let mut file = path.to_owned();
        for _ in 0..=MAX_LINKS {
            if kind.is_some() && is_descriptor(&file) {
                return Ok(match file.file_name().and_then(|name| name.to_str()) {
                    Some("1") => Self::Stdout,
                    Some("2") => Self::Stderr,
                    _ => Self::Stream,
                });
            }
            match fs::read_link(&file) {
                Ok(target) => file = directory_of(&file).join(target),
                Err(_) if kind.is_some_and(|kind| !kind.is_file()) => return Ok(Self::Stream),
                Err(_) => return Ok(Self::File(file)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// `Path::file_name` alone overlooks a trailing `/` or `/.`.
fn names_a_file(path: &Path) -> bool {
    !matches!(path.to_string_lossy().rsplit(is_separator).next(), Some("" | "." | ".."))
}

fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(directory_of(path)).is_ok_and(|directory| {
        ["/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|descriptors| fs::canonicalize(descriptors).is_ok_and(|own| own == directory))
    })
}

/// The parent of `path`, which is `.` for a bare name.
pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An empty file beside `file` with the permissions that `file` has or would get. Dropping it
/// removes it.
fn replacement_for(file: &Path) -> io::Result<NamedTempFile> {
    let permissions = permissions_if_writable(file)?;
    // tempfile's own way of opening gives mode 0600 and puts the temporary name into errors.
    let replacement = tempfile::Builder::new()
        .prefix(".hllx-")
        .suffix(".tmp")
        .make_in(directory_of(file), |path| File::create_new(path))
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => io::Error::new(error.kind(), "its directory does not exist"),
            _ => error,
        })?;
    if let Some(permissions) = permissions
        && permissions != replacement.as_file().metadata()?.permissions()
    {
        replacement.as_file().set_permissions(permissions)?;
    }
    Ok(replacement)
}

/// A rename ignores the protection of the file that it replaces, so that is checked here.
fn permissions_if_writable(file: &Path) -> io::Result<Option<Permissions>> {
    match OpenOptions::new().write(true).open(file) {
        Ok(existing) => Ok(Some(existing.metadata()?.permissions())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}
