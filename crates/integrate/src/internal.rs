//! What `hllx-case` and `hllx-run` need beyond the documented interface: the parts that ranks hold, states with
//! their fields, and the working memory of a solver. Any release may change it.

use std::num::NonZeroUsize;

use hllx_core::internal::general::Set;

use crate::sides::diffusive::DiffusiveSide;
use crate::step::diffusion;
use crate::{Boundary, Limiter, Scheme, SetupError, Splitting, StateError, System};

pub use crate::levels::medium::refined_values;
pub use crate::levels::origin::{Origin, may_fall_back};
pub use crate::levels::settings::{check_refinement, with_room};
pub use crate::mesh::grid::{cells_near, gauss_shifts};
pub use crate::mesh::part::Part;
pub use crate::mesh::ranks::Ranks;
pub use crate::mesh::sum::ExactSum;
pub use crate::mesh::thin_halo::ThinHalo;
pub use crate::problem::given::Given;
pub use crate::problem::observables::Observables;
pub use crate::problem::timetable::Timetable;
pub use crate::solver::builder::{
    averages_in, builder_on, centres_in, equilibrium_in, following, observing, resume_levels,
    skipping, with_body, with_finer_fields,
};
pub use crate::solver::pairs::{check_flux, flux_between};
pub use crate::solver::{
    cell_updates, into_origin, is_cut_by, is_solid, levels_of, maps_of, outlines_of, part_of,
    primitive_and_maps, primitive_in, primitive_with_fields, restore_map, sample, set_origin,
    step_observed, stored_length, stored_levels, sums_of, totals_of,
};
pub use crate::system::coefficient::coefficient_of;
pub use crate::system::curved::check_geometry;
pub use crate::system::source::with_source_of;
pub use crate::system::waves::{MOST_EXAMINED, discrepancies, is_examined};

/// How many values a cell of a `system` holds: the variables, and then every field.
pub fn rows(system: &System) -> usize {
    system.rows()
}

/// Whether the equations have non-conservative products.
pub fn has_products(system: &System) -> bool {
    system.has_path_products()
}

/// Whether the equations have a diffusive flux.
pub fn has_diffusion(system: &System) -> bool {
    system.has_diffusion()
}

/// Tests that a `boundary` suits a `system` in what it says about diffusion.
///
/// # Errors
/// If it does not.
pub fn check_diffusive_side(system: &System, boundary: &Boundary) -> Result<(), SetupError> {
    DiffusiveSide::of(system, boundary).map(drop)
}

/// Whether there is any field among those.
pub fn has_fields(system: &System) -> bool {
    system.has_fields()
}

/// All [`rows`] of a state at `position`, which may be `given` with only its variables and its
/// [`fields`](System::fields).
///
/// # Errors
/// If it has the wrong length.
pub fn completed_at(
    system: &System,
    position: [f64; 3],
    given: &[f64],
) -> Result<Vec<f64>, StateError> {
    system.completed_at(position, given)
}

/// The same for the conserved state, at the origin, of one that is `given` in this `set`.
///
/// # Errors
/// If it has the wrong length or is inadmissible.
pub fn admitted(system: &System, set: Set, given: &[f64]) -> Result<Vec<f64>, StateError> {
    system.admitted(set, given)
}

/// Converts a `state` with all its [`rows`] in place, from the other set into this one.
pub fn convert(system: &System, to: Set, state: &mut [f64]) {
    system.convert(to, state);
}

/// The `scheme` with the reconstruction that it runs with, unless the data call for another.
pub fn resolved(scheme: Scheme) -> Scheme {
    scheme.resolved()
}

/// The name of a `limiter` in case files and messages.
pub fn limiter_name(limiter: Limiter) -> &'static str {
    limiter.name()
}

/// The most values that a solver holds on a `part` with so many `threads`, but for their tiles and any equilibrium.
pub fn solver_values(system: &System, scheme: Scheme, part: &Part, threads: NonZeroUsize) -> f64 {
    let mut buffers = scheme.buffered_states(part, system.has_source(), threads);
    if system.has_source() && scheme.splitting.is_none() && !scheme.has_stages() {
        // A source that turns out stiff is coupled, in an unsplit step.
        let swept = system.swept(part.axes().len());
        let (stated, unsplit) =
            (swept.stated_rates().count(), scheme.with_splitting(Splitting::None));
        let splits_any = stated > 1 || swept.has_coded_source() || swept.is_pulled();
        let coupled = (stated > 0).then(|| unsplit.buffered_states(part, splits_any, threads));
        buffers = buffers.max(coupled.unwrap_or(0.0));
    }
    // A run that falls back holds the state that it started from, and for a while the one that failed.
    let kept = if may_fall_back(system, scheme) { 3.0 } else { 1.0 };
    let states = kept * part.cells() as f64 + buffers;
    states * system.rows() as f64
        + system.values_at_sides(part)
        + diffusion::most_values(system, part)
}
