//! What a user says of refinement.

use std::sync::Arc;

use crate::mesh::part::Part;
use crate::shared::Shared;
use crate::{Grid, Scheme, SetupError};

/// A million cells in place of each along an axis.
const MOST_LEVELS: usize = 20;

/// No more cells than this can be counted in a float.
const MOST_CELLS: f64 = 9e15;

type Condition = dyn Fn([f64; 3], f64, &[f64]) -> bool + Send + Sync;

/// Finer levels of blocks, which follow whatever the grid does not resolve. By default there are none.
///
/// ```
/// use hllx_euler::Euler;
/// use hllx_integrate::{Grid, Refinement, Solver, System};
///
/// let mut sod = Solver::builder(System::new(Euler::new(1.4)?), Grid::new([(0.0..1.0, 100)])?)
///     .refinement(Refinement::new(5))
///     .jump(0.5, &[1.0, 0.0, 1.0], &[0.125, 0.0, 0.1])?;
/// sod.advance_to(0.2)?;
///
/// assert!(sod.cells_on_levels()[5] < 3200 / 10);
/// assert!((sod.primitive_on(5)?[[2, 2240]] - 0.30313).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Refinement {
    pub(crate) levels: usize,
    pub(crate) tolerance: f64,
    pub(crate) finest: Option<Shared<Condition>>,
    /// The most that the finer levels may hold, with their rims: on one rank, and once a run has started on all.
    pub(crate) most_cells: usize,
}

impl Default for Refinement {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Refinement {
    /// So many `levels` above the grid, each of which halves the cells of the one before.
    pub fn new(levels: usize) -> Self {
        Self { levels, tolerance: 0.1, finest: None, most_cells: usize::MAX }
    }

    /// The same with another `tolerance` than 0.1. A lower one refines more.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The same with the finest cells wherever a point `[x, y, z]`, the time and the primitive variables pass this `test`.
    pub fn finest_where(
        self,
        test: impl Fn([f64; 3], f64, &[f64]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { finest: Some(Shared(Arc::new(test))), ..self }
    }

    /// How many levels lie above the grid.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// Its tolerance.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }
}

/// Tests that a `refinement` suits a `scheme` on this `part`.
///
/// # Errors
/// If it does not.
pub fn check_refinement(
    refinement: &Refinement,
    scheme: Scheme,
    part: &Part,
) -> Result<(), SetupError> {
    let &Refinement { levels, tolerance, .. } = refinement;
    let cells = || part.grid.cells() as f64 * 2_f64.powi((levels * part.axes().len()) as i32);
    Err(SetupError::Refinement(if tolerance.is_nan() || tolerance <= 0.0 {
        "the tolerance of the refinement must be positive"
    } else if levels == 0 {
        return Ok(());
    } else if levels > MOST_LEVELS {
        "a grid may have at most 20 finer levels"
    } else if cells() > MOST_CELLS {
        "the finest level would have more than 9e15 cells"
    } else if scheme.is_fifth_order() {
        "order 5 needs a uniform grid, since levels are joined at second order"
    } else {
        let finest = part.grid.refined(levels);
        return Grid::new(finest.extents().iter().map(|own| (own.lower..own.upper, own.cells)))
            .map(drop);
    }))
}

/// The same `refinement` with room for so many `cells`.
pub fn with_room(refinement: Refinement, cells: usize) -> Refinement {
    Refinement { most_cells: cells, ..refinement }
}
