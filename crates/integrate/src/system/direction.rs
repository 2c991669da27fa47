//! A system along one axis.

use std::ops::Index;

use hllx_core::internal::sweep::Products;
use hllx_core::{Speeds, Violation};

use super::physics::Physics;

#[derive(Clone)]
pub(crate) struct Direction {
    pub(crate) physics: Box<dyn Physics>,
    /// Component `k` of a state as the physics takes it is variable `order[k]`.
    pub(crate) order: Vec<usize>,
    pub(crate) odd_at_wall: Option<Vec<bool>>,
    /// The variables of a field that may cross a wall, the normal one first, and which variables
    /// change sign in the wall if it does.
    pub(crate) tied_wall: Option<([usize; 3], Vec<bool>)>,
    /// What the model has handed to the sweep, once it is [swept](crate::System::swept).
    pub(crate) products: Products,
    /// Whether the model states non-conservative products of its own.
    pub(crate) has_path_products: bool,
    /// The components in which the waves feel a jump in a field.
    pub(crate) swept_fields: Vec<usize>,
}

impl Direction {
    /// The matrix at a `conserved` state times `sizes`, with every term counted as positive. All
    /// three are in the model's own order.
    pub(crate) fn gross_transport(&self, conserved: &[f64], sizes: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; sizes.len()];
        let (matrix, sizes) = (self.physics.jacobian(&self.turned(conserved)), self.turned(sizes));
        for (row, &variable) in matrix.chunks(sizes.len()).zip(&self.order) {
            let terms = row.iter().zip(&sizes).map(|(entry, size)| entry.abs() * size);
            sums[variable] = terms.filter(|term| term.is_finite()).sum();
        }
        sums
    }

    /// `(A − u)/c` times a `change`, at a `state` whose `speeds` are `u ± c`. Both are [turned](Self::turned).
    /// The matrix is ±1 on the fastest waves, and 0 on those that move with the flow.
    pub(crate) fn centred_product(
        &self,
        state: &[f64],
        Speeds { min, max }: Speeds,
        change: &[f64],
    ) -> Vec<f64> {
        let products = self.physics.flux_derivative(state, change).into_iter().zip(change);
        products
            .map(|(product, change)| (2.0 * product - (min + max) * change) / (max - min))
            .collect()
    }

    pub(crate) fn turned(&self, state: &(impl Index<usize, Output = f64> + ?Sized)) -> Vec<f64> {
        self.order.iter().map(|&variable| state[variable]).collect()
    }

    /// The bounds on the speeds of a conserved state in the model's own order, if it is admissible.
    pub(crate) fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        self.physics.examine(&self.turned(conserved))
    }
}
