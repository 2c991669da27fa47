//! The ways to a case.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::bundled::Bundled;
use crate::case::Case;
use crate::document::{Node, Override, Setting};
use crate::encoding;
use crate::error::{CaseError, CaseErrorKind, Origin};
use hllx_integrate::internal::Ranks;

impl Case {
    /// The most bytes in a case file.
    pub const MAX_BYTES: usize = 4 << 20;

    /// Reads the file `name`, or if there is none the [`Bundled`] case of that name.
    ///
    /// Each of the `overrides` is `KEY=VALUE` with a dotted key, such as `"grid.cells=800"`.
    ///
    /// # Errors
    /// If there is no such case, or it is invalid with these overrides.
    pub fn load(name: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, CaseError> {
        Self::find(name.as_ref(), overrides, None)
    }

    fn find(
        path: &Path,
        overrides: &[impl Override],
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Self, CaseError> {
        let exists = path.try_exists().unwrap_or(true);
        match Bundled::named(&path.to_string_lossy()) {
            Ok(bundled) if !exists || path.is_dir() => bundled.case_with(overrides, ranks),
            Err(unknown) if !exists => Err(unknown),
            _ => Self::read(path, overrides, ranks),
        }
    }

    /// Reads a TOML file in UTF-8, UTF-16 or Windows-1252, with `overrides` as for
    /// [`load`](Self::load).
    ///
    /// # Errors
    /// If the file cannot be read, or the case is invalid.
    pub fn from_file(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, CaseError> {
        Self::read(path.as_ref(), overrides, None)
    }

    fn read(
        path: &Path,
        overrides: &[impl Override],
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Self, CaseError> {
        let (origin, mut bytes) = (Origin::new(path.display()), Vec::new());
        File::open(path)
            .and_then(|file| file.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| origin.unreadable(cause))?;
        check_size(bytes.len(), &origin)?;
        let text = encoding::decode(&bytes);
        if text.contains('\0') {
            let reason = "this is a binary file, not a case in TOML".to_owned();
            return Err(origin.error("", CaseErrorKind::Syntax(reason)));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let directory = path.parent().unwrap_or(path).to_owned();
        let mut case = Self::resolve(
            document(&text, &origin, overrides)?,
            name.into_owned(),
            directory,
            ranks,
        )?;
        case.path = Some(path.to_owned());
        Ok(case)
    }

    /// Reads TOML text, with `overrides` as for [`load`](Self::load).
    ///
    /// # Errors
    /// If the case is invalid.
    pub fn from_toml(text: &str, overrides: &[&str]) -> Result<Self, CaseError> {
        let origin = Origin::new("the case");
        check_size(text.len(), &origin)?;
        let document = document(&encoding::tidy(text), &origin, overrides)?;
        Self::resolve(document, "case".to_owned(), PathBuf::new(), None)
    }

    /// The same case with further `overrides`.
    ///
    /// # Errors
    /// If they make it invalid.
    pub fn with_overrides(&self, overrides: &[&str]) -> Result<Self, CaseError> {
        let mut document = self.document.clone();
        document.apply(overrides)?;
        self.with_document(document, self.part.ranks())
    }

    fn with_document(
        &self,
        document: Node,
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Self, CaseError> {
        let mut case = Self::resolve(document, self.name.clone(), self.directory.clone(), ranks)?;
        case.path.clone_from(&self.path);
        Ok(case)
    }
}

impl Bundled {
    /// The case, with `overrides` as for [`Case::load`].
    ///
    /// # Errors
    /// If the overrides make it invalid.
    pub fn case(self, overrides: &[&str]) -> Result<Case, CaseError> {
        self.case_with(overrides, None)
    }

    fn case_with(
        self,
        overrides: &[impl Override],
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Case, CaseError> {
        let origin = Origin::new(format!("bundled case {}", self.name()));
        let document = document(self.text(), &origin, overrides)?;
        Case::resolve(document, self.name().to_owned(), PathBuf::new(), ranks)
    }
}

/// [`Case::load`] on one of some `ranks`, which holds only its [part](crate::internal::part) of the grid. Setting up
/// its solver, and all that looks at the state of that, is then collective.
///
/// # Errors
/// As [`Case::load`].
pub fn load_on(
    name: &Path,
    overrides: &[&str],
    ranks: Option<&'static dyn Ranks>,
) -> Result<Case, CaseError> {
    Case::find(name, overrides, ranks)
}

/// Likewise a `case` that has been read.
///
/// # Errors
/// If the part does not fit in the memory.
pub fn shared_among(case: &Case, ranks: Option<&'static dyn Ranks>) -> Result<Case, CaseError> {
    case.with_document(case.document.clone(), ranks)
}

/// [`Case::load`] with `overrides` as dotted keys and their values.
///
/// # Errors
/// As [`Case::load`].
pub fn load_with(name: &Path, overrides: &[(String, Setting)]) -> Result<Case, CaseError> {
    Case::find(name, overrides, None)
}

/// Reads a table shaped like a case file, with `overrides` as for [`load_with`].
///
/// # Errors
/// If the case is invalid.
pub fn case_from_setting(
    table: &Setting,
    overrides: &[(String, Setting)],
) -> Result<Case, CaseError> {
    let mut document = table.node(String::new(), &Origin::new("the case"));
    document.apply(overrides)?;
    Case::resolve(document, "case".to_owned(), PathBuf::new(), None)
}

fn document(text: &str, origin: &Origin, overrides: &[impl Override]) -> Result<Node, CaseError> {
    let mut document = Node::from_toml(text, origin)?;
    document.apply(overrides).map(|()| document)
}

fn check_size(bytes: usize, origin: &Origin) -> Result<(), CaseError> {
    if bytes <= Case::MAX_BYTES {
        return Ok(());
    }
    Err(origin.error("", format!("a case may have at most {} MiB", Case::MAX_BYTES >> 20)))
}
