//! The clock and the counters of a run.

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time reached.
    pub time: f64,
    /// The steps taken.
    pub steps: u64,
    /// How often the safeguard put first-order HLL at a face, over all stages of those steps.
    pub safeguarded_faces: u64,
    /// How often a step was discarded and tried again shorter.
    pub retaken_steps: u64,
    /// For a scalar law, the least and the greatest value of its initial and boundary data. A run
    /// that resumes without them takes those of its state.
    pub data_range: Option<[f64; 2]>,
    /// For a scalar law whose fields or driven boundaries can carry it beyond that range, the range that it has reached.
    pub reached_range: Option<[f64; 2]>,
    /// For MHD between walls, whether the initial field crosses the lower and the upper end of x, y
    /// and z. A run that resumes without this judges by its state.
    pub tied_walls: Option<[[bool; 2]; 3]>,
    /// Whether the source has been found stiff, and so is coupled to the transport from then on.
    pub is_coupled: bool,
    /// The times at which the default scheme, and then minmod, broke down on a system with products. Each time the run
    /// was repeated from its start with more dissipation, and the counts above are those of the last attempt.
    pub breakdowns: [Option<f64>; 2],
}
