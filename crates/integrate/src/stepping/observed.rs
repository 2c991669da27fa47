//! What a record of every step needs of a solver.

use ndarray::Array2;

use crate::pointwise::write_primitive;
use crate::{RunError, Solver};

impl Solver {
    /// [`step_towards`](Solver::step_towards), which shows the solver to `observe` after each step,
    /// and so also between the two of a pair.
    ///
    /// # Errors
    /// As `step_towards`.
    #[doc(hidden)]
    pub fn step_observed(
        &mut self,
        end: f64,
        mut observe: impl FnMut(&Self),
    ) -> Result<(), RunError> {
        if !(end.is_finite() && end > self.progress().time) {
            return self.step_towards(end);
        }
        let takes_both = self.run.opens_last_pair(self.run.allowed(), end);
        self.run.step(end)?;
        observe(self);
        if takes_both && self.progress().time != end {
            self.run.step(end)?;
            observe(self);
        }
        Ok(())
    }

    /// The primitive variables of these `cells` alone, as `[variable, cell]`.
    #[doc(hidden)]
    pub fn primitive_in(&self, cells: &[usize]) -> Array2<f64> {
        let (problem, state) = (&self.run.problem, self.run.state.view());
        let shape = (state.nrows(), cells.len());
        let conserved = Array2::from_shape_fn(shape, |(row, k)| state[[row, cells[k]]]);
        let mut primitive = Array2::zeros((self.variables().len(), cells.len()));
        write_primitive(&problem.system, problem.width, conserved.view(), 0, primitive.view_mut());
        primitive
    }
}
