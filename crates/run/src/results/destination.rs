//! Where a result or a picture goes, and how a resumed run finds that place again.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use hllx_output::internal::{Identity, directory_of};
use serde::{Deserialize, Serialize};

use super::extension::is_collection;
use crate::stream::is_stream;

/// What a run may do to the files that it finds at a destination.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// The user has just named it, so they are replaced.
    Named,
    /// The run has written there before. A numbered file is replaced only for the same time.
    Continued,
    /// The name comes from a checkpoint that has moved, and the files may be anyone's.
    Doubtful,
}

pub(crate) struct Destination {
    /// The path as the user wrote it, perhaps in another working directory.
    pub(crate) given: PathBuf,
    pub(super) path: PathBuf,
    pub(super) standing: Standing,
    mark: Option<Mark>,
    /// The latest file, if it has no mark yet.
    unmarked: Option<PathBuf>,
}

/// What a checkpoint records of a destination besides its name.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    absolute: String,
    mark: Option<Mark>,
}

/// Recognises the latest file at a destination after its folder has been moved or copied.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Mark {
    name: String,
    bytes: u64,
    crc32: u32,
}

/// Where a checkpoint was saved, and where it lies now.
pub(crate) enum Journey {
    /// Its canonical folders.
    Recorded { from: PathBuf, to: PathBuf },
    /// It does not say. It is at home if the name it was saved under still leads to its folder.
    Unrecorded { is_at_home: bool },
}

impl Place {
    /// That of a file that is recognised by other means. `None` for a path that JSON cannot hold.
    pub(crate) fn unmarked(path: &Path) -> Option<Self> {
        Some(Self { absolute: absolute(path)?.to_str()?.to_owned(), mark: None })
    }

    pub(crate) fn path(&self) -> &Path {
        Path::new(&self.absolute)
    }
}

impl Journey {
    /// Where a file now belongs that was `given` this name, and lay at this `place`.
    pub(crate) fn path_of(&self, given: &Path, place: Option<&Place>) -> PathBuf {
        Destination::kept(given, place, self).path
    }

    pub(super) fn has_moved(&self) -> bool {
        matches!(self, Self::Recorded { from, to } if from != to)
    }

    /// Where a file that lay at this absolute `path` is now, if it has moved with the checkpoint.
    pub(super) fn carry(&self, path: &Path) -> Option<PathBuf> {
        let Self::Recorded { from, to } = self else { return None };
        carried(path, from, to)
    }
}

impl Destination {
    pub(crate) fn named(path: &Option<PathBuf>) -> Option<Self> {
        let path = path.as_ref()?;
        Some(Self { unmarked: Some(path.clone()), ..Self::new(path, path, Standing::Named, None) })
    }

    fn new(given: &Path, path: &Path, standing: Standing, mark: Option<Mark>) -> Self {
        Self { given: given.to_owned(), path: path.to_owned(), standing, mark, unmarked: None }
    }

    /// The destination of a resumed run: the one `named` now, or else the one `given` before.
    pub(crate) fn resumed(
        named: &Option<PathBuf>,
        given: &Option<PathBuf>,
        place: Option<&Place>,
        journey: &Journey,
    ) -> Option<Self> {
        let kept = given.as_deref().map(|given| Self::kept(given, place, journey));
        let (Some(mut named), Some(kept)) = (Self::named(named), &kept) else {
            return Self::named(named).or(kept);
        };
        let (path, mark) = (&named.path, &kept.mark);
        let is_alike = series_name(path).file_name() == series_name(&kept.path).file_name();
        let is_same = Identity::of(series_name(path)) == Identity::of(series_name(&kept.path));
        if is_same || (is_alike && (place.is_none() || is_marked(path, mark.as_ref()))) {
            (named.standing, named.mark) = (Standing::Continued, mark.clone());
        }
        Some(named)
    }

    fn kept(given: &Path, place: Option<&Place>, journey: &Journey) -> Self {
        let mark = place.and_then(|place| place.mark.clone());
        let then = place.map(Place::path);
        let is_unchanged = given.is_absolute()
            || is_stream(given)
            || then.is_some_and(|then| absolute(given).is_some_and(|now| now == then));
        let (path, is_own) = match (then, journey) {
            _ if is_unchanged => (given.to_owned(), true),
            (Some(then), Journey::Recorded { from, to }) if from == to => (then.to_owned(), true),
            (Some(then), Journey::Recorded { from, to }) => {
                let path = carried(then, from, to).unwrap_or_else(|| given.to_owned());
                let is_own = is_marked(&path, mark.as_ref());
                (path, is_own)
            }
            (_, Journey::Unrecorded { is_at_home }) => (given.to_owned(), *is_at_home),
            (None, Journey::Recorded { .. }) => (given.to_owned(), false),
        };
        let here = fs::canonicalize(".").ok().filter(|_| !is_unchanged);
        let short = here.and_then(|here| path.strip_prefix(here).ok()).unwrap_or(&path);
        Self::new(given, short, if is_own { Standing::Continued } else { Standing::Doubtful }, mark)
    }

    pub(super) fn note_written(&mut self, file: &Path) {
        self.unmarked = Some(file.to_owned());
    }

    /// `None` for a stream, and for a path that JSON cannot hold.
    pub(crate) fn place(&mut self) -> Option<Place> {
        if is_stream(&self.path) {
            return None;
        }
        if let Some(mark) = self.unmarked.take().and_then(|file| Mark::of(&file)) {
            self.mark = Some(mark);
        }
        Some(Place { mark: self.mark.clone(), ..Place::unmarked(&self.path)? })
    }
}

/// `out.pvd` and `out.vti` name one series.
fn series_name(path: &Path) -> PathBuf {
    if is_collection(path) { path.with_extension("vti") } else { path.to_owned() }
}

/// The canonical folder of a file, which need not exist itself.
pub(crate) fn folder_of(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(directory_of(path)).ok()
}

pub(super) fn absolute(path: &Path) -> Option<PathBuf> {
    Some(folder_of(path)?.join(path.file_name()?))
}

/// Where `path` lies if it has moved with the tree that took the folder `from` to `to`.
fn carried(path: &Path, from: &Path, to: &Path) -> Option<PathBuf> {
    match path.strip_prefix(from) {
        Ok(rest) => Some(to.join(rest)),
        Err(_) if from.file_name() == to.file_name() => carried(path, from.parent()?, to.parent()?),
        Err(_) => None,
    }
}

/// Whether the marked file lies beside `path`.
fn is_marked(path: &Path, mark: Option<&Mark>) -> bool {
    mark.is_some_and(|mark| Mark::of(&path.with_file_name(&mark.name)).as_ref() == Some(mark))
}

impl Mark {
    fn of(file: &Path) -> Option<Self> {
        let bytes = fs::metadata(file).ok().filter(fs::Metadata::is_file)?.len();
        let name = file.file_name()?.to_str()?.to_owned();
        Some(Self { name, bytes, crc32: checksum(file).ok()? })
    }
}

fn checksum(file: &Path) -> io::Result<u32> {
    let (mut reader, mut hasher) = (BufReader::new(File::open(file)?), crc32fast::Hasher::new());
    while let block @ [_, ..] = reader.fill_buf()? {
        let length = block.len();
        hasher.update(block);
        reader.consume(length);
    }
    Ok(hasher.finalize())
}
