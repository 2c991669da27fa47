//! What the rest of the crate may ask of a model.

use std::fmt::Debug;
use std::sync::Arc;

use hllx_core::{Axis, ParameterError};
use hllx_exact::Solution;
use hllx_integrate::{Geometry, System};
use serde_json::Value as Json;

use super::inversion::Inversion;
use super::variables::Variables;
use crate::document::{Glossary, Node, Section};
use crate::error::{CaseError, Result};
use crate::no_exact::NoExact;

/// A model as `[model]` offers it.
pub(super) struct Entry {
    pub(super) name: &'static str,
    /// Its keys besides `name`, on a grid of so many dimensions.
    pub(super) keys: fn(usize) -> &'static [&'static str],
    /// The dotted keys whose value is one of a few names, each with those names.
    pub(super) choices: &'static [(&'static str, &'static [&'static str])],
    /// The numerical fluxes that no other model has.
    pub(super) own_fluxes: &'static [&'static str],
    /// Reads those keys, in the context of the rest of the case.
    pub(super) read: fn(&Section<'_>, &Context<'_>) -> Result<Arc<dyn Physics>>,
}

/// What the other sections tell a model.
pub(super) struct Context<'a> {
    /// Those of the grid.
    pub(super) dimensions: usize,
    /// The table `[fields]`.
    pub(super) fields: &'a Node,
    /// The numbers in `parameters`.
    pub(super) parameters: &'a Glossary,
}

/// Solves the Riemann problem along x between a left and a right state.
pub(crate) type RiemannSolver<'a> = Box<dyn Fn(&[f64], &[f64]) -> Result<Solution, NoExact> + 'a>;

/// A model with its parameters. Every state is primitive, and in the variables of files.
pub(crate) trait Physics: Debug + Send + Sync {
    fn variables(&self) -> Variables;

    /// Instantiates the kernels. `bx` is the normal field, where that is a parameter.
    fn system(&self, bx: f64) -> Result<System, ParameterError>;

    /// Its keys besides `name` and `Bx`, with every default filled in. A null is left out.
    fn describe(&self) -> Json;

    /// Those of its keys that formulas may use as numbers.
    fn constants(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// For a source: each variable of files that is not a conserved one, as a formula of those and of
    /// each other. `bx` is as for [`system`](Self::system).
    fn primitive_formulas(&self, _bx: f64) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Further names that a coefficient may use, with their formulas. A name of the user's hides them.
    fn shorthand_formulas(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// The names of its formulas, if it has any. The keys `source` and `define` are then its own, and no additions.
    fn glossary(&self) -> Option<&Glossary> {
        None
    }

    /// What is valid in its keys, but may not be what the user wants.
    fn warnings(&self, _: Geometry) -> Vec<String> {
        Vec::new()
    }

    /// Why it can have no wall normal to this axis, if it cannot.
    fn lacks_wall(&self, _: Axis) -> Option<String> {
        None
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        None
    }

    /// Whether a state cannot be run, but may be one side of a Riemann problem.
    fn is_vacuum(&self, _state: &[f64]) -> bool {
        false
    }

    /// Whether a state is its own image in a wall normal to `axis`. By default the velocity follows
    /// the first variable.
    fn rests_at_wall(&self, axis: Axis, state: &[f64]) -> bool {
        state[1 + axis.index()] == 0.0
    }

    /// The velocity at which it moves any data unchanged, if it does that.
    fn carrying_velocity(&self) -> Option<[f64; 3]> {
        None
    }

    /// What may help where an admissible state is not hyperbolic. A model without a remedy is taken
    /// to have no such state and exact speeds, so that a run does not check them.
    fn remedy_for_complex_speeds(&self) -> Option<&'static str> {
        None
    }

    /// The user's formulas between the two sets of variables, which only the data can judge.
    fn inversion(&self) -> Option<&Inversion> {
        None
    }

    /// An `error` in the data, with what the model may have to do with it.
    fn with_suspicion(&self, error: CaseError) -> CaseError {
        self.inversion().into_iter().fold(error, |error, inversion| inversion.suspect(error))
    }

    /// The conserved variables with no flux or product along any axis of the grid, and no source.
    fn still_variables(&self) -> &[usize] {
        &[]
    }
}
