//! What the command and the Python package need beyond the documented interface: the other ranks'
//! side of a job, a job that its caller steers, results held in memory, and figures in messages.
//! Any release may change it.

use hllx_plot::Figure;

use crate::{Comparison, Convergence};

pub use crate::frame::{Frame, Source, column_names};
pub use crate::held::save_figure;
pub use crate::job::{Follower, Steered, files_in_use, forgo_saving_if_stopped, resume_on};
pub use crate::results::InUse;
pub use crate::sampled::{Sampled, on_result_level, result_level};
pub use crate::text::{cells, rounded};

/// The picture of a `comparison`, whether or not it was written.
pub fn comparison_figure(comparison: Comparison) -> Figure {
    comparison.figure
}

/// The picture of a study of `convergence`, whether or not it was written.
pub fn convergence_figure(convergence: Convergence) -> Figure {
    convergence.figure
}
