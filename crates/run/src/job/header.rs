//! What a checkpoint holds besides the state.

use std::path::PathBuf;

use hllx_case::Case;
use hllx_integrate::Progress;
use serde::{Deserialize, Serialize};

use super::summary::Totals;
use crate::history::Bookmark;
use crate::results::{InUse, Numbering, Place};
use crate::{Options, PlotStyle, json};

/// The header of a checkpoint, whose array is the conserved state, the fields that came from
/// tables, and the maps. Version 1 of the format has these fields, so a new one needs a default.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(deserialize_with = "hllx_case::internal::deserialize_any_size")]
    pub(super) case: Case,
    time: f64,
    steps: u64,
    safeguarded_faces: u64,
    retaken_steps: u64,
    #[serde(default)]
    data_range: Option<[f64; 2]>,
    #[serde(default)]
    reached_range: Option<[f64; 2]>,
    #[serde(default)]
    tied_walls: Option<[[bool; 2]; 3]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_coupled: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    breakdowns: Option<[Option<f64>; 2]>,
    /// The first of the steps so far that the end has cut.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) first_cut: Option<Cut>,
    /// The real time spent in steps.
    pub(super) seconds: f64,
    /// The conserved totals at time 0.
    pub(super) totals: Option<Totals>,
    pub(super) request: Request,
    /// The times of the outputs so far, in increasing order.
    pub(super) output_times: Vec<f64>,
    #[serde(default)]
    pub(super) numbering: Option<Numbering>,
    /// The canonical folder in which this checkpoint was saved.
    #[serde(default, serialize_with = "json::if_unicode")]
    pub(super) folder: Option<PathBuf>,
    /// Where the data and the pictures went.
    #[serde(default)]
    pub(super) places: [Option<Place>; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) history: Option<Bookmark>,
    /// The files that the case was read from.
    #[serde(default)]
    pub(super) inputs: Option<InUse>,
}

/// A step whose length was decided by the end of the run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Cut {
    /// The steps before it.
    pub(super) steps: u64,
    pub(super) end: f64,
}

/// What the user asked to have written.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Request {
    #[serde(serialize_with = "json::if_unicode")]
    pub(super) output: Option<PathBuf>,
    #[serde(serialize_with = "json::if_unicode")]
    pub(super) plot: Option<PathBuf>,
    pub(super) variables: Vec<String>,
    #[serde(default)]
    pub(super) style: PlotStyle,
}

impl Header {
    /// The header of a run that has not begun.
    pub(super) fn new(case: Case, options: &Options) -> Self {
        let (variables, style) = (options.variables.clone(), options.style);
        Self {
            inputs: Some(InUse::inputs(&case)),
            case,
            time: 0.0,
            steps: 0,
            safeguarded_faces: 0,
            retaken_steps: 0,
            data_range: None,
            reached_range: None,
            tied_walls: None,
            is_coupled: false,
            breakdowns: None,
            first_cut: None,
            seconds: 0.0,
            totals: None,
            request: Request { variables, style, ..Request::default() },
            output_times: Vec::new(),
            numbering: None,
            folder: None,
            places: [None, None],
            history: None,
        }
    }

    pub(super) fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        (progress.time, progress.steps) = (self.time, self.steps);
        progress.safeguarded_faces = self.safeguarded_faces;
        progress.retaken_steps = self.retaken_steps;
        (progress.data_range, progress.tied_walls) = (self.data_range, self.tied_walls);
        (progress.reached_range, progress.is_coupled) = (self.reached_range, self.is_coupled);
        progress.breakdowns = self.breakdowns.unwrap_or_default();
        progress
    }

    pub(super) fn set_progress(&mut self, progress: Progress) {
        (self.time, self.steps) = (progress.time, progress.steps);
        self.safeguarded_faces = progress.safeguarded_faces;
        self.retaken_steps = progress.retaken_steps;
        (self.data_range, self.tied_walls) = (progress.data_range, progress.tied_walls);
        (self.reached_range, self.is_coupled) = (progress.reached_range, progress.is_coupled);
        self.breakdowns = progress.breakdowns[0].map(|_| progress.breakdowns);
    }

    /// Forgets a cut for an end that the case no longer has, and says what that means for the result.
    pub(super) fn drop_stale_cut(&mut self) -> Option<String> {
        let Cut { end, .. } = self.first_cut.take_if(|cut| cut.end != self.case.end_time())?;
        // An unbroken run cuts its steps for an output time in the same way.
        (!self.case.schedule().times().contains(&end)).then(|| {
            format!(
                "the checkpoint comes after steps that were cut for the earlier end, t = {end}; so \
                 the result may differ from an unbroken run's, as if that were an output time"
            )
        })
    }

    /// The output times that are still to come. The end is always among them.
    pub(super) fn due_times(&self) -> Vec<f64> {
        let is_due = |time: &f64| {
            *time == self.case.end_time()
                || (*time >= self.time && self.output_times.last() != Some(time))
        };
        self.case.schedule().times().iter().copied().filter(is_due).collect()
    }
}
