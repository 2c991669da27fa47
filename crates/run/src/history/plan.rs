//! Which file a history goes to, and which earlier rows it begins with.

use std::path::{Path, PathBuf};

use hllx_case::Case;
use hllx_case::internal::history_columns;
use hllx_output::Format;
use hllx_output::internal::Identity;
use serde::{Deserialize, Serialize};

use super::log::Contents;
use crate::error::{Error, Result};
use crate::results::{Claims, Journey, Place, Role};
use crate::stream::is_stream;

/// What a checkpoint records of a history.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Bookmark {
    pub(super) place: Option<Place>,
    pub(super) contents: Contents,
}

pub(crate) struct Plan {
    pub(super) path: PathBuf,
    /// The rows up to the checkpoint, if they are to be kept.
    pub(super) earlier: Option<Contents>,
    /// The file that holds them, if it is another.
    pub(super) copy: Option<PathBuf>,
    /// Why there were earlier rows, and the history lacks them.
    pub(super) warning: Option<String>,
}

impl Plan {
    /// That of a history that begins now, if the `case` has one.
    pub(crate) fn new(case: &Case) -> Option<Self> {
        let path = case.history_path()?.to_owned();
        Some(Self { path, earlier: None, copy: None, warning: None })
    }

    /// That of a `case` that continues the `saved` one. The file `is_named` if an override gives it.
    pub(crate) fn resumed(
        [saved, case]: [&Case; 2],
        bookmark: Option<Bookmark>,
        journey: &Journey,
        is_named: bool,
    ) -> Result<Option<Self>> {
        let (Some(named), Some(given), Some(Bookmark { place, contents })) =
            (Self::new(case), saved.history_path(), bookmark)
        else {
            return Ok(Self::new(case));
        };
        let kept = journey.path_of(given, place.as_ref());
        let path = if is_named { named.path } else { kept.clone() };
        let homes = [Some(&*path), Some(&*kept), place.as_ref().map(Place::path)];
        let home =
            homes.into_iter().flatten().find(|file| contents.are_in(file)).map(Path::to_owned);
        let is_own = home.as_ref().is_some_and(|home| Identity::of(home) == Identity::of(&path));
        let has_same_columns = history_columns(saved) == history_columns(case);

        if is_own && !has_same_columns {
            let reason = "its columns would change; give `output.history` another name";
            return Err(Error::history(&path, reason));
        } else if !is_own && !is_named && path.symlink_metadata().is_ok() {
            let reason = "it does not begin with the rows that the run had written; give \
                          `output.history` again to replace it, or give another name";
            return Err(Error::history(&path, reason));
        }
        let lack = match home {
            Some(home) if has_same_columns => {
                let copy = (!is_own).then_some(home);
                return Ok(Some(Self { path, earlier: Some(contents), copy, warning: None }));
            }
            Some(_) => "the earlier rows have other columns".to_owned(),
            None => format!("the earlier rows are no longer in {kept:?}"),
        };
        let warning = Some(format!("the history {path:?} begins at the checkpoint, since {lack}"));
        Ok(Some(Self { path, earlier: None, copy: None, warning }))
    }

    /// Makes sure that the file has no other use and can be written.
    pub(crate) fn reserve(&self, claims: &mut Claims) -> Result {
        if is_stream(&self.path) {
            let reason = "it must be a regular file, which a resumed run can take back";
            return Err(Error::history(&self.path, reason));
        }
        claims.claim(&self.path, Role::History.name())?;
        if let Some(source) = &self.copy {
            claims.claim(source, "earlier history")?;
        }
        if Format::of(&self.path).is_ok_and(|format| format != Format::Csv) {
            return Err(Error::history(&self.path, "it is CSV, but its name is of another format"));
        }
        Ok(hllx_output::probe(&self.path)?)
    }
}
