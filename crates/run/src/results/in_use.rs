//! The files that a run is read from or keeps, remembered so that no later write replaces them.

use std::path::{self, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use hllx_case::Case;
use hllx_case::internal::{case_path, field_paths};
use serde::{Deserialize, Serialize, Serializer};

use super::destination::{Journey, absolute};

/// The histories of all jobs in this process. One result may be saved while another's run goes on.
static HISTORIES: Mutex<Vec<Weak<Path>>> = Mutex::new(Vec::new());

/// Counts the history at this absolute `path` as live, for as long as the returned copy lives.
pub(crate) fn live_history(path: PathBuf) -> Arc<Path> {
    let path = Arc::from(path);
    let mut histories = HISTORIES.lock().unwrap_or_else(PoisonError::into_inner);
    histories.retain(|history| history.strong_count() > 0);
    histories.push(Arc::downgrade(&path));
    path
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    CaseFile,
    InitialTable,
    FieldTable,
    History,
    Checkpoint,
}

impl Role {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::CaseFile => "case file",
            Self::InitialTable => "initial table",
            Self::FieldTable => "table of fields",
            Self::History => "history",
            Self::Checkpoint => "checkpoint",
        }
    }
}

/// Files with what each is for. Their paths are absolute, so the working directory may change.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct InUse(pub(super) Vec<(PathBuf, Role)>);

impl InUse {
    /// Those that the `case` is read from, and the history and the checkpoint that it names.
    pub fn of(case: &Case) -> Self {
        let checkpoint = case.checkpoints().and_then(|asked| asked.file.as_ref()).map(Path::new);
        let with_history = Self::inputs(case).with(case.history_path(), Role::History);
        with_history.with(checkpoint, Role::Checkpoint)
    }

    /// Only those that it is read from.
    pub(crate) fn inputs(case: &Case) -> Self {
        Self::default().with_inputs(case, Path::new(""))
    }

    /// Adds the inputs of a `case` whose relative paths start from this `directory`.
    fn with_inputs(self, case: &Case, directory: &Path) -> Self {
        let place = |path: &Path| directory.join(path);
        self.with(case_path(case).map(place), Role::CaseFile)
            .with(case.table_path().map(place), Role::InitialTable)
            .with(field_paths(case).map(place), Role::FieldTable)
    }

    pub(crate) fn with(
        mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        role: Role,
    ) -> Self {
        let place = |path: &Path| absolute(path).or_else(|| path::absolute(path).ok());
        self.0.extend(paths.into_iter().filter_map(|path| Some((place(path.as_ref())?, role))));
        self
    }

    /// These, and every [live history](live_history).
    pub(crate) fn with_live_histories(&self) -> Self {
        let histories = HISTORIES.lock().unwrap_or_else(PoisonError::into_inner).clone();
        self.clone().with(histories.iter().filter_map(Weak::upgrade), Role::History)
    }

    /// The inputs of a resumed `case` that still exist, given those that its checkpoint has `recorded`: where
    /// they were, and where they are if they have made its `journey` to this `folder`.
    pub(crate) fn resumed(
        recorded: Option<Self>,
        case: &Case,
        journey: &Journey,
        folder: &Path,
    ) -> Self {
        let is_lost = recorded.is_none() || journey.has_moved();
        let mut inputs = recorded.unwrap_or_default();
        let carried =
            inputs.0.iter().filter_map(|(path, role)| Some((journey.carry(path)?, *role)));
        inputs.0.extend(carried.collect::<Vec<_>>());
        if is_lost {
            // The stored case names its tables from a working directory that is no longer known.
            // Its title is by default the name of its file.
            for directory in [Path::new(""), folder] {
                let file = directory.join(format!("{}.toml", case.title()));
                inputs = inputs.with_inputs(case, directory).with([file], Role::CaseFile);
            }
        }
        inputs.0.retain(|(path, _)| path.exists());
        inputs.0.sort();
        inputs.0.dedup();
        inputs
    }
}

/// A path that JSON cannot hold is left out, rather than cost a checkpoint.
impl Serialize for InUse {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0.iter().filter(|(path, _)| path.to_str().is_some()))
    }
}
